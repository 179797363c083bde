"""The sign of a quadratic form in normal variables, which gives exact tests on ratios of them."""

import numpy as np
import scipy

from pyplm.arrays import Floats

_STEP = 1 / 64
_REACH = 70


def sign_probabilities(weights: Floats) -> tuple[float, float]:
    """P(Q < 0) and P(Q > 0) for Q = sum(weights z^2), with independent standard normal z."""
    if weights.sum() < 0:
        above, below = sign_probabilities(-weights)
        return below, above
    below = _lower_tail(weights / -weights.min()) if weights.min() < 0 else 0.0
    return below, 1 - below


def _lower_tail(weights: Floats) -> float:
    """Invert the Laplace transform of Q, whose smallest weight is -1.

    The path of integration is the vertical line through the saddle point. The integrand does not
    cancel there, so even a tiny probability keeps its digits.
    """

    def slope(s: float) -> float:
        return float((weights / (1 + 2 * s * weights)).sum() + 1 / s)

    saddle = scipy.optimize.brentq(slope, 1e-12, 0.5 - 1e-12)
    width = (2 * ((weights / (1 + 2 * saddle * weights)) ** 2).sum() + saddle**-2) ** -0.5
    # After the substitution t = width sinh(u), the trapezoidal rule converges geometrically.
    u = np.arange(_STEP / 2, _REACH, _STEP)
    s = saddle + 1j * width * np.sinh(u)
    transform = np.exp(-np.log1p(2 * np.outer(s, weights)).sum(axis=1) / 2)
    return float((transform / s).real @ np.cosh(u) * width * _STEP / np.pi)
