"""The result of pgmm."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.dynamic.diagnostics import autocorrelation, overidentification
from pyplm.models.dynamic.moments import Gmm
from pyplm.models.dynamic.summary import PgmmSummary
from pyplm.models.linear.specification import EFFECTS
from pyplm.panel.frame import as_pseries
from pyplm.panel.index import PanelIndex
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates, labelled_covariance
from pyplm.results.htest import HTest, chisq_law, normal_law
from pyplm.settings import current_quirks

STEPS = {"onestep": "One-step model", "twosteps": "Two-steps model"}
TRANSFORMATIONS = {"d": "Difference GMM", "ld": "System GMM"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PgmmModel(PanelModel):
    """`residuals` are those of the differenced equations, keyed by individual and period.

    `n_instruments` counts the instruments that are not redundant. `estimates` have the robust
    covariance, which the summary reports; `vcov` is the classical one, as in plm.
    """

    gmm: Gmm
    args: dict[str, Any]
    n_instruments: int
    differenced_rows: Ints

    wald_name = "chisq"

    @property
    def title(self) -> str:
        model, kind = STEPS[self.args["model"]], TRANSFORMATIONS[self.args["transformation"]]
        return f"{EFFECTS[self.args['effect']]} {model} {kind}"

    @property
    def panel_index(self) -> PanelIndex:
        """The whole panel, since rows without an equation still give instruments."""
        return self.sample.data.index

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return self.panel_index.names[: 2 if self.args["effect"] == "twoways" else 1]

    @property
    def error_rows(self) -> Ints:
        return self.differenced_rows

    @property
    def level_residuals(self) -> Any:
        """The residuals of a system's equations in levels; None without these."""
        if not self.gmm.equations.layout.is_system:
            return None
        rows, values = self.gmm.equations.on_rows(self.gmm.last.residuals, self.sample, True)
        return as_pseries(values, self.sample.index.take(rows))

    @property
    def first_step(self) -> "pd.Series[float]":
        return pd.Series(self.gmm.first.coefficients, list(self.estimates.names), copy=True)

    @property
    def W(self) -> Floats:
        """The instruments, as individuals x equations x instruments."""
        return self.gmm.instruments.dense()

    @property
    def A1(self) -> Floats:
        """The first step's weighting matrix."""
        return self.gmm.first_weights.matrix / self._one_step_variance()

    @property
    def A2(self) -> Floats:
        """The second step's weighting matrix."""
        return self.gmm.second_weights.matrix

    @property
    def vcov(self) -> pd.DataFrame:
        return labelled_covariance(self.estimates_with(None).covariance, self.estimates.names)

    @property
    def fitted_values(self) -> Any:
        return self.fitted()

    def _one_step_variance(self) -> float:
        if Quirk.GMM_ONESTEP_SCALE.applies(self.quirks):
            return 1 / self.panel_index.id.count
        return self.gmm.variance

    def estimates_with(self, vcov: Any) -> Estimates:
        if vcov is None:
            scale = self._one_step_variance() if self.gmm.one_step else 1
            return replace(self.estimates, covariance=self.gmm.last.unscaled * scale)
        given, unnamed = vcov(self) if callable(vcov) else vcov, self._names_without_time_effects()
        if isinstance(given, pd.DataFrame) and list(given.index) == list(given.columns) == unnamed:
            given = given.to_numpy()
        return super().estimates_with(given)

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        param = match_arg("coef" if param is None else param, ["coef", "time", "all"], "param")
        names, slopes = self.estimates.names, self.gmm.equations.slopes
        dummies = [name for name in names[len(slopes) :] if name != INTERCEPT]
        if param == "time" and not dummies:
            raise PlmError('param="time" needs time dummies, which effect="twoways" gives.')
        chosen = {"coef": slopes, "time": dummies, "all": names}[param]
        return self.estimates_with(vcov).select(chosen)

    def vcovHC(self, method: str, type: str, cluster: Any) -> pd.DataFrame:
        """Clustered by individual and, after two steps, with Windmeijer's (2005) correction."""
        if not ("arellano".startswith(method) and type == "HC0" and cluster == "group"):
            raise PlmError("vcovHC of a pgmm model has one form: no method, type or cluster.")
        as_in_plm = self.gmm.one_step and "fixed" not in (self.quirks, current_quirks())
        names = self._names_without_time_effects() if as_in_plm else self.estimates.names
        return labelled_covariance(self.gmm.robust, names)

    def _names_without_time_effects(self) -> list[str]:
        """plm leaves the time effects of a robust one-step covariance unnamed."""
        slopes = self.gmm.equations.slopes
        return [name if name in slopes else "" for name in self.estimates.names]

    def regression(self) -> Regression:
        raise PlmError("The only robust covariance of a pgmm model is vcovHC.")

    def nobs(self) -> int:
        """The number of equations, a system's in levels included."""
        return int(self.gmm.equations.present.sum())

    def fitted(self) -> Any:
        """The fitted differences."""
        y, rows = self.sample.y, self.differenced_rows
        return self.labelled(y[rows] - y[rows - 1] - self.errors)

    def predict(self, newdata: Any = None) -> Any:
        if newdata is not None:
            raise PlmError(
                "pgmm does not estimate the individual effects, so it cannot predict newdata."
            )
        return self.fitted()

    @checked
    def sargan(self, weights: str = "twosteps") -> HTest:
        first = match_arg(weights, ["twosteps", "onestep"], "weights") == "onestep"
        instruments, coefficients = self.n_instruments, len(self.estimates.names)
        if instruments <= coefficients:
            raise PlmError(
                f"The model has as many coefficients as instruments, {instruments}, so there is no "
                "overidentifying restriction to test."
            )
        redundant = self.gmm.instruments.count > instruments and not self.gmm.equations.dropped
        if redundant and Quirk.GMM_REDUNDANT_INSTRUMENTS.applies(self.quirks):
            instruments = self.gmm.instruments.count
        statistic = overidentification(self.gmm, first)
        statistic /= self._one_step_variance() if first else 1
        return HTest(
            **chisq_law(statistic, instruments - coefficients),
            method="Sargan test",
            alternative="overidentifying restrictions not valid",
            data_name=str(self.formula),
        )

    @checked
    def mtest(self, order: int = 1, vcov: Any = None) -> HTest:
        order = whole_number(order, "order", 1)
        statistic = autocorrelation(self.gmm, order, self.estimates_with(vcov).covariance)
        robust = "" if vcov is None else f", vcov: {vcov_name(vcov)}"
        return HTest(
            **normal_law(statistic, "both", "normal"),
            method=f"Arellano-Bond autocorrelation test of degree {order}{robust}",
            alternative="autocorrelation present",
            data_name=str(self.formula),
        )

    def statistics(self) -> dict[str, float]:
        count = {"n.instruments": self.n_instruments}
        return self.summary().statistics() | count | super().statistics()

    @checked
    def summary(
        self, robust: bool = True, time_dummies: bool = False, vcov: Any = None
    ) -> PgmmSummary:
        estimates = self.estimates if robust and vcov is None else self.estimates_with(vcov)
        return PgmmSummary(
            fit=self, estimates=estimates, vcov_name=vcov_name(vcov), time_dummies=time_dummies
        )
