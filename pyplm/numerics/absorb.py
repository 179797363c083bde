"""Projection off one or more sets of fixed effects, with no dummy matrix.

The set with most levels is swept out by demeaning. With D the dummies of the other sets and M
that demeaning, what remains is the small system D'MD b = D'Mx. It is solved exactly when it fits,
and by conjugate gradients when it does not.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from pyplm.arrays import Floats, Ints, per_row
from pyplm.errors import warn
from pyplm.numerics.groups import Groups, by_column

DIRECT_LEVELS = 2500
"""The most levels, the largest set's aside, for which the system is solved exactly."""

ITERATIVE_TOLERANCE = 1e-13
"""Conjugate gradients stop when the normal equations hold to this share of the column's norm."""

_NULL_PIVOT = 1e-10


def cross_table(rows: Groups, columns: Groups, weights: Floats | None = None) -> Floats:
    """The total weight in each cell of two partitions."""
    cells = rows.codes * columns.count + columns.codes
    table = np.bincount(cells, weights, rows.count * columns.count)
    return table.reshape(rows.count, columns.count).astype(float, copy=False)


def swept_gram(
    swept: Groups, others: Sequence[Groups], share: Floats, weights: Floats | None = None
) -> Floats:
    """D'WD - A' diag(share) A, where A holds the weight that `swept` has in common with D.

    With share = 1 / (group weight) this is the Gram matrix of the demeaned dummies.
    """
    gram = np.block([[cross_table(a, b, weights) for b in others] for a in others])
    size, root = len(swept.codes), np.sqrt(share)
    if swept.count * len(gram) <= 8 * size:
        shared = np.hstack([cross_table(swept, other, weights) for other in others])
        shared *= root[:, None]
        return np.asarray(gram - shared.T @ shared)
    cells = root[swept.codes] * (1.0 if weights is None else weights)
    sparse = scipy.sparse.hstack(
        [scipy.sparse.csr_array((cells, (swept.codes, other.codes))) for other in others]
    )
    return np.asarray(gram - (sparse.T @ sparse).toarray())


def connected_parts(a: Groups, b: Groups) -> Ints:
    """The connected part of each level of `a`, then of `b`, when rows link their two levels."""
    size = a.count + b.count
    links = (np.ones(len(a.codes)), (a.codes, a.count + b.codes))
    graph = scipy.sparse.coo_array(links, shape=(size, size))
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1].astype(np.intp)


