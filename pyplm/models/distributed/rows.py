"""The transformed rows of each partition, and their reduction to a few equivalent ones."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from pyplm.arrays import Floats, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.models.distributed.partitions import Partitions
from pyplm.models.distributed.survey import Extent
from pyplm.models.linear.regress import NO_DIFFERENCES, LinearFit, solve, weighted
from pyplm.models.linear.transform import Columns, largest_sizes
from pyplm.models.sample import Sample
from pyplm.panel.index import PanelIndex


@dataclass(frozen=True, eq=False)
class Rows:
    """The response, the regressors and the instruments side by side.

    `names` has the column names of each part of the formula. `sizes` are the columns' largest
    values before any transformation. `index` is None for group means, and `counts` then says how
    many rows each one averages.
    """

    matrix: Floats
    names: tuple[tuple[str, ...], ...]
    sizes: Floats
    index: PanelIndex | None
    counts: Floats | None = None

    @staticmethod
    def of(sample: Sample) -> "Rows":
        matrix = side_by_side(sample.y_less_offset, *(design.matrix for design in sample.designs))
        names = tuple(design.names for design in sample.designs)
        return Rows(matrix, names, largest_sizes(matrix), sample.index)

    @property
    def intercepts(self) -> list[int]:
        labels = ["", *(name for part in self.names for name in part)]
        return [place for place, name in enumerate(labels) if name == INTERCEPT]


@dataclass(frozen=True, eq=False)
class Compressed:
    """Rows with the same cross-products as all the partitions', after a last column of ones."""

    triangle: Floats
    names: tuple[tuple[str, ...], ...]
    sizes: Floats
    low: Floats
    high: Floats
    count: int
    extent: Extent | None

    @property
    def y(self) -> Floats:
        return self.triangle[:, 0]

    @property
    def ones(self) -> Floats:
        return self.triangle[:, -1]

    @cached_property
    def places(self) -> list[dict[str, int]]:
        """For each part of the formula, its columns' places by name."""
        starts = np.cumsum([1, *map(len, self.names)]).tolist()
        return [
            dict(zip(part, range(start, start + len(part)), strict=True))
            for part, start in zip(self.names, starts, strict=False)
        ]

    def regressors(self, names: tuple[str, ...]) -> Floats:
        return self.triangle[:, [self.places[0][name] for name in names]]

    def _columns(self, part: int, model: str) -> Columns:
        chosen = {k: p for k, p in self.places[part].items() if (k, model) != (INTERCEPT, "within")}
        places = list(chosen.values())
        columns = Columns(self.triangle[:, places], tuple(chosen))
        return columns.without_constant((self.high - self.low)[places], self.sizes[places])

    def instrument_places(self, model: str) -> list[int]:
        parts = range(1, len(self.names))
        return [self.places[j][name] for j in parts for name in self._columns(j, model).names]

    def fit(self, model: str) -> LinearFit:
        instruments = (
            self.triangle[:, self.instrument_places(model)] if len(self.names) > 1 else None
        )
        return solve(self._columns(0, model), self.y, instruments, model)


def _triangle(matrix: Floats) -> Floats:
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def _compress(power: int, rows: Rows) -> Compressed | None:
    if not len(x := rows.matrix):
        return None
    weights = rows.counts**power if power and rows.counts is not None else None
    triangle = _triangle(weighted(side_by_side(x, np.ones(len(x))), weights))
    extent = None if rows.index is None else Extent.of(rows.index)
    return Compressed(
        triangle, rows.names, rows.sizes, x.min(axis=0), x.max(axis=0), len(x), extent
    )


def _merge(parts: list[Compressed]) -> Compressed:
    extents = [part.extent for part in parts if part.extent is not None]
    return replace(
        parts[0],
        triangle=_triangle(np.vstack([part.triangle for part in parts])),
        sizes=np.max([part.sizes for part in parts], axis=0),
        low=np.min([part.low for part in parts], axis=0),
        high=np.max([part.high for part in parts], axis=0),
        count=sum(part.count for part in parts),
        extent=sum(extents[1:], extents[0]) if extents else None,
    )


def compress(rows: Partitions, power: int = 0) -> Compressed:
    """One pass. Group means are weighted by their counts to this `power`."""
    compressed = rows.reduce(partial(_compress, power), _merge)
    if compressed is None:
        raise PlmError(NO_DIFFERENCES)
    return compressed
