"""The least-squares solver: one regression, or a stack of them at once."""

from dataclasses import dataclass, replace

import numpy as np

from pyplm.arrays import Bools, Floats
from pyplm.errors import PlmError
from pyplm.numerics.groups import Groups

COLLINEAR = 1e-7
"""A column goes when the earlier ones leave less than this share of its norm: R's rule."""

_WELL_CONDITIONED = 1e-6


@dataclass(frozen=True, eq=False)
class Solution:
    """A fit. A dropped column has zeros in `coefficients` and in `unscaled`, which is (X'X)^-1."""

    coefficients: Floats
    unscaled: Floats
    kept: Bools
    residuals: Floats

    def without_dropped(self) -> "Solution":
        """A single regression's solution for the kept columns alone."""
        kept = self.kept
        unscaled = self.unscaled[np.ix_(kept, kept)]
        return Solution(self.coefficients[kept], unscaled, kept[kept], self.residuals)


def least_squares(x: Floats, y: Floats) -> Solution:
    """Regress y, (..., n) or (..., n, m), on x, (..., n, k). Of collinear columns the later goes.

    Columns are scaled to unit norm, so their units change nothing. The normal equations are
    used when they lose at most six digits, and QR otherwise.
    """
    responses = y[..., None] if y.ndim < x.ndim else y
    with np.errstate(over="ignore", invalid="ignore"):
        gram = _transposed(x) @ x
    if not np.isfinite(gram).all():
        raise PlmError("The regressors are too large to square. Rescale them.")
    norms = np.sqrt(np.diagonal(gram, axis1=-2, axis2=-1))
    norms = np.where(norms > 0, norms, 1.0)
    gram = gram / (norms[..., :, None] * norms[..., None, :])
    kept: Bools
    if _is_well_conditioned(gram):
        root: Floats = _transposed(np.linalg.inv(np.linalg.cholesky(gram)))
        rotated: Floats = _transposed(root) @ (_transposed(x) @ responses / norms[..., None])
        kept = np.ones(norms.shape, bool)
    else:
        root, rotated, kept = _by_qr(x / norms[..., None, :], responses)
    root = root / norms[..., None]
    coefficients = root @ rotated
    if y.ndim < x.ndim:
        residuals, coefficients = y - (x @ coefficients)[..., 0], coefficients[..., 0]
    else:
        residuals = y - _transposed(_transposed(coefficients) @ _transposed(x))
    return Solution(coefficients, root @ _transposed(root), kept, residuals)


def _transposed(stack: Floats) -> Floats:
    return np.swapaxes(stack, -1, -2)


def _is_well_conditioned(gram: Floats) -> bool:
    spectrum = np.linalg.eigvalsh(gram)
    return bool((spectrum[..., :1] > _WELL_CONDITIONED * spectrum[..., -1:]).all())


def _by_qr(x: Floats, responses: Floats) -> tuple[Floats, Floats, Bools]:
    """The inverse of the kept columns' triangular factor, Q'y, and which columns are kept."""
    k = x.shape[-1]
    # LAPACK shrinks the problem to k columns' worth of rows; choosing columns is then cheap.
    small = np.asarray(np.linalg.qr(np.concatenate([x, responses], axis=-1), mode="r"))
    basis = np.zeros((*small.shape[:-2], k, small.shape[-2]))
    kept = np.zeros((*small.shape[:-2], k), bool)
    for j in range(k):
        column, earlier = small[..., None, :, j], basis[..., :j, :]
        for _ in range(2):  # A second pass makes Gram-Schmidt orthogonal to rounding error.
            column = column - (column @ _transposed(earlier)) @ earlier
        norm = np.linalg.norm(column[..., 0, :], axis=-1, keepdims=True)
        kept[..., j] = norm[..., 0] > COLLINEAR
        basis[..., j, :] = column[..., 0, :] / np.where(norm > COLLINEAR, norm, np.inf)
    rotated = basis @ small
    triangle = np.triu(rotated[..., :k]) * kept[..., None, :] + np.eye(k) * ~kept[..., None, :]
    return np.linalg.inv(triangle) * kept[..., None, :], rotated[..., k:], kept


def project(x: Floats, onto: Floats) -> Floats:
    """The fitted values of x regressed on the columns of `onto`."""
    return x - least_squares(onto, x).residuals


def two_stage(x: Floats, y: Floats, instruments: Floats) -> tuple[Solution, Floats]:
    """Two-stage least squares, and the first stage's fitted regressors."""
    fitted = project(x, instruments)
    solution = least_squares(fitted, y)
    return replace(solution, residuals=y - x @ solution.coefficients), fitted


def least_squares_by_group(x: Floats, y: Floats, groups: Groups) -> Solution:
    """One regression for each group, stacked by group. Residuals keep the order of the rows."""
    k = x.shape[1]
    result = Solution(
        np.empty((groups.count, k, *y.shape[1:])),
        np.empty((groups.count, k, k)),
        np.empty((groups.count, k), bool),
        np.empty(y.shape),
    )
    for members, rows in groups.blocks():
        batch = least_squares(x[rows], y[rows])
        result.coefficients[members] = batch.coefficients
        result.unscaled[members] = batch.unscaled
        result.kept[members] = batch.kept
        result.residuals[rows] = batch.residuals
    return result
