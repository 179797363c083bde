# %% [markdown]
# # Gravity models
#
# Trade between two countries rises with their sizes and falls with the distance between them. We
# simulate it, so that every estimate can be held against the truth: an elasticity of -1 for
# distance, and 0.4 for a trade agreement. The errors have mean 1, and are noisier for distant
# pairs.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from pyplm import (
    coefplot,
    coeftest,
    data,
    ercomp,
    lm,
    pdyad,
    plm,
    plm3,
    ppml,
    psur,
    regression_table,
    twgmm,
    update,
    vcovHC,
)

rng = np.random.default_rng(2015)
n, years = 40, 6
flows = pd.MultiIndex.from_product(
    [range(n), range(n), range(years)], names=["exporter", "importer", "year"]
).to_frame(index=False)
flows = flows[flows["exporter"] != flows["importer"]].reset_index(drop=True)
i, j, t = flows.to_numpy().T

places, size = rng.uniform(size=(n, 2)), rng.normal(scale=0.7, size=(n, years))
signed = np.triu(rng.integers(1, 3 * years, size=(n, n)), 1)
flows["dist"] = 0.05 + np.linalg.norm(places[i] - places[j], axis=1)
flows["rta"] = 1.0 * (t >= (signed + signed.T)[i, j])
expected = np.exp(size[i, t] + size[j, t] + 0.4 * flows["rta"]) / flows["dist"]
spread = 0.2 + 0.8 * flows["dist"]
flows["trade"] = expected * rng.lognormal(-(spread**2) / 2, spread)

# %% [markdown]
# ## One year: logs or levels?
#
# The mean of a log error depends on its variance. Here that varies with distance, so least squares
# on logs overstates the role of distance. Poisson pseudo-likelihood and Jochmans' GMM work on the
# levels, where only the mean matters, and can keep zero flows too. All three allow for an effect of
# each exporter and each importer.

# %%
last, pair = flows.query("year == 5"), ["exporter", "importer"]
models = {
    "Logs": plm("log(trade) ~ log(dist) + rta", last, index=pair, effect="twoways"),
    "PPML": ppml("trade ~ log(dist) + rta", last, index=pair),
    "GMM": twgmm("trade ~ log(dist) + rta", last, index=pair),
}
print(regression_table(models, statistics=["nobs"]))
coefplot(models, keep="log(dist)").axvline(-1, linestyle=":", color="black")
plt.show()

# %% [markdown]
# ## Pairs that share a country
#
# A country's effect is in the error of all its pairs, so those errors are correlated. Cameron and
# Golotvina's model estimates that component. Ordinary standard errors ignore it, and are far too
# small for a regressor that is built from the countries' own traits.

# %%
both_ways = last[last["exporter"] < last["importer"]].copy()
trait = rng.normal(size=n)
both_ways["traits"] = trait[both_ways["exporter"]] + trait[both_ways["importer"]]
formula = "log(trade) ~ log(dist) + traits"
pooled = pdyad(formula, both_ways, index=pair, model="pooling")
models = {"OLS": lm(formula, both_ways), "Pooled": pooled, "FGLS": update(pooled, model="random")}
print(regression_table(models, statistics=["nobs"]))

# %% [markdown]
# `traits` has no effect on trade, as the last two columns allow. `vcovDyad` gives errors that
# assume no particular form for the correlation.
#
# ## Several years
#
# With three indices, effects of the pair, the exporter-year and the importer-year absorb distance
# and every country's size. What is left is how a pair's trade changed when it signed.

# %%
index = ["exporter", "importer", "year"]
models = {
    "Within": plm3("log(trade) ~ rta", flows, index=index),
    "PPML": ppml("trade ~ rta", flows, index=index),
}
print(regression_table(models, vcov=vcovHC, statistics=["nobs"]))

# %% [markdown]
# Random effects, as in Mátyás, Hornok and Pus, estimate how much each set of effects varies. They
# need the effects to be unrelated to the regressors, and being fitted to logs, they overstate the
# role of distance too.

# %%
effects = ["exporter:year", "importer:year"]
random = plm3("log(trade) ~ log(dist) + rta", flows, index=index, effect=effects, model="random")
print(coeftest(random))
print(ercomp(random))

# %% [markdown]
# ## An equation for each individual
#
# With few individuals and many periods, each can have its own equation, and their errors can be
# correlated within a period. These are General Electric and Westinghouse, as in section 15.7 of
# *Principles of Econometrics*.

# %%
firms = psur("inv ~ value + capital", data("Grunfeld"), subset="firm %in% c(3, 8)")
print(firms.equations)
print(firms.correlation_test)
