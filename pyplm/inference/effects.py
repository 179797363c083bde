"""Tests for the presence of individual and time effects."""

import math
from typing import Any

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.inference.coefficients import require_model
from pyplm.inference.subjects import (
    fitted_from,
    formula_or_model,
    is_formula,
    plm_for,
    refuse_fitting_arguments,
)
from pyplm.models.base import Model
from pyplm.models.linear.regress import regress
from pyplm.models.linear.transform import Transformer
from pyplm.numerics.distributions import chisq_tail
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.index import Dimension
from pyplm.results.htest import HTest, chisq_law, f_law, normal_law

_TYPES = {
    "honda": "Honda",
    "bp": "Breusch-Pagan",
    "ghm": "Gourieroux, Holly and Monfort",
    "kw": "King and Wu",
}
# plm's title says nothing for individual effects.
_EFFECTS = {"individual": "", "time": "time effects", "twoways": "two-ways effects"}


@checked
def pFtest(x: Any, z: Any = None, data: Any = None, **arguments: Any) -> HTest:
    """The F test of a within model `x` against a model `z` with fewer effects, usually pooling.

    F = ((RSS_z - RSS_x) / df1) / (RSS_x / df2). With a formula and data, both are fitted, and
    further arguments such as `effect` go to `plm`.

    Examples
    --------
    >>> round(pFtest("inv ~ value + capital", data("Grunfeld")).statistic, 3)
    49.177
    """
    if is_formula(x):
        arguments.pop("model", None)
        x = fitted_from("pFtest()", x, z if data is None else data, "within", arguments)
        z = x.update(model="pooling", absorb=None)
    else:
        refuse_fitting_arguments("pFtest()", data, arguments)
    (rss, df, rows), (restricted_rss, restricted_df, restricted_rows) = _fit_of(x), _fit_of(z)
    if rows != restricted_rows:
        raise PlmError(
            f"pFtest() needs two fits to the same rows, and these have {rows} and "
            f"{restricted_rows}."
        )
    if not 0 < df < restricted_df:
        raise PlmError(
            "pFtest() takes the model with more effects first, and it must have residual degrees "
            "of freedom."
        )
    statistic = (restricted_rss - rss) / (restricted_df - df) / ((rss or math.nan) / df)
    return HTest(
        **f_law(statistic, restricted_df - df, df),
        method=f"F test for {x.args['effect']} effects",
        alternative="significant effects",
        data_name=str(x.formula),
    )


def _fit_of(model: Any) -> tuple[float, int, int]:
    checked_model: Model = require_model(model, "pFtest()")
    if not hasattr(model, "deviance") or not hasattr(model, "args"):
        raise PlmError("pFtest() needs two least-squares models.")
    return model.deviance(), checked_model.df_residual or 0, checked_model.nobs()


def _honda(residuals: Floats, groups: Dimension) -> tuple[float, float]:
    """Honda's statistic for one dimension, and the number of ordered pairs behind it."""
    rows = len(residuals)
    pairs = float((groups.sizes**2).sum() - rows)
    if not pairs:
        raise PlmError(
            f"No value of '{groups.name}' has two rows, so its effects cannot be tested."
        )
    excess = sum_of_squares(groups.sums(residuals)) / (sum_of_squares(residuals) or math.nan) - 1
    return rows * excess / math.sqrt(2 * pairs), pairs


@formula_or_model
def plmtest(
    x: Any, data: Any = None, effect: str = "individual", type: str = "honda", **arguments: Any
) -> HTest:
    """Lagrange multiplier tests for effects, from the pooled residuals.

    `type` is "honda", "bp" (Breusch and Pagan), "kw" (King and Wu) or, for two-way effects,
    "ghm" (Gourieroux, Holly and Monfort), in Baltagi, Chang and Li's (1998) unbalanced forms.

    Examples
    --------
    >>> round(plmtest("inv ~ value + capital", data("Grunfeld"), type="bp").statistic, 2)
    798.16
    """
    effect, type = match_arg(effect, _EFFECTS, "effect"), match_arg(type, _TYPES, "type")
    if type == "ghm" and effect != "twoways":
        raise PlmError('type="ghm" needs effect="twoways".')
    model = plm_for("plmtest()", x, data, "pooling", arguments)
    index, residuals = model.sample.index, model.errors
    if model.specification.model != "pooling":
        residuals = regress(model.sample, Transformer(index, "individual"), "pooling").residuals
    dimensions = [index.id, index.time] if effect == "twoways" else [index.dimension(effect)]
    scores, pairs = zip(*(_honda(residuals, d) for d in dimensions), strict=True)
    if type == "bp":
        law = chisq_law(sum(score**2 for score in scores), len(scores))
    elif type == "ghm":
        law = _chi_bar_squared(sum(max(score, 0) ** 2 for score in scores))
    else:
        shares = [count / sum(pairs) if type == "kw" else 1 / len(pairs) for count in pairs]
        law = normal_law(
            sum(math.sqrt(w) * s for w, s in zip(shares, scores, strict=True)), "upper", "normal"
        )
    return HTest(
        **law,
        method=f"Lagrange Multiplier Test - {_EFFECTS[effect]} ({_TYPES[type]})",
        alternative="significant effects",
        data_name=str(model.formula),
    )


def _chi_bar_squared(statistic: float) -> dict[str, Any]:
    p_value = chisq_tail(statistic, 1) / 2 + chisq_tail(statistic, 2) / 4 + (statistic == 0) / 4
    mixture = {"df0": 0, "df1": 1, "df2": 2, "w0": 0.25, "w1": 0.5, "w2": 0.25}
    return {
        "statistic": statistic,
        "statistic_name": "chibarsq",
        "parameter": mixture,
        "p_value": p_value,
    }
