"""The transformation that turns each of plm's models into least squares."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyplm.arrays import Floats, Ints, take_rows
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT, Design, select_columns
from pyplm.models.linear.components import ErrorComponents, effect_dimensions
from pyplm.numerics.absorb import Absorber
from pyplm.numerics.groups import Groups
from pyplm.panel.index import Dimension, PanelIndex

TRANSFORMATIONS = ("pooling", "within", "Between", "Sum", "between", "mean", "random", "fd")

CONSTANT = 1e-10
"""A transformed column is constant when its range is below this share of the original's size."""


@dataclass(frozen=True, eq=False)
class Columns:
    """A transformed model matrix, and the names of the constant columns taken out of it."""

    matrix: Floats
    names: tuple[str, ...]
    constant: tuple[str, ...] = ()

    def without_constant(self, ranges: Floats, sizes: Floats) -> "Columns":
        """`ranges` are the columns' own, and `sizes` their largest before the transformation."""
        names = np.array(self.names, object)
        if not np.isfinite(sizes).all():
            raise PlmError(f"'{names[~np.isfinite(sizes)][0]}' is too large to compute.")
        varies = (ranges > CONSTANT * sizes) | (names == INTERCEPT)
        matrix = select_columns(self.matrix, np.flatnonzero(varies))
        return Columns(matrix, tuple(names[varies]), tuple(names[~varies]))


@dataclass(frozen=True, eq=False)
class Transformer:
    """Applies any of the TRANSFORMATIONS to columns on the rows of `index`.

    `mean_weights` weight the means; `absorbed` are further fixed effects; `differenced`
    are the rows that have a first difference, if not all but each individual's first.
    """

    index: PanelIndex
    effect: str
    mean_weights: Floats | None = None
    absorbed: tuple[Groups, ...] = ()
    components: ErrorComponents | None = None
    differenced: Ints | None = None

    @property
    def groups(self) -> Dimension:
        """What a between transformation averages over."""
        if self.effect == "twoways":
            raise PlmError('Means are taken by individual or by time, not with effect="twoways".')
        return self.index.dimension("individual" if self.effect == "nested" else self.effect)

    @cached_property
    def absorber(self) -> Absorber:
        dimensions = effect_dimensions(
            self.index, "individual" if self.effect == "nested" else self.effect
        )
        return Absorber((*dimensions.values(), *self.absorbed), self.mean_weights)

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The later and the earlier row of each first difference."""
        later = self.differenced
        if later is None:
            later = np.flatnonzero(np.diff(self.index.id.codes) == 0) + 1
        return later, later - 1

    def __call__(self, x: Floats, model: str) -> Floats:
        match model:
            case "pooling":
                return x
            case "within":
                return self.absorber.residuals(x)
            case "between":
                return self.groups.means(x, self.mean_weights)
            case "Between":
                return self.groups.expand(self.groups.means(x, self.mean_weights))
            case "Sum":
                return self.groups.expand(self.groups.sums(x))
            case "mean":
                return np.broadcast_to(x.mean(axis=0), x.shape).copy()
            case "fd":
                return take_rows(x, self.pairs[0]) - take_rows(x, self.pairs[1])
        if self.components is None:
            raise PlmError('The "random" transformation needs a random-effects model.')
        return self.components.gls(x)

    def row_weights(self, weights: Floats | None, model: str) -> Floats | None:
        """The weights of the transformed rows: a group's mean weight, a difference's later one."""
        if weights is None or model not in ("between", "fd"):
            return weights
        return self.groups.means(weights) if model == "between" else weights[self.pairs[0]]

    def columns(self, design: Design, model: str, drop_constant: bool = True) -> Columns:
        """A transformed model matrix. Within has no intercept, and fd's stays a column of ones."""
        skip = int(model == "within" and design.terms.intercept)
        raw, names = design.matrix[:, skip:], design.names[skip:]
        matrix = self(raw, model)
        if model == "fd" and design.terms.intercept:
            matrix[:, 0] = 1
        columns = Columns(matrix, names)
        if not drop_constant or not len(matrix):
            return columns
        return columns.without_constant(np.ptp(matrix, axis=0), largest_sizes(raw))


def largest_sizes(x: Floats) -> Floats:
    """The largest absolute value in each column."""
    return np.asarray(np.maximum(x.max(axis=0), -x.min(axis=0)))