@dataclass(frozen=True, eq=False)
class Absorber:
    """(Weighted) least squares on the dummies of several partitions of the rows.

    `penalties`, one for each factor, make it a ridge regression. When each is the idiosyncratic
    variance over the factor's, the effects are the best predictions of random effects, and the
    residuals are the inverse covariance of the errors times x, in idiosyncratic units.
    """

    factors: tuple[Groups, ...]
    weights: Floats | None = None
    penalties: tuple[float, ...] | None = None

    @cached_property
    def _largest(self) -> int:
        return int(np.argmax([factor.count for factor in self.factors]))

    @property
    def _swept(self) -> Groups:
        return self.factors[self._largest]

    @property
    def _others(self) -> list[Groups]:
        return [factor for i, factor in enumerate(self.factors) if i != self._largest]

    @cached_property
    def _share(self) -> Floats:
        """What turns the sums of the swept set into its effects."""
        totals = self._swept.totals(self.weights)
        if self.penalties is not None:
            totals = totals + self.penalties[self._largest]
        return 1 / np.where(totals > 0, totals, 1.0)

    @cached_property
    def _ridge(self) -> Floats:
        """The penalty on each level of the other sets."""
        penalties = np.delete(self.penalties or np.zeros(len(self.factors)), self._largest)
        return np.repeat(penalties, [other.count for other in self._others])

    @cached_property
    def _scale(self) -> Floats:
        totals = self._ridge + np.concatenate([o.totals(self.weights) for o in self._others])
        return 1 / np.sqrt(np.where(totals > 0, totals, 1.0))

    @cached_property
    def _cholesky(self) -> tuple[Floats, Ints]:
        """The Cholesky factor of the scaled system on a largest independent set of levels."""
        gram = swept_gram(self._swept, self._others, self._share, self.weights)
        gram[np.diag_indices_from(gram)] += self._ridge
        gram *= np.outer(self._scale, self._scale)
        if gram.diagonal().max() <= _NULL_PIVOT:
            return np.empty((0, 0)), np.empty(0, np.intp)
        factor, order, rank, _ = scipy.linalg.lapack.dpstrf(gram, tol=_NULL_PIVOT)
        return np.asfortranarray(factor[:rank, :rank]), order[:rank].astype(np.intp) - 1

    @cached_property
    def rank(self) -> int:
        """How many effects can be told apart.

        For three or more sets too large to factor it may be too high: it allows only for what
        each set has in common with the earlier ones singly, which is all in the usual designs.
        """
        if not self._others:
            return self._swept.count
        if len(self._scale) <= DIRECT_LEVELS:
            return self._swept.count + len(self._cholesky[1])
        rank = self.factors[0].count
        for i, factor in enumerate(self.factors[1:], 1):
            parts = (connected_parts(other, factor)[other.count :] for other in self.factors[:i])
            rank += factor.count - Absorber(tuple(map(Groups.of, parts))).rank
        return rank

    def residuals(self, x: Floats) -> Floats:
        """The columns of x less their fit by the effects."""
        if not self._others:
            return self._sweep(x)
        return by_column(self._residual, x, len(x))

    def effects(self, column: Floats) -> list[Floats]:
        """One solution for the effects of each factor. Only their sums are determined."""
        effects: list[Floats] = []
        if self._others:
            solution = self._solve(self._sweep(column))
            column = column - self._spread(solution)
            effects = self._split(solution)
        effects.insert(self._largest, self._swept_effects(column))
        return effects

    def _swept_effects(self, x: Floats) -> Floats:
        if self.penalties is None:
            return self._swept.means(x, self.weights)
        return self._swept.sums(x, self.weights) * per_row(self._share, x)

    def _sweep(self, x: Floats) -> Floats:
        return self._swept.subtract(x, self._swept_effects(x))

    def _residual(self, column: Floats) -> Floats:
        demeaned = self._sweep(column)
        # Demeaning twice gains digits, but shrinking twice would be another operation.
        start = demeaned if self.penalties is None else column
        return self._sweep(start - self._spread(self._solve(demeaned)))

    def _split(self, stacked: Floats) -> list[Floats]:
        return np.split(stacked, np.cumsum([other.count for other in self._others])[:-1])

    def _spread(self, stacked: Floats) -> Floats:
        """D b."""
        first, *rest = map(Groups.expand, self._others, self._split(stacked))
        return sum(rest, first)

    def _gather(self, column: Floats) -> Floats:
        """D'W x."""
        return np.concatenate([other.sums(column, self.weights) for other in self._others])

    def _solve(self, demeaned: Floats) -> Floats:
        right = self._scale * self._gather(demeaned)
        if len(right) > DIRECT_LEVELS:
            return self._scale * self._iterate(right, demeaned)
        factor, levels = self._cholesky
        solution = np.zeros(len(right))
        if len(levels):
            solution[levels] = scipy.linalg.cho_solve(
                (factor, False), right[levels], check_finite=False
            )
        return self._scale * solution

    def _iterate(self, right: Floats, demeaned: Floats) -> Floats:
        def times(b: Floats) -> Floats:
            effects = self._scale * b
            fitted = self._gather(self._sweep(self._spread(effects)))
            return self._scale * (fitted + self._ridge * effects)

        weighted = demeaned if self.weights is None else demeaned * self.weights
        bound = ITERATIVE_TOLERANCE * float(np.sqrt(weighted @ demeaned))
        system = scipy.sparse.linalg.LinearOperator((len(right),) * 2, times, dtype=float)
        solution, failed = scipy.sparse.linalg.cg(system, right, rtol=0.0, atol=bound)
        if failed:
            warn(f"Sweeping out the fixed effects did not converge in {failed} iterations.")
        return np.asarray(solution, float)
