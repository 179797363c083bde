"""Score tests for random effects, serial correlation and spatial correlation in the errors."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.inference.spatial_scores import conditional_statistic, restricted_fit, splm_statistic
from pyplm.models.spatial.sample import SpatialSample, spatial_sample, stacked
from pyplm.numerics.distributions import chisq_tail
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.numerics.traces import times, trace_of_product
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, chisq_law, normal_law

# Each test's name and alternative, as splm prints them.
_BSK = {
    "LMH": ("LM-H one-sided joint test", "Random Regional Effects and Spatial autocorrelation"),
    "LM1": ("SLM1 marginal test", "Random effects"),
    "LM2": ("LM2 marginal test", "Spatial autocorrelation"),
    "CLMlambda": (
        "LM*-lambda conditional LM test (assuming sigma^2_mu >= 0)",
        "Spatial autocorrelation",
    ),
    "CLMmu": (
        "LM*- mu conditional LM test (assuming lambda may or may not be = 0)",
        "Random regional effects",
    ),
}
# The parameter under test, the errors without it, and the alternative.
_CONDITIONAL = {
    "C.1": ("rho", "srre", "spatial dependence in error terms, sub RE and serial corr."),
    "C.2": ("psi", "semre", "serial corr. in error terms, sub RE and spatial dependence"),
    "C.3": ("phi", "semsr", "random effects, sub serial corr. and spatial dependence"),
}


@dataclass(frozen=True, eq=False)
class _Pooled:
    """The pooled residuals, as an N x T table of unit norm, and the tests that need no more."""

    data: SpatialSample
    e: Floats

    @staticmethod
    def of(data: SpatialSample) -> "_Pooled":
        e = data.least_squares().residuals.reshape(data.y.shape)
        return _Pooled(data, e / np.linalg.norm(e))

    @property
    def effects_ratio(self) -> float:
        return sum_of_squares(self.e.sum(axis=1))

    @property
    def moran_ratio(self) -> float:
        return float(np.vdot(self.e, self.data.error.lag(self.e)))

    def lm1(self, standardize: bool = False) -> float:
        size, periods, x = self.e.size, self.data.periods, self.data.x
        if not standardize:
            return math.sqrt(size / (2 * (periods - 1))) * (self.effects_ratio - 1)
        totals = np.broadcast_to(x.sum(axis=1, keepdims=True), x.shape)
        return self._standardized(self.effects_ratio, totals, size, size * periods)

    def lm2(self, standardize: bool = False) -> float:
        process, periods = self.data.error, self.data.periods
        if not standardize:
            return self.e.size * self.moran_ratio / math.sqrt(periods * process.moran_trace)
        form = (process.w + process.w.T) / 2
        traces = periods * form.diagonal().sum(), periods * trace_of_product(form, form)
        return self._standardized(self.moran_ratio, times(form, self.data.x), *traces)

    def _standardized(self, ratio: float, dx: Floats, trace: float, square_trace: float) -> float:
        """e'De / e'e less its exact mean, over its standard deviation, from DX, tr D and tr DD."""
        x, dx = stacked(self.data.x), stacked(dx)
        fit, df = least_squares(x, dx), len(x) - x.shape[1]
        projected = fit.coefficients
        first = trace - np.trace(projected)
        second = (
            square_trace
            - 2 * trace_of_product(fit.unscaled, dx.T @ dx)
            + trace_of_product(projected, projected)
        )
        variance = 2 * (df * second - first**2) / (df**2 * (df + 2))
        return float((ratio - first / df) / math.sqrt(variance))

    def joint(self) -> float:
        """Baltagi and Li's joint statistic for effects and serial correlation, plus LM2 squared."""
        periods = self.data.periods
        a, f = self.effects_ratio - 1, float(np.vdot(self.e[:, 1:], self.e[:, :-1]))
        scale = self.e.size * periods / (2 * (periods - 1) * (periods - 2))
        return scale * (a**2 - 4 * a * f + 2 * periods * f**2) + self.lm2() ** 2


def _spatial_given_effects(data: SpatialSample) -> float:
    """The root of the score test for rho, with the two variances taken from the residuals."""
    u = restricted_fit(data, "re", "bsktest()").residuals
    count, periods = u.shape
    between = np.broadcast_to(u.mean(axis=1, keepdims=True), u.shape)
    within = u - between
    idiosyncratic = np.vdot(within, within) / (count * (periods - 1))
    combined = np.vdot(between, between) / count
    if combined <= 1e-20 * idiosyncratic:
        raise PlmError("The residuals have no variation between individuals, so no random effects.")
    ratio = idiosyncratic / combined
    score = ratio**2 * np.vdot(between, data.error.lag(between))
    score += np.vdot(within, data.error.lag(within))
    information = (periods - 1 + ratio**2) * data.error.moran_trace
    return float(abs(score) / idiosyncratic / math.sqrt(information))


