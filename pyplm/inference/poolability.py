"""The test that all individuals, or all periods, have the same coefficients."""

from typing import Any

import numpy as np

from pyplm.arguments import checked
from pyplm.errors import PlmError
from pyplm.inference.subjects import is_formula, plm_for
from pyplm.models.heterogeneous.pvcm import NoPoolingModel, pvcm
from pyplm.models.linear.result import PlmModel
from pyplm.models.requirements import require_ordinary, require_residuals
from pyplm.results.htest import HTest, f_law

_SHARED_ARGUMENTS = ("subset", "na_action", "effect", "index")


@checked
def pooltest(x: Any, z: Any = None, data: Any = None, **arguments: Any) -> HTest:
    """Chow's F test of a pooling or within model `x` against separate regressions `z`, from `pvcm`.

    F = ((RSS_x - RSS_z) / df1) / (RSS_z / df2). A within model tests the slopes, and a pooling
    model the intercept too. With a formula and data, both are fitted, and further arguments such
    as `model` and `effect` go to `plm`.

    Examples
    --------
    >>> round(pooltest("inv ~ value + capital", data("Grunfeld")).statistic, 4)
    5.7805
    """
    if is_formula(x) and data is None:
        data = z
    pooled = plm_for("pooltest()", x, data, "within", arguments)
    if pooled.specification.model not in ("pooling", "within"):
        raise PlmError('pooltest() needs a model fitted with model="pooling" or "within".')
    require_ordinary(pooled, "pooltest()")
    if is_formula(x):
        shared = {name: arguments[name] for name in _SHARED_ARGUMENTS if name in arguments}
        z = pvcm(x, data, model="within", **shared)
    if not isinstance(z, NoPoolingModel):
        raise PlmError('The second model of pooltest() must come from pvcm(model="within").')
    _require_nested(pooled, z)
    require_residuals(z.errors, z.sample.y, "pooltest()")
    df1, df2 = pooled.df_residual - z.df_residual, z.df_residual
    return HTest(
        **f_law((pooled.deviance() / z.deviance() - 1) * df2 / df1, df1, df2),
        method="F statistic",
        alternative="unstability",
        data_name=str(pooled.formula),
    )


def _require_nested(pooled: PlmModel, separate: NoPoolingModel) -> None:
    spec, effect = pooled.specification, separate.args["effect"]
    if not np.array_equal(pooled.sample.y, separate.sample.y):
        raise PlmError(
            "pooltest() needs two fits to the same response and rows, and these explain "
            f"'{pooled.response_name}' in {pooled.nobs()} rows and '{separate.response_name}' in "
            f"{separate.nobs()}."
        )
    if spec.model == "within" and spec.effect != effect:
        raise PlmError(
            f'A within model with effect="{spec.effect}" is no special case of pvcm with '
            f'effect="{effect}".'
        )
    if not 0 < separate.df_residual < pooled.df_residual:
        raise PlmError(
            "pooltest() needs several separate regressions, with more observations than "
            "coefficients."
        )
