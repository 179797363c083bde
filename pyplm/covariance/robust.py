"""White, Arellano, Newey-West, Driscoll-Kraay and multi-way clustered covariances."""

import itertools
from collections.abc import Callable, Container
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked, match_arg, whole_number
from pyplm.covariance.kernel import (
    TYPES,
    cluster_meat,
    clustered_by,
    inflated_residuals,
    sandwich,
    small_sample_factor,
)
from pyplm.covariance.scores import DIMENSIONS, regression_of, scores_of
from pyplm.errors import PlmError
from pyplm.models.base import Model, PanelModel, Regression
from pyplm.models.lm import LmModel
from pyplm.numerics.groups import Groups
from pyplm.results.estimates import labelled_covariance

_METHODS = {"arellano": "cluster", "white1": "white", "white2": "diagavg"}


class _Default(str):
    """A default that can be told from the same word typed by the caller."""


@checked
def vcovG(
    x: Model, type: str = "HC0", cluster: str = "group", l: int = 0, inner: Any = "cluster"
) -> pd.DataFrame:
    """The building block of plm's robust covariances (Millo 2017), for clusters `l` apart.

    Parameters
    ----------
    type : {"HC0", "sss", "HC1", "HC2", "HC3", "HC4"}
        The small-sample correction: none, Stata's, n / (n - k), or by leverage.
    cluster : {"group", "time"}
        Cluster by individual or by period.
    inner : {"cluster", "white", "diagavg"} or function
        Which products of two clusters' residuals u and v are kept: all, the diagonal, or the
        diagonal's mean. A function returns the matrix for u and v.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> vcovG(m).equals(vcovHC(m))
    True
    """
    lags = {whole_number(l, "l", 0): 1.0}
    return scores_of(x).covariance(type, cluster, inner, lags, both_ways=False)


@checked
def vcovHC(
    x: Model,
    method: str = _Default("arellano"),
    type: str = _Default("HC0"),
    cluster: Any = _Default("group"),
) -> pd.DataFrame:
    """Clustered or heteroskedasticity-consistent covariance, (X'X)^-1 sum X_g'e_g e_g'X_g (X'X)^-1.

    Parameters
    ----------
    method : {"arellano", "white1", "white2"}
        Any correlation within a cluster; heteroskedasticity only; or one variance a cluster.
    type : str
        The small-sample correction; see `vcovG`.
    cluster : "group", "time", a column, or a list
        "group" is the individual. Any column or interaction "a:b" clusters by it, and a list
        clusters several ways (Cameron, Gelbach and Miller 2011).

    Notes
    -----
    For an `lm` fit the defaults are those of R's sandwich package: "white1" and "HC3".

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> coeftest(m, vcov=vcovHC)["Std. Error"].round(4).tolist()
    [0.0143, 0.0498]
    """
    if (own := getattr(x, "vcovHC", None)) is not None and isinstance(x, Model):
        covariance: pd.DataFrame = own(method=method, type=type, cluster=cluster)
        return covariance
    if isinstance(x, LmModel) and isinstance(method, _Default) and isinstance(cluster, _Default):
        white = scores_of(x).covariance(
            "HC3" if isinstance(type, _Default) else type, "time", "white", {0: 1.0}
        )
        return labelled_covariance(white.to_numpy(), x.estimates.names)
    inner, names = _METHODS[match_arg(method, _METHODS, "method")], as_list(cluster)
    if not names or not all(isinstance(name, str) for name in names):
        raise PlmError('cluster is "group", "time", the name of a column, or a list of these.')
    columns: Container[str] = x.sample.data if isinstance(x, PanelModel) else ()
    if len(names) == 1 and (dimension := _dimension_named(names[0], columns)):
        return scores_of(x).covariance(type, dimension, inner, {0: 1.0})
    if inner != "cluster":
        raise PlmError('Clustering by columns needs method="arellano".')
    return _multiway(regression_of(x), match_arg(type, TYPES, "type"), names)


def _dimension_named(name: str, columns: Container[str]) -> str | None:
    """One of "group" and "time", which may be abbreviated unless a column has that name."""
    if name in DIMENSIONS or name not in columns:
        return next((full for full in DIMENSIONS if name and full.startswith(name)), None)
    return None