def _bsk_law(test: str, data: SpatialSample, standardize: bool) -> dict[str, Any]:
    if test == "CLMlambda":
        return normal_law(_spatial_given_effects(data), "both", "LM*-lambda")
    if test == "CLMmu":
        statistic = conditional_statistic(restricted_fit(data, "sem", "bsktest()"), "phi")
        return normal_law(math.sqrt(statistic), "both", "LM*-mu")
    pooled = _Pooled.of(data)
    if test != "LMH":
        statistic = (pooled.lm1 if test == "LM1" else pooled.lm2)(standardize)
        return normal_law(statistic, "both", "S" * standardize + test)
    statistic = max(pooled.lm1(), 0) ** 2 + max(pooled.lm2(), 0) ** 2
    # A quarter of the mixture's mass is at zero.
    p_value = chisq_tail(statistic, 1) / 2 + chisq_tail(statistic, 2) / 4 if statistic else 1.0
    return {"statistic": float(statistic), "statistic_name": "LM-H", "p_value": p_value}


@checked
def bsktest(
    x: Any,
    data: Any,
    index: IndexSpec = None,
    listw: Any = None,
    test: str = "LMH",
    standardize: bool = False,
) -> HTest:
    """Baltagi, Song and Koh's (2003) score tests for random effects and a spatial error.

    "LM1" tests for the effects and "LM2" for the spatial error, each assuming the other absent;
    `standardize` centres and scales them by their exact moments. "LMH" adds the squares of those
    that are positive. "CLMmu" tests for the effects and "CLMlambda" for the spatial error, each
    allowing for the other.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> result = bsktest("inv ~ value + capital", data("Grunfeld"), listw=ring, test="CLMlambda")
    >>> round(result.statistic, 3)
    0.591
    """
    test = match_arg(test, _BSK, "test")
    if standardize and test not in ("LM1", "LM2"):
        raise PlmError('standardize=True is for test="LM1" and test="LM2".')
    sample = spatial_sample("bsktest()", x, data, index, {"listw": listw})
    sample.require_periods(1 if test == "LM2" else 2, "bsktest()")
    name, alternative = _BSK[test]
    return HTest(
        **_bsk_law(test, sample, standardize),
        method=f"Baltagi, Song and Koh {name}",
        alternative=alternative,
        data_name=str(sample.sample.formula),
    )


@checked
def bsjktest(
    x: Any, data: Any, index: IndexSpec = None, listw: Any = None, test: str = "C.1"
) -> HTest:
    """Baltagi, Song, Jung and Koh's (2007) score tests in `spreml`'s model "semsrre".

    "C.1" tests for a spatial error, "C.2" for serial correlation and "C.3" for random effects,
    each allowing for the other two. "J" tests for all three at once. splm computes the first
    three wrongly, and ``options(quirks="fixed")`` gives the right ones.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> with options(quirks="fixed"):
    ...     result = bsjktest("inv ~ value + capital", data("Grunfeld"), listw=ring, test="C.2")
    >>> round(result.statistic, 2)
    68.96
    """
    test = match_arg(test, [*_CONDITIONAL, "J"], "test")
    sample = spatial_sample("bsjktest()", x, data, index, {"listw": listw})
    sample.require_periods(3, "bsjktest()")
    if test in ("J", "C.2"):  # The others' restricted fits do this.
        sample.sample.index.warn_of_time_order()
    if test == "J":
        law, name = chisq_law(_Pooled.of(sample).joint(), 3, "LM"), "joint test (J)"
        alternative = "random effects or serial corr. or spatial dependence in error terms"
    else:
        parameter, errors, alternative = _CONDITIONAL[test]
        fit = restricted_fit(sample, errors, "bsjktest()")
        compute = splm_statistic if Quirk.BSJK_CONDITIONAL.applies() else conditional_statistic
        law, name = chisq_law(compute(fit, parameter), 1, "LM"), f"{test} conditional test"
    return HTest(
        **law,
        method=f"Baltagi, Song, Jung and Koh {name}",
        alternative=alternative,
        data_name=str(sample.sample.formula),
    )
