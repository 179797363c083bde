"""Fixed effects carried to rows outside the fit: their sum, whether it is determined, and its
variance."""

from dataclasses import dataclass

import numpy as np
import scipy

from pyplm.arrays import Bools, Floats, Ints
from pyplm.errors import PlmError
from pyplm.numerics.absorb import DIRECT_LEVELS, Absorber


@dataclass(frozen=True, eq=False, kw_only=True)
class Extrapolator(Absorber):
    """`places` holds the new rows' levels of each factor. -1 stands for the factor's mean."""

    places: tuple[Ints, ...]

    def _at(self, effects: list[Floats]) -> Floats:
        parts = [
            np.append(values, np.average(values, weights=factor.sizes))[places]
            for values, factor, places in zip(effects, self.factors, self.places, strict=True)
        ]
        return np.asarray(np.sum(parts, axis=0))

    def fitted(self, column: Floats) -> Floats:
        """The fit of a column by the effects, on the new rows."""
        return self._at(self.effects(column))

    def determined(self) -> Bools:
        """Which rows have the same fit whichever solution for the effects is taken.

        Arbitrary effects are summed on the old rows and solved for again. What the solution
        misses is an arbitrary direction of the null space, which only undetermined rows can see.
        """
        generator = np.random.default_rng(0)
        effects: list[Floats] = [generator.normal(size=factor.count) for factor in self.factors]
        column = np.sum([f.expand(e) for f, e in zip(self.factors, effects, strict=True)], axis=0)
        return np.asarray(np.abs(self.fitted(column) - self._at(effects)) < 1e-7)

    def leverage(self) -> Floats:
        """d'(D'WD)^- d for each new row's dummies d: the variance of its fit, for unit errors."""
        totals = self._swept.totals(self.weights)
        own = np.append(1 / np.where(totals > 0, totals, np.nan), np.nan)
        leverage = own[self.places[self._largest]]
        if not self._others:
            return leverage
        if len(self._scale) > DIRECT_LEVELS:
            raise PlmError(
                f"Standard errors of predictions allow {DIRECT_LEVELS} fixed effects besides the "
                f"largest set, and this model has {len(self._scale)}."
            )
        factor, levels = self._cholesky
        if not len(levels):
            return leverage
        # The other sets add one square for each column of the inverse of their Cholesky factor.
        for root in scipy.linalg.solve_triangular(factor, np.eye(len(levels))).T:
            stacked = np.zeros(len(self._scale))
            stacked[levels] = root * self._scale[levels]
            effects = self._split(stacked)
            effects.insert(self._largest, -self._swept.means(self._spread(stacked), self.weights))
            leverage += self._at(effects) ** 2
        return leverage