def _clusters(name: str, regression: Regression) -> Groups:
    if dimension := _dimension_named(name, regression.sample.data):
        return clustered_by(regression.index, dimension).time
    groups = regression.sample.groups(name, "cluster")
    groups = groups if regression.rows is None else Groups.of(groups.codes[regression.rows])
    if groups.count < 2:
        raise PlmError(f"The cluster '{name}' has only one value in the rows of the model.")
    return groups


def _multiway(regression: Regression, type: str, names: list[str]) -> pd.DataFrame:
    """Add the one-way meats, subtract those of the pairwise intersections, and so on."""
    ways = [_clusters(name, regression) for name in names]
    x, residuals = regression.regressors, inflated_residuals(regression, type)
    meat = np.zeros((x.shape[1],) * 2)
    for size in range(1, len(ways) + 1):
        for combination in itertools.combinations(ways, size):
            cells = reduce(Groups.crossed, combination)
            factor = (-1) ** (size + 1) * small_sample_factor(type, x.shape, cells.count)
            meat += factor * cluster_meat(x, residuals, cells)
    fewest = min(way.count for way in ways)
    return labelled_covariance(
        sandwich(regression.bread, meat), regression.names, "-".join(names), fewest
    )


def bartlett(j: int, maxlag: int) -> float:
    return 1 - j / (maxlag + 1)


def lag_weights(
    maxlag: int | None, wj: Callable[[int, int], float], longest: int
) -> dict[int, float]:
    """The weight of each lag, by default up to the fourth root of the longest series."""
    maxlag = int(longest**0.25) if maxlag is None else whole_number(maxlag, "maxlag", 0)
    if not callable(wj):
        raise PlmError(
            "wj must be a function of the lag and of maxlag, such as lambda j, maxlag: 1."
        )
    if maxlag > 100 * longest:
        raise PlmError(
            f"maxlag={maxlag} is far beyond the {longest} periods of the longest series."
        )
    return {0: 1.0} | {j: float(wj(j, maxlag)) for j in range(1, maxlag + 1)}


@checked
def vcovSCC(
    x: Model,
    type: str = "HC0",
    cluster: str = "time",
    maxlag: int | None = None,
    inner: Any = "cluster",
    wj: Callable[[int, int], float] = bartlett,
) -> pd.DataFrame:
    """Driscoll and Kraay's (1998) covariance, robust to cross-sectional and serial correlation.

    It is the Newey-West estimator on each period's summed scores, with the weight
    ``wj(j, maxlag)`` at lag j. `type`, `cluster` and `inner` are as for `vcovG`.

    Examples
    --------
    >>> m = plm("log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp", data("Produc"))
    >>> coeftest(m, vcov=vcovSCC)["Std. Error"].round(4).tolist()
    [0.0575, 0.0588, 0.0828, 0.0015]
    """
    scores = scores_of(x)
    return scores.covariance(type, cluster, inner, lag_weights(maxlag, wj, scores.longest))


@checked
def vcovNW(
    x: Model,
    type: str = "HC0",
    maxlag: int | None = None,
    wj: Callable[[int, int], float] = bartlett,
) -> pd.DataFrame:
    """Newey and West's (1987) covariance, robust to serial correlation within individuals.

    It is `vcovSCC` without the products of different individuals' residuals.

    Examples
    --------
    >>> m = plm("log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp", data("Produc"))
    >>> coeftest(m, vcov=vcovNW)["Std. Error"].round(4).tolist()
    [0.0434, 0.0417, 0.0562, 0.0015]
    """
    return vcovSCC(x, type=type, maxlag=maxlag, inner="white", wj=wj)


@checked
def vcovDC(x: Model, type: str = "HC0") -> pd.DataFrame:
    """Double clustering (Thompson 2011): by individual, plus by period, less White's covariance.

    Examples
    --------
    >>> m = plm("log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp", data("Produc"))
    >>> coeftest(m, vcov=vcovDC)["Std. Error"].round(4).tolist()
    [0.0688, 0.072, 0.0949, 0.0027]
    """
    scores = scores_of(x)
    by_individual, by_period, white = (
        scores.covariance(type, cluster, inner, {0: 1.0}).to_numpy()
        for cluster, inner in (("group", "cluster"), ("time", "cluster"), ("group", "white"))
    )
    # With no count of clusters, a robust F test keeps the residual degrees of freedom, as in plm.
    return labelled_covariance(by_individual + by_period - white, scores.names, "group-time")
