"""The sandwich: bread . meat . bread, where the meat sums products of scores x[i] e[i].

Millo (2017) shows that all of plm's estimators are sums of one block, which differs only in the
clustering dimension, the lag between clusters, and which products of residuals are kept.
"""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import pandas as pd

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, Ints, take_rows
from pyplm.errors import PlmError
from pyplm.numerics.groups import Groups
from pyplm.panel.index import PanelIndex

TYPES = ("HC0", "sss", "HC1", "HC2", "HC3", "HC4")
INNERS = ("cluster", "white", "diagavg")


def sandwich(bread: Floats, meat: Floats) -> Floats:
    return bread @ meat @ bread


def small_sample_factor(type: str, shape: tuple[int, ...], clusters: int) -> float:
    """What "HC1" and Stata's "sss" multiply the meat by, for regressors of this shape."""
    rows, coefficients = shape
    if type not in ("HC1", "sss"):
        return 1.0
    if rows <= coefficients or (type == "sss" and clusters < 2):
        raise PlmError(
            f'type="{type}" needs more rows than coefficients, and at least two clusters.'
        )
    if type == "HC1":
        return rows / (rows - coefficients)
    return clusters / (clusters - 1) * (rows - 1) / (rows - coefficients)


class Fitted(Protocol):
    """A model's Regression, or one partition's share of it."""

    @property
    def regressors(self) -> Floats: ...
    @property
    def residuals(self) -> Floats: ...
    @property
    def bread(self) -> Floats: ...
    @property
    def index(self) -> PanelIndex: ...


def inflated_residuals(regression: Fitted, type: str) -> Floats:
    """Residuals divided by a power of 1 - leverage: 1/2, 1, or Cribari-Neto's."""
    if match_arg(type, TYPES, "type") not in ("HC2", "HC3", "HC4"):
        return regression.residuals
    x = regression.regressors
    leverage = np.einsum("ij,ij->i", x @ regression.bread, x)
    if len(exact := np.flatnonzero(leverage > 1 - 1e-10)):
        raise PlmError(
            f'type="{type}" divides by 1 - leverage, which is zero at '
            f'{regression.index.describe_rows(exact)}. Use "HC0" or "HC1".'
        )
    power = {"HC2": 1, "HC3": 2}.get(type) or np.minimum(4, leverage / leverage.mean())
    return np.asarray(regression.residuals / (1 - leverage) ** (power / 2))


def cluster_meat(x: Floats, residuals: Floats, clusters: Groups) -> Floats:
    """The sum over clusters of the outer product of their summed scores."""
    return lagged_products(clusters.sums(x, residuals), 0)


def lagged_products(sums: Floats, lag: int) -> Floats:
    """The sum of s[t - lag] s[t]' over the rows s of the clusters' summed scores."""
    return sums[: len(sums) - lag].T @ sums[lag:]


def clustered_by(index: PanelIndex, cluster: str) -> PanelIndex:
    """An index whose periods are the clusters. plm's "group" means the individual."""
    return index if cluster == "time" else index.transposed()


class Blocks:
    """The meat between clusters that lie some lag apart. The clusters are `index`'s periods."""

    def __init__(
        self,
        x: Floats,
        residuals: Floats,
        index: PanelIndex,
        inner: str | Callable[..., Any],
        ranks: Ints | None = None,
    ) -> None:
        """`ranks` are the clusters' places in a larger panel, if these rows are a part of one."""
        self.ranks = np.arange(index.time.count) if ranks is None else ranks
        self.x, self.residuals, self.index, self.inner = x, residuals, index, inner
        self.sums = index.time.sums(x, residuals) if inner == "cluster" else None

    def at(self, lag: int) -> Floats:
        """The sum of X[t - lag]' E(e[t - lag], e[t]) X[t] over clusters t."""
        if self.sums is not None:
            return lagged_products(self.sums, lag)
        return self._by_function(self.inner, lag) if callable(self.inner) else self._diagonal(lag)

    def _diagonal(self, lag: int) -> Floats:
        """Keep the products of one individual's residuals; "diagavg" averages them by cluster."""
        x = earlier_x = self.x
        products, clusters = self.residuals**2, self.index.time.codes
        if lag:
            self.index.require_unique()
            partners = self.index.rows_in_periods(
                pd.Index(self.ranks).get_indexer(pd.Index(self.ranks - lag))
            )
            later = np.flatnonzero(partners >= 0)
            x, earlier_x = take_rows(self.x, later), take_rows(self.x, partners[later])
            products, clusters = (
                self.residuals[later] * self.residuals[partners[later]],
                clusters[later],
            )
        if self.inner == "diagavg":
            groups = Groups.of(clusters)
            products = groups.expand(groups.means(products))
        return earlier_x.T @ (x * products[:, None])

    def _by_function(self, inner: Callable[..., Any], lag: int) -> Floats:
        time = self.index.time
        rows = np.split(np.argsort(time.codes, kind="stable"), np.cumsum(time.sizes)[:-1])
        meat = np.zeros((self.x.shape[1],) * 2)
        for earlier, later in zip(rows, rows[lag:], strict=False):
            middle = np.asarray(inner(self.residuals[later], self.residuals[earlier]), float)
            if middle.shape != (len(later), len(earlier)):
                raise PlmError(
                    "inner(u, v) must return a matrix with a row for each u and a column for "
                    "each v."
                )
            meat += self.x[earlier].T @ middle.T @ self.x[later]
        return meat
