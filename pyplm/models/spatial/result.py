"""The model that spml, spreml and spgm return, and its summary."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.linear.fixed_effects import FixedEffects, fixed_effects
from pyplm.models.linear.transform import Transformer
from pyplm.models.newdata import NewRows
from pyplm.models.spatial.process import Process
from pyplm.models.spatial.sample import LAG
from pyplm.models.summary import Summary
from pyplm.numerics.traces import Inverse
from pyplm.panel.index import PanelIndex
from pyplm.printing.tables import matrix_lines, residual_lines, six_numbers
from pyplm.results.estimates import Estimates, labelled_covariance
from pyplm.results.loglik import LogLik
from pyplm.results.tables import CoefficientTable, table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SpatialModel(PanelModel):
    """A spatial panel model. Its residuals are y - lambda Wy - Xb, less any fixed effects.

    As in splm, the spatial coefficients of the within models and of `spgm` are among the
    coefficients; those of the others are in `arcoef` and `errcomp`.
    """

    df_residual: None = None
    description: str
    settings: dict[str, Any]
    slope_names: tuple[str, ...]
    variance: float
    process: Process | None
    """That of the lag, if the model has one."""
    fixed_effect: str | None = None
    components: dict[str, float] = field(default_factory=dict)
    """Moment estimates of the errors' parameters, which have no standard errors."""

    @property
    def title(self) -> str:
        return self.description

    @property
    def args(self) -> dict[str, Any]:
        return dict(self.settings)

    @property
    def parameters(self) -> dict[str, float]:
        """Every estimate but the slopes and the error variance."""
        found = self.estimates.series().drop(list(self.slope_names)).to_dict()
        extra = {} if self.auxiliary is None else self.auxiliary.series().to_dict()
        return {str(name): value for name, value in (found | extra).items()} | self.components

    def auxiliary_part(self, of_lag: bool) -> Estimates | None:
        if self.auxiliary is None:
            return None
        names = [name for name in self.auxiliary.names if (name == LAG) == of_lag]
        return self.auxiliary.select(names) if names else None

    @property
    def spat_coef(self) -> "pd.Series[float]":
        """The spatial coefficients, whichever estimator gave them."""
        spatial = {k: v for k, v in self.parameters.items() if k.startswith((LAG, "rho"))}
        return pd.Series(spatial, dtype=float).sort_index()

    @property
    def arcoef(self) -> "pd.Series[float] | None":
        return None if self.process is None else self.spat_coef[[LAG]]

    @property
    def errcomp(self) -> "pd.Series[float] | None":
        found = {name: value for name, value in self.parameters.items() if name != LAG}
        return pd.Series(found) if found else None

    @property
    def vcov_arcoef(self) -> pd.DataFrame | None:
        return _covariance(self.auxiliary_part(of_lag=True))

    @property
    def vcov_errcomp(self) -> pd.DataFrame | None:
        return _covariance(self.auxiliary_part(of_lag=False))

    @property
    def sigma2(self) -> float | dict[str, float]:
        """The innovations' variance. As in splm, `spreml` gives the effects' beside it."""
        if self.auxiliary is None:
            return self.variance
        effects = self.variance * self.parameters.get("phi", 0.0)
        return {"one": self.variance + effects, "idios": self.variance, "id": effects}

    @property
    def fitted_values(self) -> Any:
        return self.fitted()

    def statistics(self) -> dict[str, float]:
        """They include the parameters that are not among the coefficients."""
        others = {k: v for k, v in self.parameters.items() if k not in self.estimates.names}
        return {"sigma": self.variance**0.5} | others | super().statistics()

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        tested = super().tested_jointly(vcov, param)
        return tested.select([name for name in tested.names if name in self.slope_names])

    @property
    def _transformer(self) -> Transformer:
        return Transformer(self.sample.index, self.fixed_effect or "individual")

    def _lag_term(self) -> Floats:
        """lambda Wy, on the rows of the sample."""
        index, y = self.sample.index, self.sample.y
        if self.process is None:
            return np.zeros(len(y))
        return self.parameters[LAG] * index.long(self.process.lag(index.wide(y)))

    @checked
    def fixef(self, effect: str | None = None, type: str = "level") -> FixedEffects:
        """The effects in y - lambda Wy - Xb. They have no standard errors."""
        if self.fixed_effect is None:
            raise PlmError('fixef needs a model fitted with model="within".')
        effects = fixed_effects(
            replace(self.sample, offset=self._lag_term()),
            self._transformer,
            self.estimates.select(self.slope_names),
            self.variance,
            None,
            effect,
            type,
            self.quirks,
        )
        effects.se = None
        return effects

    def predict(self, newdata: Any = None) -> Any:
        """The response that the regressors and any fixed effects lead to: A^-1 (Xb + effects)."""
        sample, slopes = self.sample, self.estimates.select(self.slope_names).values
        own = sample.design.columns(self.slope_names) @ slopes
        unexplained = sample.y - self._lag_term() - own
        if newdata is None:
            if self.fixed_effect is not None:
                own = own + unexplained - self._transformer(unexplained, "within")
            return self.labelled(self._spread(own, sample.index))
        new = NewRows.of(sample, newdata)
        values = new.design.columns(self.slope_names) @ slopes
        if self.fixed_effect is not None:
            values = values + self._effects_at(new, unexplained)
        return new.labelled(self._spread(values, new.data.index.take(new.rows)))

    def _effects_at(self, new: NewRows, unexplained: Floats) -> Floats:
        """The fixed effects of new rows, looked up by label."""
        transformer, total = self._transformer, np.zeros(len(new.rows))
        if not new.is_panel:
            raise PlmError(f"newdata lacks the index {list(self.sample.index.names[:2])}.")
        wanted = effect_dimensions(new.data.index.take(new.rows), transformer.effect).values()
        known = effect_dimensions(self.sample.index, transformer.effect).values()
        effects = transformer.absorber.effects(unexplained)
        for theirs, ours, values in zip(wanted, known, effects, strict=True):
            found = pd.Series(values, ours.factor.labels).reindex(theirs.factor.labels)
            if len(unseen := found.index[found.isna()]):
                raise PlmError(f"The fit has no fixed effect for {ours.name} {quoted(unseen)}.")
            total += theirs.expand(found.to_numpy())
        return total

    def _spread(self, values: Floats, index: PanelIndex) -> Floats:
        """A^-1 times each period's values."""
        if self.process is None:
            return values
        known, given = (pd.Index(i.id.factor.labels) for i in (self.sample.index, index))
        if not index.balanced or set(known) != set(given):
            raise PlmError(
                "With a spatial lag, each prediction depends on all the others of its period. "
                f"newdata needs a complete row for each of the {len(known)} values of "
                f"'{self.sample.index.id.name}' in each of its periods."
            )
        table = index.wide(values)[given.get_indexer(known)]
        spread = Inverse(self.process.filter(self.parameters[LAG])).times(table)
        return index.long(spread[known.get_indexer(given)])

    @checked
    def summary(self, vcov: Any = None) -> "SpatialSummary":
        return SpatialSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SpatialLikelihoodModel(SpatialModel):
    """The result of `spml` and `spreml`."""

    log_likelihood: float
    converged: bool

    @property
    def logLik(self) -> LogLik:
        """A field, as in splm. Its `df` counts any fixed effects, as that of `plm` does."""
        absorbed = 0 if self.fixed_effect is None else self._transformer.absorber.rank
        df = len(self.slope_names) + len(self.parameters) + 1 + absorbed
        return LogLik(self.log_likelihood, df, self.nobs())

    def measures(self) -> dict[str, float]:
        value = self.logLik
        return self.statistics() | {"logLik": float(value), "AIC": value.aic(), "BIC": value.bic()}


