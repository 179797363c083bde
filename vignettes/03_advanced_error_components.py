# %% [markdown]
# # Chapter 3: unbalanced panels, systems and nested effects
#
# ## Unbalanced panels
#
# These 140 British firms are seen for seven to nine years each. The book's Example 3.1 uses
# Egyptian tileries, `data("Tileries", package="pder")`.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    coeftest,
    data,
    ercomp,
    linearHypothesis,
    options,
    pdata_frame,
    pdim,
    pglm,
    plm,
    plot_observed,
    regression_table,
    summary,
    update,
)

empl = pdata_frame(data("EmplUK"), index=["firm", "year"])
print(pdim(empl))
plot_observed(empl)
plt.show()

# %% [markdown]
# A firm with more years has a better-known effect, so each gets its own theta.

# %%
random = plm("log(emp) ~ log(wage) + log(capital)", empl, model="random")
print(ercomp(random))

# %% [markdown]
# With two-way random effects on an unbalanced panel, plm's standard errors are wrong. pyplm gives
# them with a warning, so that a ported script matches R, and gives the right ones on request.

# %%
as_in_r = update(random, effect="twoways")
with options(quirks="fixed"):
    right = update(random, effect="twoways")
print(regression_table({"As in R": as_in_r, "Right": right}, statistics=["nobs"]))

# %% [markdown]
# ## Seemingly unrelated regressions
#
# A dict of formulas is a system, whose errors may be correlated across the equations. Restrictions
# may span them, as in Example 3.2. This one says that employment has one coefficient in both.

# %%
produc = pdata_frame(data("Produc"), index=["state", "year", "region"])
system = plm(
    {"output": "log(gsp) ~ log(emp) + unemp", "capital": "log(pc) ~ log(emp) + unemp"},
    produc,
    model="random",
)
print(coeftest(system))
print(linearHypothesis(system, "output_log(emp) = capital_log(emp)"))

# %% [markdown]
# ## Maximum likelihood
#
# Under normal errors, the slopes and the two standard deviations can be estimated together. This is
# Example 3.3, on Indonesian rice farms.

# %%
rice = pdata_frame(data("RiceFarms"), index="id")
production = "log(goutput) ~ log(seed) + log(totlabor) + log(size)"
print(summary(pglm(production, rice, family="gaussian")))

# %% [markdown]
# ## Nested effects
#
# States lie in regions, and a region may have an effect of its own (Example 3.4). The third index
# variable names the group.

# %%
nested = plm(
    "log(gsp) ~ log(pc) + log(emp) + log(hwy) + log(water) + log(util) + unemp",
    produc,
    model="random",
    effect="nested",
)
print(ercomp(nested))
