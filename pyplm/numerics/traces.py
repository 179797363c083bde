"""Determinants, solves and traces with the inverse of a square matrix, dense or sparse.

The inverse of a sparse matrix is dense, so it is never formed. A trace is a derivative of a
log-determinant, tr(M^-1 C) = d ln|M + tC| / dt at t = 0, and a sparse factorisation with a tiny
imaginary t gives that derivative to rounding error, because nothing is subtracted.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from pyplm.arrays import Floats

Square = Any
"""A numpy array or a scipy sparse array. One computation uses only one of the two kinds."""

_IMAGINARY_STEP = 1e-20


def identity_like(matrix: Square) -> Square:
    size = matrix.shape[0]
    is_dense = isinstance(matrix, np.ndarray)
    return np.eye(size) if is_dense else scipy.sparse.eye_array(size, format="csr")


def trace_of_product(a: Square, b: Square) -> float:
    return float((a * b.T).sum())


def times(matrix: Square, x: Floats) -> Floats:
    """A matrix applied to the first axis of an array."""
    return np.asarray(matrix @ x.reshape(len(x), -1)).reshape(x.shape)


def _factorise(matrix: Square) -> Any:
    # Spatial matrices have a symmetric pattern, or nearly, and a strong diagonal. Ordering for
    # that, and pivoting only when it is needed, halves the fill.
    return scipy.sparse.linalg.splu(
        matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.01, options={"SymmetricMode": True}
    )


def _relative_size(a: Square, b: Square) -> float:
    return float(abs(a).max() / (abs(b).max() or 1.0))


def sparse_log_determinant(matrix: Square, direction: Square) -> tuple[float, float]:
    """ln|det M|, and its derivative as M moves in a direction C, which is tr(M^-1 C)."""
    step = _IMAGINARY_STEP * _relative_size(matrix, direction)
    pivots = _factorise(matrix + 1j * step * direction).U.diagonal()
    return float(np.log(np.abs(pivots.real)).sum()), float((pivots.imag / pivots.real).sum() / step)


@dataclass(frozen=True, eq=False)
class Inverse:
    """The inverse of `matrix`, M."""

    matrix: Square

    @property
    def _is_dense(self) -> bool:
        return isinstance(self.matrix, np.ndarray)

    @cached_property
    def _dense(self) -> Floats:
        return np.linalg.inv(self.matrix)

    @cached_property
    def _factors(self) -> Any:
        return _factorise(self.matrix)

    def times(self, x: Floats) -> Floats:
        """M^-1 applied to the first axis of an array."""
        if self._is_dense:
            return times(self._dense, x)
        return np.asarray(self._factors.solve(x.reshape(len(x), -1))).reshape(x.shape)

    def log_determinant(self) -> float:
        """ln|det M|, of the matrix and not of its inverse."""
        if self._is_dense:
            return float(np.linalg.slogdet(self.matrix)[1])
        return float(np.log(np.abs(self._factors.U.diagonal())).sum())

    def trace(self, c: Square) -> float:
        """tr(M^-1 C)."""
        if self._is_dense:
            return trace_of_product(self._dense, c)
        return sparse_log_determinant(self.matrix, c)[1]

    def double_trace(self, c: Square, other: "Inverse", d: Square) -> float:
        """tr(M^-1 C L^-1 D), where `other` is L^-1."""
        if self._is_dense:
            return trace_of_product(self._dense @ c, other._dense @ d)
        # The determinant of [[M, C], [tD, L]] is |M| |L - t D M^-1 C|.
        scale = _relative_size(self.matrix, c)
        blocks = scipy.sparse.block_array([[self.matrix, scale * c], [None, other.matrix]])
        corner = scipy.sparse.block_array([[None, 0 * c], [d, None]])
        return -sparse_log_determinant(blocks, corner)[1] / scale
