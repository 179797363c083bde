"""The matrices of two-stage least squares: the regressors, and each method's instruments."""

import numpy as np

from pyplm.arrays import Floats, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.formula.limits import require_room
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.panel.index import PanelIndex


def structural_matrix(
    sample: Sample, transformer: Transformer, model: str, names: tuple[str, ...]
) -> Floats:
    """The named regressors, transformed but not yet replaced by their first stage's fit."""
    matrix = transformer(sample.design.columns(names), model)
    if model == "fd" and INTERCEPT in names:
        matrix[:, 0] = 1
    return matrix


def instrument_matrix(sample: Sample, transformer: Transformer, model: str, method: str) -> Floats:
    """The instruments of a transformed regression.

    "bvk" transforms them like the regressors. The others, for random effects, use the within and
    between variation of the second part and the within variation of the third. "am" adds each
    period's value of the second part's variables, and "bms" of the third's too. `pht`
    has its own three sets, "pht ht", "pht am" and "pht bms".
    """
    if method.startswith("pht "):
        return _hausman_taylor(sample, transformer, method.removeprefix("pht "))
    parts = sample.designs[1:]
    if model != "random" or method == "bvk":
        blocks = [transformer.columns(part, model) for part in parts]
        later_only = [
            block.matrix[:, [name not in blocks[0].names for name in block.names]]
            for block in blocks[1:]
        ]
        return side_by_side(blocks[0].matrix, *later_only)
    effect, index = transformer.effect, transformer.index
    if effect == "nested" or (method != "baltagi" and effect != "individual"):
        raise PlmError(f'inst_method="{method}" is not defined for effect="{effect}".')
    within = [transformer.columns(part, "within").matrix for part in parts]
    between = [
        Transformer(index, "time" if key == "time" else "individual")
        .columns(parts[0], "Between")
        .matrix
        for key in effect_dimensions(index, effect)
    ]
    if effect == "twoways" and not index.balanced:
        # The GLS transformation is then one of many square roots. Applying it to the instruments
        # too makes the choice immaterial, and on a balanced panel would change nothing.
        return transformer(side_by_side(*within, *between), "random")
    starred = within[: {"baltagi": 0, "am": 1, "bms": 2}[method]]
    return side_by_side(*within, *between, *(_histories(x, index) for x in starred))


def _hausman_taylor(sample: Sample, transformer: Transformer, method: str) -> Floats:
    """Every regressor's within variation, and the between variation of the second part."""
    exogenous, index = sample.designs[1], sample.index
    within, varying = (transformer.columns(part, "within") for part in sample.designs)
    shared = [np.ones(len(index)), within.matrix, varying.matrix]
    if method == "am":
        histories = _histories(exogenous.columns(varying.names), index)
        return side_by_side(*shared, exogenous.columns(varying.constant), histories)
    starred = [_histories(within.matrix, index)] if method == "bms" else []
    return side_by_side(*shared, transformer(exogenous.matrix, "Between"), *starred)


def _histories(x: Floats, index: PanelIndex) -> Floats:
    """A column for each period's value of each column, or 0 where the individual lacks it."""
    require_room(
        len(index), index.time.count * x.shape[1], "With an instrument a period, the model"
    )
    return index.id.expand(index.wide(x, fill=0).reshape(index.id.count, -1))
