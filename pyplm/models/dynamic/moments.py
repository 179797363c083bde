"""The GMM steps and their covariances (Arellano and Bond 1991; Windmeijer 2005)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted
from pyplm.models.dynamic.equations import Equations
from pyplm.models.dynamic.instruments import Instruments
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares

_NULL_EIGENVALUE = 1e-13
_R_NULL_EIGENVALUE = float(np.finfo(float).eps) ** 0.5


def _spectrum(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The scales that give a unit diagonal, and then the nonzero eigenvalues and their vectors."""
    if not np.isfinite(matrix).all():
        raise PlmError("The instruments are too large to square. Rescale them.")
    scale = np.sqrt(np.abs(np.diag(matrix)))
    scale[scale == 0] = 1
    values, vectors = np.linalg.eigh(matrix / np.outer(scale, scale))
    real = values > _NULL_EIGENVALUE * values.max(initial=0)
    return scale, values[real], vectors[:, real]


def rank(matrix: Floats) -> int:
    return len(_spectrum(matrix)[1])


@dataclass(frozen=True, eq=False)
class Weights:
    """A = root root', the inverse of the moments' covariance; a generalized one if need be.

    `rank` is the covariance's. If A `leaves_out` some of its directions, these are orthonormal
    columns.
    """

    root: Floats
    rank: int
    leaves_out: Floats

    @staticmethod
    def inverting(covariance: Floats, truncates: Callable[[], bool]) -> "Weights":
        """A singular matrix gets R's Moore-Penrose inverse, unless that would lose rank."""
        scale, values, vectors = _spectrum(covariance)
        if len(values) < len(covariance):
            raw, directions = np.linalg.eigh(covariance)
            large = raw > _R_NULL_EIGENVALUE * raw[-1]
            if large.sum() == len(values) or truncates():
                root = directions[:, large] / np.sqrt(raw[large])
                return Weights(root, len(values), directions[:, ~large])
        return Weights(vectors / np.sqrt(values) / scale[:, None], len(values), vectors[:, :0])

    @property
    def matrix(self) -> Floats:
        return self.root @ self.root.T

    def times(self, moments: Floats) -> Floats:
        return self.root @ (self.root.T @ moments)

    def distance(self, moments: Floats) -> float:
        """m' A m."""
        return sum_of_squares(self.root.T @ moments)


@dataclass(frozen=True, eq=False)
class Step:
    """The estimate b = gain Z'y, where gain = unscaled X'Z A and unscaled = (X'Z A Z'X)^-1."""

    coefficients: Floats
    unscaled: Floats
    gain: Floats
    residuals: Floats

    @staticmethod
    def of(equations: Equations, z: Instruments, weights: Weights) -> "Step":
        x = weights.root.T @ z.moments(equations.x)
        fit = least_squares(x, weights.root.T @ z.moments(equations.y))
        if not fit.kept.all():
            raise PlmError(
                f"The model is not identified: it has {len(equations.names)} coefficients, and "
                f"the instruments and individuals determine only {fit.kept.sum()}; not "
                f"{quoted(np.array(equations.names)[~fit.kept])}. Add instruments, or drop terms."
            )
        gain = fit.unscaled @ x.T @ weights.root.T
        residuals = frozen(equations.residuals(fit.coefficients))
        return Step(fit.coefficients, fit.unscaled, gain, residuals)


@dataclass(frozen=True, eq=False)
class Gmm:
    """A fit. `second_weights` come from the `first` step, which is also the `last` in one step.

    `variance` scales the pattern of errors that the first step assumes.
    """

    equations: Equations
    instruments: Instruments
    first: Step
    last: Step
    first_weights: Weights
    second_weights: Weights
    variance: float
    robust: Floats

    @property
    def one_step(self) -> bool:
        return self.last is self.first


def estimate(
    equations: Equations, z: Instruments, fsm: str, two_steps: bool, truncates: Callable[[], bool]
) -> Gmm:
    pattern = equations.layout.error_pattern(fsm)
    first_weights = Weights.inverting(z.gram(pattern), truncates)
    last = first = Step.of(equations, z, first_weights)
    scores = z.scores(first.residuals)
    second_weights = Weights.inverting(scores.T @ scores, truncates)
    ignored = second_weights.leaves_out
    influence = scores @ (first.gain.T - ignored @ (ignored.T @ first.gain.T))
    robust = influence.T @ influence
    if two_steps:
        last = Step.of(equations, z, second_weights)
        drift = _sensitivity(equations, z, scores, last, second_weights)
        shared = drift @ last.unscaled
        robust = last.unscaled + shared + shared.T + drift @ robust @ drift.T
    variance = _error_variance(equations, first.residuals) / pattern[0, 0]
    return Gmm(equations, z, first, last, first_weights, second_weights, variance, frozen(robust))


def _sensitivity(
    equations: Equations, z: Instruments, scores: Floats, second: Step, weights: Weights
) -> Floats:
    """Windmeijer's derivative of the second step's estimate, through A, by the first step's."""
    a = weights.times(z.moments(second.residuals))
    through_x = z.moments(equations.x * (scores @ a)[:, None])
    through_scores = scores.T @ np.einsum("ei,eik->ik", z.times(a), equations.x)
    return np.asarray(second.gain @ (through_x + through_scores))


def _error_variance(equations: Equations, residuals: Floats) -> float:
    """That of the differenced errors; those in levels hold the individual effects too."""
    count = equations.layout.differenced
    df = int(equations.present[:count].sum()) - len(equations.names)
    return sum_of_squares(residuals[:count].ravel()) / df if df > 0 else np.nan
