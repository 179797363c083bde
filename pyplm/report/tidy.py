"""Results as plain frames, with the column names of R's broom."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, probability
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.generics import summary
from pyplm.models.base import Model
from pyplm.models.linear.components import COMPONENT_NAMES
from pyplm.models.linear.fixed_effects import FixedEffects
from pyplm.models.summary import Summary
from pyplm.numerics.distributions import critical_value
from pyplm.printing.display import Printed
from pyplm.results.anova import AnovaTable
from pyplm.results.htest import HTest
from pyplm.results.tables import CoefficientTable, row_labels

_COEFFICIENTS = ["estimate", "std.error", "statistic", "p.value"]
_BOUNDS = ["conf.low", "conf.high"]
_ANOVA = {
    "Res.Df": "df.residual",
    "Df": "df",
    "RSS": "rss",
    "Sum of Sq": "sumsq",
    "LogLik": "logLik",
    "F": "statistic",
    "Chisq": "statistic",
    "Pr(>F)": "p.value",
    "Pr(>Chisq)": "p.value",
}


@checked
def tidy(
    x: Any,
    conf_int: bool = False,
    conf_level: float = 0.95,
    exponentiate: bool = False,
    vcov: Any = None,
) -> pd.DataFrame:
    """A result as a frame with a row for each coefficient, effect, variance component or test.

    Parameters
    ----------
    x : model, summary, test, or the result of coeftest, fixef, ranef or ercomp
    conf_int : bool
        Add "conf.low" and "conf.high" at `conf_level`. As in broom they are those of `confint`
        for a model, and follow the law of its tests for a table.
    exponentiate : bool
        Give the estimates and their intervals as exp(b): odds ratios or rate ratios.
    vcov : matrix or function, optional
        The covariance of a model's coefficients.

    Examples
    --------
    >>> tidy(plm("inv ~ value + capital", data("Grunfeld")), vcov=vcovHC).round(3)
          term  estimate  std.error  statistic  p.value
    0    value      0.11      0.014      7.678      0.0
    1  capital      0.31      0.050      6.227      0.0
    """
    if vcov is not None and not isinstance(x, Model):
        raise PlmError(f"vcov is for a fitted model, not for a {type(x).__name__}.")
    level = probability(conf_level, "conf_level") if conf_int else None
    if isinstance(x, Model | Summary):
        frame = _coefficients(x, vcov, level)
    else:
        frame = _tidied(x)
        if level is not None:
            frame[_BOUNDS] = _bounds(x, frame, level)
    if exponentiate:
        if "estimate" not in frame:
            raise PlmError(f"exponentiate needs estimates, and this {type(x).__name__} has none.")
        columns = frame.columns.intersection(["estimate", *_BOUNDS])
        frame[columns] = np.exp(frame[columns])
    return frame


def _coefficients(x: "Model | Summary[Any]", vcov: Any, level: float | None) -> pd.DataFrame:
    """Without a `vcov` these are the figures of the summary, which for pgmm are robust."""
    estimates = x.estimates if vcov is None else x.estimates_with(vcov)
    frame = _by_term(estimates.table(x.test_df))
    if level is not None:
        frame[_BOUNDS] = x.confint(level=level, vcov=estimates.covariance).to_numpy()
    if x.auxiliary is None:
        return frame
    further = _by_term(x.auxiliary.table(None))
    if level is not None:
        further[_BOUNDS] = x.auxiliary.intervals(level, None).to_numpy()
    return pd.concat([frame, further], ignore_index=True)


def _tidied(x: Any) -> pd.DataFrame:
    match x:
        case HTest():
            return _one_row(_test_fields(x))
        case AnovaTable():
            return pd.DataFrame(x).rename(columns=_ANOVA).reset_index(drop=True)
        case CoefficientTable() if "SE" in x:
            tested = ["null.value", "statistic", "p.value"]
            return _by_term(x, ["estimate", "std.error", *_BOUNDS, *tested])  # From deltaMethod.
        case CoefficientTable():
            return _by_term(x)
        case FixedEffects():
            return _by_term(x.summary())
        case Printed(sigma2=pd.Series() as variances):  # type: ignore[misc]
            variances = variances.rename(COMPONENT_NAMES)
            deviations = variances.where(variances >= 0) ** 0.5
            table = pd.concat([variances, deviations, variances / variances.sum()], axis=1)
            return _by_term(table, ["estimate", "std.dev", "share"])
        case pd.Series() if pd.api.types.is_float_dtype(x):
            return _by_term(x.to_frame())
    raise PlmError(
        "tidy() needs a model, a summary, a test, or the result of coeftest, fixef, ranef or "
        f"ercomp, not a {type(x).__name__}."
    )


def _by_term(table: pd.DataFrame, columns: list[str] = _COEFFICIENTS) -> pd.DataFrame:
    values = dict(zip(columns, table.to_numpy(float).T, strict=False))
    return pd.DataFrame({"term": row_labels(table.index)} | values)


def _bounds(x: Any, frame: pd.DataFrame, level: float) -> Floats:
    """The intervals that go with the tests of a table or of fixed effects."""
    if "std.error" not in frame:
        raise PlmError(f"conf_int needs standard errors, and this {type(x).__name__} has none.")
    df = x.df_residual if isinstance(x, FixedEffects) else x.attrs.get("df")
    margins = np.outer(frame["std.error"], [-1, 1]) * critical_value(level, df)
    return np.asarray(frame[["estimate"]].to_numpy() + margins)


def _test_fields(test: HTest) -> dict[str, Any]:
    """broom calls a single parameter "parameter", and puts several first under their own names."""
    fields = {"statistic": test.statistic, "p.value": test.p_value}
    if len(test.parameter) == 1:
        (fields["parameter"],) = test.parameter.values()
    else:
        fields = test.parameter | fields
    words = {"method": test.method, "alternative": test.alternative}
    return {name: value for name, value in (fields | words).items() if value is not None}


def _one_row(fields: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({name: [value] for name, value in fields.items()})


@checked
def glance(x: Any, vcov: Any = None) -> pd.DataFrame:
    """One row of measures of a whole fit, or the row of a test.

    broom's columns come first. A `plm` model adds the three R-squared of `panel_r_squared` and the
    standard deviations of its error components, and a model with a likelihood adds "logLik",
    "AIC" and "BIC". `vcov` makes the joint test robust.

    Examples
    --------
    >>> glance(plm("inv ~ value + capital", data("Grunfeld")))[["r.squared", "nobs"]].round(4)
       r.squared  nobs
    0     0.7668   200
    """
    if isinstance(x, HTest):
        return tidy(x, vcov=vcov)
    if not isinstance(x, Model | Summary):
        raise PlmError(f"glance() needs a model, a summary or a test, not a {type(x).__name__}.")
    if vcov is not None:
        x = summary(x, vcov=vcov)
    return _one_row(x.measures())
