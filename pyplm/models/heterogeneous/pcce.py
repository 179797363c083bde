"""Pesaran's (2006) common correlated effects, mean-group and pooled."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, frozen, side_by_side
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import Regression, vcov_name
from pyplm.models.call import estimator
from pyplm.models.heterogeneous.base import HeterogeneousModel
from pyplm.models.heterogeneous.separate import (
    SeparateFits,
    individual_trend,
    require_observations,
    require_several,
    without_noise,
)
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import SquaresSummary
from pyplm.numerics.least_squares import COLLINEAR, Solution, least_squares, least_squares_by_group
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates
from pyplm.results.tables import table_body

_MODELS = {"mg": "Mean Groups model", "p": "Pooled model"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PcceModel(HeterogeneousModel):
    """The result of `pcce`. `x` and `y` are defactored: free of the period means."""

    x: Floats
    y: Floats
    bread: Floats

    @property
    def title(self) -> str:
        return f"Common Correlated Effects {_MODELS[self.args['model']]}"

    @property
    def indcoef(self) -> pd.DataFrame:
        """A column of coefficients for each individual."""
        return self.fits.coefficient_table().T

    @property
    def r_squared(self) -> float:
        """Holly, Pesaran and Yamagata's (2010): the error variance against the within variance."""
        ids, k = self.panel_index.id, len(self.estimates.names)
        if self.args["model"] == "mg":
            df = ids.sizes - 2 * k - 2
            error = float(np.mean(ids.sums(self.errors**2) / np.where(df > 0, df, np.nan)))
        else:
            pooled_df = ids.count * (self.panel_index.time.count - k - 2) - k
            error = self.deviance() / pooled_df if pooled_df > 0 else np.nan
        within = ids.sums(ids.demean(self.sample.y) ** 2) / (ids.sizes - 1)
        return float(1 - error / (within.mean() or np.nan))

    @property
    def stdres(self) -> Any:
        """y - x'b less each individual's intercept, so with the common factors left in."""
        ids, y = self.panel_index.id, self.sample.y
        x = self.sample.design.columns(self.estimates.names)
        if self.args["model"] == "mg":
            errors = y - (x * self.fits.coefficients[ids.codes]).sum(axis=1)
        else:
            errors = y - x @ self.estimates.values
        if Quirk.CCE_STANDARD_RESIDUALS.applies(self.quirks):
            return self.labelled(ids.subtract(errors, ids.means(y - x.mean(axis=1))))
        return self.labelled(ids.demean(errors))

    def residuals_under(self, type: str = "defactored") -> Any:
        standard = match_arg(type, ["defactored", "standard"], "type") == "standard"
        return self.stdres if standard else self.residuals

    def model_matrix(self) -> pd.DataFrame:
        return pd.DataFrame(self.x, self.panel_index.keys(), list(self.estimates.names), copy=True)

    def pmodel_response(self) -> Any:
        return self.labelled(self.y)

    def regression(self) -> Regression:
        if self.args["model"] == "mg":
            warn(
                "This is the robust covariance of the pooled estimator, with mean-group residuals. "
                "The mean-group estimator's own vcov is already robust."
            )
        names = self.estimates.names
        return Regression(names, self.x, self.errors, self.bread, self.panel_index, self.sample)

    def statistics(self) -> dict[str, float]:
        return super().statistics() | {"r.squared": self.r_squared}

    @checked
    def summary(self, vcov: Any = None) -> "PcceSummary":
        return PcceSummary(fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov))


class PcceSummary(SquaresSummary[PcceModel]):
    @property
    def rsqr(self) -> float:
        return self.fit.r_squared

    def lines(self) -> list[str]:
        return [
            *self.opening_lines(),
            "Coefficients:",
            *table_body(self.CoefTable),
            *self.fit_lines("HPY R-squared"),
        ]


