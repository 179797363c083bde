"""The maximiser: scipy's L-BFGS-B to come near, then Newton steps to finish.

Each parameter is measured by the curvature along it, so its units do not matter. The objective's
own value should be free of units, as a log-likelihood is: divide a sum of squares by its value at
the start.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from pyplm.arrays import Bools, Floats, frozen
from pyplm.errors import PlmError, warn
from pyplm.numerics.progress import Progress

Objective = Callable[[Floats], tuple[float, Floats]]
Bounds = Sequence[tuple[float | None, float | None]]

_DIFFERENCE = 1e-5  # the step of a finite difference, in the parameter's scale
# The gain that a Newton step promises, as a share of the objective's size:
_FINISHED = 1e-14  # below this, one more step is exact to rounding
_ACCEPTABLE = 1e-8  # below this, a search that can go no further has converged all the same
_ROUNDING = 1e-13
# Eigenvalues of the Hessian when its diagonal is one:
_FLAT = 1e-12
_SADDLE = 1e-6
_APPROACH_STEPS = 100
_NEWTON_STEPS = 100
_HALVINGS = 40


@dataclass(frozen=True)
class Maximum:
    """Where a search ended. The Hessian is the objective's, so it is negative definite."""

    parameters: Floats
    value: float
    hessian: Floats
    iterations: int
    converged: bool

    def warn_unless_converged(self, what: str) -> None:
        """Tell the user if the search failed. Call it on the best of several quiet searches."""
        if not self.converged:
            warn(
                f"{what} did not converge in {self.iterations} iterations, so its estimates and "
                "standard errors are unreliable. The data may not identify every parameter."
            )


def maximise(
    objective: Objective,
    start: Floats | Sequence[float],
    *,
    bounds: Bounds | None = None,
    hessian: Callable[[Floats], Floats] | None = None,
    what: str = "The fit",
    quiet: bool = False,
) -> Maximum:
    """Climb from `start` to a local maximum.

    `objective` returns its value and its gradient; a value that is not finite marks a point to
    avoid. `bounds` holds a (lower, upper) pair for each parameter, None standing for no limit, and
    nothing is evaluated outside them. Without `hessian`, the gradient is differenced. `what` is the
    subject of the progress bar and of the warning that a failed search gives unless it is `quiet`.
    """
    with Progress(what, unit="evaluations") as progress, np.errstate(all="ignore"):
        search = _Search(objective, bounds or [(None, None)] * len(start), hessian, progress)
        point = search.at(np.array(start, dtype=float))
        if not point.is_finite:
            raise PlmError(f"{what} cannot start: its objective is not finite at the first values.")
        if hessian is None and len(start):
            point = search.approach(point)
        point, curvature, converged = search.polish(point)
    found = Maximum(frozen(point.x), point.value, frozen(curvature), search.iterations, converged)
    if not quiet:
        found.warn_unless_converged(what)
    return found


class _Point(NamedTuple):
    x: Floats
    value: float
    gradient: Floats

    @property
    def is_finite(self) -> bool:
        return bool(np.isfinite(self.value) and np.isfinite(self.gradient).all())

    @property
    def size(self) -> float:
        """What changes of the objective are measured against."""
        return max(abs(self.value), 1.0)


