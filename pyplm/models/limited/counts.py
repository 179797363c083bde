"""Poisson and negative binomial counts, after Hausman, Hall and Griliches (1984).

With an effect, a group's counts are its total and the total's split over the periods. The split
is free of the effect and is the within model, the total is the between model, and the random model
is both.
"""

import numpy as np
import scipy

from pyplm.arrays import Floats
from pyplm.models.limited.likelihood import Evaluation, Likelihood, Parameter
from pyplm.models.limited.separation import separation_by_signs
from pyplm.numerics.groups import Groups

_STIRLING = 1e3


def _log_factorial(n: Floats) -> Floats:
    return np.asarray(scipy.special.gammaln(n + 1))


def _log_rising(a: Floats, n: Floats) -> tuple[Floats, Floats]:
    """log Gamma(a + n) - log Gamma(a), and its derivative by a.

    Near the Poisson limit a is huge and the difference would be noise, so Stirling's series is
    differenced term by term.
    """
    a, n = np.broadcast_arrays(np.atleast_1d(a), n)
    value = scipy.special.gammaln(a + n) - scipy.special.gammaln(a)
    slope = scipy.special.digamma(a + n) - scipy.special.digamma(a)
    large = a > _STIRLING
    a, n = a[large], n[large]
    growth, gap = np.log1p(n / a), n / a / (a + n)
    value[large] = (a - 0.5) * growth + n * (np.log(a + n) - 1) - gap / 12
    slope[large] = growth + gap * (0.5 + (1 / a + 1 / (a + n)) / 12)
    return value, slope


