"""The instrument matrix of each instrumental-variable method."""

from pyplm.arrays import Floats, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.limits import require_room
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample


def instrument_matrix(sample: Sample, transformer: Transformer, model: str, method: str) -> Floats:
    """The instruments of a transformed regression.

    "bvk" transforms them like the regressors. The others, for random effects, use the within and
    between variation of the second part and the within variation of the third. "am" adds each
    period's value of the second part's variables, and "bms" of the third's too.
    """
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
    starred = within[: {"baltagi": 0, "am": 1, "bms": 2}[method]]
    require_room(
        len(index), index.time.count * sum(x.shape[1] for x in starred), f'inst_method="{method}"'
    )
    histories = [
        index.id.expand(index.wide(x, fill=0).reshape(index.id.count, -1)) for x in starred
    ]
    return side_by_side(*within, *between, *histories)
