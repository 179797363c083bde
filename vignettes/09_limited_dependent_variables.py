# %% [markdown]
# # Chapter 9: binary, ordered, censored and count responses
#
# ## Random effects in a logit
#
# Does a better budget balance help a leader to be re-elected (Example 9.1)? A country's elections
# share an effect, whose standard deviation is `sigma`. The book prints √2 times this `sigma`.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    binomial,
    coefplot,
    coeftest,
    data,
    lrtest,
    ordinal,
    pglm,
    pldv,
    regression_table,
    summary,
    update,
    vcovHC,
)

pooled = pglm(
    "reelect ~ ddefterm + ddefey + gdppc + dev + nd + maj",
    data("Reelection", package="pder"),
    family=binomial("logit"),
    model="pooling",
    subset="narrow",
)
random = update(pooled, model="random")
print(regression_table({"Pooled": pooled, "Random": random}))
print(lrtest(pooled, random))

# %% [markdown]
# ## Ordered answers
#
# People rate the fairness of ways to ration parking places, on a scale of four (Example 9.2). The
# `mu` are the cuts between the answers.

# %%
fairness = pglm(
    "answer ~ recurring + driving + education + rule",
    data("Fairness", package="pglm"),
    subset='good == "parking"',
    index="id",
    family=ordinal("probit"),
)
coefplot(fairness, keep="rule")
plt.show()
print(coeftest(fairness))

# %% [markdown]
# ## Fixed effects in a logit
#
# With few periods, a dummy for each individual biases a logit's slopes. The conditional logit
# avoids the dummies: it asks when a magazine changed its price, given how often it did (Example
# 9.3).

# %%
magazines = data("MagazinePrices", package="pder").query("included == 1")
conditional = pglm(
    "change ~ length + cuminf + cumsales",
    magazines,
    index=["id", "year"],
    family=binomial("logit"),
    model="within",
)
print(summary(conditional))

# %% [markdown]
# ## A censored response
#
# A state's budget is late by some days, or by none. Honoré's estimator trims pairs of years so that
# the state's effect cancels despite the censoring. Example 9.4 has more regressors.

# %%
budgets = data("LateBudgets", package="pder")
late = pldv("pmax(dayslate, 0) ~ pmax(unempdiff, 0) + pmax(-unempdiff, 0) + elecyear - 1", budgets)
print(coeftest(late, vcov=vcovHC))

# %% [markdown]
# ## Counts
#
# The book's Example 9.6 counts citations. These are the patents of 346 firms, against their
# spending on research. About half of the pooled slope is a difference between firms, not a change
# within them.

# %%
patents = pglm(
    "patents ~ log(rd) + year",
    data("PatentsRDUS", package="pglm"),
    index=["cusip", "year"],
    family="poisson",
    model="pooling",
)
counts = {
    "Poisson": patents,
    "Within Poisson": update(patents, model="within"),
    "Within negbin": update(patents, model="within", family="negbin"),
}
print(regression_table(counts, keep="log(rd)", statistics=["nobs", "logLik"]))
