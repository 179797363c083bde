"""MacKinnon's asymptotic distribution of the Dickey-Fuller t ratio.

Both approximations give the normal quantile of a p-value as a polynomial in the ratio. Tests use
that quantile, which keeps its digits where the p-value is nearly 0 or 1.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.polynomial import polynomial

from pyplm.arrays import Bools, Floats
from pyplm.inference.unitroot.tables import published
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.quirks import Quirk

APPROXIMATIONS = ("MacKinnon1996", "MacKinnon1994")

_NEIGHBOURS = 4
_SIGNIFICANT = 2
_FURTHEST = 16


@dataclass(frozen=True, eq=False)
class _Piece:
    """A polynomial in the distance from `centre`, where it rises, held to `limits`."""

    centre: float
    coefficients: Floats
    limits: tuple[float, float] = (-math.inf, math.inf)

    def __call__(self, ratios: Floats) -> Floats:
        return np.clip(polynomial.polyval(ratios - self.centre, self.coefficients), *self.limits)

    def monotone(self, ratios: Floats) -> Floats:
        """The same, but level beyond the turning points."""
        roots = polynomial.polyroots(polynomial.polyder(self.coefficients))
        turns = roots[np.isreal(roots)].real
        low, high = turns[turns < 0].max(initial=-np.inf), turns[turns > 0].min(initial=np.inf)
        return self(ratios.clip(self.centre + low, self.centre + high))


def normal_quantiles(ratios: Floats, exo: str, approximation: str, fitted_under: str) -> Floats:
    """The standard normal quantile of each t ratio's p-value."""
    pieces = _pieces_1996 if approximation == "MacKinnon1996" else _pieces_1994
    extrapolated, monotone = np.empty((2, len(ratios)))
    for chosen, piece in pieces(ratios, exo):
        extrapolated[chosen], monotone[chosen] = (
            piece(ratios[chosen]),
            piece.monotone(ratios[chosen]),
        )
    if (extrapolated != monotone).any() and Quirk.MACKINNON_TURNS.applies(fitted_under):
        return np.asarray(extrapolated)
    return np.asarray(monotone)


def _pieces_1994(ratios: Floats, exo: str) -> Iterator[tuple[Bools, _Piece]]:
    figures = published()["MacKinnon1994"]["values"][exo]
    limit = figures["limit"]
    for chosen, part in ((ratios <= limit, "small"), (ratios > limit, "large")):
        about_limit = polynomial.Polynomial(figures[part])(polynomial.Polynomial([limit, 1]))
        yield chosen, _Piece(limit, about_limit.coef.astype(float))


def _pieces_1996(ratios: Floats, exo: str) -> Iterator[tuple[Bools, _Piece]]:
    quantiles = np.array(published()["MacKinnon1996"]["values"][exo]["quantiles"])
    nearest = np.searchsorted((quantiles[1:] + quantiles[:-1]) / 2, ratios)
    for place in np.unique(nearest):
        yield nearest == place, _local_fit(exo, int(place))


@functools.cache
def _local_fit(exo: str, place: int) -> _Piece:
    """The GLS cubic through the quantiles around one of them, or a quadratic if that is enough."""
    table = published()["MacKinnon1996"]
    figures, last = table["values"][exo], len(table["probabilities"]) - 1
    near = slice(max(place - _NEIGHBOURS, 0), place + _NEIGHBOURS + 1)
    p, errors = np.array(table["probabilities"][near]), figures["standard_errors"][near]
    # Estimated quantiles are correlated by the square root of the ratio of their odds.
    log_odds = scipy.special.logit(p)
    covariance = np.outer(errors, errors) * np.exp(-np.abs(log_odds[:, None] - log_odds) / 2)
    if place >= last - _NEIGHBOURS:  # MacKinnon does not weight at the upper end.
        covariance = np.eye(len(p))
    centre, whiten = figures["quantiles"][place], np.linalg.inv(np.linalg.cholesky(covariance))
    powers = whiten @ polynomial.polyvander(np.array(figures["quantiles"][near]) - centre, 3)
    normal = scipy.special.ndtri(p)
    fit = least_squares(powers, whiten @ normal)
    cubic_variance = fit.unscaled[3, 3] * sum_of_squares(fit.residuals) / (len(p) - 4)
    if fit.coefficients[3] ** 2 <= _SIGNIFICANT**2 * cubic_variance:
        fit = least_squares(powers[:, :3], whiten @ normal)
    limits = normal[-1] if place == last else -_FURTHEST, normal[0] if place == 0 else _FURTHEST
    return _Piece(centre, fit.coefficients, limits)
