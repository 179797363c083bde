"""Sums, means and deviations by group."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyplm.arrays import Floats, Ints, per_row


def renumber(codes: Ints, count: int) -> tuple[Ints, Ints]:
    """Number the codes in use from 0, keeping their order. Also returns the old code of each."""
    if count > 4 * len(codes) + 1000:
        used, dense = np.unique(codes, return_inverse=True)
        return dense, used
    present = np.zeros(count, bool)
    present[codes] = True
    used = np.flatnonzero(present)
    return (codes if len(used) == count else (np.cumsum(present) - 1)[codes]), used


def by_column(function: Callable[[Floats], Floats], x: Floats, rows: int) -> Floats:
    """Apply a function of a vector to a vector, or to each column of a matrix.

    One column at a time stays in the cache and needs no temporary of the matrix's size.
    """
    if x.ndim == 1:
        return function(x)
    result = np.empty((rows, x.shape[1]), order="F")
    for j in range(x.shape[1]):
        result[:, j] = function(x[:, j])
    return result


@dataclass(frozen=True, eq=False)
class Groups:
    """A partition of the rows. `codes` run from 0 to `count` - 1, and every one is in use."""

    codes: Ints
    count: int

    @staticmethod
    def of(codes: Ints) -> "Groups":
        """Groups from any non-negative codes."""
        dense, used = renumber(codes, int(codes.max(initial=-1)) + 1)
        return Groups(dense, len(used))

    def crossed(self, other: "Groups") -> "Groups":
        """The cells that two partitions cut the rows into."""
        return Groups.of(self.codes * other.count + other.codes)

    def distinct(self, other: "Groups") -> Ints:
        """How many of another partition's groups each group meets."""
        return np.bincount(self.codes[self.crossed(other).first_rows], minlength=self.count)

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.codes, minlength=self.count)

    @cached_property
    def in_order(self) -> bool:
        """Whether each group is one slice of the rows, and the slices follow the codes."""
        return bool((self.codes[1:] >= self.codes[:-1]).all())

    @cached_property
    def _starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _equal_slices(self) -> bool:
        return self.in_order and bool(self.count) and bool((self.sizes == self.sizes[0]).all())

    @cached_property
    def first_rows(self) -> Ints:
        return self._starts if self.in_order else self._sorted_rows()[self._starts]

    def _sorted_rows(self) -> Ints:
        if self.in_order:
            return np.arange(len(self.codes))
        return np.argsort(self.codes, kind="stable")

    def positions(self) -> Ints:
        """Each row's place among the rows of its group, from 0."""
        places = np.empty_like(self.codes)
        places[self._sorted_rows()] = np.arange(len(places)) - np.repeat(self._starts, self.sizes)
        return places

    def blocks(self) -> Iterator[tuple[Ints, Ints]]:
        """For batched work: the groups of each size, and their rows as a groups x size matrix."""
        rows = self._sorted_rows()
        for size in np.unique(self.sizes):
            members = np.flatnonzero(self.sizes == size)
            yield members, rows[self._starts[members, None] + np.arange(size)]

    def _sum(self, column: Floats) -> Floats:
        if self._equal_slices:
            table = column.reshape(self.count, -1)
            return table @ np.ones(table.shape[1])
        if self.in_order:
            return np.add.reduceat(column, self._starts)
        return np.bincount(self.codes, column, self.count).astype(float, copy=False)

    def sums(self, x: Floats, weights: Floats | None = None) -> Floats:
        """One row of (weighted) sums for each group."""
        if weights is None:
            return by_column(self._sum, x, self.count)
        return by_column(lambda column: self._sum(column * weights), x, self.count)

    def totals(self, weights: Floats | None) -> Floats:
        """Each group's total weight."""
        return self.sizes.astype(float) if weights is None else self._sum(weights)

    def means(self, x: Floats, weights: Floats | None = None) -> Floats:
        """One row of (weighted) means for each group; 0 for a group without weight."""
        totals = self.totals(weights)
        return self.sums(x, weights) / per_row(np.where(totals > 0, totals, 1.0), x)

    def expand(self, values: Floats) -> Floats:
        """Give each row its group's value."""
        return by_column(lambda column: column.take(self.codes), values, len(self.codes))

    def subtract(self, x: Floats, values: Floats) -> Floats:
        """Each row less its group's value."""
        result = np.empty(x.shape, order="F")
        columns = (np.atleast_2d(array.T) for array in (x, values, result))
        for column, value, out in zip(*columns, strict=True):
            # The codes are valid; "clip" only spares numpy a buffer for `out`.
            np.subtract(column, value.take(self.codes, out=out, mode="clip"), out=out)
        return result

    def demean(self, x: Floats, weights: Floats | None = None) -> Floats:
        """Deviations from the group means."""
        return self.subtract(x, self.means(x, weights))

    def quasi_demean(self, x: Floats, theta: Floats) -> Floats:
        """Subtract the share `theta`, one for each group, of the group means."""
        return self.subtract(x, self.means(x) * per_row(theta, x))
