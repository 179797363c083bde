"""The panel index: which individual, period and group each row belongs to."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError, listing, warn
from pyplm.numerics.groups import Groups
from pyplm.panel import timeline
from pyplm.panel.factors import Factor, level_labels


@dataclass(frozen=True, eq=False)
class Dimension(Groups):
    """One variable of the index: groups with a name and labelled levels."""

    name: str
    factor: Factor

    @staticmethod
    def named(name: str, factor: Factor) -> "Dimension":
        factor = factor.without_unused()
        return Dimension(factor.codes, len(factor.levels), name, factor)

    @property
    def levels(self) -> "pd.Index[Any]":
        """The labels of a result that has one value for each level."""
        return self.factor.levels.rename(self.name)

    def take(self, rows: Ints) -> "Dimension":
        return Dimension.named(self.name, self.factor.take(rows))

    def labels_at(self, rows: Ints) -> list[str]:
        return level_labels(self.factor.levels[self.codes[rows]])


@dataclass(frozen=True, eq=False)
class PanelIndex:
    """The individual, period and optional group of each row.

    The rows may be in any order. After `take(sort_order())`, as in every estimation sample, each
    individual's rows are adjacent and in time order. `periods` holds all the periods of a larger
    panel, when these rows are only some of its individuals.
    """

    id: Dimension
    time: Dimension
    group: Dimension | None = None
    time_step: float = 1
    periods: Factor | None = None

    def __len__(self) -> int:
        return len(self.id.codes)

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return (self.id, self.time) if self.group is None else (self.id, self.time, self.group)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dimension.name for dimension in self.dimensions)

    @property
    def balanced(self) -> bool:
        return len(self) == self.id.count * self.time.count and not len(self.duplicates)

    def dimension(self, effect: str) -> Dimension:
        """The dimension of an "individual", "time" or "group" effect."""
        found = {"individual": self.id, "time": self.time, "group": self.group}[effect]
        if found is None:
            raise PlmError("The panel has no group index. Give one: index=[id, time, group].")
        return found

    def take(self, rows: Ints) -> "PanelIndex":
        """The index of some rows, without the levels that they do not use."""
        group = None if self.group is None else self.group.take(rows)
        return replace(self, id=self.id.take(rows), time=self.time.take(rows), group=group)

    def _cells(self) -> Ints:
        return self.id.codes * self.time.count + self.time.codes

    @property
    def nested(self) -> bool:
        """Whether there are groups and each individual stays in one."""
        return self.group is not None and self.id.crossed(self.group).count == self.id.count

    @cached_property
    def _increasing(self) -> bool:
        cells = self._cells()
        return bool((cells[1:] > cells[:-1]).all())

    def sort_order(self) -> Ints | None:
        """The rows by group, individual and time; None if they are in that order already."""
        if self._increasing and self.group is None:
            return None
        cells, size = self._cells(), self.id.count * self.time.count
        if self.group is not None and self.nested:
            cells, size = self.group.codes * size + cells, self.group.count * size
        if (cells[1:] >= cells[:-1]).all():
            return None
        if size <= 4 * len(cells):
            # Dropping each row into its cell sorts in linear time, unless two share a cell.
            table = np.full(size, -1)
            table[cells] = np.arange(len(cells))
            order = table[table >= 0]
            if len(order) == len(cells):
                return order
        return np.argsort(cells, kind="stable")

    @cached_property
    def duplicates(self) -> Ints:
        """The rows whose individual and period an earlier row has too."""
        if self._increasing:
            return np.empty(0, np.intp)
        return np.flatnonzero(pd.Index(self._cells()).duplicated())

    def describe_rows(self, rows: Ints) -> str:
        """The first few of some rows, for a message."""
        pairs = zip(self.id.labels_at(rows[:3]), self.time.labels_at(rows[:3]), strict=True)
        shown = listing(f"({self.id.name} {i}, {self.time.name} {t})" for i, t in pairs)
        if not self.id.name:  # A table that is no panel.
            shown = listing(f"(row {t})" for t in self.time.labels_at(rows[:3]))
        return shown if len(rows) <= 3 else f"{shown} and {len(rows) - 3} more"

    def duplicates_message(self) -> str:
        return (
            f"The panel has duplicate individual-time pairs: {self.describe_rows(self.duplicates)}."
            f" Check that ['{self.id.name}', '{self.time.name}'] is the right index=, and drop or "
            "combine the repeated rows."
        )

    def require_unique(self) -> None:
        if len(self.duplicates):
            raise PlmError(self.duplicates_message())

    def require_balanced(self, what: str) -> None:
        if not self.balanced:
            sizes = self.id.sizes
            raise PlmError(
                f"{what} needs a balanced panel, and this one is unbalanced: its individuals have "
                f"{sizes.min()} to {sizes.max()} of {self.time.count} periods. See make_pbalanced."
            )

    @property
    def axis(self) -> Factor:
        """The periods that decide what a lag is."""
        return self.time.factor if self.periods is None else self.periods

    @cached_property
    def axis_places(self) -> Ints:
        """Each period's place among the levels of `axis`."""
        if self.periods is None:
            return np.arange(self.time.count)
        return self.periods.levels.get_indexer(self.time.factor.levels)

    @cached_property
    def ticks(self) -> Floats:
        """Each period's position on the time axis, in steps."""
        return timeline.ticks(self.axis, self.time_step)[self.axis_places]

    def times(self) -> Floats:
        """Each row's time, for finding gaps. Codes such as 202012 count as consecutive."""
        coded = timeline.code_doubt(self.axis, self.time.name)
        return (self.axis_places.astype(float) if coded else self.ticks)[self.time.codes]

    def warn_of_time_order(self) -> None:
        """Caution the user before relying on an order of periods that may be wrong."""
        if doubt := timeline.order_doubt(self.axis, self.time.name):
            warn(doubt)

    def lagged_rows(self, k: int) -> Ints:
        """For each row, the same individual's row `k` periods earlier, or -1."""
        self.require_unique()
        periods = pd.Index(self.ticks)
        if not periods.is_unique:
            raise PlmError(f"Two labels of the time index '{self.time.name}' mean the same period.")
        return self.rows_in_periods(periods.get_indexer(pd.Index(np.round(self.ticks - k, 4))))

    def rows_in_periods(self, partner: Ints) -> Ints:
        """For each row, the same individual's row in its period's `partner` period, or -1."""
        earlier = partner[self.time.codes]
        wanted, cells = self.id.codes * self.time.count + earlier, self._cells()
        if self.id.count * self.time.count <= 4 * len(self):
            table = np.full(self.id.count * self.time.count, -1)
            table[cells] = np.arange(len(cells))
            rows = table[wanted]
        else:
            rows = pd.Index(cells).get_indexer(pd.Index(wanted))
        return np.where(earlier < 0, -1, rows)

    def preceding_rows(self, k: int = 1) -> Ints:
        """For each row, the same individual's row `k` observations earlier, or -1."""
        order = (
            np.arange(len(self)) if self._increasing else np.argsort(self._cells(), kind="stable")
        )
        places = np.arange(len(self)) - max(min(k, len(self)), -len(self))
        sources = order[places.clip(0, len(self) - 1)]
        same = (
            (places >= 0) & (places < len(self)) & (self.id.codes[sources] == self.id.codes[order])
        )
        rows = np.empty_like(order)
        rows[order] = np.where(same, sources, -1)
        return rows

    def transposed(self) -> "PanelIndex":
        """The same rows with individuals and periods in each other's roles."""
        return PanelIndex(self.time, self.id)

    def wide(self, values: Floats, fill: float = np.nan) -> Floats:
        """Rows as an individuals x periods table; a matrix adds a last axis for its columns."""
        table = np.full((self.id.count, self.time.count, *values.shape[1:]), fill, float)
        table[self.id.codes, self.time.codes] = values
        return table

    def long(self, table: Floats) -> Floats:
        """An individuals x periods table as a value for each row: the inverse of `wide`."""
        return table[self.id.codes, self.time.codes]

    @cached_property
    def _keys(self) -> pd.MultiIndex:
        return row_keys({d.name: d.factor for d in self.dimensions})

    def keys(self) -> pd.MultiIndex:
        """The index as pandas row labels."""
        return self._keys.copy()


def row_keys(factors: dict[str, Factor]) -> pd.MultiIndex:
    """Row labels from which the same factors, level order included, can be read back."""
    levels: list[Any] = [
        pd.CategoricalIndex(f.levels, f.levels, f.ordered) if f.origin == "declared" else f.levels
        for f in factors.values()
    ]
    codes: list[Any] = [factor.codes for factor in factors.values()]
    return pd.MultiIndex(levels, codes, names=list(factors), verify_integrity=False)
