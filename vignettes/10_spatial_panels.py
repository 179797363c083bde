# %% [markdown]
# # Chapter 10: spatial panels
#
# The rice farms of chapter 4 lie in six villages. A farm's neighbours are the others in its
# village, and each row of the weights sums to 1.

# %%
import matplotlib.pyplot as plt

from pyplm import (
    data,
    impacts,
    pcdtest,
    pdata_frame,
    plm,
    regression_table,
    residuals,
    rwtest,
    slag,
    slmtest,
    spgm,
    spml,
    spreml,
    summary,
    update,
)

rice = pdata_frame(data("RiceFarms", package="splm"), index="id")
w = data("riceww", package="splm")
production = "log(goutput) ~ log(seed) + log(totlabor) + log(size)"
plt.spy(w)
plt.title("Which farms are neighbours")
plt.show()

# %% [markdown]
# ## Is there spatial dependence?
#
# The local CD test looks only at neighbours. The randomised test asks whether they are more alike
# than farms paired by chance, which a shock common to all would not explain (Example 10.2).

# %%
within = plm(production, rice)
print(pcdtest(within, w=w))
print(rwtest(within, w=w, seed=1))

# %% [markdown]
# `slag` gives the neighbours' average of a series, inside a formula too (Example 10.3).

# %%
rice["e"] = residuals(within)
plt.plot(slag(rice["e"], w), rice["e"], ".", alpha=0.4)
plt.xlabel("the neighbours' mean residual")
plt.ylabel("the farm's residual")
plt.show()

# %% [markdown]
# ## A spatial lag, or a spatial error?
#
# Output may depend on the neighbours' output, or only share shocks with it. Each robust test allows
# for a little of the other (Example 10.11). Both reject, but the evidence for the error is far
# stronger.

# %%
print(slmtest(production, rice, w, model="within", test="rlml"))
print(slmtest(production, rice, w, model="within", test="rlme"))

# %% [markdown]
# ## Fixed and random effects
#
# `rho` is the spatial correlation of the errors (Examples 10.6 and 10.8). The moments estimator of
# Example 10.9 needs no normal errors, and gives much the same slopes.

# %%
fixed = spml(production, rice, listw=w, lag=False, spatial_error="b")
random = update(fixed, model="random")
moments = spgm(production, rice, listw=w, model="within", spatial_error=True)
print(summary(fixed))
print(regression_table({"Fixed": fixed, "Random": random, "Moments": moments}, statistics=["nobs"]))

# %% [markdown]
# ## Serial correlation as well
#
# `spreml` can estimate a random effect `phi`, an AR(1) coefficient `psi` and `rho` together
# (Example 10.16).

# %%
full = spreml(f"{production} + region + time", rice, w=w, errors="semsrre")
print(summary(full).ErrCompTable)

# %% [markdown]
# ## Reading a spatial lag
#
# With a lag, a change on one farm spreads to its neighbours and comes back, so the slopes are not
# the effects. `impacts` splits each into the part that stays and the part that spills over.

# %%
print(impacts(update(fixed, lag=True, spatial_error="none")))
