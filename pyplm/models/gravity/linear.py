"""Linear models with sets of effects: within, OLS with its true covariance, and feasible GLS."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.base import Regression
from pyplm.models.gravity.effects import Effects
from pyplm.models.gravity.result import GravityModel
from pyplm.models.linear.components import COMPONENT_NAMES, variance_lines
from pyplm.models.linear.regress import LinearFit, regress, report_dropped
from pyplm.models.linear.summary import Variation
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.linalg import invert, sum_of_squares
from pyplm.printing.display import Printed
from pyplm.printing.numbers import signif
from pyplm.results.estimates import Estimates
from pyplm.results.loglik import LogLik

MODELS = {"within": "Within", "random": "Random Effect", "pooling": "Pooling"}


@dataclass(frozen=True, eq=False, repr=False)
class Components(Printed):
    """The result of `ercomp`: `sigma2`, and `rho`, the covariances between pair effects.

    `independent` splits the same error into uncorrelated parts, one for each set of effects.
    """

    variances: dict[str, float]
    independent: dict[str, float]
    covariances: dict[str, float] = field(default_factory=dict)

    @property
    def sigma2(self) -> "pd.Series[float]":
        return pd.Series(self.variances)

    @property
    def rho(self) -> "pd.Series[float]":
        return pd.Series(self.covariances, dtype=float)

    @property
    def ratios(self) -> dict[str, float]:
        return {name: x / self.variances["idios"] for name, x in self.independent.items()}

    def lines(self) -> list[str]:
        table = variance_lines({COMPONENT_NAMES.get(k, k): x for k, x in self.variances.items()})
        shown = ", ".join(f"{signif(x, 4)} (same {name})" for name, x in self.covariances.items())
        return [*table, f"rho: {shown}"] if shown else table


def not_negative(variances: dict[str, float]) -> dict[str, float]:
    """The rule for a negative estimate of an effect's variance: it becomes zero."""
    if negative := {name: x for name, x in variances.items() if x < 0}:
        values = ", ".join(signif(x, 4) for x in negative.values())
        warn(
            f"The estimated variance of the effects {quoted(negative)} is negative ({values}), "
            "and is set to zero."
        )
    return {name: max(float(x), 0.0) for name, x in variances.items()}


def idiosyncratic_variance(residuals: Floats, df: int, sample: Sample) -> float:
    """The mean square of residuals that are free of the effects."""
    if df <= 0:
        raise PlmError(
            f"The {len(residuals)} rows are too few for the effects and the regressors: no "
            "degrees of freedom are left for the error variance."
        )
    if np.abs(residuals).max() <= 1e-13 * np.abs(sample.y_less_offset).max():
        raise PlmError("The regressors and the effects fit the response exactly.")
    return sum_of_squares(residuals) / df


@dataclass(frozen=True, eq=False, kw_only=True)
class _Within(Transformer):
    effects: Effects

    def __call__(self, x: Floats, model: str) -> Floats:
        return self.effects.within(x) if model == "within" else x


