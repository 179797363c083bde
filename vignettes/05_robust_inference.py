# %% [markdown]
# # Chapter 5: robust inference and general GLS
#
# Does public capital raise output? The data follow 48 US states from 1970 to 1986.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from pyplm import (
    coefplot,
    coeftest,
    data,
    linearHypothesis,
    pdata_frame,
    pggls,
    phtest,
    plm,
    summary,
    vcov,
    vcovDC,
    vcovHC,
    vcovSCC,
)

produc = pdata_frame(data("Produc"), index=["state", "year"])
pooled = plm("log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp", produc, model="pooling")

# %% [markdown]
# ## One fit, many standard errors
#
# Each covariance allows for another pattern in the errors (Examples 5.1 to 5.4). What matters here
# is the correlation within a state over time: allowing for all of it makes the errors two to five
# times as large.

# %%
covariances = {
    "Classical": vcov,
    "White": lambda m: vcovHC(m, method="white1"),
    "By state": vcovHC,
    "By year": lambda m: vcovHC(m, cluster="time"),
    "By both": vcovDC,
    "Driscoll-Kraay": vcovSCC,
}
errors = {name: coeftest(pooled, vcov=v)["Std. Error"] for name, v in covariances.items()}
print(pd.DataFrame(errors).round(4))
coefplot(dict.fromkeys(covariances, pooled), vcov=covariances, keep="log(pcap)")
plt.show()

# %% [markdown]
# A covariance is a matrix or a function (Example 5.7), and every test takes either. pyplm can also
# cluster by any column, which plm cannot. Nine regions are few, so read this one with care.

# %%
print(linearHypothesis(pooled, "log(pcap) + log(pc) + log(emp) = 1", vcov=vcovHC))
print(coeftest(pooled, vcov=vcovHC(pooled, cluster="region", type="sss")))

# %% [markdown]
# ## A robust Hausman test
#
# The usual test takes random effects to be efficient. Its regression form does not, and so can use
# a robust covariance (Examples 5.9 and 5.10).

# %%
print(phtest("inv ~ value + capital", data("Grunfeld"), method="aux", vcov=vcovHC))

# %% [markdown]
# ## General feasible GLS
#
# With many individuals and few periods, the whole covariance of an individual's errors can be
# estimated and used (Examples 5.11 to 5.13). Its correlations fade slowly with the distance in
# time.

# %%
gls = pggls("log(emp) ~ log(wage) + log(capital)", data("EmplUK"), model="pooling")
print(summary(gls))
deviations = np.sqrt(np.diag(gls.sigma))
print((gls.sigma / np.outer(deviations, deviations)).iloc[:5, :5].round(2))
