"""Wooldridge's tests for unobserved effects and serial correlation, which need no normality."""

import math
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Ints
from pyplm.covariance.robust import vcovHC
from pyplm.errors import PlmError
from pyplm.inference.subjects import formula_or_model, plm_for, refuse_fitting_arguments
from pyplm.models.linear.auxiliary import pooled_regression
from pyplm.models.linear.result import PlmModel
from pyplm.models.pggls import PgglsModel
from pyplm.models.requirements import require_residuals
from pyplm.numerics.linalg import sum_of_squares
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, f_law, normal_law

_Fit = PlmModel | PgglsModel


def _fitted_as(model: str, user: str, x: Any, data: Any, arguments: dict[str, Any]) -> _Fit:
    if isinstance(x, PgglsModel):
        refuse_fitting_arguments(user, data, arguments)
    fit = x if isinstance(x, PgglsModel) else plm_for(user, x, data, model, arguments)
    if fit.specification.model != model:
        raise PlmError(
            f'{user} needs a model fitted with model="{model}", not "{fit.specification.model}".'
        )
    require_residuals(fit.errors, fit.sample.y, user)
    return fit


@formula_or_model
def pwtest(x: Any, data: Any = None, effect: str = "individual", **arguments: Any) -> HTest:
    """Wooldridge's (2010, 10.4.4) test for an unobserved "individual" or "time" effect.

    With s[i] the sum of the products of all pairs of an individual's pooled residuals,
    sum(s) / sqrt(sum(s^2)) is normal. Serial correlation makes it reject too.

    Examples
    --------
    >>> round(pwtest("inv ~ value + capital", data("Grunfeld")).statistic, 4)
    1.4922
    """
    effect = match_arg(effect, ["individual", "time"], "effect")
    fit = _fitted_as("pooling", "pwtest()", x, data, arguments)
    groups, e = fit.sample.index.dimension(effect), fit.errors
    if (groups.sizes > 1).sum() < 2:
        raise PlmError(f"pwtest() needs several values of '{groups.name}' with at least two rows.")
    products = (groups.sums(e) ** 2 - groups.sums(e**2)) / 2
    return HTest(
        **normal_law(products.sum() / math.sqrt(sum_of_squares(products)), "both"),
        method=f"Wooldridge's test for unobserved {effect} effects",
        alternative="unobserved effect",
        data_name=str(fit.formula),
    )


def _autoregression_law(
    fit: _Fit, later: Ints, expected: float, type: str, cluster: Any
) -> dict[str, Any]:
    """The clustered F test of the slope when the residuals `later` are regressed on their lags."""
    fit.sample.index.warn_of_time_order()
    rows = later if fit.error_rows is None else fit.error_rows[later]
    if fit.sample.index.id.take(rows).count < 2:
        raise PlmError(
            "The test clusters by individual, and needs several that have enough periods."
        )
    auxiliary = pooled_regression(
        fit.sample, fit.errors[later], {"lag": fit.errors[later - 1]}, rows
    )
    slope = auxiliary.estimates_with(vcovHC(auxiliary, "arellano", type, cluster)).slopes()
    statistic = (slope.values[0] - expected) ** 2 / slope.covariance[0, 0]
    return f_law(statistic, 1, auxiliary.df_residual)


@formula_or_model
def pwartest(
    x: Any, data: Any = None, type: str = "HC0", cluster: Any = "group", **arguments: Any
) -> HTest:
    """Wooldridge's (2010, 10.5.4) test for serial correlation in a within model, for short panels.

    Without it, the within residuals have the autocorrelation -1 / (T - 1). They are regressed on
    their lag, and that slope is tested with `vcovHC`, which gets `type` and `cluster`.

    Examples
    --------
    >>> round(pwartest("inv ~ value + capital", data("Grunfeld")).statistic, 3)
    76.929
    """
    fit = _fitted_as("within", "pwartest()", x, data, arguments)
    index, later = fit.sample.index, fit.transformer.pairs[0]
    if index.id.sizes.max() < 3:
        raise PlmError("pwartest() needs some individuals with at least three periods.")
    expected = -1 / (index.time.count - 1)
    by_time = fit.specification.effect == "time"
    if (by_time or not index.balanced) and not Quirk.WITHIN_AUTOCORRELATION.applies(fit.quirks):
        # Demeaning gives each pair the covariance -share, and each residual the variance 1 - share.
        share = 0.0 if by_time else float(np.mean(1 / index.id.sizes[index.id.codes[later]]))
        expected = -share / (1 - share)
    return HTest(
        **_autoregression_law(fit, later, expected, type, cluster),
        method="Wooldridge's test for serial correlation in FE panels",
        alternative="serial correlation",
        data_name=str(fit.formula),
    )


@formula_or_model
def pwfdtest(
    x: Any,
    data: Any = None,
    h0: str = "fd",
    type: str = "HC0",
    cluster: Any = "group",
    **arguments: Any,
) -> HTest:
    """Wooldridge's (2010, 10.6.3) test on the residuals of a first-difference model.

    They are regressed on their lag. The slope is 0 if the differenced errors are uncorrelated
    (``h0="fd"``), and -0.5 if the original ones are (``h0="fe"``). It is tested with `vcovHC`,
    which gets `type` and `cluster`.

    Examples
    --------
    >>> round(pwfdtest("log(emp) ~ log(wage) + log(capital)", data("EmplUK")).statistic, 4)
    1.5251
    """
    h0 = match_arg(h0, ["fd", "fe"], "h0")
    fit = _fitted_as("fd", "pwfdtest()", x, data, arguments)
    later = np.flatnonzero(np.diff(fit.transformer.pairs[0]) == 1) + 1
    if not len(later):
        raise PlmError("pwfdtest() needs some individuals with at least three periods in a row.")
    expected, errors = (0.0, "differenced") if h0 == "fd" else (-0.5, "original")
    return HTest(
        **_autoregression_law(fit, later, expected, type, cluster),
        method="Wooldridge's first-difference test for serial correlation in panels",
        alternative=f"serial correlation in {errors} errors",
        data_name=str(fit.formula),
    )
