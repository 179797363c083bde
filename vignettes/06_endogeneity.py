# %% [markdown]
# # Chapter 6: endogeneity
#
# This chapter's data come from the R package pder, which `data()` downloads once.
#
# ## Instruments in a within model
#
# Do seat belts save lives? Usage is measured with error and responds to danger, so it is
# endogenous. Example 6.1 instruments it by the states' seat-belt laws; we keep a few of its
# controls. After the bar come the instruments, and the dot stands for the regressors.

# %%
import matplotlib.pyplot as plt
import numpy as np

from pyplm import (
    coefplot,
    coeftest,
    data,
    first_stage,
    overid,
    phtest,
    plm,
    regression_table,
    update,
    vcovHC,
)

belts = data("SeatBelt", package="pder")
belts["occfat"] = np.log(belts["farsocc"] / (belts["vmtrural"] + belts["vmturban"]))
within = plm(
    "occfat ~ log(usage) + log(percapin) + log(unemp) + log(meanage) + lim65",
    belts,
    effect="twoways",
)
instrumented = update(within, ". ~ . | . - log(usage) + ds + dp + dsp")
models = {"Within": within, "Within 2SLS": instrumented}
print(regression_table(models, vcov=vcovHC))
coefplot(models, vcov=vcovHC, keep="log(usage)")
plt.show()

# %% [markdown]
# The instrumented effect is larger. It can be believed only if the laws move usage strongly, and
# affect deaths in no other way. The first can be checked, and the second in part.

# %%
print(first_stage(instrumented, vcov=vcovHC))
print(overid(instrumented, vcov=vcovHC))

# %% [markdown]
# ## Error components with instruments
#
# EC2SLS uses the instruments' variation both within and between countries (Example 6.2). That is
# more precise than the within estimator, but only valid if the instruments are unrelated to the
# effects. Hausman's test rejects that for these imports.

# %%
imports = plm(
    "imports ~ pmcpi + gnp + lag(imports) + lag(resimp) | lag(consump) + lag(cpi) + lag(income)"
    " + lag(gnp) + pm + lag(invest) + lag(money) + gnpw + pw + lag(reserves) + lag(exports)"
    " + trend + pgnp + lag(px)",
    data("ForeignTrade", package="pder"),
)
ec2sls = update(
    imports, model="random", inst_method="baltagi", random_method="nerlove", random_dfcor=[1, 1]
)
print(phtest(imports, ec2sls))

# %% [markdown]
# ## Hausman and Taylor
#
# Fixed effects remove distance and language from a trade equation, because these never change.
# Hausman and Taylor's estimator recovers their coefficients (Example 6.3). The second part of the
# formula lists the regressors that are unrelated to the effects, and the third the others.

# %%
trade = plm(
    "trade ~ gdp + dist + rer + rlf + sim + cee + emu + bor + lan"
    " | rer + dist + bor | gdp + rlf + sim + cee + emu + lan",
    data("TradeEU", package="pder"),
    index=["pair", "year"],
    model="random",
    random_method="ht",
    inst_method="baltagi",
)
print(coeftest(trade))
