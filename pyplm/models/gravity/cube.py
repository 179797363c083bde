"""Effects on a complete exporter x importer x period array, in closed form.

Splitting each axis into its mean and the deviations from it cuts the array into eight orthogonal
parts. A set of effects reaches the parts that vary along no axis but its own, and is a multiple
of the identity on each of them.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.gravity.effects import Effects
from pyplm.numerics.groups import by_column

_PARTS = [axes for size in range(4) for axes in itertools.combinations(range(3), size)]


@dataclass(frozen=True, eq=False)
class CubeEffects(Effects):
    """`sizes` gives the length of each axis by name. The rows run through the last axis fastest."""

    sizes: dict[str, int]

    def _reaching(self, axes: tuple[int, ...]) -> Iterator[str]:
        varying = {list(self.sizes)[axis] for axis in axes}
        return (name for name, one in self.sets.items() if varying <= set(one.variables))

    def _rescaled(self, x: Floats, factors: Mapping[tuple[int, ...], float]) -> Floats:
        """Multiply each part of the columns by its factor."""

        def rescale(column: Floats) -> Floats:
            cube = column.reshape(*self.sizes.values())
            result = np.zeros(cube.shape)
            for axes, factor in factors.items():
                part = cube.mean(tuple({0, 1, 2} - set(axes)), keepdims=True)
                for axis in axes:
                    part -= part.mean(axis, keepdims=True)
                result += factor * part
            return result.ravel()

        return by_column(rescale, x, len(x))

    @property
    def rank(self) -> int:
        sizes = list(self.sizes.values())
        spanned = (axes for axes in _PARTS if any(self._reaching(axes)))
        return sum(math.prod(sizes[axis] - 1 for axis in axes) for axes in spanned)

    def within(self, x: Floats) -> Floats:
        return self._rescaled(x, {axes: 1.0 for axes in _PARTS if not any(self._reaching(axes))})

    def precision(self, x: Floats, ratios: Mapping[str, float]) -> Floats:
        loads = {name: ratios[name] * len(x) / one.groups.count for name, one in self.sets.items()}
        totals = {axes: sum(loads[name] for name in self._reaching(axes)) for axes in _PARTS}
        return self._rescaled(x, {axes: 1 / (1 + total) for axes, total in totals.items()})
