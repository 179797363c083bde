"""Augmented Dickey-Fuller regressions, one for each individual, and the choice of their lags."""

from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats, Ints, side_by_side
from pyplm.errors import PlmError
from pyplm.inference.autoregressions import fits_exactly, lagged_columns, require_periods
from pyplm.inference.unitroot.series import DETERMINISTIC_TERMS, Series
from pyplm.models.heterogeneous.separate import named
from pyplm.numerics.least_squares import least_squares_by_group
from pyplm.panel.index import Dimension

SELECTIONS = ("SIC", "AIC", "Hall")

_SIGNIFICANT = 1.96


@dataclass(frozen=True, eq=False)
class Regressions:
    """Each individual's regression of the change of a series on its last level and other columns.

    `unscaled` is the diagonal of (X'X)^-1, `level` the level's column, and `variances` those of
    the errors.
    """

    coefficients: Floats
    unscaled: Floats
    level: int
    rows: Ints
    ranks: Ints
    rss: Floats
    variances: Floats

    @staticmethod
    def of(x: Floats, y: Floats, level: int, individuals: Dimension, dfcor: bool) -> "Regressions":
        fit = least_squares_by_group(x, y, individuals)
        if (failed := ~fit.kept[:, level] | fits_exactly(fit.residuals, y, individuals)).any():
            raise PlmError(
                f"The series of {named(individuals, failed)} is constant, or its Dickey-Fuller "
                "regression fits exactly, so it cannot be tested. Leave these individuals out."
            )
        rows, ranks = individuals.sizes, fit.kept.sum(axis=1)
        rss = individuals.sums(fit.residuals**2)
        unscaled = np.where(fit.kept, np.diagonal(fit.unscaled, axis1=1, axis2=2), np.inf)
        variances = rss / (rows - ranks if dfcor else rows)
        return Regressions(fit.coefficients, unscaled, level, rows, ranks, rss, variances)

    def standard_errors(self, column: int) -> Floats:
        return np.sqrt(self.variances * self.unscaled[:, column])

    def t_ratios(self, column: int) -> Floats:
        return self.coefficients[:, column] / self.standard_errors(column)

    @property
    def rho(self) -> Floats:
        return self.coefficients[:, self.level]

    @property
    def trho(self) -> Floats:
        return self.t_ratios(self.level)


def dickey_fuller(series: Series, exo: str, lags: Ints, dfcor: bool, spared: Ints) -> Regressions:
    """Fit with each individual's `lags`, on the rows that could have `spared` lags."""
    individuals, terms = series.individuals, DETERMINISTIC_TERMS[exo]
    advice = "Lower lags or, if they are selected, pmax."
    require_periods(individuals, individuals.sizes, spared + lags + terms + 3, "purtest()", advice)
    rows = np.flatnonzero(series.positions > spared[individuals.codes])
    lagged = lagged_columns(series.changes, lags[individuals.codes])
    x = side_by_side(series.deterministic(exo), np.roll(series.values, 1), lagged)
    return Regressions.of(x[rows], series.changes[rows], terms, individuals.take(rows), dfcor)


def select_lags(
    series: Series, exo: str, method: str, pmax: Ints, dfcor: bool, fixed_rows: bool
) -> Ints:
    """The order with the best information criterion, or Hall's: the last that is significant."""
    chosen, best = np.zeros_like(pmax), np.full(len(pmax), np.inf)
    for order in range(pmax.max(), -1, -1):
        lags = pmax.clip(max=order)
        fits = dickey_fuller(series, exo, lags, dfcor, pmax if fixed_rows else lags)
        if method == "Hall":
            scores = np.where(np.abs(fits.t_ratios(-1)) >= _SIGNIFICANT, -order, np.inf)
        else:
            penalty = 2 if method == "AIC" else np.log(fits.rows)
            scores = np.log(fits.rss / fits.rows) + penalty * fits.ranks / fits.rows
        chosen, best = np.where(scores < best, lags, chosen), np.minimum(scores, best)
    return chosen
