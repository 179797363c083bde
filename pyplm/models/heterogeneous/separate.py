"""One regression for each individual, and the average of their coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from pyplm.arrays import Bools, Floats, frozen
from pyplm.errors import PlmError, listing, quoted, warn
from pyplm.numerics.least_squares import COLLINEAR, least_squares_by_group
from pyplm.panel.factors import level_labels
from pyplm.panel.index import Dimension, PanelIndex
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates


@dataclass(frozen=True, eq=False)
class SeparateFits:
    """Least squares in each of the `groups`, stacked by group.

    A coefficient that a group cannot estimate is not `kept`, and has zeros in `coefficients` and
    in `unscaled`, which is (X'X)^-1.
    """

    names: tuple[str, ...]
    groups: Dimension
    coefficients: Floats
    unscaled: Floats
    kept: Bools
    residuals: Floats

    @classmethod
    def of(cls, x: Floats, y: Floats, names: Sequence[str], groups: Dimension) -> Self:
        """Fit, and name the groups that lack a coefficient."""
        if not names:
            raise PlmError("The model has nothing to estimate: it has no regressors.")
        fit = least_squares_by_group(x, y, groups)
        if not fit.kept.any():
            raise PlmError(f"The model has nothing to estimate: {quoted(names)} is always zero.")
        _report_missing(fit.kept, names, groups)
        return cls(
            tuple(names), groups, fit.coefficients, fit.unscaled, fit.kept, frozen(fit.residuals)
        )

    @property
    def df_residual(self) -> Floats:
        return np.asarray(self.groups.sizes - self.kept.sum(axis=1), float)

    @property
    def variances(self) -> Floats:
        """Each group's error variance; missing where it has no degree of freedom."""
        df = self.df_residual
        return self.groups.sums(self.residuals**2) / np.where(df > 0, df, np.nan)

    @property
    def covariances(self) -> Floats:
        return self.unscaled * self.variances[:, None, None]

    @property
    def means(self) -> Floats:
        """Each coefficient's average over the groups that have it."""
        return np.asarray(self.coefficients.sum(axis=0) / self.kept.sum(axis=0).clip(1))

    @property
    def deviations(self) -> Floats:
        """The coefficients less their averages; zero where there is none."""
        return np.asarray((self.coefficients - self.means) * self.kept)

    def without_unestimated(self) -> Self:
        """Leave out the coefficients that no group has."""
        some = np.asarray(self.kept.any(axis=0))
        return replace(
            self,
            names=tuple(compress(self.names, some)),
            coefficients=self.coefficients[:, some],
            unscaled=self.unscaled[:, some][:, :, some],
            kept=self.kept[:, some],
        )

    def mean_group(self) -> Estimates:
        """The averages and the covariance of a mean (Pesaran and Smith 1995)."""
        counts = self.kept.sum(axis=0)
        scaled = self.deviations / np.sqrt(np.where(counts > 1, counts * (counts - 1.0), np.nan))
        return Estimates(self.names, self.means, scaled.T @ scaled)

    def table(self, values: Floats) -> pd.DataFrame:
        """One row for each group, and one column for each coefficient."""
        return pd.DataFrame(values, self.groups.levels, list(self.names), copy=True)

    def coefficient_table(self) -> pd.DataFrame:
        return self.table(self.coefficients).where(self.kept)

    def matrices(self, stack: Floats) -> dict[str, pd.DataFrame]:
        """R's list of one labelled matrix for each group."""
        names = pd.Index(self.names)
        return {
            label: pd.DataFrame(matrix, names, names, copy=True)
            for label, matrix in zip(level_labels(self.groups.levels), stack, strict=True)
        }


def named(groups: Dimension, which: Bools) -> str:
    """Some groups, for a message: "firm 3, 7"."""
    return f"{groups.name} {listing(level_labels(groups.levels[which]))}"


def _report_missing(kept: Bools, names: Sequence[str], groups: Dimension) -> None:
    gaps = [
        f"'{name}' in {named(groups, ~has) if has.any() else f'any {groups.name}'}"
        for name, has in zip(names, kept.T, strict=True)
        if not has.all()
    ]
    if gaps:
        warn(
            "A regressor has no coefficient where it does not vary, is collinear with earlier "
            f"ones, or has too few observations: {'; '.join(gaps)}."
        )


def require_several(groups: Dimension, user: str) -> None:
    if groups.count < 2:
        raise PlmError(f"{user} averages over '{groups.name}', which has only one value.")


def require_observations(groups: Dimension, needed: int, user: str) -> None:
    if (short := groups.sizes < needed).any():
        raise PlmError(
            f"{user} needs at least {needed} complete observations of each {groups.name} for this "
            f"model, and there are too few for {named(groups, short)}. Leave them out with "
            "subset=, or use fewer regressors."
        )


def require_estimable(groups: Dimension, coefficients: int, user: str) -> None:
    """Refuse groups with fewer observations than coefficients, and name those with no more."""
    require_observations(groups, coefficients, user)
    if (exact := groups.sizes == coefficients).any():
        warn(
            f"There are only as many observations as coefficients, {coefficients}, for "
            f"{named(groups, exact)}. These regressions fit exactly, and their estimates are "
            "unreliable."
        )


def individual_trend(index: PanelIndex) -> Floats:
    """The number of each row's period, from 1 at its individual's first."""
    counted, periods = index.id.positions(), index.time.codes
    elapsed = periods - periods[index.id.first_rows][index.id.codes]
    if (counted != elapsed).any() and Quirk.TREND_ACROSS_GAPS.applies():
        return counted + 1.0
    return elapsed + 1.0


def without_noise(remainder: Floats, original: Floats, groups: Dimension) -> Floats:
    """Zero each group's columns of which a projection left nothing but rounding error."""
    real = groups.sums(remainder**2) > COLLINEAR**2 * groups.sums(original**2)
    return remainder if real.all() else remainder * real[groups.codes]
