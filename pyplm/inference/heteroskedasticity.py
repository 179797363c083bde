"""lmtest's Breusch-Pagan test, which plm scripts often call."""

from typing import Any

from pyplm.arguments import checked
from pyplm.errors import PlmError, warn
from pyplm.inference.subjects import is_formula, refuse_fitting_arguments
from pyplm.models.linear.result import PlmModel
from pyplm.models.lm import LmModel, lm
from pyplm.models.requirements import require_residuals
from pyplm.models.sample import Sample
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.results.htest import HTest, chisq_law


@checked
def bptest(formula: Any, *, studentize: bool = True, data: Any = None) -> HTest:
    """Breusch and Pagan's (1979) test that the error variance does not depend on the regressors.

    The squared least-squares residuals, less their mean s2, are regressed on the regressors. The
    statistic is Koenker's n R^2 if `studentize`, and otherwise the explained sum of squares over
    2 s2^2. As in lmtest, a `plm` model gives only its formula and rows: its effects play no part.

    Examples
    --------
    >>> round(bptest("inv ~ value + capital", data=data("Grunfeld")).statistic, 3)
    55.247
    """
    sample = _sample(formula, data)
    x, y = sample.design.matrix, sample.y_less_offset
    fit = least_squares(x, y)
    require_residuals(fit.residuals, y, "bptest()")
    if fit.kept.sum() < 2:
        raise PlmError("bptest() needs an intercept and at least one regressor.")
    variance = sum_of_squares(fit.residuals) / len(y)
    excess = fit.residuals**2 - variance
    explained = sum_of_squares(excess - least_squares(x, excess).residuals)
    scale = sum_of_squares(excess) / len(y) if studentize else 2 * variance**2
    return HTest(
        **chisq_law(explained / scale, fit.kept.sum() - 1, "BP"),
        method="studentized " * studentize + "Breusch-Pagan test",
        alternative=None,
        data_name=str(sample.formula),
    )


def _sample(x: Any, data: Any) -> Sample:
    if is_formula(x):
        if data is None:
            raise PlmError("bptest() of a formula needs data.")
        return lm(x, data).sample
    if not isinstance(x, LmModel | PlmModel):
        raise PlmError(
            f"bptest() needs a formula or a model of lm() or plm(), not a {type(x).__name__}."
        )
    refuse_fitting_arguments("bptest()", data, {})
    if x.sample.weights is not None or (isinstance(x, PlmModel) and x.instrumented):
        raise PlmError("bptest() is for least squares without weights or instruments.")
    if x.args["model"] != "pooling":
        warn(
            "As in R, bptest() refits the formula by pooled least squares, without the model's "
            "effects. To allow for fixed effects, add them to the formula as a factor."
        )
    return x.sample
