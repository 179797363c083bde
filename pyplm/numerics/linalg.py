"""Small symmetric systems, solved so that the units of the variables do not matter."""

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError

_SINGULAR = 1e-14
_NULL_PIVOT = 1e-10


def invert(matrix: Floats, what: str) -> Floats:
    """The inverse of a symmetric matrix that need not be definite. `what` names it in an error."""
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale = np.outer(*[np.where(scale > 0, scale, 1.0)] * 2)
    if np.isfinite(matrix).all():
        sizes = np.linalg.svd(matrix / scale, compute_uv=False)
        if not sizes.size or sizes[-1] > _SINGULAR * sizes[0]:
            return np.asarray(np.linalg.inv(matrix / scale) / scale)
    raise PlmError(f"{what} is singular or not finite, so it cannot be inverted.")


def quadratic_form(vector: Floats, covariance: Floats, what: str) -> float:
    """v' V^-1 v, the core of every Wald statistic."""
    return float(vector @ invert(covariance, what) @ vector)


def generalized_inverse(matrices: Floats) -> Floats:
    """Invert a stack of symmetric matrices, leaving out rows that add no positive variance.

    With A = LDL', unpivoted, it is L'^-1 D+ L^-1, where D+ inverts the positive pivots and zeroes
    the others. That is what R's bdsmatrix gives for a singular or indefinite matrix.
    """
    work = matrices.copy()
    size = work.shape[-1]
    floor = _NULL_PIVOT * np.abs(np.diagonal(work, axis1=-2, axis2=-1)).max(axis=-1)
    lower = np.broadcast_to(np.eye(size), work.shape).copy()
    reciprocal = np.zeros(work.shape[:-1])
    for j in range(size):
        pivot, below = work[..., j, j], work[..., j + 1 :, j]
        reciprocal[..., j] = 1 / np.where(np.abs(pivot) > floor, pivot, np.inf)
        lower[..., j + 1 :, j] = below * reciprocal[..., j, None]
        work[..., j + 1 :, j + 1 :] -= lower[..., j + 1 :, j, None] * below[..., None, :]
    unit = np.linalg.inv(lower)
    return np.asarray(np.swapaxes(unit, -1, -2) @ (reciprocal.clip(0)[..., None] * unit))


def restrict(
    coefficients: Floats, covariance: Floats, matrix: Floats, rhs: Floats
) -> tuple[Floats, Floats]:
    """The nearest estimate that satisfies R b = q, and its covariance."""
    shared = covariance @ matrix.T
    gain = shared @ invert(matrix @ shared, "The covariance of the restrictions")
    reduced = covariance - gain @ shared.T
    # A coefficient that the restrictions pin down is left with a variance of rounding error.
    free = np.diag(reduced) > _NULL_PIVOT * np.diag(covariance)
    return coefficients - gain @ (matrix @ coefficients - rhs), reduced * np.outer(free, free)


def sum_of_squares(x: Floats) -> float:
    return float(x @ x)


def centred_sum_of_squares(x: Floats) -> float:
    return sum_of_squares(x - x.mean())
