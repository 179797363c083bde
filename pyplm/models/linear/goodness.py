"""How well a plm() model fits: its log-likelihood, and R-squared within, between and overall."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.linear.components import ErrorComponents
from pyplm.models.linear.summary import Variation
from pyplm.models.linear.transform import CONSTANT
from pyplm.numerics.absorb import swept_gram
from pyplm.results.loglik import LogLik, gaussian_loglik

if TYPE_CHECKING:
    from pyplm.models.linear.result import PlmModel


def r_squared_by_kind(model: "PlmModel") -> dict[str, float]:
    """Squared correlations of y and x'b. One is missing where either does not vary that way."""
    sample, transformer = model.sample, model.transformer
    slopes = model.estimates.slopes()
    y, fitted = sample.y_less_offset, sample.design.columns(slopes.names) @ slopes.values
    averager = replace(transformer, effect="time" if transformer.effect == "time" else "individual")

    def share(transform: str) -> float:
        by = averager if transform == "between" else transformer
        pair = by(y, transform), by(fitted, transform)
        sizes = np.abs(y).max(), np.abs(fitted).max()
        if any(np.ptp(x) <= CONSTANT * size for x, size in zip(pair, sizes, strict=True)):
            return np.nan
        return Variation.of(*pair).r_squared("cor")

    return {"within": share("within"), "between": share("between"), "overall": share("pooling")}


def log_likelihood(model: "PlmModel") -> LogLik:
    """The Gaussian log-likelihood at the model's estimates. Fixed effects count as parameters."""
    if model.instrumented:
        raise PlmError("logLik is not defined for a model with instruments.")
    sample, parameters = model.sample, model.nobs() - model.df_residual
    if (components := model.ercomp) is not None:
        if sample.weights is not None or min(components.variances.values()) < 0:
            raise PlmError(
                "logLik is not defined for random effects with weights or a negative variance."
            )
        value = _log_density(model.fit.level_residuals(sample), components)
        return LogLik(value, parameters + len(components.variances), model.nobs())
    weights = model.transformer.row_weights(sample.weights, model.specification.model)
    return gaussian_loglik(model.deviance(), model.nobs(), weights, parameters)


def _log_density(errors: Floats, components: ErrorComponents) -> float:
    """The log-density of N(0, s2 (I + phi DD' + ...)), by Woodbury's identity for each effect."""
    variance, dimensions = components.variances["idios"], components.dimensions
    first, *others = sorted(dimensions, key=lambda key: -dimensions[key].count)
    swept = dimensions[first]
    load = swept.sizes * components.variances[first] / variance
    share = load / (1 + load) / swept.sizes
    solved = swept.subtract(errors, share * swept.sums(errors))
    squares, log_determinant = errors @ solved, np.log1p(load).sum()
    for key in others:
        groups, phi = dimensions[key], components.variances[key] / variance
        sums = groups.sums(solved)
        if components.effect == "nested":  # Groups share no individual, so the system is diagonal.
            spectrum = groups.sums(swept.expand(1 / (1 + load)))
        else:
            spectrum, vectors = np.linalg.eigh(swept_gram(swept, [groups], share))
            sums = sums @ vectors
        squares -= phi * (sums**2 / (1 + phi * spectrum)).sum()
        log_determinant += np.log1p(phi * spectrum).sum()
    constant = len(errors) * np.log(2 * np.pi * variance)
    return float(-(constant + log_determinant + squares / variance) / 2)
