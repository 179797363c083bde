"""Hanck's panel unit-root test: Simes' test of the individuals' p-values, with Hommel's closure."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import checked, probability
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, listing
from pyplm.inference.unitroot.result import UnitRootTest
from pyplm.panel.transforms import numeric_values
from pyplm.printing.display import Printed
from pyplm.printing.numbers import format_number
from pyplm.results.tables import row_labels

_SHOWN = 10


@dataclass(frozen=True, eq=False, repr=False)
class SimesTest(Printed):
    """`p_hommel` are the adjusted p-values, and `rejected` says which series are stationary."""

    individuals: "pd.Index[Any]"
    given: Floats
    adjusted: Floats
    alpha: float

    @property
    def id(self) -> "pd.Series[int]":
        return pd.Series(np.arange(len(self.given)) + 1, self.individuals)

    @property
    def name(self) -> list[str]:
        return row_labels(self.individuals)

    @property
    def p(self) -> "pd.Series[float]":
        return pd.Series(self.given, self.individuals, copy=True)

    @property
    def p_hommel(self) -> "pd.Series[float]":
        return pd.Series(self.adjusted, self.individuals, copy=True)

    @property
    def rejected(self) -> "pd.Series[bool]":
        return self.p_hommel <= self.alpha

    @property
    def rejected_no(self) -> int:
        return int(self.rejected.sum())

    def _evaluation(self) -> list[str]:
        ids = np.flatnonzero(self.rejected) + 1
        if not len(ids):
            return [" H0 not rejected (globally)"]
        more = len(ids) > _SHOWN
        which = f"individuals, only first {_SHOWN} printed" if more else "individual(s)"
        return [
            " H0 rejected (globally)",
            "",
            f" Individual H0 rejected for {len(ids)} {which} (integer id(s)):",
            f"  {listing(ids[:_SHOWN], _SHOWN)}{', ...' * more}",
        ]

    def lines(self) -> list[str]:
        return [
            "",
            "        Simes Test as Panel Unit Root Test (Hanck (2013))",
            "",
            "H0: All individual series have a unit root",
            "HA: Stationarity for at least some individuals",
            "",
            f"Alpha: {format_number(self.alpha, 15)}",
            f"Number of individuals: {len(self.given)}",
            "",
            "Evaluation:",
            *self._evaluation(),
        ]


@checked
def phansitest(object: Any, alpha: float = 0.05) -> SimesTest:
    """Hanck's (2013) test that all series have a unit root, from a `purtest` or from p-values.

    Hommel's (1988) procedure adjusts the p-values, and so tells which series are stationary at the
    level `alpha` for the whole family. It allows for positive dependence between individuals.

    Examples
    --------
    >>> phansitest([0.0001, 0.02, 0.3, 0.7], alpha=0.1).p_hommel.round(4).tolist()
    [0.0004, 0.06, 0.6, 0.7]
    """
    alpha = probability(alpha, "alpha")
    if isinstance(object, UnitRootTest):
        if object.fits is None:
            raise PlmError("phansitest() needs individual p-values, and Hadri's test has none.")
        labels, p = object.individuals, object.p_values(object.fits)
    elif isinstance(object, dict) or np.ndim(object) == 1:
        given = pd.Series(object)
        labels, p = given.index, numeric_values(given, "phansitest()").copy()
        labels = labels if isinstance(object, dict | pd.Series) else labels + 1
    else:
        raise PlmError("phansitest() needs the result of purtest(), or a vector of p-values.")
    if not len(p) or not ((p >= 0) & (p <= 1)).all():
        raise PlmError("phansitest() needs p-values between 0 and 1, with none missing.")
    return SimesTest(labels, frozen(p), frozen(hommel(p)), alpha)


def hommel(p: Floats) -> Floats:
    """Hommel's adjusted p-values, in n log n time (Meijer, Krebs and Goeman 2019).

    With a[m] the largest Simes p-value of the m or more largest p-values, and a[n + 1] = 0, p is
    adjusted to the minimum over m of max(m p, a[m + 1]).
    """
    sizes = np.arange(1, len(p) + 1)
    levels = np.r_[np.maximum.accumulate(_simes_of_largest(np.sort(p))[::-1])[::-1], 0]
    crossing = np.searchsorted(-levels[1:] / sizes, -p)
    return np.asarray(np.minimum(sizes[crossing] * p, levels[crossing]))


def _simes_of_largest(ordered: Floats) -> Floats:
    """For m = 1, ..., n, Simes' min(m p[n - m + k] / k) over k.

    That is m times the slope of the tangent from (n - m, 0) to the lower convex hull of the points
    (rank, p), and the hull's slopes are the isotonic regression of the points' slopes.
    """
    n, heights = len(ordered), np.r_[0, ordered]
    corners = scipy.optimize.isotonic_regression(np.diff(heights)).blocks
    slopes = np.diff(heights[corners]) / np.diff(corners)
    run = np.divide(heights[corners[:-1]], slopes, np.full(len(slopes), np.inf), where=slopes > 0)
    origins = np.arange(n)[::-1]
    touched = corners[np.searchsorted(corners[:-1] - run, origins, "right")]
    return np.asarray((n - origins) * heights[touched] / (touched - origins))