def _covariance(estimates: Estimates | None) -> pd.DataFrame | None:
    return None if estimates is None else labelled_covariance(estimates.covariance, estimates.names)


def _table(estimates: Estimates) -> pd.DataFrame:
    """splm heads its columns with t, though the p-values are the normal law's."""
    table = estimates.table(None).rename(columns={"z-value": "t-value", "Pr(>|z|)": "Pr(>|t|)"})
    result = CoefficientTable.of(table)
    result.attrs["df"] = np.inf  # So that tidy's intervals are normal too.
    return result


class SpatialSummary(Summary[SpatialModel]):
    """`ErrCompTable` and `ARCoefTable` hold the estimates that `CoefTable` does not."""

    @property
    def CoefTable(self) -> pd.DataFrame:
        return _table(self.estimates)

    @property
    def ErrCompTable(self) -> pd.DataFrame | None:
        part = self.fit.auxiliary_part(of_lag=False)
        return None if part is None else _table(part)

    @property
    def ARCoefTable(self) -> pd.DataFrame | None:
        part = self.fit.auxiliary_part(of_lag=True)
        return None if part is None else _table(part)

    def lines(self) -> list[str]:
        fit, table = self.fit, self.CoefTable
        lines = [
            fit.title,
            *self.vcov_lines(),
            *fit.call_lines(),
            "Residuals:",
            *residual_lines(six_numbers(fit.errors), 5),
        ]
        if fit.components:
            values = np.array([list(fit.components.values())]).T
            heading = "Estimated spatial coefficient, variance components and theta:"
            lines += ["", heading, *matrix_lines(values, fit.components, ["Estimate"], 5)]
        for heading, part in (
            ("Error variance parameters:", self.ErrCompTable),
            ("Spatial error parameter:", table[table.index == "rho"]),
            ("Spatial autoregressive coefficient:", self.ARCoefTable),
            ("Spatial autoregressive coefficient:", table[table.index == LAG]),
        ):
            if part is not None and len(part):
                lines += ["", heading, *table_body(part, legend=False)]
        return [*lines, "", "Coefficients:", *table_body(table.loc[list(fit.slope_names)]), ""]
