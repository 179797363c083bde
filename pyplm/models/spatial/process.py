"""The spatial autoregressive process of a weights matrix: I - aW, for a coefficient a."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from pyplm.arrays import Floats
from pyplm.numerics.traces import (
    Square,
    identity_like,
    sparse_log_determinant,
    times,
    trace_of_product,
)
from pyplm.panel.weights import Weights

LIMIT = 0.999
"""How near an autoregressive coefficient may come to where its process explodes."""

_SMALL = 300
_CROWDED = 0.05


@dataclass(frozen=True, eq=False)
class Process:
    """`w` is a dense array, whose eigenvalues are used, or a sparse one, which is factorised."""

    w: Square

    @staticmethod
    def of(*weights: Weights) -> list["Process"]:
        """The processes of one model, which are all dense or all sparse."""
        size = weights[0].size
        is_dense = size <= _SMALL or any(w.matrix.nnz > _CROWDED * size**2 for w in weights)
        return [Process(w.toarray() if is_dense else w.matrix) for w in weights]

    @property
    def identity(self) -> Square:
        return identity_like(self.w)

    def filter(self, a: float) -> Square:
        return self.identity - a * self.w

    def lag(self, x: Floats) -> Floats:
        """W applied to an array whose first axis is the individuals."""
        return times(self.w, x)

    def filtered(self, a: float, x: Floats) -> Floats:
        return x - a * self.lag(x) if a else x

    def gram_slope(self, a: float) -> Square:
        """The derivative of (I - aW)'(I - aW)."""
        half = self.w.T @ self.filter(a)
        return -(half + half.T)

    @property
    def moran_trace(self) -> float:
        """tr(WW + W'W), the scale of every test for spatial correlation."""
        return trace_of_product(self.w, self.w + self.w.T)

    @cached_property
    def _eigenvalues(self) -> Floats:
        is_symmetric = np.array_equal(self.w, self.w.T)
        return np.asarray((np.linalg.eigvalsh if is_symmetric else np.linalg.eigvals)(self.w))

    def log_determinant(self, a: float) -> tuple[float, float]:
        """ln|I - aW| and its derivative."""
        if not isinstance(self.w, np.ndarray):
            return sparse_log_determinant(self.filter(a), -self.w)
        factors = 1 - a * self._eigenvalues
        return float(np.log(np.abs(factors)).sum()), -float(
            (self._eigenvalues / factors).sum().real
        )

    @cached_property
    def radius(self) -> float:
        """A bound on the eigenvalues, which the largest reaches for the usual weights."""
        sums = np.asarray(abs(self.w).sum(axis=1))
        if np.allclose(sums[sums > 0], sums.max(), rtol=1e-6, atol=0):
            return float(sums.max())
        largest = self._largest_eigenvalue()
        # Where influence runs one way only, every eigenvalue is zero.
        return float(largest if largest > 1e-3 * sums.max() else sums.max())

    def _largest_eigenvalue(self) -> float:
        """Its modulus or, for sparse weights, that of |W|; zero if it cannot be found."""
        if isinstance(self.w, np.ndarray):
            return float(np.abs(self._eigenvalues).max())
        start = np.ones(self.w.shape[0])
        try:
            found = scipy.sparse.linalg.eigs(abs(self.w), 1, which="LR", v0=start, maxiter=300)[0]
        except scipy.sparse.linalg.ArpackError:
            return 0.0
        return float(np.abs(found[0]))

    def limits(self, floor: float = -np.inf) -> tuple[float, float]:
        """The coefficients for which I - aW is invertible, down to `floor` at the most."""
        lowest = -self.radius
        if isinstance(self.w, np.ndarray):
            lowest = min(float(self._eigenvalues.real.min()), -1e-3 * self.radius)
        return max(LIMIT / lowest, floor / min(self.radius, 1.0)), LIMIT / self.radius
