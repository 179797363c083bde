"""Variable coefficients: a regression for each individual or period, or Swamy's random ones."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.call import estimator
from pyplm.models.heterogeneous.base import HeterogeneousModel
from pyplm.models.heterogeneous.separate import (
    SeparateFits,
    require_estimable,
    require_observations,
    require_several,
)
from pyplm.models.heterogeneous.swamy import Swamy, inverses_where_kept, swamy
from pyplm.models.linear.specification import EFFECTS
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import SquaresSummary
from pyplm.numerics.linalg import centred_sum_of_squares
from pyplm.panel.factors import Factor
from pyplm.panel.frame import as_pseries
from pyplm.panel.indexing import IndexSpec
from pyplm.printing.frames import column_summary_lines
from pyplm.printing.numbers import format_p_values, signif
from pyplm.printing.tables import matrix_lines
from pyplm.quirks import Quirk
from pyplm.results.estimates import labelled_covariance
from pyplm.results.htest import HTest, chisq_law
from pyplm.results.tables import row_labels, table_body
from pyplm.results.wald import joint_test


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NoPoolingModel(HeterogeneousModel):
    """The result of ``pvcm(model="within")``.

    `coefficients` and `std_error` have a row for each regression, and `vcov` a matrix. What takes
    one set of estimates, such as `tidy` or `coeftest`, gets their average, as from `pmg`.
    """

    @property
    def title(self) -> str:
        return f"{EFFECTS[self.args['effect']]} No-pooling model"

    @property
    def coefficients(self) -> pd.DataFrame:
        return self.fits.coefficient_table()

    @property
    def vcov(self) -> dict[str, pd.DataFrame]:
        kept = self.fits.kept
        both = kept[:, :, None] & kept[:, None, :]
        return self.fits.matrices(np.where(both, self.fits.covariances, np.nan))

    @property
    def std_error(self) -> pd.DataFrame:
        return self.fits.table(_standard_errors(self.fits.covariances)).where(self.fits.kept)

    @property
    def residuals(self) -> Any:
        return self._by_regression(self.errors)

    def fitted(self) -> Any:
        return self._by_regression(self.sample.y - self.errors)

    def _by_regression(self, values: Floats) -> Any:
        """plm's order of the rows, which with effect="time" is not the sample's."""
        if self.args["effect"] == "individual":
            return self.labelled(values)
        order = np.argsort(self.panel_index.time.codes, kind="stable")
        return as_pseries(values[order], self.panel_index.take(order))

    def pwaldtest(self) -> pd.DataFrame:
        """The chi-squared and F tests of the slopes in each regression."""
        fits = self.fits
        tested = fits.kept & (np.array(fits.names) != INTERCEPT)
        if not tested.any():
            raise PlmError("The model has no coefficient but the intercept to test.")
        precisions = inverses_where_kept(fits.unscaled, tested)
        df1, df2 = tested.sum(axis=1), fits.df_residual
        with np.errstate(divide="ignore", invalid="ignore"):
            b = fits.coefficients
            chisq = np.einsum("gi,gij,gj->g", b, precisions, b) / fits.variances
            f = chisq / df1
        columns = {"Chisq": chisq, "p(chisq)": scipy.special.chdtrc(df1, chisq)}
        columns |= {"F": f, "p(F)": scipy.special.fdtrc(df1, df2, f)}
        return pd.DataFrame(columns | {"df1": df1, "df2": df2.astype(int)}, fits.groups.levels)

    @checked
    def summary(self) -> "NoPoolingSummary":
        return NoPoolingSummary(fit=self, estimates=self.estimates)

    def lines(self) -> list[str]:
        table = self.coefficients
        body = matrix_lines(table.to_numpy(), row_labels(table.index), table.columns, 5)
        return ["", f"Model Formula: {self.formula!r}", "", "Coefficients:", *body, ""]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SwamyModel(HeterogeneousModel):
    """The result of ``pvcm(model="random")``.

    `Delta` is the covariance of the coefficients across individuals, `single_coefs` predicts each
    individual's own, and `chisq_test` tests that they are all the same.
    """

    swamy: Swamy

    @property
    def title(self) -> str:
        return f"{EFFECTS[self.args['effect']]} Random coefficients model"

    @property
    def Delta(self) -> pd.DataFrame:
        return labelled_covariance(self.swamy.delta, self.estimates.names)

    @property
    def single_coefs(self) -> pd.DataFrame:
        return self.fits.table(self.swamy.predictions)

    @property
    def single_vcov(self) -> dict[str, pd.DataFrame]:
        return self.fits.matrices(self.swamy.prediction_covariances)

    @property
    def single_std_error(self) -> pd.DataFrame:
        return self.fits.table(_standard_errors(self.swamy.prediction_covariances))

    @property
    def chisq_test(self) -> HTest:
        return HTest(
            **chisq_law(self.swamy.homogeneity, self.swamy.homogeneity_df),
            method="Test for parameter homogeneity",
            alternative="Heterogeneous parameters (panel-effect-specific coefficients differ)",
            data_name=str(self.formula),
        )

    def predict(self, newdata: Any = None) -> Any:
        """From the mean coefficients, as the fitted values are."""
        return PanelModel.predict(self, newdata)

    @checked
    def summary(self, vcov: Any = None) -> "SwamySummary":
        estimates = self.estimates_with(vcov)
        return SwamySummary(fit=self, estimates=estimates, vcov_name=vcov_name(vcov))


def _standard_errors(covariances: Floats) -> Floats:
    variances = np.diagonal(covariances, axis1=1, axis2=2)
    return np.sqrt(np.where(variances >= 0, variances, np.nan))


class _PvcmSummary(SquaresSummary[Any]):
    @cached_property
    def tss(self) -> float:
        variables = self.fit.sample.variables.values()
        if len(variables) == 1 or not Quirk.PVCM_TOTAL_SQUARES.applies(self.quirks):
            return super().tss
        columns = [x.codes + 1.0 if isinstance(x, Factor) else v.numbers(x) for x in variables]
        return centred_sum_of_squares(np.concatenate([np.ravel(x) for x in columns]))


class NoPoolingSummary(_PvcmSummary):
    def lines(self) -> list[str]:
        table = self.fit.coefficients
        return [
            *self.opening_lines(),
            "Coefficients:",
            *column_summary_lines(table.to_numpy(), list(table.columns)),
            "",
            *self.fit_lines("Multiple R-Squared"),
        ]


class SwamySummary(_PvcmSummary):
    @property
    def coefficients(self) -> pd.DataFrame:
        return self.CoefTable

    @property
    def waldstatistic(self) -> HTest | None:
        slopes = self.estimates.slopes()
        return joint_test(slopes, str(self.fit.formula), self.vcov_name) if slopes.names else None

    def lines(self) -> list[str]:
        names, wald = self.estimates.names, self.waldstatistic
        return [
            *self.opening_lines(),
            "Estimated mean of the coefficients:",
            *table_body(self.CoefTable),
            "",
            "Estimated variance of the coefficients:",
            *matrix_lines(self.fit.swamy.delta, names, names, 5),
            "",
            *self.fit_lines("Multiple R-Squared"),
            *([] if wald is None else [f"Chisq: {_outcome(wald)}"]),
            f"Test for parameter homogeneity: Chisq = {_outcome(self.fit.chisq_test)}",
        ]


def _outcome(test: HTest) -> str:
    p_value = format_p_values([test.p_value or 0.0], 5)[0]
    return f"{signif(test.statistic)} on {test.parameter['df']} DF, p-value: {p_value}"


@estimator
def pvcm(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: str = "individual",
    model: str = "within",
    index: IndexSpec = None,
) -> NoPoolingModel | SwamyModel:
    """Coefficients that vary by individual or, with ``effect="time"``, by period.

    ``model="within"`` fits each regression by itself. ``model="random"`` takes their coefficients
    b_i for draws with covariance Delta, and estimates the mean with the weights
    (Delta + V(b_i))^-1 (Swamy 1970).

    Examples
    --------
    >>> coef(pvcm("inv ~ value + capital", data("Grunfeld"))).loc[1].round(4).tolist()
    [-149.7825, 0.1193, 0.3714]
    >>> coef(pvcm("inv ~ value + capital", data("Grunfeld"), model="random")).round(4).tolist()
    [-9.6293, 0.0846, 0.1994]
    """
    args = {
        "model": match_arg(model, ["within", "random"], "model"),
        "effect": match_arg(effect, ["individual", "time"], "effect"),
    }
    sample = build_sample(formula, data, index, subset, None, na_action)
    return (_no_pooling if args["model"] == "within" else _random)(sample, args)


def _no_pooling(sample: Sample, args: dict[str, str]) -> NoPoolingModel:
    design, groups = sample.design, sample.index.dimension(args["effect"])
    require_estimable(groups, len(design.names), "pvcm")
    fits = SeparateFits.of(design.matrix, sample.y, design.names, groups)
    return NoPoolingModel(
        estimates=fits.without_unestimated().mean_group(),
        formula=sample.formula,
        df_residual=int(fits.df_residual.sum()),
        sample=sample,
        errors=fits.residuals,
        fits=fits,
        args=args,
    )


def _random(sample: Sample, args: dict[str, str]) -> SwamyModel:
    design, y, groups = sample.design, sample.y, sample.index.dimension(args["effect"])
    require_several(groups, 'pvcm with model="random"')
    require_observations(groups, len(design.names) + 1, 'pvcm with model="random"')
    fits = SeparateFits.of(design.matrix, y, design.names, groups).without_unestimated()
    x = design.columns(fits.names)
    fit = swamy(fits, x, y)
    return SwamyModel(
        estimates=fit.mean,
        formula=sample.formula,
        df_residual=len(y) - len(fits.names),
        sample=sample,
        errors=frozen(y - x @ fit.mean.values),
        fits=fits,
        args=args,
        swamy=fit,
    )
