# %% [markdown]
# # Chapter 7: dynamic panels
#
# Does income cause democracy? Example 7.1 follows the countries of the world in five-year steps.
# Democracy persists, so its lag belongs in the model, and that lag is correlated with the effect.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    coefplot,
    data,
    pdata_frame,
    pdim,
    pgmm,
    plm,
    regression_table,
    sargan,
    summary,
    update,
)

countries = pdata_frame(data("DemocracyIncome", package="pder"), index=["country", "year"])
print(pdim(countries))

# %% [markdown]
# ## Two biased estimators
#
# Without country effects the lag's coefficient is too high (Example 7.2). With them it is too low,
# because a country's mean error enters every demeaned lag (Example 7.3). A consistent estimate
# should lie between the two.

# %%
pooled = plm(
    "democracy ~ lag(democracy) + lag(income)", countries, effect="time", subset="sample == 1"
)
within = update(pooled, effect="twoways")

# %% [markdown]
# ## Difference GMM
#
# Differences remove the effects, and older levels are instruments for the differenced lag (Example
# 7.5). The second part of the formula has these GMM instruments, and the third the ordinary ones.
# The book passes `subset` here too, but plm ignores it, so its figures are those of all the rows.

# %%
difference = pgmm(
    "democracy ~ lag(democracy) + lag(income) | lag(democracy, 2:99) | lag(income, 2)",
    countries,
    model="twosteps",
)
print(summary(difference))

# %% [markdown]
# The summary has Windmeijer's standard errors (Example 7.8) and the tests of Examples 7.9 and 7.10.
# Differenced errors should be correlated at the first lag and not at the second, as they are.
#
# ## System GMM
#
# Old levels are weak instruments when a series is persistent. The system adds the equations in
# levels, with lagged differences as their instruments (Example 7.7).

# %%
system = update(difference, transformation="ld")
models = {"Pooled": pooled, "Within": within, "Difference": difference, "System": system}
print(regression_table(models, keep="lag", statistics=["nobs"]))
coefplot(models, keep="lag")
plt.show()

# %% [markdown]
# Both GMM estimates of the lag lie between the biased ones. Only the system finds an effect of
# income.
#
# ## Too many instruments
#
# The instruments grow with the square of the periods, and too many of them overfit the lag and
# blunt Sargan's test (Example 7.6). Limit the lags, or collapse them to one column each.

# %%
for name, fit in {"all": difference, "collapsed": update(difference, collapse=True)}.items():
    print(f"{name:10} {fit.n_instruments} instruments, Sargan's p = {sargan(fit).p_value:.3f}")
