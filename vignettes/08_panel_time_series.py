# %% [markdown]
# # Chapter 8: panel time series
#
# Do house prices follow income? With 29 years for each of 49 US states, every state can have its
# own regression, but trends and common shocks become a concern.

# %%
import matplotlib.pyplot as plt
import numpy as np

from pyplm import (
    cipstest,
    coef,
    data,
    diff,
    pcce,
    pcdtest,
    pdata_frame,
    plm,
    plot,
    pmg,
    pooltest,
    purtest,
    pvcm,
    regression_table,
)

houses = pdata_frame(data("HousePricesUS", package="pder"), index=["state", "year"])
plot(np.log(houses["price"]), plot="superposed", ylab="log real house price")
plt.show()

# %% [markdown]
# ## One slope, or many?
#
# The states' elasticities spread widely, and the poolability test rejects a common one (Example
# 8.4).

# %%
demand = "log(price) ~ log(income)"
separate = pvcm(demand, houses, model="within")
print(pooltest(plm(demand, houses), separate))
coef(separate)["log(income)"].plot.hist(bins=15, xlabel="income elasticity")
plt.show()

# %% [markdown]
# The mean group estimator averages the slopes, and Swamy's weights them by their precision (Example
# 8.2). Common correlated effects add the yearly averages of the variables, which stand in for
# nationwide shocks (Examples 8.5 and 8.6). That raises the elasticity from about 0.3 to above 1.

# %%
models = {
    "Swamy": pvcm(demand, houses, model="random"),
    "MG": pmg(demand, houses),
    "CCEMG": pcce(demand, houses, model="mg"),
    "CCEP": pcce(demand, houses, model="p"),
}
print(regression_table(models, keep="log(income)", statistics=["nobs"]))

# %% [markdown]
# The residuals show why: without the averages, the states' errors are strongly correlated.

# %%
for name in ["MG", "CCEMG"]:
    print(f"{name:6} mean correlation {pcdtest(models[name], test='rho').statistic:.3f}")

# %% [markdown]
# ## Unit roots
#
# Im, Pesaran and Shin's test does not reject a unit root in prices (Example 8.8). But it takes the
# states to be independent, which they are not.

# %%
print(purtest(np.log(houses["price"]), test="ips", exo="trend", lags=2))

# %% [markdown]
# Pesaran's CIPS test allows for a common factor (Example 8.9). It too does not reject a unit root
# in the levels, and it rejects one in the changes. It warns that its table of p-values runs only
# from 0.01 to 0.1.

# %%
print(cipstest(np.log(houses["price"]), type="drift"))
print(cipstest(diff(np.log(houses["price"])), type="none"))
