"""Tests for serial correlation and for random effects, each robust to the other."""

import math
from typing import Any

from pyplm.arguments import match_arg
from pyplm.errors import PlmError
from pyplm.inference.subjects import formula_or_model, plm_for
from pyplm.numerics.linalg import sum_of_squares
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, chisq_law, normal_law

_BSY = "Bera, Sosa-Escudero and Yoon locally robust test"


@formula_or_model
def pbsytest(
    x: Any, data: Any = None, test: str = "ar", re_normal: bool | None = None, **arguments: Any
) -> HTest:
    """Bera, Sosa-Escudero and Yoon's (2001) tests on a pooling model's residuals.

    `test` is "ar" for AR(1) errors, "re" for random effects (one-sided, unless `re_normal` is
    false), or "j" for Baltagi and Li's joint test. The forms are Sosa-Escudero and Bera's (2008)
    for unbalanced panels.

    Examples
    --------
    >>> round(pbsytest("inv ~ value + capital", data("Grunfeld")).statistic, 2)
    10.31
    """
    test = match_arg(str(test).lower(), ["ar", "re", "j"], "test")
    if re_normal is not None and test != "re":
        raise PlmError('re_normal is for test="re" only.')
    model = plm_for("pbsytest()", x, data, "pooling", arguments)
    if model.specification.model != "pooling":
        raise PlmError('pbsytest() needs a model fitted with model="pooling".')
    index, e = model.sample.index, model.errors
    if index.id.sizes.max() < 3:
        raise PlmError("pbsytest() needs some individuals with at least three periods.")
    rows, individuals, squares = len(e), index.id.count, float((index.id.sizes**2).sum())
    if index.time.sizes.max() < individuals and Quirk.BSY_INDIVIDUALS.applies(model.quirks):
        individuals = int(index.time.sizes.max())
    later, earlier = model.transformer.pairs
    a = 1 - sum_of_squares(index.id.sums(e)) / sum_of_squares(e)
    b = float(e[later] @ e[earlier]) / sum_of_squares(e[later])
    pairs, neighbours, distant = (
        squares - rows,
        rows - individuals,
        squares - 3 * rows + 2 * individuals,
    )
    if distant <= 0:
        raise PlmError("pbsytest() needs more individuals with at least three periods.")
    effects = -rows * (a + 2 * b) / math.sqrt(2 * distant)
    if test == "ar":
        law = chisq_law(
            rows**2 * (b + a * neighbours / pairs) ** 2 * pairs / (neighbours * distant), 1
        )
        method, alternative = _BSY, "AR(1) errors sub random effects"
    elif test == "j":
        law = chisq_law(effects**2 + (rows * b) ** 2 / neighbours, 2)
        method, alternative = "Baltagi and Li AR-RE joint test", "AR(1) errors or random effects"
    else:
        one_sided = re_normal is None or re_normal
        law = normal_law(effects, "upper") if one_sided else chisq_law(effects**2, 1)
        method = f"{_BSY} ({'one' if one_sided else 'two'}-sided)"
        alternative = "random effects sub AR(1) errors"
    return HTest(**law, method=method, alternative=alternative, data_name=str(model.formula))