class _Search:
    """One climb, with the scales that it has learnt and the iterations that it has taken."""

    def __init__(
        self,
        objective: Objective,
        bounds: Bounds,
        hessian: Callable[[Floats], Floats] | None,
        progress: Progress,
    ) -> None:
        self.objective, self.hessian, self.progress = objective, hessian, progress
        self.lower = np.array([-np.inf if low is None else low for low, _ in bounds], dtype=float)
        self.upper = np.array([np.inf if high is None else high for _, high in bounds], dtype=float)
        self.scales: Floats = np.zeros(len(bounds))
        self.iterations = 0

    def at(self, x: Floats) -> _Point:
        x = np.clip(x, self.lower, self.upper)
        value, gradient = self.objective(x)
        self.progress.advance()
        return _Point(x, float(value), np.array(gradient, dtype=float))

    def approach(self, start: _Point) -> _Point:
        """Quasi-Newton steps, in coordinates where the curvature at the start is about one."""
        self._rescale(start)
        scales, best = self.scales, start
        low, high = (self.lower - start.x) / scales, (self.upper - start.x) / scales

        def loss(z: Floats) -> tuple[float, Floats]:
            nonlocal best
            # Rounding must not leave a parameter just inside the bound that it has reached.
            x = np.select([z <= low, z >= high], [self.lower, self.upper], start.x + z * scales)
            point = self.at(x)
            if not point.is_finite:
                # An infinite loss would end the search; a high one makes it step back.
                return 1 - start.value / start.size, np.zeros(len(z))
            best = point if point.value > best.value else best
            return -point.value / start.size, -point.gradient * scales / start.size

        self.iterations += scipy.optimize.minimize(
            loss,
            np.zeros(len(scales)),
            jac=True,
            method="L-BFGS-B",
            bounds=scipy.optimize.Bounds(low, high),
            options={"maxiter": _APPROACH_STEPS, "maxcor": 30, "ftol": 1e-15, "gtol": 1e-8},
        ).nit
        return best

    def polish(self, point: _Point) -> tuple[_Point, Floats, bool]:
        """Newton steps: the last point, the Hessian there, and whether it is a maximum."""
        for attempt in range(_NEWTON_STEPS + 1):
            curvature = self._curvature(point)
            if not np.isfinite(curvature).all():
                return point, curvature, False
            step, is_peak = _newton_step(point, curvature, self._free(point))
            gain = float(point.gradient @ step) / point.size
            better = self._along(point, step) if attempt < _NEWTON_STEPS else None
            if better is None:
                break
            self.iterations += 1
            if is_peak and gain < _FINISHED:
                return better, curvature, True
            point = better
        return point, curvature, is_peak and gain < _ACCEPTABLE

    def _free(self, point: _Point) -> Bools:
        """The parameters that are not pressed against a bound."""
        return np.where(point.gradient > 0, point.x < self.upper, point.x > self.lower)

    def _along(self, point: _Point, step: Floats) -> _Point | None:
        """The longest of the step's halvings that loses nothing but rounding."""
        for halvings in range(_HALVINGS):
            trial = self.at(point.x + step / 2**halvings)
            allowed = 0.0 if halvings else _ROUNDING * point.size
            if trial.is_finite and trial.value > point.value - allowed:
                return trial
        return None

    def _curvature(self, point: _Point) -> Floats:
        if self.hessian is not None:
            return np.array(self.hessian(point.x), dtype=float)
        self._rescale(point)
        columns = np.zeros((len(point.x), len(point.x)))
        for j, scale in enumerate(self.scales):
            columns[j] = self._slope_of_gradient(point, j, _DIFFERENCE * scale)
        return (columns + columns.T) / 2

    def _slope_of_gradient(self, point: _Point, j: int, step: float) -> Floats:
        """A central difference or, beside a bound, a one-sided one of the same order."""
        step = self._inward(point, j, step)
        ahead = self._shifted(point, j, step)
        if self.lower[j] <= point.x[j] - step <= self.upper[j]:
            return (ahead - self._shifted(point, j, -step)) / (2 * step)
        return (4 * ahead - self._shifted(point, j, 2 * step) - 3 * point.gradient) / (2 * step)

    def _inward(self, point: _Point, j: int, step: float) -> float:
        return step if point.x[j] + 2 * step <= self.upper[j] else -step

    def _shifted(self, point: _Point, j: int, step: float) -> Floats:
        x = point.x.copy()
        x[j] += step
        moved = self.at(x)
        return moved.gradient if moved.is_finite else np.full(len(x), np.nan)

    def _rescale(self, point: _Point) -> None:
        self.scales = np.array([self._scale(point, j) for j in range(len(point.x))])

    def _scale(self, point: _Point, j: int) -> float:
        """How far a parameter must move for its curvature to change the objective by its size."""
        widest = float(self.upper[j] - self.lower[j]) or 1.0
        scale = guess = min(float(self.scales[j] or abs(point.x[j]) or 1), widest)
        for _ in range(12):
            step = self._inward(point, j, _DIFFERENCE * scale)
            curvature = abs((self._shifted(point, j, step)[j] - point.gradient[j]) / step)
            wanted = np.sqrt(point.size / curvature) if np.isfinite(curvature) else 0.0
            wanted = min(float(np.clip(wanted, scale / 1e3, scale * 1e3)), widest)
            if scale / 10 < wanted < scale * 10:
                return wanted
            scale = wanted
        return guess


def _newton_step(point: _Point, hessian: Floats, free: Bools) -> tuple[Floats, bool]:
    """A step uphill in the free parameters, and whether the objective is concave in them."""
    information = -hessian[np.ix_(free, free)]
    units = np.sqrt(np.abs(np.diag(information)))
    units[units == 0] = 1.0
    curvatures, axes = np.linalg.eigh(information / np.outer(units, units))
    slopes = axes.T @ (point.gradient[free] / units)
    lengths = slopes / np.maximum(np.abs(curvatures), _FLAT)
    # At a saddle the slope vanishes, so Newton's step would never leave it.
    convex = curvatures < -_SADDLE
    lengths[convex] += np.copysign(1e-2 * np.sqrt(point.size), slopes[convex])
    step = np.zeros(len(point.x))
    step[free] = axes @ lengths / units
    return step, not convex.any()
