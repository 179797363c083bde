"""Transformations that learn from the data, and keep what they learned for prediction."""

from collections.abc import Callable
from typing import Any

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.formula.functions.context import Context
from pyplm.formula.limits import require_room
from pyplm.formula.values import Logical, Matrix, Value


def orthogonal_polynomials(x: Floats, degree: int, memory: dict[str, Any]) -> Floats:
    """R's poly(): orthonormal on the x that an empty `memory` first meets."""
    from formulaic.transforms import poly  # Slow to import, and most formulas do not need it.

    if not memory and degree >= len(np.unique(x[~np.isnan(x)])):
        raise PlmError("the degree must be less than the number of distinct values")
    return np.asarray(poly(x, degree=degree, _state=memory), float)


def _poly(x: Value, degree: Value | int = 1, raw: Any = False, *, context: Context) -> Matrix:
    values, highest = v.vector(x), v.whole_numbers(degree, "The degree", 1)
    if len(highest) != 1:
        raise PlmError("it takes one variable and one degree")
    powers = np.arange(1, min(highest[0], 10**6) + 1)
    require_room(len(values), len(powers), "poly()")
    if v.option(raw):
        basis = values[:, None] ** powers
    else:
        basis = orthogonal_polynomials(values, len(powers), context.memory)
    return Matrix(basis, tuple(map(str, powers)))


def _scale(x: Value, center: Any = True, scale: Any = True, *, context: Context) -> Floats:
    def setting(given: Any, learned: float, neutral: float) -> float:
        if isinstance(given, bool | Logical):
            return learned if v.option(given) else neutral
        return float(v.vector(given)[0])

    values, memory = v.vector(x), context.memory
    if not memory:
        seen = values[~np.isnan(values)]
        memory["center"] = setting(center, seen.sum() / max(len(seen), 1), 0.0)
        spread = np.sqrt(((seen - memory["center"]) ** 2).sum() / max(len(seen) - 1, 1))
        memory["scale"] = setting(scale, spread, 1.0)
    return np.asarray((values - memory["center"]) / memory["scale"])


FUNCTIONS: dict[str, Callable[..., Value]] = {"poly": _poly, "scale": _scale}
