"""`pldv`: panel models of a censored or truncated response."""

import math
import numbers
from typing import Any

from pyplm.arguments import match_arg, whole_number
from pyplm.errors import PlmError
from pyplm.models.call import estimator
from pyplm.models.limited.families import TOBIT
from pyplm.models.limited.honore import TrimmedModel, fit_trimmed
from pyplm.models.limited.result import LikelihoodModel
from pyplm.models.limited.specification import Specification, check_optimiser
from pyplm.models.sample import build_sample
from pyplm.panel.indexing import IndexSpec


@estimator
def pldv(
    formula: Any,
    data: Any,
    subset: Any = None,
    weights: Any = None,
    na_action: str | None = None,
    model: str = "fd",
    index: IndexSpec = None,
    R: int = 20,
    start: Any = None,
    lower: float = 0,
    upper: float = math.inf,
    objfun: str = "lsq",
    sample: str = "cens",
    *,
    method: str | None = None,
    print_level: int = 0,
) -> TrimmedModel | LikelihoodModel:
    """The tobit with fixed effects (Honoré 1992), with a normal random effect, or pooled.

    Parameters
    ----------
    weights
        Refused: plm takes them and ignores them.
    model : {"fd", "random", "pooling"}
        "fd" trims the differences of each row from the individual's previous one. Its intercept is
        a trend, which ``- 1`` removes. The others are maximum likelihood.
    R : int
        The number of Gauss-Hermite nodes for "random".
    start : sequence of float, optional
        First values for `coef`.
    lower, upper : float
        Where the response is censored. "fd" has a lower limit only.
    objfun : {"lsq", "lad"}
        For "fd": trimmed least squares, or least absolute deviations.
    sample : {"cens", "trunc"}
        For "fd": whether rows at the limit are in the data, or were never observed.
    method, print_level
        R's optimiser and its trace. They are checked, and change nothing.

    Examples
    --------
    >>> m = pldv("phosphate ~ size - 1", data("RiceFarms"), index="id")
    >>> coef(m).round(2).to_dict()
    {'size': 120.91}
    """
    check_optimiser(method, print_level)
    model = match_arg(model, ["fd", "random", "pooling"], "model")
    objfun = match_arg(objfun, ["lsq", "lad"], "objfun")
    truncated = match_arg(sample, ["cens", "trunc"], "sample") == "trunc"
    nodes, limits = whole_number(R, "R", 2), _limits(lower, upper)
    if weights is not None:
        raise PlmError("pldv has no weighted estimator. plm ignores weights=, so leave it out.")
    if model == "fd":
        if math.isinf(lower) or math.isfinite(upper):
            raise PlmError('model="fd" needs a finite lower limit, and no upper one.')
        rows = build_sample(formula, data, index, subset, None, na_action)
        return fit_trimmed(rows, limits[0], objfun, truncated, start)
    if truncated or objfun != "lsq":
        raise PlmError(f'objfun and sample are for model="fd"; "{model}" is the censored tobit.')
    rows = build_sample(formula, data, index, subset, None, na_action, offsets=True)
    tobit = Specification(TOBIT, model, "individual", nodes, limits, ("sd.nu", "sd.eta"))
    return tobit.fit(rows, start)


def _limits(lower: object, upper: object) -> tuple[float, float]:
    if isinstance(lower, numbers.Real) and isinstance(upper, numbers.Real) and lower < upper:
        return float(lower), float(upper)
    raise PlmError(f"lower and upper must be numbers in that order, not {lower!r} and {upper!r}.")
