"""R's lm(), which plm scripts use for the regression that ignores the panel."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats, frozen
from pyplm.formula.evaluate import Scope
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.call import estimator
from pyplm.models.linear.estimate import error_variance
from pyplm.models.linear.regress import LinearFit, report_dropped, solve, weighted
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.transform import Columns, Transformer
from pyplm.models.sample import build_sample
from pyplm.models.summary import Summary
from pyplm.numerics.distributions import f_tail
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.data import PanelData
from pyplm.panel.frame import layout_of
from pyplm.panel.indexing import to_pandas
from pyplm.printing.numbers import format_numbers, format_p_values, signif, zap_small
from pyplm.printing.tables import QUARTILES, named_lines, vector_lines
from pyplm.results.estimates import Estimates
from pyplm.results.loglik import LogLik, gaussian_loglik
from pyplm.results.tables import CoefficientTable, row_labels, table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LmModel(PanelModel):
    """The result of `lm`. Residuals and fitted values have the caller's row labels."""

    df_residual: int
    fit: LinearFit
    incomplete: int
    """How many rows were dropped for missing values, if no subset hides the number."""

    @property
    def args(self) -> dict[str, Any]:
        return {"model": "pooling", "effect": "individual"}

    @property
    def title(self) -> str:
        return "Linear Model"

    @property
    def test_df(self) -> int:
        return self.df_residual

    @property
    def fitted_values(self) -> Any:
        return self.fitted()

    def labelled(self, values: Floats) -> Any:
        rows = self.sample.data.frame[[]].take(self.sample.source_rows())
        return rows.assign(value=values)["value"].rename(None)

    def nobs(self) -> int:
        return self.df_residual + len(self.fit.names)

    def deviance(self) -> float:
        return sum_of_squares(self.fit.residuals)

    def model_matrix(self) -> pd.DataFrame:
        design = self.sample.design
        return pd.DataFrame(design.matrix, self.residuals.index, list(design.names), copy=True)

    @checked
    def confint(self, parm: Any = None, level: float = 0.95, vcov: Any = None) -> pd.DataFrame:
        estimates = self.estimates_with(vcov)
        chosen = estimates if parm is None else estimates.select(parm)
        return chosen.intervals(level, self.df_residual)

    @checked
    def predict(
        self,
        newdata: Any = None,
        se_fit: bool = False,
        interval: str = "none",
        level: float = 0.95,
        vcov: Any = None,
        weights: Any = None,
    ) -> Any:
        pooled = PlmModel(
            estimates=self.estimates,
            formula=self.formula,
            df_residual=self.df_residual,
            sample=self.sample,
            errors=self.fit.residuals,
            specification=Specification.of("pooling"),
            transformer=Transformer(self.sample.index, "individual"),
            fit=self.fit,
        )
        covariance = vcov(self) if callable(vcov) else vcov
        found = pooled.predict(newdata, None, se_fit, interval, level, covariance, weights)
        if newdata is not None:
            return found
        if found.ndim == 1:
            return self.labelled(found.to_numpy())
        return pd.DataFrame(found.to_numpy(), self.residuals.index, found.columns)

    def logLik(self) -> LogLik:
        return gaussian_loglik(
            self.deviance(), len(self.errors), self.sample.weights, len(self.fit.names)
        )

    def regression(self) -> Regression:
        fit = self.fit
        return Regression(
            fit.names, fit.regressors, fit.residuals, fit.unscaled, self.sample.index, self.sample
        )

    def statistics(self) -> dict[str, float]:
        summary = self.summary()
        fit = {"r.squared": summary.r_squared, "adj.r.squared": summary.adj_r_squared}
        return fit | {"sigma": summary.sigma, "deviance": self.deviance()} | super().statistics()

    @checked
    def summary(self, vcov: Any = None) -> "LmSummary":
        return LmSummary(fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov))

    def lines(self) -> list[str]:
        values = self.coefficients.reindex(self.sample.design.names)
        cells = named_lines(values.index, format_numbers(values, 4), gap=2)
        return [*self.call_lines(), "Coefficients:", *cells, ""]


