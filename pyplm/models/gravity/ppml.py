"""Poisson pseudo-maximum likelihood with fixed effects (Santos Silva and Tenreyro 2006)."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, warn
from pyplm.models.base import Regression
from pyplm.models.call import estimator, is_refit
from pyplm.models.gravity.effects import (
    Effects,
    Variables,
    effect_variables,
    expressions,
    index_variables,
)
from pyplm.models.gravity.flows import flow_panel, require_flows, some_rows
from pyplm.models.gravity.linear import fit_within
from pyplm.models.gravity.poisson import fit_poisson
from pyplm.models.gravity.result import ExponentialModel
from pyplm.models.gravity.separation import in_zero_groups, unseparated_rows
from pyplm.models.linear.regress import report_dropped
from pyplm.models.sample import Sample, build_sample
from pyplm.panel.data import PanelData
from pyplm.panel.indexing import IndexSpec
from pyplm.printing.numbers import signif
from pyplm.results.estimates import Estimates
from pyplm.results.loglik import LogLik


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PpmlModel(ExponentialModel):
    """The result of `ppml`. `dropped` counts the zero flows that the fit leaves out."""

    df_residual: int
    means: Floats
    record: Regression
    dropped: int

    @property
    def title(self) -> str:
        return "Poisson Pseudo-Maximum Likelihood"

    def regression(self) -> Regression:
        return self.record

    def _total(self, terms: Floats) -> float:
        return float(terms.sum() if self.sample.weights is None else terms @ self.sample.weights)

    def deviance(self) -> float:
        """The Poisson deviance."""
        return 2 * self._total(scipy.special.kl_div(self.sample.y, self.means))

    def logLik(self) -> LogLik:
        """The Poisson log-likelihood, which depends on the units of the flows."""
        y = self.sample.y
        terms = y * np.log(self.means) - self.means - scipy.special.gammaln(y + 1)
        return LogLik(self._total(terms), self.nobs() - self.df_residual, self.nobs())

    def statistics(self) -> dict[str, float]:
        return {"deviance": self.deviance()} | super().statistics()

    def fit_lines(self) -> list[str]:
        return [
            *[f"Zero flows dropped as perfectly predicted: {self.dropped}"] * bool(self.dropped),
            f"Log Pseudo-Likelihood: {signif(self.logLik())}",
            f"Deviance: {signif(self.deviance())} on {self.df_residual} DF",
            *super().fit_lines(),
        ]


@estimator
def ppml(
    formula: Any,
    data: Any,
    subset: Any = None,
    weights: Any = None,
    na_action: str | None = None,
    effect: Any = None,
    model: str = "within",
    index: IndexSpec = None,
    absorb: Any = None,
) -> PpmlModel:
    """Poisson pseudo-maximum likelihood: E(y) = exp(x'b + fixed effects), zero flows included.

    Only the mean has to be right (Santos Silva and Tenreyro 2006), so the covariance is White's
    sandwich; `vcovHC`, `vcovDC` and `vcovDyad` give clustered ones. Zero flows that the model
    would fit exactly, with infinite parameters, are dropped with a warning.

    Parameters
    ----------
    effect : str or list
        Columns and interactions such as "exporter:year"; or "individual", "time" or "twoways" for
        the first index, the second or both. By default "twoways" for two indices, and the pair,
        exporter-year and importer-year effects for three.
    model : {"within", "pooling"}
        With the fixed effects, or with none.
    index : list
        Exporter and importer (or individual and time), or exporter, importer and period.
    absorb : str or list
        Further sets of effects, as in `plm`.

    Examples
    --------
    >>> m = ppml("inv ~ log(value) + log(capital)", data("Grunfeld"), effect="twoways")
    >>> coef(m).round(3).tolist()
    [0.563, 0.083]
    """
    model = match_arg(model, ["within", "pooling"], "model")
    panel = flow_panel(data, index)
    sets = _chosen_sets(effect, absorb, model, panel)
    sample = build_sample(
        formula, panel, None, subset, weights, na_action, offsets=True, unique=False,
        also=expressions(sets),
    )  # fmt: skip
    if sample.weights is not None:
        sample = some_rows(sample, np.flatnonzero(sample.weights))
    require_flows(sample, "ppml")
    rows = len(sample.index)
    sample = _without_separated(sample, Effects.of(sets, sample))
    effects = Effects.of(sets, sample)
    linear = fit_within(sample, effects)
    report_dropped(linear, model)
    df = len(sample.index) - effects.rank - len(linear.names)
    if df <= 0:
        raise PlmError(f"The {len(sample.index)} rows are too few: the model fits them exactly.")
    x = sample.design.columns(linear.names)
    fit = fit_poisson(sample.y, x, effects, sample.offset, sample.weights)
    if not fit.converged:
        warn(f"ppml did not converge in {fit.iterations} iterations. Look for extreme regressors.")
    errors = sample.y - fit.means
    pearson = errors * np.sqrt((1.0 if sample.weights is None else sample.weights) / fit.means)
    influence = (fit.regressors * pearson[:, None]) @ fit.bread
    return PpmlModel(
        estimates=Estimates(linear.names, fit.coefficients, influence.T @ influence),
        formula=sample.formula,
        df_residual=df,
        sample=sample,
        errors=frozen(errors),
        kind=model,
        effects=effects,
        effect_values=fit.effect_values,
        converged=fit.converged,
        iterations=fit.iterations,
        means=frozen(fit.means),
        record=Regression(linear.names, fit.regressors, pearson, fit.bread, sample.index, sample),
        dropped=rows - len(sample.index),
    )


def _chosen_sets(effect: Any, absorb: Any, model: str, panel: PanelData) -> list[Variables]:
    if model == "pooling":
        if (effect is not None or absorb is not None) and not is_refit():
            raise PlmError('model="pooling" has no fixed effects. Leave effect= and absorb= out.')
        return []
    names = panel.index.names
    if effect is None:
        sets = [index_variables(*part) for part in itertools.combinations(names, len(names) - 1)]
    else:
        sets = effect_variables(effect, panel)
    further = [] if absorb is None else effect_variables(absorb, panel)
    return sets + [one for one in further if set(one) not in map(set, sets)]


def _without_separated(sample: Sample, effects: Effects) -> Sample:
    rows = unseparated_rows(sample.y, sample.design.matrix, effects.partitions)
    empty = in_zero_groups(sample.y, effects.partitions)
    separated = ~empty
    separated[rows] = False
    for dropped, cause in (
        (empty, "in groups whose flows are all zero"),
        (separated, "that are separated (the regressors and effects predict their zeros exactly)"),
    ):
        if dropped.any():
            where = sample.index.describe_rows(np.flatnonzero(dropped))
            warn(f"Dropped {dropped.sum()} row(s) {cause}: {where}.")
    return some_rows(sample, rows)
