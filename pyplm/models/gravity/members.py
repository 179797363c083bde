"""Effects of countries that enter a pair from either side: a[i] + a[j]."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints, per_row
from pyplm.errors import PlmError
from pyplm.models.gravity.effects import Effects, EffectSet
from pyplm.numerics.groups import Groups, by_column
from pyplm.panel.factors import Factor, factorize

MAX_MEMBERS = 5000
_NULL_EIGENVALUE = 1e-12


@dataclass(frozen=True, eq=False)
class Members:
    """The two members of each row's pair, as codes into one list of levels."""

    first: Ints
    second: Ints
    factor: Factor
    shared: int
    """How many members occur on both sides."""

    @staticmethod
    def of(first: Factor, second: Factor) -> "Members":
        """Match the two sides by label, since their levels and even their types may differ."""
        first, second = first.without_unused(), second.without_unused()
        numeric = all(side.levels.dtype.kind == "i" for side in (first, second))
        names = [x for side in (first, second) for x in (side.levels if numeric else side.labels)]
        both, split = factorize(pd.Series(names)), len(first.levels)
        codes = both.codes[:split][first.codes], both.codes[split:][second.codes]
        return Members(*codes, both, len(names) - len(both.levels))

    @property
    def count(self) -> int:
        return len(self.factor.levels)

    @property
    def pairs(self) -> Groups:
        """The rows of each pair, whichever member comes first."""
        low, high = np.minimum(self.first, self.second), np.maximum(self.first, self.second)
        return Groups.of(low * self.count + high)

    def sums(self, x: Floats) -> Floats:
        """L'x, where each row of L has a one for each member of its pair."""

        def total(column: Floats) -> Floats:
            first, second = (np.bincount(s, column, self.count) for s in (self.first, self.second))
            return np.asarray(first + second, float)

        return by_column(total, x, self.count)


@dataclass(frozen=True, eq=False)
class MemberSet(EffectSet):
    """One effect for each value that either of two factors takes."""

    @cached_property
    def members(self) -> Members:
        return Members.of(*self.factors.values())

    @property
    def levels(self) -> "pd.Index[Any]":
        return self.members.factor.levels

    def sums(self, x: Floats) -> Floats:
        return self.members.sums(x)

    def expand(self, effects: Floats) -> Floats:
        return effects[self.members.first] + effects[self.members.second]

    def look_up(self, effects: Floats, factors: Mapping[str, Factor]) -> Floats:
        known = pd.Series(effects, self.members.factor.labels)
        first, second = (f.by_row(known.reindex(f.labels).to_numpy()) for f in factors.values())
        return first + second


@dataclass(frozen=True, eq=False)
class MemberEffects(Effects):
    """A single MemberSet. All of its algebra follows from the eigenvalues of L'L."""

    @property
    def only(self) -> MemberSet:
        (only,) = self.sets.values()
        assert isinstance(only, MemberSet)
        return only

    @cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        """The eigenvalues that are not zero, and their vectors."""
        members = self.only.members
        if (size := members.count) > MAX_MEMBERS:
            raise PlmError(
                f"The pairs have {size:,} distinct members, and the limit is {MAX_MEMBERS:,}. "
                "Pooled least squares with vcovDyad has no limit."
            )
        links = np.bincount(members.first * size + members.second, minlength=size**2)
        gram = links.reshape(size, size) + links.reshape(size, size).T
        values, vectors = np.linalg.eigh(gram + np.diag(gram.sum(axis=1)))
        kept = values > _NULL_EIGENVALUE * values[-1]
        return values[kept], vectors[:, kept]

    def _ridge(self, x: Floats, penalty: float) -> Floats:
        """(L'L + penalty I)^+ L'x."""
        values, vectors = self._spectrum
        return vectors @ (vectors.T @ self.only.sums(x) / per_row(values + penalty, x))

    @property
    def rank(self) -> int:
        return len(self._spectrum[0])

    def within(self, x: Floats) -> Floats:
        return x - self.only.expand(self._ridge(x, 0.0))

    def fit(self, column: Floats) -> list[Floats]:
        return [self._ridge(column, 0.0)]

    def precision(self, x: Floats, ratios: Mapping[str, float]) -> Floats:
        (ratio,) = ratios.values()
        return x - self.only.expand(self._ridge(x, 1 / ratio)) if ratio else x

    def named(self, effect: str | None, panel: object) -> str:
        if effect not in (None, "individual", *self.sets):
            raise PlmError("Undirected pairs have one set of effects. Leave effect= out.")
        return next(iter(self.sets))
