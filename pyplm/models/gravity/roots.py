"""The root of Jochmans's moments, and its covariance."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.gravity.quads import Quads
from pyplm.numerics.linalg import invert
from pyplm.panel.index import PanelIndex

MAX_ITERATIONS = 50
TOLERANCE = 1e-8
"""The search ends with a step that moves no x'b by more than this."""


def stacked(index: PanelIndex, x: Floats) -> Floats:
    """One array for each column, with zeros in the cells that are not observed."""
    return np.ascontiguousarray(np.moveaxis(index.wide(x, fill=0), -1, 0))


@dataclass(frozen=True, eq=False)
class FlowArray:
    """The flows, which cells are observed, and the regressors centred and divided by `scales`."""

    y: Floats
    seen: Floats
    x: Floats
    scales: Floats
    moments: str

    @staticmethod
    def of(index: PanelIndex, y: Floats, x: Floats, moments: str) -> "FlowArray":
        scales = np.ptp(x, axis=0)
        y, seen = (index.wide(z, fill=0) for z in (y / y.max(), np.ones(len(x))))
        return FlowArray(y, seen, stacked(index, (x - x.mean(axis=0)) / scales), scales, moments)

    def at(self, b: Floats) -> Quads:
        """A common factor in exp(x'b) moves no root, so it is chosen to prevent overflow."""
        index = np.tensordot(b, self.x, 1)
        if self.moments == "gmm2":
            return Quads(self.y, self.seen * np.exp(index - index.max()), self.x)
        return Quads(self.y * np.exp(index.min() - index), self.seen, self.x)

    def derivatives(self, quads: Quads) -> tuple[Floats, Floats]:
        """Those of the moments and of the mass with respect to b."""
        if self.moments == "gmm2":
            return quads.derivatives()
        jacobian, mass = quads.swapped().derivatives()
        return jacobian, -mass

    def covariance(self, b: Floats) -> Floats:
        """H^-1 (the sum over cells of gg') H^-1', in the regressors' own units."""
        quads = self.at(b)
        inverse = invert(self.derivatives(quads)[0], "The derivative of twgmm's moments")
        influence = quads.cell_scores() @ inverse.T / self.scales
        return influence.T @ influence


@dataclass(frozen=True, eq=False)
class Root:
    coefficients: Floats
    covariance: Floats
    iterations: int
    converged: bool


def find_root(array: FlowArray, starts: Sequence[Floats]) -> Root:
    """The root from the first start that leads to one; failing that, the first start itself."""
    for start in starts:
        b, iterations = _newton(array, start * array.scales)
        if b is not None:
            return Root(b / array.scales, array.covariance(b), iterations, True)
    return Root(starts[0], np.full((len(start),) * 2, np.nan), iterations, False)


def _newton(array: FlowArray, b: Floats) -> tuple[Floats | None, int]:
    """Newton's method with step halving: the root or None, and the number of steps.

    The moments alone can vanish as b diverges, so they are divided by their mass, and only a small
    step counts as convergence.
    """
    quads = array.at(b)
    for iteration in range(1, MAX_ITERATIONS + 1):
        if (inverse := _inverse_slope(array, quads)) is None:
            break
        step = -inverse @ quads.moments / quads.mass
        if np.abs(step).sum() < TOLERANCE:
            return b + step, iteration
        for length in 0.5 ** np.arange(30):
            quads = array.at(b + length * step)
            # Measured through the inverse, progress does not depend on the regressors' units.
            if np.abs(inverse @ quads.moments).sum() < np.abs(step).sum() * quads.mass:
                break
        else:
            break
        b = b + length * step
    return None, iteration


def _inverse_slope(array: FlowArray, quads: Quads) -> Floats | None:
    """The inverse of the derivative of moments / mass, if it has one."""
    if not quads.mass:
        return None
    jacobian, mass_gradient = array.derivatives(quads)
    slope = (jacobian - np.outer(quads.moments / quads.mass, mass_gradient)) / quads.mass
    try:
        return invert(slope, "The derivative")
    except PlmError:
        return None
