# %% [markdown]
# # Chapter 4: testing the error components
#
# 171 Indonesian rice farms are seen over six seasons. The data have no time variable, so
# `index="id"` numbers each farm's rows.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    coefplot,
    data,
    lrtest,
    pbsytest,
    pcdtest,
    pdata_frame,
    pFtest,
    phtest,
    plm,
    plmtest,
    pml,
    pwfdtest,
    update,
)

rice = pdata_frame(data("RiceFarms"), index="id")
production = "log(goutput) ~ log(seed) + log(totlabor) + log(size)"
within = plm(production, rice)
pooled, random = update(within, model="pooling"), update(within, model="random")

# %% [markdown]
# ## Are there effects?
#
# The F test compares the within and pooled fits, and the Lagrange multiplier test needs only the
# pooled one (Example 4.1). Both find effects of the farms.

# %%
print(pFtest(within, pooled))
print(plmtest(pooled))

# %% [markdown]
# ## Are they correlated with the regressors?
#
# If they are not, the within and random-effects slopes estimate the same thing. Hausman's test asks
# whether they differ by more than chance (Example 4.2), and here they do not.

# %%
print(phtest(within, random))
coefplot({"Within": within, "Random": random})
plt.show()

# %% [markdown]
# ## An effect, or serial correlation?
#
# Both make a farm's errors resemble each other, and a test for one also reacts to the other. The
# locally robust tests of Example 4.4 tell them apart: the evidence is for serial correlation.

# %%
print(pbsytest(pooled, test="ar"))
print(pbsytest(pooled, test="re"))

# %% [markdown]
# Wooldridge's tests suit short panels with fixed effects (Examples 4.7 to 4.9). If the errors in
# levels were uncorrelated the within estimator would be efficient, and if their differences were,
# the first-difference one. Both hypotheses are rejected, so either needs robust standard errors.

# %%
print(pwfdtest(production, rice, h0="fe"))
print(pwfdtest(production, rice, h0="fd"))

# %% [markdown]
# With a longer panel, likelihood ratios can compare the error structures (Example 4.5). On
# Grunfeld's data the AR(1) term is needed, and once it is there the firm effect adds little.

# %%
both = pml("inv ~ value + capital", data("Grunfeld"), correlation="ar1")
print(lrtest(update(both, correlation=None), both))
print(lrtest(update(both, effect=None), both))

# %% [markdown]
# ## Dependence between individuals
#
# The farms share their weather, so their errors move together. Pesaran's CD test is built on the
# average correlation between pairs of them (Example 4.10).

# %%
print(pcdtest(within))
print(pcdtest(within, test="rho"))
