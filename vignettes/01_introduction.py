# %% [markdown]
# # Chapter 1: why a panel helps
#
# Do beer taxes save lives? The data follow 48 US states from 1982 to 1988. This is Examples 1.1,
# 1.3 and 1.4 of Croissant and Millo's *Panel Data Econometrics with R*.

# %%
import matplotlib.pyplot as plt

from pyplm import coeftest, data, lm, pdata_frame, pdim, plm, plot, regression_table, vcovHC

fatalities = pdata_frame(data("Fatalities", package="AER"), index=["state", "year"])
fatalities["frate"] = fatalities["fatal"] / fatalities["pop"] * 10_000
print(pdim(fatalities))

# %% [markdown]
# ## A cross-section misleads
#
# In 1982, states with higher taxes had more road deaths for their population, if anything. Pooling
# all seven years only makes that slope significant.

# %%
one_year = lm("frate ~ beertax", fatalities, subset="year == 1982")
pooled = plm("frate ~ beertax", fatalities, model="pooling")
print(coeftest(one_year))
print(coeftest(pooled))

# %% [markdown]
# ## Comparing each state with itself
#
# States differ in much that we do not observe, such as their roads and habits. Whatever of that is
# constant in time drops out of a difference. Formulas know the panel, so `diff` stays within a
# state.

# %%
print(coeftest(plm("diff(frate, 5) ~ diff(beertax, 5)", fatalities, model="pooling")))

# %% [markdown]
# The sign has turned. The within estimator does the same with deviations from each state's mean.
# Its slope equals that of a regression with a dummy for each state, and that of demeaning by hand.

# %%
within = plm("frate ~ beertax", fatalities)
dummies = lm("frate ~ beertax + state - 1", fatalities)
by_hand = plm("Within(frate) ~ Within(beertax) - 1", fatalities, model="pooling")
models = {"Within": within, "Dummies": dummies, "By hand": by_hand}
same_row = {"Within(beertax)": "beertax"}
print(regression_table(models, keep=["beertax", *same_row], labels=same_row, statistics=["nobs"]))

# %% [markdown]
# The last standard error is too small, because that regression does not know that 48 means were
# estimated first. In the picture, the pooled line rises while each state's own line falls.

# %%
plot(within, N=12, seed=1)
plt.show()

# %% [markdown]
# ## Errors that allow for the panel
#
# A state's errors are correlated over the years. Clustering by state allows for that, as in Example
# 1.6, and here it widens the standard error by half.

# %%
print(coeftest(within, vcov=vcovHC))