class LmSummary(Summary[LmModel]):
    """`coefficients`, `sigma`, `r_squared`, `adj_r_squared` and `fstatistic`, as in R."""

    @property
    def CoefTable(self) -> pd.DataFrame:
        return CoefficientTable.of(self.estimates.table(self.fit.df_residual, " "))

    @property
    def sigma(self) -> float:
        return math.sqrt(self.fit.deviance() / (self.fit.df_residual or math.nan))

    @property
    def r_squared(self) -> float:
        """About the mean, or about zero when there is no intercept."""
        sample = self.fit.sample
        y = sample.y_less_offset
        centre = np.average(y, weights=sample.weights) * sample.design.terms.intercept
        total = sum_of_squares(weighted(y - centre, sample.weights)) or math.nan
        return 1 - self.fit.deviance() / total if self.estimates.slopes().names else 0.0

    @property
    def adj_r_squared(self) -> float:
        rows = self.fit.nobs() - self.fit.sample.design.terms.intercept
        return 1 - (1 - self.r_squared) * rows / (self.fit.df_residual or math.nan)

    @property
    def fstatistic(self) -> "pd.Series[float] | None":
        slopes = self.estimates.slopes()
        if not slopes.names or not self.sigma > 0:
            return None
        count = len(slopes.names)
        return pd.Series(
            {"value": slopes.wald() / count, "numdf": count, "dendf": self.fit.df_residual}
        )

    def _residual_lines(self) -> list[str]:
        residuals, weights = self.fit.fit.residuals, self.fit.sample.weights
        heading = "Weighted Residuals:" if weights is not None and np.ptp(weights) else "Residuals:"
        if self.fit.df_residual <= 5:
            return [heading, *vector_lines(row_labels(self.fit.residuals.index), residuals, 4)]
        quartiles = zap_small(np.quantile(residuals, QUARTILES), 5)
        return [heading, *vector_lines(["Min", "1Q", "Median", "3Q", "Max"], quartiles, 4)]

    def _fit_lines(self) -> list[str]:
        df, lost = self.fit.df_residual, self.fit.incomplete
        lines = [f"Residual standard error: {signif(self.sigma, 4)} on {df} degrees of freedom"]
        if lost:
            lines.append(f"  ({lost} observation{'s' * (lost > 1)} deleted due to missingness)")
        if (test := self.fstatistic) is not None:
            p_value = format_p_values([f_tail(*test)], 4)[0]
            lines += [
                f"Multiple R-squared:  {self.r_squared:5.4g},\tAdjusted R-squared:  "
                f"{self.adj_r_squared:5.4g} ",
                f"F-statistic: {test['value']:5.4g} on {test['numdf']:.0f} and {df} DF,  p-value: "
                f"{p_value}",
            ]
        return lines

    def lines(self) -> list[str]:
        names = list(self.fit.sample.design.names)
        dropped = len(names) - len(self.estimates.names)
        return [
            *self.vcov_lines(),
            *self.fit.call_lines(),
            *self._residual_lines(),
            "",
            "Coefficients:" + f" ({dropped} not defined because of singularities)" * bool(dropped),
            *table_body(self.CoefTable.reindex(names), 4),
            "",
            *self._fit_lines(),
            "",
        ]


@estimator
def lm(
    formula: Any, data: Any, subset: Any = None, weights: Any = None, na_action: str | None = None
) -> LmModel:
    """Ordinary or weighted least squares, b = (X'WX)^-1 X'Wy, on data that need not be a panel.

    No column is an index unless `data` is a `pdata_frame`. `vcovHC` of the result is White's
    covariance with the HC3 correction, as in R's sandwich package.

    Examples
    --------
    >>> round(summary(lm("inv ~ value + capital", data("Grunfeld"))).r_squared, 4)
    0.8124
    """
    frame = to_pandas(data)
    is_panel = layout_of(frame) is not None
    rows = PanelData.of(frame) if is_panel else PanelData.of_rows(frame)
    scopes = partial(Scope, is_panel=is_panel)
    sample = build_sample(
        formula, rows, None, subset, weights, na_action, offsets=True, unique=False, scopes=scopes
    )
    design, w = sample.design, sample.weights
    fit = solve(
        Columns(weighted(design.matrix, w), design.names),
        weighted(sample.y_less_offset, w),
        None,
        "pooling",
    )
    report_dropped(fit, "pooling")
    df = (len(sample.index) if w is None else int(np.count_nonzero(w))) - len(fit.names)
    return LmModel(
        estimates=Estimates(fit.names, fit.coefficients, error_variance(fit, df) * fit.unscaled),
        formula=sample.formula,
        df_residual=df,
        sample=sample,
        errors=frozen(fit.level_residuals(sample)),
        fit=fit,
        incomplete=len(frame) - len(sample.index) if subset is None else 0,
    )
