# %% [markdown]
# # Quick start: Grunfeld's investment data
#
# Ten firms over twenty years. Does investment follow market value and the capital stock, and may
# the firm effects be treated as random?

# %%
from pyplm import coeftest, data, pdata_frame, pFtest, phtest, plm, summary, vcovHC

grunfeld = pdata_frame(data("Grunfeld"), index=["firm", "year"])
fe = plm("inv ~ value + capital", grunfeld, model="within")
print(summary(fe))

# %% [markdown]
# The F test rejects a common intercept, so the firm effects are needed.

# %%
print(pFtest(fe, fe.update(model="pooling")))

# %% [markdown]
# Hausman's test finds no sign that they are correlated with the regressors, so the random-effects
# estimator is consistent too. Its standard errors here are clustered by firm.

# %%
re = fe.update(model="random")
print(phtest(fe, re))
print(coeftest(re, vcov=vcovHC))
