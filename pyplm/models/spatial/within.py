"""The covariance of a within model's maximum likelihood estimates, from expected information."""

import itertools

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.spatial.likelihood import Likelihood
from pyplm.models.spatial.sample import LAG, stacked
from pyplm.numerics.linalg import invert
from pyplm.numerics.traces import Inverse, Square
from pyplm.results.estimates import Estimates


def within_estimates(likelihood: Likelihood, lee_yu: bool) -> tuple[Estimates, float]:
    """The estimates of lambda, rho and b, and of the error variance."""
    data, spatial = likelihood.data, sorted(likelihood.structure.names)
    periods = data.periods - lee_yu
    variance = likelihood.sigma2 * data.periods / periods
    count = len(spatial)

    # In the order of the spatial coefficients, s2 (as a ratio to its estimate), and b.
    information = np.zeros((count + 1 + len(data.names),) * 2)
    information[: count + 1, : count + 1] = periods * _variance_information(likelihood, spatial)
    in_mean = [0] * likelihood.structure.lag + list(range(count + 1, len(information)))
    slopes = _mean_slopes(likelihood)
    information[np.ix_(in_mean, in_mean)] += slopes.T @ slopes / variance

    covariance = invert(information, "The information matrix")
    covariance = np.delete(np.delete(covariance, count, axis=0), count, axis=1)
    # splm reports no covariance between a spatial coefficient and anything else.
    reported = np.diag(np.diag(covariance))
    reported[count:, count:] = covariance[count:, count:]
    values = np.array(
        [*(likelihood.values[name] for name in spatial), *likelihood.gls.coefficients]
    )
    return Estimates((*spatial, *data.names), values, reported), variance


def _mean_slopes(likelihood: Likelihood) -> Floats:
    """How lambda and b move the innovations' mean: B W A^-1 Xb, and BX."""
    data, columns = likelihood.data, likelihood.data.x
    if likelihood.structure.lag:
        mean = Inverse(data.lag.filter(likelihood.lam)).times(columns @ likelihood.gls.coefficients)
        columns = np.dstack([data.lag.lag(mean), columns])
    return stacked(data.error.filtered(likelihood.rho, columns))


def _variance_information(likelihood: Likelihood, spatial: list[str]) -> Floats:
    """One period's tr((G[i] + G[i]') G[j]), bordered by tr(G[i]) and N / 2.

    G is B W A^-1 B^-1 for lambda and W B^-1 for rho, so each is some C times (BA)^-1.
    """
    data = likelihood.data
    a, b = data.lag.filter(likelihood.lam), data.error.filter(likelihood.rho)
    both = b @ a
    inverse, gram_inverse = Inverse(both), Inverse(both.T @ both)
    c: list[Square] = [b @ data.lag.w if name == LAG else data.error.w @ a for name in spatial]
    information = np.full((len(c) + 1,) * 2, len(data.y) / 2)
    for i, j in itertools.combinations_with_replacement(range(len(c)), 2):
        trace = inverse.double_trace(c[i], inverse, c[j]) + gram_inverse.trace(c[i].T @ c[j])
        information[i, j] = information[j, i] = trace
    information[-1, :-1] = information[:-1, -1] = [inverse.trace(each) for each in c]
    return information
