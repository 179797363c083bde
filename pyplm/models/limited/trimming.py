"""Honoré's (1992) trimmed losses for pairs of censored or truncated responses, and their minima.

For a pair (y0, y1) let d be the difference of the two indices. Trimming clips d to [-y0, y1], which
makes the residual y1 - y0 - d symmetric whatever the fixed effect.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from pyplm.arrays import Bools, Floats
from pyplm.errors import PlmError
from pyplm.numerics.linalg import invert
from pyplm.numerics.maximise import maximise

WHAT = "The trimmed estimator"
_ROUNDS = 100
_GAIN = 1e-12  # the share of the loss that counts as an improvement
_EXACT = 1e-9  # least deviations fit some pairs exactly, and leave them only rounding errors
_SCAN = np.outer([-1, 1], np.geomspace(1e-3, 0.2, 60)).ravel()


@dataclass(frozen=True, eq=False)
class Pairs:
    """`x` is the difference of the regressors. Its columns and the responses have a size near 1."""

    x: Floats
    earlier: Floats
    later: Floats
    squared: bool
    truncated: bool

    def residuals(self, d: Floats) -> Floats:
        return self.later - self.earlier - np.clip(d, -self.earlier, self.later)

    def _untrimmed(self, d: Floats) -> Bools:
        return (d > -self.earlier) & (d < self.later)

    def _side_slopes(self) -> tuple[Floats, Floats]:
        """The censored absolute loss's scores: a response at zero may hide any lower value."""
        return -(self.earlier > 0).astype(float), (self.later > 0).astype(float)

    def scores(self, d: Floats) -> Floats:
        """How fast each pair's loss falls as d rises; a squared loss counts half."""
        r = self.residuals(d)
        scores = r if self.squared else np.sign(r) * (np.abs(r) > _EXACT)
        return scores * self._untrimmed(d) if self.truncated else scores

    def loss(self, d: Floats) -> float:
        r = self.residuals(d)
        # Beyond the clip a censored loss goes on along its tangent, and a truncated one is level.
        line = r if self.truncated else self.later - self.earlier - d
        return float(r @ (2 * line - r) if self.squared else np.sign(r) @ line)

    def minimum(self, start: Floats) -> tuple[Floats, bool]:
        """The coefficients, and whether the search converged.

        A truncated loss has many shallow minima, so the search looks along each axis for a lower
        point and descends again, until there is none. It looks only nearby: far away, the loss can
        be lower merely because one outlier is trimmed.
        """
        for _ in range(_ROUNDS):
            best, converged = self._descend(start)
            if not self.truncated or (lower := self._lower_point(best)) is None:
                return best, converged
            start = lower
        return best, False

    def _lower_point(self, b: Floats) -> Floats | None:
        d = self.x @ b
        losses = np.array([[self.loss(d + step * axis) for step in _SCAN] for axis in self.x.T])
        if losses.min() >= self.loss(d) * (1 - _GAIN):
            return None
        axis, step = np.unravel_index(losses.argmin(), losses.shape)
        return np.asarray(b + _SCAN[step] * np.eye(len(b))[axis])

    def _descend(self, start: Floats) -> tuple[Floats, bool]:
        if self.squared:
            found = maximise(self.objective, start, hessian=self.hessian, what=WHAT, quiet=True)
            return found.parameters, found.converged
        if not self.truncated:
            return self._least_deviations(*self._side_slopes()), True
        for _ in range(_ROUNDS):
            # A trimmed pair's loss lies below a hinge that is level on the pair's own side.
            d = self.x @ start
            tilt = (d > self.later).astype(float) - (d < -self.earlier)
            better = self._least_deviations(tilt - 1, tilt + 1)
            if self.loss(self.x @ better) >= self.loss(d) * (1 - _GAIN):
                return better, True
            start = better
        return start, False

    def objective(self, b: Floats) -> tuple[float, Floats]:
        """Minus half the squared loss, and its gradient."""
        d = self.x @ b
        return -self.loss(d) / 2, self.scores(d) @ self.x

    def hessian(self, b: Floats) -> Floats:
        x = self.x[self._untrimmed(self.x @ b)]
        return -x.T @ x

    def _least_deviations(self, low: Floats, high: Floats) -> Floats:
        """Minimise the sum of max(low e, high e), e = y1 - y0 - d, through the dual programme."""
        solution = scipy.optimize.linprog(
            self.earlier - self.later,
            A_eq=self.x.T,
            b_eq=np.zeros(self.x.shape[1]),
            bounds=np.column_stack([low, high]).tolist(),
            method="highs-ipm",
        )
        if not solution.success:
            raise PlmError(f"{WHAT} found no least absolute deviations: {solution.message}")
        return -np.asarray(solution.eqlin.marginals)

    def bread(self, b: Floats) -> Floats:
        """The inverse of the expected loss's curvature.

        Three of the losses have kinks, where the curvature is a density. It is estimated by
        differencing the scores over a window of Silverman's width for a uniform kernel.
        """
        d, what = self.x @ b, "The curvature of the trimmed loss"
        if self.squared and not self.truncated:
            return invert(-self.hessian(b), what)
        r = np.abs(self.residuals(d))
        r = r[r > _EXACT]
        width = 1.84 * 1.48 * np.median(r) * len(r) ** -0.2 if len(r) else _EXACT
        slopes = (self.scores(d - width) - self.scores(d + width)) / (2 * width)
        return invert(self.x.T @ (self.x * slopes[:, None]), what)
