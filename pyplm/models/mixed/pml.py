"""pml() and its result."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Ints, frozen
from pyplm.errors import PlmError
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.call import estimator
from pyplm.models.linear.estimate import difference_steps
from pyplm.models.linear.regress import regress, report_dropped
from pyplm.models.linear.transform import Transformer
from pyplm.models.mixed.likelihood import Likelihood, Profile
from pyplm.models.requirements import require_residuals
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import Summary
from pyplm.panel.describe import PanelDimensions
from pyplm.panel.indexing import IndexSpec
from pyplm.printing.numbers import signif
from pyplm.printing.tables import residual_lines, six_numbers, vector_lines
from pyplm.results.estimates import Estimates
from pyplm.results.loglik import LogLik
from pyplm.results.tables import NamedVector, table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PmlModel(PanelModel):
    """The result of `pml`. The residuals are y - x'b, so they include the individual effects.

    `sigma2` holds the variances of the idiosyncratic error and of the effect, and `phi` is the
    AR(1) coefficient.
    """

    df_residual: int
    effect: str | None
    correlation: str | None
    method: str
    profile: Profile
    likelihood: LogLik
    converged: bool

    @property
    def title(self) -> str:
        effect = "Random effects" if self.effect else "Pooled"
        return f"{effect} model{' with AR(1) errors' * bool(self.correlation)}, by {self.method}"

    @property
    def sigma2(self) -> "pd.Series[float]":
        shares = {"idios": 1.0} | ({"id": self.profile.process.ratio} if self.effect else {})
        return NamedVector(pd.Series(shares) * self.profile.sigma2)

    @property
    def phi(self) -> float | None:
        return self.profile.process.phi if self.correlation else None

    def logLik(self) -> LogLik:
        return self.likelihood

    @checked
    def ranef(self) -> "pd.Series[float]":
        if not self.effect:
            raise PlmError('ranef needs a pml model with effect="individual".')
        return pd.Series(self.profile.process.effects(self.errors), self.panel_index.id.levels)

    def regression(self) -> Regression:
        names, solution = self.estimates.names, self.profile.solution
        regressors = self.profile.process.whitened(self.sample.design.columns(names))
        return Regression(
            names, regressors, solution.residuals, solution.unscaled, self.panel_index, self.sample
        )

    def statistics(self) -> dict[str, float]:
        return {
            "sigma": math.sqrt(self.profile.sigma2),
            "logLik": float(self.likelihood),
            "AIC": self.likelihood.aic(),
            "BIC": self.likelihood.bic(),
        } | super().statistics()

    @checked
    def summary(self, vcov: Any = None) -> "PmlSummary":
        return PmlSummary(fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov))


class PmlSummary(Summary[PmlModel]):
    def lines(self) -> list[str]:
        fit, likelihood = self.fit, self.fit.likelihood
        errors = {f"sd({name})": math.sqrt(variance) for name, variance in fit.sigma2.items()}
        errors |= {} if fit.phi is None else {"phi": fit.phi}
        return [
            fit.title,
            *self.vcov_lines(),
            *fit.call_lines(),
            *PanelDimensions.of(fit.panel_index).lines(),
            "",
            "Errors:",
            *vector_lines(errors, errors.values(), 5),
            "",
            "Residuals:",
            *residual_lines(six_numbers(fit.errors)),
            "",
            "Coefficients:",
            *table_body(self.CoefTable),
            "",
            f"Log-likelihood: {signif(likelihood)} on {likelihood.df} parameters",
            f"AIC: {signif(likelihood.aic())}, BIC: {signif(likelihood.bic())}",
            *([] if fit.converged else ["The fit did not converge."]),
        ]


@estimator
def pml(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: str | None = "individual",
    correlation: str | None = None,
    method: str = "REML",
    index: IndexSpec = None,
) -> PmlModel:
    """Fit y[it] = x[it]'b + mu[i] + e[it], e[it] = phi e[it-1] + v[it], with normal errors.

    These are the models of nlme's `lme` and `gls` with `corAR1` (Pinheiro and Bates 2000). Errors
    s periods apart have the correlation phi^s, so the panel may be unbalanced and have gaps.

    Parameters
    ----------
    effect : {"individual", None}
        Whether there is a random effect mu.
    correlation : {None, "ar1"}
        Whether there is a phi.
    method : {"REML", "ML"}
        Restricted likelihoods compare only models with the same regressors.

    Examples
    --------
    >>> m = pml("inv ~ value + capital", data("Grunfeld"), correlation="ar1")
    >>> coef(m).round(2).tolist(), round(m.phi, 3)
    ([-40.28, 0.09, 0.31], 0.824)
    """
    sample = build_sample(formula, data, index, subset, None, na_action, offsets=True)
    return fit_pml(
        sample,
        None if effect is None else match_arg(effect, ["individual"], "effect"),
        None if correlation is None else match_arg(correlation, ["ar1"], "correlation"),
        match_arg(method, ["REML", "ML"], "method"),
        "pml()",
    )


def fit_pml(
    sample: Sample, effect: str | None, correlation: str | None, method: str, user: str
) -> PmlModel:
    transformer = Transformer(sample.index, "individual")
    pooled = regress(sample, transformer, "pooling")
    report_dropped(pooled, "pooling")
    x, y = pooled.regressors, sample.y_less_offset
    require_residuals(pooled.residuals, y, user)
    if (effect or correlation) and sample.index.id.sizes.max() > 1:
        # Errors that are constant for each individual would have an infinite likelihood.
        require_residuals(regress(sample, transformer, "within").residuals, y, user)
    steps = _steps(sample) if correlation else np.zeros(len(y), np.intp)
    free = np.array([bool(effect), bool(correlation)])
    likelihood = Likelihood(x, y, sample.index.id, steps, free, method == "REML")
    found = likelihood.maximum(user)
    profile, df = likelihood.profile(found.parameters), len(y) - x.shape[1]
    # Under ML, nlme's gls corrects the covariance for the degrees of freedom, and lme does not.
    variance = profile.sigma2 * (1 if effect else likelihood.observations / df)
    coefficients = profile.solution.coefficients
    return PmlModel(
        estimates=Estimates(pooled.names, coefficients, variance * profile.solution.unscaled),
        formula=sample.formula,
        df_residual=df,
        sample=sample,
        errors=frozen(y - x @ coefficients),
        effect=effect,
        correlation=correlation,
        method=method,
        profile=profile,
        likelihood=LogLik(profile.value, x.shape[1] + 1 + free.sum(), likelihood.observations),
        converged=found.converged,
    )


def _steps(sample: Sample) -> Ints:
    """The time since each row's predecessor, in the longest unit that divides all such times."""
    sample.index.warn_of_time_order()
    thousandths = np.rint(1000 * difference_steps(sample)).astype(np.intp)
    steps = np.zeros(len(sample.index), np.intp)
    steps[sample.index.id.positions() > 0] = thousandths // max(np.gcd.reduce(thousandths), 1)
    return steps
