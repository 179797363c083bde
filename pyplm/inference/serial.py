"""Breusch-Godfrey and Durbin-Watson tests for serial correlation."""

import math
from typing import Any

import numpy as np

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Floats, side_by_side
from pyplm.errors import PlmError
from pyplm.inference.subjects import formula_or_model, plm_for
from pyplm.models.linear.result import PlmModel
from pyplm.models.requirements import is_ordinary, require_residuals
from pyplm.numerics.distributions import normal_tail
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.numerics.quadratic_forms import sign_probabilities
from pyplm.panel.operators import shifted_rows, spacing_advice
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, chisq_law, f_law

_ALTERNATIVE = "serial correlation in idiosyncratic errors"
_EXACT_BELOW = 100
_EXACT_LIMIT = 3000
_NULL_EIGENVALUE = 1e-10


def _series_model(
    user: str, x: Any, data: Any, default: str, model: str | None, arguments: dict[str, Any]
) -> PlmModel:
    """A model whose residuals form a series in time for each individual."""
    fit = plm_for(user, x, data, default, arguments | ({} if model is None else {"model": model}))
    if fit.specification.model == "between":
        raise PlmError(f"{user} needs a residual for each period, and a between model has none.")
    if fit.error_index.id.sizes.max() < 2:
        raise PlmError(f"{user} needs some individuals with residuals in at least two periods.")
    require_residuals(fit.fit.residuals, fit.sample.y, user)
    fit.sample.index.warn_of_time_order()
    return fit


def _least_squares_parts(model: PlmModel, user: str) -> tuple[Floats, Floats]:
    """The regressors and the residuals of the transformed regression."""
    refit_differs = not is_ordinary(model) or model.reports_levels
    if refit_differs and Quirk.SERIAL_TEST_REFITS.applies(model.quirks):
        x = model.model_matrix(cstcovar_rm="all").to_numpy()
        refit = least_squares(x, model.pmodel_response().to_numpy())
        return x[:, refit.kept], refit.residuals
    if model.instrumented or model.restrictions:
        raise PlmError(f"{user} is not defined for a model with instruments or restrictions.")
    return model.fit.regressors, model.fit.residuals


@checked
def pbgtest(
    x: Any,
    order: int | None = None,
    type: str = "Chisq",
    data: Any = None,
    model: str | None = None,
    fill: float | None = 0,
    **arguments: Any,
) -> HTest:
    """The Breusch-Godfrey test on the residuals of the transformed model, as one stacked series.

    The residuals are regressed on the regressors and on `order` of their own lags, by default as
    many as the shortest individual has periods. `type` is "Chisq" for n R^2, or "F". Lags before
    the first row are `fill`; None drops those rows. A formula is fitted with ``model="pooling"``.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"), model="random")
    >>> round(pbgtest(m, order=4).statistic, 3)
    50.991
    """
    type = match_arg(type, ["Chisq", "F"], "type")
    fit = _series_model("pbgtest()", x, data, "pooling", model, arguments)
    order = whole_number(fit.sample.index.id.sizes.min() if order is None else order, "order", 1)
    regressors, e = _least_squares_parts(fit, "pbgtest()")
    fill = math.nan if fill is None else fill
    if not isinstance(fill, int | float) or math.isinf(fill):
        raise PlmError(f"fill must be a finite number or None, not {fill!r}.")
    first = order if math.isnan(fill) else 0
    df = len(e) - first - regressors.shape[1] - order
    if df <= 0:
        raise PlmError(f"pbgtest() has {len(e)} residuals, too few for order={order}. Lower it.")
    lags = np.lib.stride_tricks.sliding_window_view(np.r_[np.full(order, fill), e[:-1]], order)
    auxiliary = least_squares(side_by_side(regressors, lags)[first:], e[first:])
    total, left = sum_of_squares(e[first:]), sum_of_squares(auxiliary.residuals)
    if type == "F":
        law = f_law((total - left) / order / (left / df), order, df)
    else:
        law = chisq_law((len(e) - first) * (1 - left / total), order)
    return HTest(
        **law,
        method="Breusch-Godfrey/Wooldridge test for serial correlation in panel models",
        alternative=_ALTERNATIVE,
        data_name=str(fit.formula),
    )


