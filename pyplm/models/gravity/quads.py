"""Jochmans's moments, summed over all quads of an array by matrix products.

A quad is two rows i, k and two columns j, l whose four cells are observed. It contributes
d (A[ij] A[kl] B[il] B[kj] - A[il] A[kj] B[ij] B[kl]), with d = x[ij] - x[il] - x[kj] + x[kl].
With p = exp(x'b), GMM2 has A = y and B = p, and GMM1 has A = y / p and B = 1. Both are zero in a
cell that is not observed, which removes its quads.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyplm.arrays import Floats

_RESOLUTION = 1e-11


def _closing(a: Floats, b: Floats, c: Floats) -> Floats:
    """For each cell ij, the sum of a[il] b[kl] c[kj] over the opposite cells kl."""
    return (a @ b.T) @ c if len(a) <= a.shape[1] else a @ (b.T @ c)


@dataclass(frozen=True, eq=False)
class Quads:
    """The moments at one value of b. `x` stacks one array for each regressor."""

    a: Floats
    b: Floats
    x: Floats

    @cached_property
    def _around_a(self) -> Floats:
        return _closing(self.b, self.a, self.b)

    @cached_property
    def _around_b(self) -> Floats:
        return _closing(self.a, self.b, self.a)

    @cached_property
    def _contrast(self) -> Floats:
        return self.a * self._around_a - self.b * self._around_b

    def _against_x(self, cells: Floats) -> Floats:
        return np.tensordot(self.x, cells, 2)

    @property
    def moments(self) -> Floats:
        return self._against_x(self._contrast)

    @cached_property
    def _cell_mass(self) -> Floats:
        """Each cell's sum of the products A A B B.

        The matrix products also count "quads" with one row or one column. Those add nothing to
        the moments, but a large self-flow would let them swamp this sum.
        """
        own = self.a * self.b
        flat = own * (own.sum(axis=0) + own.sum(axis=1, keepdims=True) - own)
        return np.asarray(self.b * self._around_b - flat)

    @cached_property
    def mass(self) -> float:
        """The scale against which the moments are small; 0 if rounding error has swamped both."""
        mass = float(self._cell_mass.sum())
        return mass if mass > _RESOLUTION * (self.b * self._around_b).sum() else 0.0

    def swapped(self) -> "Quads":
        """A and B in each other's place, which changes the sign of the moments."""
        return Quads(self.b, self.a, self.x)

    def derivatives(self) -> tuple[Floats, Floats]:
        """Those of the moments and of the mass, as B is multiplied by exp(x'step)."""
        a, b, columns = self.a, self.b, []
        for x in self.x:
            moved = x * b
            change = a * (_closing(moved, a, b) + _closing(b, a, moved))
            change -= moved * self._around_b + b * _closing(a, moved, a)
            columns.append(self._against_x(change))
        return np.column_stack(columns), 2 * self._against_x(self._cell_mass)

    def cell_scores(self) -> Floats:
        """For each cell, the sum of the moments of the quads that hold it: cells x regressors."""

        def others(a: Floats, b: Floats, x: Floats) -> Floats:
            """The terms of d that belong to the three other cells."""
            return a * (_closing(b, x * a, b) - _closing(x * b, a, b) - _closing(b, a, x * b))

        scores = (
            x * self._contrast + others(self.a, self.b, x) - others(self.b, self.a, x)
            for x in self.x
        )
        return np.column_stack([score.ravel() for score in scores])
