"""Newton's method for a Poisson likelihood with fixed effects."""

from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats, side_by_side
from pyplm.models.gravity.effects import Effects
from pyplm.models.linear.regress import weighted
from pyplm.numerics.absorb import Absorber
from pyplm.numerics.least_squares import least_squares

TOLERANCE = 1e-7
"""The search ends with a step that changes no fitted value by more than this share."""

MAX_ITERATIONS = 200
_SMALLEST_LOG = -300.0


@dataclass(frozen=True, eq=False)
class PoissonFit:
    """`regressors` are net of the effects and times the root of the weighted means."""

    coefficients: Floats
    effect_values: tuple[Floats, ...]
    means: Floats
    regressors: Floats
    bread: Floats
    iterations: int
    converged: bool


def fit_poisson(
    y: Floats, x: Floats, effects: Effects, offset: Floats | None, weights: Floats | None = None
) -> PoissonFit:
    """Maximise the sum of w (y log(mu) - mu). No row may be separated, nor a column redundant."""
    w = np.ones(len(y)) if weights is None else weights
    predictor = np.zeros(len(y)) if offset is None else offset.copy()
    b, values = _start(np.log(np.average(y, weights=w)) - predictor, x, effects)
    predictor += x @ b + effects.expand(values)
    iterations, converged = 0, False
    while not converged and iterations < MAX_ITERATIONS:
        iterations += 1
        _match_totals(predictor, values, effects, y, w)
        means = _exp(predictor)
        step, effect_steps, regressors, bread = _newton_step(y / means - 1, x, effects, w * means)
        change = x @ step + effects.expand(effect_steps)
        converged = bool(np.abs(change).max() < TOLERANCE)
        length = 1.0 if converged else _step_length(change, w * y, w * means)
        b, predictor = b + length * step, predictor + length * change
        values = [value + length * more for value, more in zip(values, effect_steps, strict=True)]
        if not length:
            break
    return PoissonFit(b, tuple(values), _exp(predictor), regressors, bread, iterations, converged)


def _exp(predictor: Floats) -> Floats:
    return np.asarray(np.exp(predictor.clip(_SMALLEST_LOG, -_SMALLEST_LOG)))


def _start(target: Floats, x: Floats, effects: Effects) -> tuple[Floats, list[Floats]]:
    """Parameters under which every fitted value is about the mean flow."""
    if not effects.sets:
        return least_squares(x, target).coefficients, []
    first, *rest = effects.partitions
    return np.zeros(x.shape[1]), [first.means(target), *(np.zeros(g.count) for g in rest)]


def _match_totals(
    predictor: Floats, values: list[Floats], effects: Effects, y: Floats, w: Floats
) -> None:
    """Move each set in turn, in place, to its own optimum, where its fitted totals are right.

    Newton's step lowers a log mean by at most one, and flows differ by many powers of ten.
    """
    for one, value in zip(effects.sets.values(), values, strict=True):
        shift = np.log(one.groups.sums(y, w) / one.groups.sums(_exp(predictor), w))
        value += shift
        predictor += one.expand(shift)


def _newton_step(
    z: Floats, x: Floats, effects: Effects, w: Floats
) -> tuple[Floats, list[Floats], Floats, Floats]:
    """Weighted least squares of z: the slopes, the effects, the regressors and the bread."""
    absorber, columns = Absorber(effects.partitions, w), side_by_side(x, z)
    columns = weighted(absorber.residuals(columns) if effects.sets else columns, w)
    solution = least_squares(columns[:, :-1], columns[:, -1])
    effect_steps = absorber.effects(z - x @ solution.coefficients) if effects.sets else []
    return solution.coefficients, effect_steps, columns[:, :-1], solution.unscaled


def _step_length(change: Floats, flows: Floats, means: Floats) -> float:
    """The first of 1, 1/2, 1/4, ... that raises the likelihood; 0 if none does."""
    for length in 0.5 ** np.arange(60):
        step = length * change
        if step.max() < -_SMALLEST_LOG and (flows * step - means * np.expm1(step)).sum() > 0:
            return float(length)
    return 0.0
