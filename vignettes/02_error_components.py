# %% [markdown]
# # Chapter 2: the error component model
#
# The error of firm i in year t is an effect of the firm plus a remainder. The estimators differ in
# how they weigh the variation between firms against that within them. The book's Examples 2.1 to
# 2.3 and 2.8 do this on `data("TobinQ", package="pder")`; here we use Grunfeld's ten firms, which
# ship with pyplm.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    coef,
    data,
    ercomp,
    fixef,
    pdata_frame,
    plm,
    plot,
    regression_table,
    summary,
    update,
)

grunfeld = pdata_frame(data("Grunfeld"), index=["firm", "year"])
print(summary(grunfeld["inv"]))

# %% [markdown]
# Three quarters of the variation in investment lies between firms.
#
# ## Four estimators
#
# Pooling uses all the variation, between uses only the firms' means, and within only the deviations
# from them. Random effects removes the share theta of each mean.

# %%
within = plm("inv ~ value + capital", grunfeld, model="within")
models = {name: update(within, model=name) for name in ["pooling", "between", "within", "random"]}
print(regression_table(models))

# %%
plot(plm("inv ~ capital", grunfeld), between=True, random=True)
plt.show()

# %% [markdown]
# ## The effects
#
# `fixef` gives each firm's intercept: as a level, or as a difference from the first firm or from
# the mean.

# %%
print(summary(fixef(within, type="dmean")))

# %% [markdown]
# ## The variance components
#
# Theta is near 1, because the firm effects are large and each firm is seen for twenty years. That
# is why the random-effects slopes are close to the within ones.

# %%
print(ercomp(models["random"]))

# %% [markdown]
# The components can be estimated in four ways, which agree closely here (Example 2.2).

# %%
for method in ["swar", "walhus", "amemiya", "nerlove"]:
    fit = update(models["random"], random_method=method)
    print(f"{method:8} theta {ercomp(fit).theta:.3f}, slope of capital {coef(fit)['capital']:.4f}")

# %% [markdown]
# ## Effects of the years too
#
# With `effect="twoways"` the error also has a component that all firms share in a year.

# %%
print(summary(update(models["random"], effect="twoways", random_method="amemiya")))
