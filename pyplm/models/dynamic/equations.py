"""The equations of a GMM model: one in differences for each period, and maybe one in levels.

Arrays are laid out as equations (or periods) x individuals x columns. An individual has zeros in
an equation that it lacks.
"""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from pyplm.arrays import Bools, Floats, Ints, side_by_side
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula.design import INTERCEPT
from pyplm.models.sample import Sample
from pyplm.numerics.least_squares import least_squares
from pyplm.panel.factors import level_labels
from pyplm.panel.index import PanelIndex

_NOISE = 1e-13


@dataclass(frozen=True, eq=False)
class Layout:
    """The period of each equation. The first `differenced` of them are in differences."""

    index: PanelIndex
    periods: Ints
    differenced: int

    @staticmethod
    def of(index: PanelIndex, lost: int, lost_in_levels: int | None) -> "Layout":
        count = index.time.count
        if lost >= count:
            raise PlmError(
                f"Lags and differences cost this model {lost} periods, and the panel has only "
                f"{count}. It needs at least {lost + 1}."
            )
        levels = np.arange(count if lost_in_levels is None else lost_in_levels, count)
        return Layout(index, np.concatenate([np.arange(lost, count), levels]), count - lost)

    @property
    def is_system(self) -> bool:
        return len(self.periods) > self.differenced

    @property
    def in_levels(self) -> Bools:
        return np.arange(len(self.periods)) >= self.differenced

    def table(self, values: Floats, rows: Ints | None = None) -> Floats:
        """Some rows of the panel by period and individual; missing where there is none."""
        time, ids = self.index.time, self.index.id
        table = np.full((time.count, ids.count, *values.shape[1:]), np.nan)
        chosen = slice(None) if rows is None else rows
        table[time.codes[chosen], ids.codes[chosen]] = values
        return table

    def transformed(self, by_period: Floats) -> Floats:
        """Values by period as values by equation."""
        values = by_period[self.periods]
        values[: self.differenced] -= by_period[self.periods[: self.differenced] - 1]
        return values

    def error_pattern(self, fsm: str) -> Floats:
        """The covariance of the equations' errors that the first step assumes, up to scale."""
        if fsm == "I":
            return np.eye(len(self.periods))
        operator = self.transformed(np.eye(self.index.time.count))
        pattern = operator @ operator.T
        return pattern * np.equal.outer(self.in_levels, self.in_levels) if fsm == "GI" else pattern

    def time_effects(self) -> tuple[Floats, list[str]]:
        """By equation, dummies for the periods after the first in use, and a system's intercept."""
        base = min(self.periods[0] - 1, self.periods.min())
        dummies: Floats = np.eye(self.index.time.count)[:, base + 1 :]
        names = level_labels(self.index.time.levels[base + 1 :])
        if self.is_system:
            dummies, names = side_by_side(np.ones(len(dummies)), dummies), [INTERCEPT, *names]
        return self.transformed(dummies), names


@dataclass(frozen=True, eq=False)
class Equations:
    """`slopes` are the formula's coefficients; the other `names` are the time effects."""

    layout: Layout
    y: Floats
    x: Floats
    present: Bools
    names: tuple[str, ...]
    slopes: tuple[str, ...]
    dropped: tuple[str, ...] = ()

    @staticmethod
    def of(sample: Sample, layout: Layout, twoways: bool) -> "Equations":
        slopes = tuple(name for name in sample.design.names if name != INTERCEPT)
        if not slopes:
            raise PlmError("pgmm has nothing to estimate: the model has no regressors.")
        data = layout.table(side_by_side(sample.y, sample.design.columns(slopes)), sample.rows)
        values = layout.transformed(data)
        present = ~np.isnan(values[..., 0])
        if not present[: layout.differenced].any():
            raise PlmError(
                "No individual has the complete rows in two successive periods that a differenced "
                "equation needs."
            )
        values[~present] = 0
        # The difference of a computed constant can be rounding error.
        varies = np.abs(values).max(axis=(0, 1)) > _NOISE * np.nanmax(np.abs(data), axis=(0, 1))
        if not varies[0]:
            raise PlmError(f"The response '{sample.response_name}' does not change over time.")
        x, names = (values * varies)[..., 1:], slopes
        if twoways:
            effects, labels = layout.time_effects()
            if clashes := set(labels) & set(slopes):
                raise PlmError(f"{quoted(clashes)} names both a regressor and a period.")
            x = np.concatenate([x, effects[:, None, :] * present[..., None]], axis=2)
            names += tuple(labels)
        return Equations(layout, values[..., 0].copy(), x, present, names, slopes)._estimable()

    def _estimable(self) -> "Equations":
        kept = least_squares(self.x.reshape(self.y.size, -1), self.y.ravel()).kept
        if kept.all():
            return self
        names, dropped = tuple(compress(self.names, kept)), tuple(compress(self.names, ~kept))
        slopes = tuple(name for name in self.slopes if name in names)
        cause = "do not change over time, are collinear, or are periods with no equation"
        if not slopes:
            raise PlmError(f"pgmm has nothing to estimate: {quoted(dropped)} {cause}.")
        warn(f"Dropped the regressors that {cause}: {quoted(dropped, 10)}.")
        return replace(self, x=self.x[..., kept], names=names, slopes=slopes, dropped=dropped)

    @property
    def individuals(self) -> int:
        """How many have an equation."""
        return int(self.present.any(axis=0).sum())

    def residuals(self, coefficients: Floats) -> Floats:
        return self.y - self.x @ coefficients

    def on_rows(self, values: Floats, sample: Sample, in_levels: bool) -> tuple[Ints, Floats]:
        """The rows of the sample that have an equation of one kind, and their values."""
        layout, index = self.layout, self.layout.index
        chosen = slice(None) if sample.rows is None else sample.rows
        of_kind = np.flatnonzero(layout.in_levels == in_levels)
        equation_of = np.full(index.time.count, -1)
        equation_of[layout.periods[of_kind]] = of_kind
        equations, ids = equation_of[index.time.codes[chosen]], index.id.codes[chosen]
        rows = np.flatnonzero((equations >= 0) & self.present[equations, ids])
        return rows, values[equations[rows], ids[rows]]
