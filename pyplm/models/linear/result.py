"""The model that plm() returns."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked, match_arg
from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.linear.components import ErrorComponents
from pyplm.models.linear.fixed_effects import FixedEffects, fixed_effects
from pyplm.models.linear.goodness import log_likelihood, r_squared_by_kind
from pyplm.models.linear.prediction import predictions
from pyplm.models.linear.regress import LinearFit, weighted
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.summary import PlmSummary, Variation, adjusted
from pyplm.models.linear.transform import Transformer
from pyplm.models.linear.views import View
from pyplm.numerics.least_squares import least_squares, project
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.describe import PanelDimensions
from pyplm.panel.frame import as_pseries
from pyplm.printing.tables import six_numbers
from pyplm.quirks import Quirk
from pyplm.results.loglik import LogLik


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlmModel(PanelModel):
    """A linear panel model.

    Its residuals, fitted values, response and model matrix are those of the transformed
    regression, and take `model=` and `effect=` to ask for another transformation.
    """

    df_residual: int
    specification: Specification
    transformer: Transformer
    fit: LinearFit
    restrictions: int = 0

    @property
    def args(self) -> dict[str, Any]:
        spec = self.specification
        method = spec.variance.method if spec.model == "random" else None
        return {
            "model": spec.model,
            "effect": spec.effect,
            "random_method": method,
            "inst_method": spec.inst_method,
        }

    @property
    def title(self) -> str:
        return self.specification.title

    @property
    def instrumented(self) -> bool:
        return len(self.sample.designs) > 1

    @property
    def test_df(self) -> int | None:
        return (
            None if self.instrumented or self.specification.model == "random" else self.df_residual
        )

    @property
    def absorbed_terms(self) -> list[str]:
        """What was given as `absorb`."""
        given = self.call and self.call.arguments.get("absorb")
        return as_list(given) if self.transformer.absorbed else []

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return (*super().swept_effects, *self.absorbed_terms)

    @property
    def ercomp(self) -> ErrorComponents | None:
        return self.transformer.components

    @property
    def aliased(self) -> "pd.Series[bool]":
        return pd.Series(self.fit.aliased)

    @property
    def weights(self) -> Any:
        weights = self.sample.weights
        return None if weights is None else as_pseries(weights, self.sample.index)

    @property
    def reports_levels(self) -> bool:
        """plm reports an unbalanced two-way random-effects fit without transforming it."""
        spec = self.specification
        return (spec.model, spec.effect) == ("random", "twoways") and not self.sample.index.balanced

    @property
    def error_rows(self) -> Ints | None:
        if self.specification.model == "between":
            raise PlmError(
                "A between model has a residual for each group, not for each row of the panel."
            )
        return self.transformer.pairs[0] if self.specification.model == "fd" else None

    def _view(self, model: str | None = None, effect: str | None = None) -> View:
        """The transformation that an accessor is asked for."""
        view = View(self.sample, self.transformer, self.specification.model).changed(model, effect)
        in_levels = view.model == "random" and self.reports_levels
        return replace(view, model="pooling") if in_levels else view

    def labelled(self, values: Floats) -> Any:
        return self._view().labelled(values)

    def _explained(self, view: View, offset: bool = False) -> Floats:
        """Xb, transformed, and without the intercept of a first-difference model."""
        residuals = self.fit.level_residuals(self.sample)
        if self.specification.model == "within":
            residuals -= residuals.mean()
        return view((self.sample.y if offset else self.sample.y_less_offset) - residuals)

    def _fitted(self, view: View, offset: bool = False) -> Floats:
        values = self._explained(view, offset)
        has_drift = view.model == self.specification.model == "fd" and INTERCEPT in self.fit.names
        if has_drift and not Quirk.DIFFERENCED_FITTED.applies(self.quirks):
            values += self.fit.coefficients[0]
        return values

    @checked
    def fitted(self, model: str | None = None, effect: str | None = None) -> Any:
        view = self._view(model, effect)
        return view.labelled(self._fitted(view, offset=True))

    @checked
    def pmodel_response(self, model: str | None = None, effect: str | None = None) -> Any:
        return self._view(model, effect).response()

    @checked
    def residuals_under(self, model: str | None = None, effect: str | None = None) -> Any:
        return self.pmodel_response(model, effect) - self.fitted(model, effect)

    @checked
    def deviance(self, model: str | None = None) -> float:
        return sum_of_squares(
            self.errors if model is None else self.residuals_under(model).to_numpy()
        )

    @checked
    def model_matrix(
        self,
        model: str | None = None,
        effect: str | None = None,
        rhs: int = 1,
        cstcovar_rm: str | None = None,
    ) -> pd.DataFrame:
        return self._view(model, effect).matrix(rhs, cstcovar_rm)

    @checked
    def r_squared(self, model: str | None = None, type: str = "cor", dfcor: bool = False) -> float:
        view = self._view(model)
        type = match_arg(type, ["cor", "rss", "ess"], "type")
        y = view(self.sample.y_less_offset)
        fitted = (self._fitted if type == "rss" else self._explained)(view)
        share = Variation.of(y, fitted).r_squared(type)
        return adjusted(share, self.nobs(), self.df_residual) if dfcor else share

    def logLik(self) -> LogLik:
        return log_likelihood(self)

    def statistics(self) -> dict[str, float]:
        shares = {f"r.squared.{kind}": share for kind, share in r_squared_by_kind(self).items()}
        variances = self.ercomp.variances if self.ercomp else {}
        deviations = {f"sigma.{key}": v**0.5 if v >= 0 else np.nan for key, v in variances.items()}
        return self.summary().statistics() | shares | deviations

    @checked
    def summary(self, vcov: Any = None) -> PlmSummary:
        view = self._view()
        return PlmSummary(
            fit=self,
            estimates=self.estimates_with(vcov),
            vcov_name=vcov_name(vcov),
            specification=self.specification,
            instrumented=self.instrumented,
            dimensions=PanelDimensions.of(self.sample.index),
            components=self.ercomp,
            variation=Variation.of(view(self.sample.y_less_offset), self._explained(view)),
            rss=self.deviance(),
            residual_quartiles=six_numbers(self.errors),
            singularities=sum(self.fit.aliased.values()),
            restricted=bool(self.restrictions),
        )

    def regression(self) -> Regression:
        spec, fit, sample = self.specification, self.fit, self.sample
        if spec.model == "between":
            raise PlmError(
                "Robust panel covariances are not defined for a between model, which has one row "
                "a group."
            )
        regressors, residuals, bread = fit.regressors, fit.residuals, fit.unscaled
        if (
            self.reports_levels
            and not self.instrumented
            and Quirk.TWOWAY_RANDOM_COVARIANCE.applies(self.quirks)
        ):
            regressors, residuals = (
                weighted(x, sample.weights) for x in (sample.design.columns(fit.names), self.errors)
            )
        elif (
            self.rescaled
            and spec.effect != "twoways"
            and Quirk.EC2SLS_COVARIANCE.applies(self.quirks)
        ):
            x, z = (
                self.transformer(d, "random")
                for d in (sample.design.columns(fit.names), sample.designs[1].matrix)
            )
            regressors, residuals = (
                project(weighted(x, sample.weights), weighted(z, sample.weights)),
                self.errors,
            )
        if regressors is not fit.regressors:
            solution = least_squares(regressors, residuals)
            if not solution.kept.all():  # plm fails here, so there is no number to reproduce.
                return replace(self, quirks="fixed").regression()
            bread = solution.unscaled
        return Regression(
            fit.names, regressors, residuals, bread, self.error_index, sample, self.error_rows
        )

    @property
    def rescaled(self) -> bool:
        """Whether the residuals are in units of the idiosyncratic standard deviation, as in plm."""
        spec = self.specification
        return (
            self.instrumented
            and spec.model == "random"
            and spec.inst_method != "bvk"
            and not self.reports_levels
        )

    def _require(self, model: str, user: str) -> None:
        if self.specification.model != model:
            raise PlmError(
                f'{user} needs a model fitted with model="{model}", not '
                f'"{self.specification.model}".'
            )

    @checked
    def fixef(
        self, effect: str | None = None, type: str = "level", vcov: Any = None
    ) -> FixedEffects:
        self._require("within", "fixef")
        variance = self.deviance() / (self.df_residual or np.nan)
        estimates = self.estimates_with(vcov)
        return fixed_effects(
            self.sample,
            self.transformer,
            estimates,
            variance,
            self.df_residual,
            effect,
            type,
            self.quirks,
        )

    @checked
    def ranef(self, effect: str | None = None) -> "pd.Series[float]":
        self._require("random", "ranef")
        components = self.transformer.components
        assert components is not None
        if components.effect == "nested":
            raise PlmError("ranef is not available for nested effects.")
        keys = {"individual" if key == "id" else key: key for key in components.dimensions}
        key = keys[match_arg(effect or next(iter(keys)), keys, "effect")]
        groups, theta = components.dimensions[key], components.level_theta(key)
        as_they_come = theta[np.argsort(groups.first_rows)]
        if (as_they_come != theta).any() and Quirk.RANEF_ORDER.applies(self.quirks):
            theta = as_they_come
        means = groups.means(self.fit.level_residuals(self.sample))
        return pd.Series((1 - (1 - theta) ** 2) * means, groups.levels)

    @checked
    def predict(
        self,
        newdata: Any = None,
        na_fill: bool | None = None,
        se_fit: bool = False,
        interval: str = "none",
        level: float = 0.95,
        vcov: Any = None,
        weights: Any = None,
    ) -> Any:
        return predictions(self, newdata, na_fill, se_fit, interval, level, vcov, weights)