@formula_or_model
def pdwtest(
    x: Any,
    data: Any = None,
    alternative: str = "greater",
    exact: bool | None = None,
    model: str | None = None,
    **arguments: Any,
) -> HTest:
    """Durbin and Watson's sum(diff(e)^2) / sum(e^2), on the transformed model's stacked residuals.

    `alternative` is the sign of the autocorrelation: "greater", "two.sided" or "less". The p-value
    is `exact` for normal errors below 100 residuals, and otherwise comes from the normal law with
    the exact mean and variance. A formula is fitted with ``model="pooling"``.

    Examples
    --------
    >>> round(pdwtest("inv ~ value + capital", data("Grunfeld"), model="random").statistic, 4)
    0.9964
    """
    alternative = match_arg(alternative, ["greater", "two.sided", "less"], "alternative")
    fit = _series_model("pdwtest()", x, data, "pooling", model, arguments)
    regressors, e = _least_squares_parts(fit, "pdwtest()")
    if len(e) - regressors.shape[1] < 2:
        raise PlmError("pdwtest() needs at least two more rows than coefficients.")
    statistic = sum_of_squares(np.diff(e)) / sum_of_squares(e)
    exact = len(e) < _EXACT_BELOW if exact is None else exact
    below, above = (_exact_tails if exact else _normal_tails)(statistic, regressors)
    return HTest(
        statistic=statistic,
        statistic_name="DW",
        p_value={"greater": below, "less": above, "two.sided": 2 * min(below, above)}[alternative],
        method="Durbin-Watson test for serial correlation in panel models",
        alternative=_ALTERNATIVE,
        data_name=str(fit.formula),
    )


def _exact_tails(statistic: float, x: Floats) -> tuple[float, float]:
    """DW is a mean of the eigenvalues of the squared difference on the space of the residuals."""
    if len(x) > _EXACT_LIMIT:
        raise PlmError(
            f"The exact p-value is limited to {_EXACT_LIMIT} residuals, and there are {len(x)}. "
            "The normal one, exact=False, is accurate at this size."
        )
    differences = np.diff(np.linalg.qr(x, mode="complete").Q[:, x.shape[1] :], axis=0)
    eigenvalues = np.linalg.eigvalsh(differences.T @ differences)
    # A zero belongs to the constant, which within residuals have lost.
    return sign_probabilities(eigenvalues[eigenvalues > _NULL_EIGENVALUE] - statistic)


def _normal_tails(statistic: float, x: Floats) -> tuple[float, float]:
    """The sum of those eigenvalues, and of their squares, are traces of k x k matrices."""
    rows, df = len(x), len(x) - x.shape[1]
    once = np.diff(np.linalg.qr(x).Q, axis=0)
    twice = np.diff(once, axis=0, prepend=0, append=0)
    total = 2 * (rows - 1) - (once**2).sum()
    squares = 2 * (3 * rows - 4) - 2 * (twice**2).sum() + ((once.T @ once) ** 2).sum()
    z = (statistic - total / df) / math.sqrt(2 * (squares - total**2 / df) / (df * (df + 2)))
    return normal_tail(-z), normal_tail(z)


@formula_or_model
def pbnftest(
    x: Any, data: Any = None, test: str = "bnf", model: str | None = None, **arguments: Any
) -> HTest:
    """Durbin-Watson statistics that stay within individuals and allow gaps. They have no p-value.

    `test` is "bnf" (Bhargava, Franzini and Narendranathan 1982, with Baltagi and Wu's 1999 rule
    for gaps) or "lbi" (Baltagi and Wu's locally best invariant test). Values well below 2 point to
    positive correlation. A formula or a random-effects model is fitted with ``model="within"``.

    Examples
    --------
    >>> round(pbnftest("inv ~ value + capital", data("Grunfeld"), test="lbi").statistic, 4)
    0.9564
    """
    test = match_arg(test, ["bnf", "lbi"], "test")
    fit = _series_model("pbnftest()", x, data, "within", model, arguments)
    if fit.specification.model == "fd":
        raise PlmError("pbnftest() needs a pooling, within or random-effects model.")
    if fit.specification.model == "random":
        fit = fit.update(model="within")
    index, e = fit.sample.index, fit.errors
    earlier = shifted_rows(index, 1, "time")
    paired = earlier >= 0
    if not paired.any():
        raise PlmError(f"pbnftest() needs consecutive periods. {spacing_advice(index)}")
    if test == "lbi":
        statistic = 2 - 2 * float(e[paired] @ e[earlier[paired]]) / sum_of_squares(e)
        name, method = "LBI", "Baltagi/Wu LBI Test for Serial Correlation in Panel Models"
    else:
        after_gap = ~paired & (index.id.positions() > 0)
        changes = np.r_[e[paired] - e[earlier[paired]], e[after_gap]]
        statistic = sum_of_squares(changes) / sum_of_squares(e)
        modified = "modified " if after_gap.any() or not index.balanced else ""
        name, method = "DW", f"{modified}Bhargava/Franzini/Narendranathan Panel Durbin-Watson Test"
    return HTest(
        statistic=statistic,
        statistic_name=name,
        p_value=None,
        method=method,
        alternative=_ALTERNATIVE,
        data_name=str(fit.formula),
    )