@estimator
def pcce(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    model: str = "mg",
    index: IndexSpec = None,
    trend: bool = False,
) -> PcceModel:
    """Common correlated effects (Pesaran 2006): b_i = (X_i' M_i X_i)^-1 X_i' M_i y_i.

    M_i removes each period's means of the response and the regressors, which stand in for
    unobserved common factors, with the intercept and, if `trend`, a linear trend.
    ``model="mg"`` averages the b_i, and ``model="p"`` pools the sums over individuals. Both
    covariances come from the spread of the b_i; `vcovHC`, `vcovNW` and `vcovSCC` apply too.

    Examples
    --------
    >>> m = pcce("log(gsp) ~ log(pcap) + log(emp) + unemp", data("Produc"))
    >>> coef(m).round(4).tolist()
    [0.1468, 0.7926, -0.0028]
    """
    model = match_arg(model, _MODELS, "model")
    sample = build_sample(formula, data, index, subset, None, na_action)
    require_several(sample.index.id, "pcce")
    names = tuple(name for name in sample.design.names if name != INTERCEPT)
    x, y = _defactored(sample, names, trend)
    pooled = least_squares(x, y)
    names, x = _estimable(names, pooled), x[:, pooled.kept]
    pooled = pooled.without_dropped()
    fits = SeparateFits.of(x, y, names, sample.index.id)
    if not fits.kept.all() and Quirk.CCE_MISSING_COEFFICIENTS.applies():
        fits = _smallest_solutions(fits, x)
    estimates = fits.mean_group() if model == "mg" else _pooled_estimates(pooled, fits, x)
    return PcceModel(
        estimates=estimates,
        formula=sample.formula,
        df_residual=len(y) - len(names),
        sample=sample,
        errors=fits.residuals if model == "mg" else frozen(pooled.residuals),
        fits=fits,
        args={"model": model, "effect": "individual"},
        x=frozen(x),
        y=frozen(y),
        bread=frozen(pooled.unscaled),
    )


def _defactored(sample: Sample, names: tuple[str, ...], trend: bool) -> tuple[Floats, Floats]:
    """The regressors and the response, less each individual's regression on the period means."""
    if not names:
        raise PlmError("pcce has nothing to estimate: the model has no regressors.")
    design, ids, periods = sample.design, sample.index.id, sample.index.time
    variables = side_by_side(sample.y, design.columns(names))
    factors = side_by_side(
        design.matrix[:, : design.terms.intercept],
        periods.expand(periods.means(variables)),
        *([individual_trend(sample.index)] if trend else []),
    )
    require_observations(ids, factors.shape[1] + 1, "pcce")
    remainder = least_squares_by_group(factors, variables, ids).residuals
    return without_noise(remainder[:, 1:], variables[:, 1:], ids), remainder[:, 0]


def _estimable(names: tuple[str, ...], pooled: Solution) -> tuple[str, ...]:
    dropped = [name for name, kept in zip(names, pooled.kept, strict=True) if not kept]
    cause = "are constant in time, common to all individuals, or collinear"
    if len(dropped) == len(names):
        raise PlmError(f"pcce has nothing to estimate: the regressors {quoted(dropped)} {cause}.")
    if dropped:
        warn(f"Dropped the regressors that {cause}: {quoted(dropped, 10)}.")
    return tuple(name for name in names if name not in dropped)


def _smallest_solutions(fits: SeparateFits, x: Floats) -> SeparateFits:
    """Complete the individuals' coefficients as a Moore-Penrose inverse does."""
    coefficients, lacking = fits.coefficients.copy(), ~np.asarray(fits.kept.all(axis=1))
    for members, rows in fits.groups.blocks():
        chosen, stack = members[lacking[members]], x[rows[lacking[members]]]
        fitted = stack @ coefficients[chosen, :, None]
        coefficients[chosen] = (np.linalg.pinv(stack, COLLINEAR) @ fitted)[..., 0]
    return replace(fits, coefficients=coefficients, kept=np.ones_like(fits.kept))


def _pooled_estimates(pooled: Solution, fits: SeparateFits, x: Floats) -> Estimates:
    """Pesaran's (2006, eq. 69) sandwich, whose scores are X_i' M_i X_i (b_i - mean b)."""
    ids = fits.groups
    gaps = (fits.coefficients - fits.means)[ids.codes]
    influence = ids.sums(x, (x * gaps).sum(axis=1)) @ pooled.unscaled
    covariance = influence.T @ influence * ids.count / (ids.count - 1)
    inflation = ids.sizes.mean() / ids.sizes.min()
    if inflation > 1 and Quirk.CCE_POOLED_COVARIANCE.applies():
        covariance *= inflation**2
    return Estimates(fits.names, pooled.coefficients, covariance)
