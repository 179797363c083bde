"""The likelihood when an individual's errors have the covariance sigma2 V, V = R + ratio 11'.

R is the correlation matrix of an AR(1) process. The Prais-Winsten transformation P makes it the
identity and turns the ones into c, so V^-1 = P'(I - ratio cc' / (1 + ratio c'c))P, and nothing is
larger than the data. The coefficients and sigma2 are concentrated out.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyplm.arrays import Bools, Floats, Ints, per_row, side_by_side
from pyplm.errors import PlmError
from pyplm.numerics.groups import Groups
from pyplm.numerics.least_squares import Solution, least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.numerics.maximise import Maximum, maximise

# The search is over log(1 + ratio) and atanh(phi).
_BOUNDS = ((0.0, 40.0), (-10.0, 10.0))
# Persistence can be put down to the effect or to phi, and each account can be a local maximum.
_STARTS = ((1.0, 0.1), (0.0, 1.0))


@dataclass(frozen=True, eq=False)
class ErrorProcess:
    """V on rows sorted by individual and time. `steps` since the last row are 0 in the first."""

    individuals: Groups
    steps: Ints
    ratio: float
    phi: float

    @cached_property
    def carried(self) -> Floats:
        """Each error's correlation with the one before."""
        return np.where(self.steps > 0, self.phi**self.steps, 0.0)

    @cached_property
    def _carried_slope(self) -> Floats:
        return np.asarray(self.steps * self.phi ** (self.steps - 1).clip(0))

    @cached_property
    def _spread(self) -> Floats:
        return np.sqrt(1 - self.carried**2)

    def innovations(self, x: Floats) -> Floats:
        """Px."""
        return (x - per_row(self.carried, x) * np.roll(x, 1, axis=0)) / per_row(self._spread, x)

    def _innovation_slopes(self, x: Floats) -> Floats:
        """The derivative of Px in phi."""
        change = per_row(self.carried, x) * x - np.roll(x, 1, axis=0)
        return change * per_row(self._carried_slope / self._spread**3, x)

    @cached_property
    def loadings(self) -> Floats:
        """c, the weight of the individual's effect in each innovation."""
        return self.innovations(np.ones(len(self.steps)))

    @cached_property
    def _lengths(self) -> Floats:
        return self.individuals.sums(self.loadings**2)

    @cached_property
    def _inflation(self) -> Floats:
        return 1 + self.ratio * self._lengths

    def whitened(self, x: Floats) -> Floats:
        """Columns whose least squares is generalised least squares."""
        innovations = self.innovations(x)
        shares = (1 - self._inflation**-0.5) / self._lengths
        effects = self.individuals.sums(innovations, self.loadings) * per_row(shares, x)
        return innovations - self.individuals.expand(effects) * per_row(self.loadings, x)

    def effects(self, errors: Floats) -> Floats:
        """Each individual's expected effect, given its errors."""
        sums = self.individuals.sums(self.innovations(errors), self.loadings)
        return self.ratio * sums / self._inflation

    def log_determinant(self) -> float:
        return float(2 * np.log(self._spread).sum() + np.log(self._inflation).sum())

    def ratio_slopes(self, z: Floats) -> tuple[float, Floats]:
        """The derivatives of log|V| and of z'V^-1 z in the ratio."""
        sums = self.individuals.sums(self.innovations(z), self.loadings) / self._inflation[:, None]
        return float((self._lengths / self._inflation).sum()), -sums.T @ sums

    def phi_slopes(self, z: Floats) -> tuple[float, Floats]:
        """The derivatives of log|V| and of z'V^-1 z in phi."""
        sums, shrinkage = self.individuals.sums, self.ratio / self._inflation
        w, c = self.innovations(z), self.loadings
        dw, dc = self._innovation_slopes(z), self._innovation_slopes(np.ones(len(z)))
        effects, half_lengths = sums(w, c) * shrinkage[:, None], sums(c * dc)
        half = w.T @ dw - effects.T @ (sums(w, dc) + sums(dw, c) - effects * half_lengths[:, None])
        innovations = (self.carried * self._carried_slope / self._spread**2).sum()
        return float(2 * (shrinkage @ half_lengths - innovations)), half + half.T


@dataclass(frozen=True, eq=False)
class Profile:
    """Generalised least squares under one error process, and its log-likelihood."""

    process: ErrorProcess
    solution: Solution
    sigma2: float
    value: float


@dataclass(frozen=True, eq=False)
class Likelihood:
    """`free` says whether the ratio and phi are estimated, or zero. `restricted` is REML."""

    x: Floats
    y: Floats
    individuals: Groups
    steps: Ints
    free: Bools
    restricted: bool

    @property
    def observations(self) -> int:
        """REML is the likelihood of the contrasts that are free of the coefficients."""
        return len(self.y) - self.restricted * int(self.x.shape[1])

    def profile(self, parameters: Floats) -> Profile:
        both = np.zeros(2)
        both[self.free] = parameters
        process = ErrorProcess(
            self.individuals, self.steps, math.expm1(both[0]), math.tanh(both[1])
        )
        solution = least_squares(process.whitened(self.x), process.whitened(self.y))
        sigma2 = sum_of_squares(solution.residuals) / self.observations
        deviance = self.observations * (np.log(2 * np.pi * sigma2) + 1) + process.log_determinant()
        if self.restricted:
            deviance -= np.linalg.slogdet(solution.unscaled).logabsdet
        return Profile(process, solution, sigma2, float(-deviance / 2))

    def __call__(self, parameters: Floats) -> tuple[float, Floats]:
        """The concentrated log-likelihood and its gradient."""
        at = self.profile(parameters)
        process, z = at.process, side_by_side(self.x, self.y - self.x @ at.solution.coefficients)
        derivatives = (process.ratio_slopes, process.phi_slopes)
        chain, gradient = (1 + process.ratio, 1 - process.phi**2), []
        for j in np.flatnonzero(self.free):
            slope, moments = derivatives[j](z)
            slope += moments[-1, -1] / at.sigma2
            slope += self.restricted * (at.solution.unscaled * moments[:-1, :-1]).sum()
            gradient.append(-slope / 2 * chain[j])
        return at.value, np.array(gradient)

    def maximum(self, user: str) -> Maximum:
        self._require_identified(user)
        bounds = [bound for bound, free in zip(_BOUNDS, self.free, strict=True) if free]
        searches = [
            maximise(self, np.array(start)[self.free], bounds=bounds, what=user, quiet=True)
            for start in _STARTS[: 1 + self.free.all()]
        ]
        best = max(searches, key=lambda search: search.value)
        best.warn_unless_converged(user)
        return best

    def _require_identified(self, user: str) -> None:
        periods = 1 + int(self.free.sum())
        if self.individuals.sizes.max() < periods:
            raise PlmError(f"{user} needs some individuals with at least {periods} periods.")
        if self.free[0] and self.individuals.count < 2:
            raise PlmError(f"{user} needs at least two individuals for a random effect.")
        if len(self.y) < self.x.shape[1] + periods:
            raise PlmError(f"{user} has more parameters than its {len(self.y)} rows.")
