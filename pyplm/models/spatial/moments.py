"""Kapoor, Kelejian and Prucha's (2007) moment estimates of rho and the variance components."""

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.models.spatial.process import LIMIT, Process
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import invert
from pyplm.numerics.traces import trace_of_product

MOMENTS = ("initial", "weights", "fullweights")


def error_components(
    process: Process, within: Floats, between: Floats | None, moments: str
) -> dict[str, float]:
    """From N x T tables of the within residuals and, for random effects, the between ones."""
    count, periods = within.shape
    loadings = np.array([[1.0], [trace_of_product(process.w.T, process.w) / count], [0.0]])
    first = _moments(process, within) / (count * (periods - 1))
    rho, (idiosyncratic,) = _closest(process, first, loadings)
    found = {"rho": rho, "sigma^2_v": float(idiosyncratic)}
    if between is not None:
        second = _moments(process, between) / count
        combined = np.polynomial.Polynomial(second[0])(rho)
        if moments != "initial":
            spreads = np.array([idiosyncratic / np.sqrt(periods - 1), combined])
            root = np.kron(np.diag(1 / spreads), _weighting(process, moments))
            rho, (idiosyncratic, combined) = _closest(
                process, root @ np.vstack([first, second]), root @ np.kron(np.eye(2), loadings)
            )
        if min(idiosyncratic, combined) <= 0:
            raise PlmError(f'moments="{moments}" gives a variance that is not positive.')
        found = {
            "rho": rho,
            "sigma^2_v": float(idiosyncratic),
            "sigma^2_1": float(combined),
            "theta": float(1 - np.sqrt(idiosyncratic / combined)),
        }
    if abs(rho) == LIMIT / process.radius:
        warn("spgm() ended with 'rho' at the limit of its range. The model may be misspecified.")
    return found


def _moments(process: Process, u: Floats) -> Floats:
    """e'e, |We|^2 and e'We for e = u - rho Wu: a row each, of the coefficients of 1, rho, rho^2."""
    once = process.lag(u)
    lags = np.array([u, once, process.lag(once)]).reshape(3, -1)
    p = lags @ lags.T
    pairs = ((0, 0), (1, 1), (0, 1))
    return np.array([[p[i, j], -p[i + 1, j] - p[i, j + 1], p[i + 1, j + 1]] for i, j in pairs])


def _weighting(process: Process, moments: str) -> Floats:
    """A root of the inverse of the three moments' covariance, under normal errors."""
    if moments == "weights":
        return np.eye(3)
    w, count = process.w, process.w.shape[0]
    forms = (process.identity, w.T @ w, (w + w.T) / 2)
    covariance = np.array([[2 * trace_of_product(a, b) / count for b in forms] for a in forms])
    return np.linalg.cholesky(invert(covariance, "The covariance of the moments")).T


def _closest(process: Process, moments: Floats, loadings: Floats) -> tuple[float, Floats]:
    """The rho and variances that minimise |moments (1, rho, rho^2) - loadings variances|.

    Given rho the variances are least squares, which leaves a quartic in rho. Its minimum is at a
    root of its derivative or at a limit, so no search can stall.
    """
    fit = least_squares(loadings, moments)
    gaps = fit.residuals / np.abs(fit.residuals).max()
    loss = np.polynomial.Polynomial(np.sum([np.convolve(row, row) for row in gaps], axis=0))
    limit = LIMIT / process.radius
    candidates = np.clip([*loss.deriv().roots().real, -limit, limit], -limit, limit)
    rho = float(candidates[np.argmin(loss(candidates))])
    return rho, fit.coefficients @ rho ** np.arange(3)
