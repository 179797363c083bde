"""Score tests in the model with random effects and serially and spatially correlated errors.

The notation is that of models.spatial.likelihood, with D = I and P = S^-1. After the Prais-Winsten
transformation the inverse covariance is (I - cc'/c'c) x S + cc'/c'c x K^-1 S, and the covariance's
derivative in each parameter is one Kronecker product too. So each element of the information is a
sum of T x T traces times N x N traces. Variances are in units of s2.
"""

import itertools
from dataclasses import replace

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.spatial.likelihood import (
    ERRORS,
    Likelihood,
    prais_winsten,
    prais_winsten_slope,
)
from pyplm.models.spatial.sample import SpatialSample
from pyplm.models.spatial.search import highest_peak
from pyplm.numerics.linalg import invert, sum_of_squares
from pyplm.numerics.traces import Inverse, Square, trace_of_product

_NEGLIGIBLE = 1e-14


def restricted_fit(data: SpatialSample, errors: str, user: str) -> Likelihood:
    return highest_peak(data, ERRORS[errors], f"The restricted fit of {user}").likelihood


def _freed(fit: Likelihood, tested: str) -> Likelihood:
    """The same point in the model that has the tested parameter too."""
    serial = fit.structure.serial or tested == "psi"
    return Likelihood(fit.data, replace(ERRORS["semre"], serial=serial), fit.values)


def _time_factors(at: Likelihood) -> dict[str, Floats]:
    """The T x T factor of each derivative of the covariance, after the transformation."""
    identity = np.eye(at.data.periods)
    moved = np.linalg.solve(prais_winsten(identity, at.psi), prais_winsten_slope(identity, at.psi))
    return {"s2": identity, "phi": np.outer(at.c, at.c), "psi": -moved - moved.T, "rho": identity}


def _space_factors(at: Likelihood) -> list[dict[str, tuple[Inverse, Square]]]:
    """For S and for K^-1 S, the product with each derivative's N x N factor, as M^-1 and C.

    Only rho's factor, -P dS P, does not commute with S. It enters no trace more than twice, so its
    outer P can be moved round.
    """
    identity, s, slope = at.data.error.identity, at.s, -at.data.error.gram_slope(at.rho)
    pairs = ((Inverse(identity), Inverse(s)), (at.k_inverse, Inverse(s @ at.k_inverse.matrix)))
    return [
        {"s2": (own, identity), "phi": (own, s), "psi": (own, identity), "rho": (with_p, slope)}
        for own, with_p in pairs
    ]


def _information(at: Likelihood, names: list[str]) -> Floats:
    between = np.outer(at.c, at.c) / sum_of_squares(at.c)
    in_time = [
        {name: projection @ factor for name, factor in _time_factors(at).items()}
        for projection in (np.eye(len(between)) - between, between)
    ]
    in_space = _space_factors(at)
    information = np.zeros((len(names),) * 2)
    for (i, first), (j, second) in itertools.combinations_with_replacement(enumerate(names), 2):
        for a, b in itertools.product(range(2), repeat=2):
            weight = trace_of_product(in_time[a][first], in_time[b][second])
            if abs(weight) > _NEGLIGIBLE:
                inverse, c = in_space[a][first]
                information[i, j] += weight * inverse.double_trace(c, *in_space[b][second]) / 2
        information[j, i] = information[i, j]
    return information


def _statistic(score: float, information: Floats, place: int) -> float:
    return float(score**2 * invert(information, "The information matrix")[place, place])


def conditional_statistic(fit: Likelihood, tested: str) -> float:
    """The squared score of a parameter that `fit` holds at zero, over its variance."""
    at = _freed(fit, tested)
    names = ["s2", *at.structure.names]
    trace, square = at.score_parts(tested)
    return _statistic(trace + square / at.sigma2, _information(at, names), names.index(tested))


def splm_statistic(fit: Likelihood, tested: str) -> float:
    """The same with splm's faults: its own s2, a term missing for psi, and stray s2 for phi."""
    at = _freed(fit, tested)
    names, periods = ["s2", *at.structure.names], at.data.periods
    information, place = _information(at, names), names.index(tested)
    trace, square = at.score_parts(tested)
    variance = float(np.mean(at.residuals**2)) / (1 + at.phi)
    if tested == "psi":
        missing = 2 * (periods - 2) / periods**2 * at.k_inverse.trace(at.data.error.identity)
        information[place, place] -= missing
    if tested == "phi":
        trace /= variance
        divided = [name != "psi" for name in names]
        information[place, divided] /= variance
        information[divided, place] /= variance
    return _statistic(trace + square / variance, information, place)