def _negative_binomial(y: Floats, mean: Floats, size: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood under variance mean + mean^2 / size; its slopes by the two's logs."""
    rising, by_rising = _log_rising(size, y)
    growth, surprise = np.log1p(mean / size), size * (y - mean) / (mean + size)
    logs = rising - _log_factorial(y) - size * growth - y * np.log1p(size / mean)
    return float(logs.sum()), surprise, size * (by_rising - growth) - surprise


def _overdispersion(y: Floats, mean: Floats, excess: Floats) -> float:
    """A moment estimate of s in variance = mean + s excess, kept clear of zero."""
    return float(max(((y - mean) ** 2 - mean).sum(), 0.1 * mean.sum()) / excess.sum())


class Poisson(Likelihood):
    """Independent Poisson counts."""

    def __init__(self, y: Floats) -> None:
        self.y, self.constant = y, _log_factorial(y).sum()

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        mean = np.exp(index)
        return Evaluation(self.y @ index - mean.sum() - self.constant, self.y - mean, np.empty(0))

    def working_response(self) -> Floats:
        return np.asarray(np.log((self.y + self.y.mean()) / 2))

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return np.exp(index)

    def separation(self, x: Floats) -> Floats | None:
        return separation_by_signs(x, -(self.y == 0).astype(float))


class _BeyondPoisson(Likelihood):
    """A model that starts from the Poisson fit and, unless it says otherwise, has its mean."""

    pooled: Poisson

    def __init__(self, y: Floats) -> None:
        self.y, self.pooled = y, Poisson(y)

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return np.exp(index)

    def separation(self, x: Floats) -> Floats | None:
        return self.pooled.separation(x)


class NegativeBinomial(_BeyondPoisson):
    """Independent counts with variance mean + sigma mean^power."""

    parameters = (Parameter("sigma", "positive"),)

    def __init__(self, y: Floats, power: int) -> None:
        super().__init__(y)
        self.power = power

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        mean, exponent = np.exp(index), 2 - self.power
        value, by_mean, by_size = _negative_binomial(self.y, mean, mean**exponent / extra)
        return Evaluation(value, by_mean + exponent * by_size, -by_size.sum() / extra)

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return np.array([_overdispersion(self.y, np.exp(index), np.exp(self.power * index))])


class _Grouped(_BeyondPoisson):
    def __init__(self, y: Floats, groups: Groups) -> None:
        super().__init__(y)
        self.groups, self.totals = groups, groups.sums(y)

    def shares(self, index: Floats) -> Floats:
        """Each row's part of its group's sum of exp(index)."""
        rates = np.exp(self.groups.demean(index))
        return rates / self.groups.expand(self.groups.sums(rates))


class _Split(_Grouped):
    """The law of a group's counts given their total."""

    def __init__(self, y: Floats, groups: Groups) -> None:
        super().__init__(y, groups)
        self.informative = ((self.totals > 0) & (groups.sizes > 1))[groups.codes]
        self.constant = _log_factorial(self.totals).sum() - self.pooled.constant
        self.signs = -(y == 0).astype(float)

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return self.shares(index) * self.groups.expand(self.totals)

    def separation(self, x: Floats) -> Floats | None:
        if self.absorbed is not None:
            x = self.groups.demean(x, (self.y > 0).astype(float))
        return separation_by_signs(x[self.informative], self.signs[self.informative])


class PoissonWithin(_Split):
    """The split is multinomial."""

    def __init__(self, y: Floats, groups: Groups) -> None:
        super().__init__(y, groups)
        self.absorbed = groups

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        shares = self.shares(index)
        value = self.constant + scipy.special.xlogy(self.y, shares).sum()
        return Evaluation(value, self.y - shares * self.groups.expand(self.totals), np.empty(0))


class NegbinWithin(_Split):
    """The split is Dirichlet-multinomial. The level of the index sets its dispersion."""

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        rates = np.exp(index)
        rows, by_rate = _log_rising(rates, self.y)
        sums, by_sum = _log_rising(self.groups.sums(rates), self.totals)
        by_index = rates * self.groups.subtract(by_rate, by_sum)
        return Evaluation(self.constant + rows.sum() - sums.sum(), by_index, np.empty(0))


class _Total(_Grouped):
    """The law of a group's total."""

    def separation(self, x: Floats) -> Floats | None:
        return Poisson(self.groups.expand(self.totals)).separation(x)


class PoissonBetween(_Total):
    """A gamma effect with mean 1 and variance 1 / sigma makes the total negative binomial."""

    parameters = (Parameter("sigma", "positive"),)

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        sums = self.groups.sums(np.exp(index))
        value, by_mean, by_size = _negative_binomial(self.totals, sums, extra)
        by_index = self.shares(index) * self.groups.expand(by_mean)
        return Evaluation(value, by_index, by_size.sum() / extra)

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        sums = self.groups.sums(np.exp(index))
        return np.array([1 / _overdispersion(self.totals, sums, sums**2)])


class NegbinBetween(_Total):
    """The total is negative binomial, with a probability of success that is Beta(a, b)."""

    parameters = (Parameter("a", "positive"), Parameter("b", "positive"))

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        a, b, rates, totals = extra[:1], extra[1:], np.exp(index), self.totals
        sums = self.groups.sums(rates)
        ways, by_ways = _log_rising(sums, totals)
        # The other three make up the ratio of beta functions B(a + sum, b + total) / B(a, b).
        prior, by_prior = _log_rising(a, b)
        seen, by_seen = _log_rising(b, totals)
        rest, by_rest = _log_rising(a + sums, b + totals)
        by_b = by_seen - _log_rising(a + b, sums + totals)[1]
        return Evaluation(
            float((ways - _log_factorial(totals) + prior + seen - rest).sum()),
            rates * self.groups.expand(by_ways - by_rest),
            np.array([(by_prior - by_rest).sum(), by_b.sum()]),
        )

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return np.array([2.0, 1.0])  # At these the mean is the Poisson model's.

    def mean(self, index: Floats, extra: Floats) -> Floats:
        a, b = extra
        return np.asarray(np.exp(index) * (b / (a - 1) if a > 1 else np.inf))


class RandomCounts(_BeyondPoisson):
    """The split times the total."""

    def __init__(self, within: Likelihood, between: Likelihood) -> None:
        super().__init__(within.y)
        self.within, self.between, self.parameters = within, between, between.parameters

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        split, total = self.within(index, extra[:0]), self.between(index, extra)
        by_index = split.by_index + total.by_index
        return Evaluation(split.value + total.value, by_index, total.by_extra)

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return self.between.first_extra(index, pooled_extra)

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return self.between.mean(index, extra)
