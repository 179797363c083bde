"""Specification tests of a GMM model."""

from typing import Any

from pyplm.arguments import checked
from pyplm.errors import PlmError
from pyplm.models.dynamic.result import PgmmModel
from pyplm.results.htest import HTest


def _require_pgmm(object: Any, user: str) -> PgmmModel:
    if not isinstance(object, PgmmModel):
        raise PlmError(f"{user} needs a model fitted by pgmm(), not a {type(object).__name__}.")
    return object


@checked
def sargan(object: PgmmModel, weights: str = "twosteps") -> HTest:
    """Sargan's (1958) and Hansen's (1982) test of overidentifying restrictions, e'Z A Z'e.

    `weights` says which step's matrix is A. That of "twosteps" is robust to heteroskedasticity,
    and serves one-step models too.

    Examples
    --------
    >>> fm = "log(emp) ~ lag(log(emp)) + log(wage) | lag(log(emp), 2:99)"
    >>> sargan(pgmm(fm, data("EmplUK"), model="twosteps")).parameter
    {'df': 27}
    """
    return _require_pgmm(object, "sargan()").sargan(weights)


@checked
def mtest(object: PgmmModel, order: int = 1, vcov: Any = None) -> HTest:
    """Arellano and Bond's (1991) test that differenced residuals `order` apart are uncorrelated.

    Differencing makes white noise correlated at order 1; correlation at order 2 makes the second
    lag an invalid instrument. `vcov` is a matrix, or a function such as `vcovHC`.

    Examples
    --------
    >>> fm = "log(emp) ~ lag(log(emp)) + log(wage) | lag(log(emp), 2:99)"
    >>> round(mtest(pgmm(fm, data("EmplUK")), order=2, vcov=vcovHC).statistic, 4)
    -0.004
    """
    return _require_pgmm(object, "mtest()").mtest(order, vcov)
