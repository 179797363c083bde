"""Tests and intervals for single coefficients, and the joint test of all slopes."""

import math
from typing import Any

import pandas as pd

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.errors import PlmError
from pyplm.models.base import Model, vcov_name
from pyplm.results.estimates import Estimates
from pyplm.results.tables import CoefficientTable
from pyplm.results.wald import clustered_df, joint_test


def require_model(x: object, user: str) -> Model:
    if not isinstance(x, Model):
        raise PlmError(f"{user} needs a fitted model, not a {type(x).__name__}.")
    return x


def _estimates(x: Model, vcov: Any, vcov_arguments: dict[str, Any]) -> Estimates:
    """As in lmtest, further arguments go to the `vcov` function. R's `vcov.` is `vcov_`."""
    vcov = vcov_arguments.pop("vcov_", vcov)
    if vcov_arguments and not callable(vcov):
        raise PlmError(
            f"There is no argument '{next(iter(vcov_arguments))}', and no vcov function to pass "
            "it to."
        )
    return x.estimates_with(vcov(x, **vcov_arguments) if vcov_arguments else vcov)


def degrees_of_freedom(x: Model, df: float | None) -> float | None:
    """The given degrees of freedom or the model's residual ones; None if there is no limit."""
    if df is not None and not isinstance(df, int | float) and not hasattr(df, "__float__"):
        raise PlmError(f"df must be a number, not {df!r}.")
    df = x.df_residual if df is None else float(df)
    return df if df is not None and 0 < df < math.inf else None


@checked
def coeftest(
    x: Model, vcov: Any = None, df: float | None = None, **vcov_arguments: Any
) -> pd.DataFrame:
    """lmtest's table of t = b / se, on the residual degrees of freedom or `df`.

    `vcov` is a matrix or a function of the model, to which further arguments go. An infinite
    `df` gives z tests.

    Examples
    --------
    >>> coeftest(plm("inv ~ value", data("Grunfeld")), vcov=vcovHC, type="HC1")
    <BLANKLINE>
    t test of coefficients:
    <BLANKLINE>
          Estimate Std. Error t value  Pr(>|t|)
    value 0.189878   0.035734  5.3136 3.007e-07 ***
    ---
    Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1
    <BLANKLINE>
    """
    df = degrees_of_freedom(require_model(x, "coeftest()"), df)
    heading = ["", f"{'z' if df is None else 't'} test of coefficients:", ""]
    return CoefficientTable.of(_estimates(x, vcov, vcov_arguments).table(df, " "), heading)


@checked
def coefci(
    x: Model,
    parm: Any = None,
    level: float = 0.95,
    vcov: Any = None,
    df: float | None = None,
    **vcov_arguments: Any,
) -> pd.DataFrame:
    """The intervals b +- t se that go with `coeftest`. `parm` picks coefficients.

    Examples
    --------
    >>> coefci(plm("inv ~ value", data("Grunfeld")), vcov=vcovHC).round(3)
           2.5 %  97.5 %
    value   0.12    0.26
    """
    estimates = _estimates(require_model(x, "coefci()"), vcov, vcov_arguments)
    return (estimates if parm is None else estimates.select(parm)).intervals(
        level, degrees_of_freedom(x, df)
    )


@checked
def pwaldtest(
    x: Model,
    test: str = "Chisq",
    vcov: Any = None,
    df2adj: bool | None = None,
    df1: int | None = None,
    df2: int | None = None,
    param: str | None = None,
) -> Any:
    """The Wald test b' V^-1 b that all slopes are zero, as "Chisq" or as "F".

    A clustered F test has the number of clusters less one as its second degrees of freedom,
    unless `df2adj` is false. `df1` and `df2` override both. For `pgmm`, `param` is "coef", "time"
    or "all". A within `pvcm` model gives a frame with both tests for each of its regressions.

    Examples
    --------
    >>> pwaldtest(plm("inv ~ value + capital", data("Grunfeld")), "F", vcovHC).parameter
    {'df1': 2, 'df2': 9}
    """
    if isinstance(x, Model) and hasattr(x, "pwaldtest"):
        if any(given is not None for given in (vcov, df2adj, df1, df2, param)):
            raise PlmError(f"pwaldtest() of this model ({x.title}) takes no further argument.")
        return x.pwaldtest()
    if param is None and test in ("coef", "time", "all"):  # R's method for pgmm has param second.
        test, param = "Chisq", test
    is_f = match_arg(test, ["Chisq", "F"], "test") == "F"
    tested = require_model(x, "pwaldtest()").tested_jointly(vcov, param)
    if df2adj and not (is_f and vcov is not None):
        raise PlmError('df2adj is for a robust F test: it needs test="F" and a vcov.')
    if is_f and df2 is None:
        if not x.df_residual:
            raise PlmError('test="F" needs residual degrees of freedom, and this model has none.')
        df2 = x.df_residual if df2adj is False else clustered_df(tested, x.df_residual)
    df1, df2 = (df if df is None else whole_number(df, "df1 and df2", 1) for df in (df1, df2))
    return joint_test(
        tested, str(x.formula), vcov_name(vcov), df2 if is_f else None, df1, x.wald_name
    )