def fit_within(sample: Sample, effects: Effects) -> LinearFit:
    """Least squares with fixed effects; without any sets, with the formula's intercept."""
    transformer = _Within(sample.index, "twoways", effects=effects)
    return regress(sample, transformer, "within" if effects.sets else "pooling")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LinearGravityModel(GravityModel):
    """The result of `pdyad` and `plm3`. The coefficients solve `instruments`' residuals = 0."""

    df_residual: int
    family: str
    instruments: Floats
    bread: Floats
    ercomp: Components | None = None

    @property
    def title(self) -> str:
        return f"{self.family} {MODELS[self.kind]} Model"

    @property
    def test_df(self) -> int | None:
        return self.df_residual if self.kind == "within" else None

    def regression(self) -> Regression:
        names, sample = self.estimates.names, self.sample
        return Regression(names, self.instruments, self.errors, self.bread, sample.index, sample)

    @checked
    def ranef(self, effect: str | None = None) -> "pd.Series[float]":
        """One set's best linear predictions, variance Z' Omega^-1 (y - Xb)."""
        if self.kind != "random" or self.ercomp is None:
            raise PlmError(f'ranef needs a model fitted with model="random", not "{self.kind}".')
        name, ratios = self.effects.named(effect, self.sample.data), self.ercomp.ratios
        chosen = self.effects.sets[name]
        sums = chosen.sums(self.effects.precision(self.errors, ratios))
        return pd.Series(ratios[name] * sums, chosen.levels)

    def r_squared(self) -> float:
        """The squared correlation of the response and x'b; for a within model, net of effects."""
        y = self.sample.y_less_offset
        y = self.effects.within(y) if self.kind == "within" else y
        measure = "cor" if self.estimates.slopes().names else "rss"
        return Variation.of(y, y - self.errors).r_squared(measure)

    def logLik(self) -> LogLik:
        """The Gaussian log-likelihood of a within model, counting its effects."""
        if self.kind != "within":
            raise PlmError("logLik needs a least-squares model without random effects.")
        n = self.nobs()
        value = -n / 2 * (math.log(2 * math.pi * self.deviance() / n) + 1)
        return LogLik(value, n - self.df_residual + 1, n)

    def statistics(self) -> dict[str, float]:
        return {"r.squared": self.r_squared(), "deviance": self.deviance()} | super().statistics()

    def effect_lines(self) -> list[str]:
        return ["", "Effects:", *self.ercomp.lines()] if self.ercomp else super().effect_lines()

    def fit_lines(self) -> list[str]:
        return [
            f"Residual Sum of Squares: {signif(self.deviance(), 5)} on {self.df_residual} DF",
            f"R-Squared: {signif(self.r_squared(), 5)}",
        ]


def fit_linear(
    sample: Sample,
    effects: Effects,
    model: str,
    family: str,
    estimate_components: Callable[[LinearFit], Components],
) -> LinearGravityModel:
    """Fit one of the MODELS. `estimate_components` receives the pooled least-squares fit."""
    fit = fit_within(sample, effects if model == "within" else Effects({}))
    report_dropped(fit, model)
    df = len(sample.index) - len(fit.names)
    parts: dict[str, Any] = {}
    if model == "within":
        df -= effects.rank
        covariance = idiosyncratic_variance(fit.residuals, df, sample) * fit.unscaled
        parts["effect_values"] = tuple(effects.fit(fit.level_residuals(sample)))
    else:
        components = parts["ercomp"] = estimate_components(fit)
        if model == "random":
            fit = _gls(fit, effects, components.ratios)
        covariance = components.variances["idios"] * fit.unscaled
        if model == "pooling":
            for name, variance in components.independent.items():
                influence = effects.sets[name].sums(fit.regressors) @ fit.unscaled
                covariance += variance * influence.T @ influence
    return LinearGravityModel(
        estimates=Estimates(fit.names, fit.coefficients, covariance),
        formula=sample.formula,
        df_residual=df,
        sample=sample,
        errors=frozen(fit.residuals),
        kind=model,
        effects=effects,
        family=family,
        instruments=fit.regressors,
        bread=fit.unscaled,
        **parts,
    )


def _gls(pooled: LinearFit, effects: Effects, ratios: dict[str, float]) -> LinearFit:
    """The GLS step from the pooled fit. Its regressors become Omega^-1 X."""
    # In an orthonormal basis, nearly collinear regressors do not lose their digits twice.
    basis, triangle = np.linalg.qr(pooled.regressors)
    weighted, back = effects.precision(basis, ratios), np.linalg.inv(triangle)
    inverse = invert(basis.T @ weighted, "The GLS cross-product of the regressors")
    step = inverse @ (weighted.T @ pooled.residuals)
    return replace(
        pooled,
        coefficients=pooled.coefficients + back @ step,
        unscaled=back @ (inverse + inverse.T) @ back.T / 2,
        residuals=pooled.residuals - basis @ step,
        regressors=weighted @ triangle,
    )
