"""Seemingly unrelated regressions with one equation for each individual (Zellner 1962)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import as_list, checked
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.call import estimator
from pyplm.models.newdata import NewRows
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import Summary
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import invert, quadratic_form
from pyplm.panel.describe import PanelDimensions
from pyplm.panel.indexing import IndexSpec
from pyplm.printing.numbers import format_p_values, signif
from pyplm.printing.tables import matrix_lines
from pyplm.results.estimates import Estimates
from pyplm.results.htest import HTest, chisq_law
from pyplm.results.tables import table_body

MAX_COEFFICIENTS = 5000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PsurModel(PanelModel):
    """The result of `psur`. `sigma` is the covariance of the equations' least-squares residuals."""

    df_residual: int
    omega: Floats

    @property
    def title(self) -> str:
        return "Seemingly Unrelated Regressions"

    @property
    def test_df(self) -> int:
        return self.df_residual

    @property
    def sigma(self) -> pd.DataFrame:
        levels = self.sample.index.id.levels
        return pd.DataFrame(self.omega, levels, levels, copy=True)

    @property
    def equations(self) -> pd.DataFrame:
        """The coefficients with a row for each individual."""
        values = self.estimates.values.reshape(len(self.omega), -1)
        return pd.DataFrame(
            values, self.sample.index.id.levels, list(self.sample.design.names), copy=True
        )

    @property
    def correlation_test(self) -> HTest:
        """Breusch and Pagan's test: T times the sum of the squared correlations in `sigma`."""
        deviations = np.sqrt(np.diag(self.omega))
        pairs = (self.omega / np.outer(deviations, deviations))[np.triu_indices_from(self.omega, 1)]
        return HTest(
            **chisq_law(self.sample.index.time.count * (pairs @ pairs), len(pairs)),
            method="Breusch-Pagan LM test for contemporaneous correlation",
            alternative="the errors of the equations are correlated",
            data_name=str(self.formula),
        )

    @checked
    def equality_test(self, terms: Any = None, vcov: Any = None) -> HTest:
        """Wald's test that all equations have the same coefficients, or the same for `terms`."""
        names, estimates = self.sample.design.names, self.estimates_with(vcov)
        chosen = list(names) if terms is None else as_list(terms)
        if not chosen or not set(chosen) <= set(names):
            raise PlmError(f"terms lists some of the columns {quoted(names, 10)}.")
        differences = np.diff(np.eye(len(self.omega)), axis=0)
        matrix = np.kron(differences, np.eye(len(names))[np.isin(names, chosen)])
        statistic = quadratic_form(
            matrix @ estimates.values,
            matrix @ estimates.covariance @ matrix.T,
            "The covariance of the differences",
        )
        return HTest(
            **chisq_law(statistic, len(matrix)),
            method="Wald test for equal coefficients in all equations",
            alternative="the coefficients differ between individuals",
            data_name=str(self.formula),
        )

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        estimates = super().tested_jointly(vcov, param)
        return estimates.select([n for n in estimates.names if not n.endswith(f"_{INTERCEPT}")])

    def linear_predictor(self, new: NewRows) -> Floats:
        """Each row under its individual's equation; NaN for an individual that has none."""
        known, wanted = self.sample.index.id, new.data.index.id
        if not new.is_panel:
            raise PlmError(f"newdata needs the columns {quoted(self.sample.index.names[:2])}.")
        equations = self.equations.set_axis(known.factor.labels).reindex(wanted.factor.labels)
        terms = new.design.matrix * equations.to_numpy()[wanted.codes[new.rows]]
        return np.asarray(terms.sum(axis=1) + (0.0 if new.offset is None else new.offset))

    def statistics(self) -> dict[str, float]:
        return {"deviance": self.deviance()} | super().statistics()

    @checked
    def summary(self, vcov: Any = None) -> "PsurSummary":
        return PsurSummary(fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov))


class PsurSummary(Summary[PsurModel]):
    """`coefficients`, and the fields of the model."""

    def lines(self) -> list[str]:
        fit, labels = self.fit, self.fit.sample.index.id.factor.labels
        return [
            fit.title,
            *self.vcov_lines(),
            *fit.call_lines(),
            *PanelDimensions.of(fit.panel_index).lines(),
            "",
            "Covariance of the errors:",
            *matrix_lines(fit.omega, labels, labels, 5),
            "",
            "Coefficients:",
            *table_body(self.CoefTable),
            "",
            _test_line("Contemporaneous correlation", fit.correlation_test),
        ]


def _test_line(name: str, test: HTest) -> str:
    p_value = format_p_values([test.p_value or 0.0], 5)[0]
    return f"{name}: LM = {signif(test.statistic)} on {test.parameter['df']} DF, p-value: {p_value}"


@estimator
def psur(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    index: IndexSpec = None,
) -> PsurModel:
    """One equation for each individual, with errors that are correlated within a period.

    It is one step of feasible GLS, b = (X'(S^-1 x I)X)^-1 X'(S^-1 x I)y, where S holds the products
    of the least-squares residuals over T - k (Hill, Griffiths and Lim, Principles of Econometrics,
    15.7). The panel must be balanced, with no more individuals than periods.

    A coefficient is named "individual_term", by which `linearHypothesis` tests hypotheses across
    equations. The result has `correlation_test`, `equality_test(terms)`, `sigma` and `equations`.

    Examples
    --------
    >>> m = psur("inv ~ value + capital", data("Grunfeld"), subset="firm %in% c(3, 8)")
    >>> m.equations.round(3)
          (Intercept)  value  capital
    firm
    3         -27.719  0.038    0.139
    8          -1.252  0.058    0.064
    >>> round(m.correlation_test.statistic, 3), round(m.equality_test().statistic, 3)
    (10.628, 8.767)
    """
    sample = build_sample(formula, data, index, subset, None, na_action, offsets=True)
    _require_shape(sample)
    individuals, periods = sample.index.id, sample.index.time.count
    x, y = sample.index.wide(sample.design.matrix), sample.index.wide(sample.y_less_offset)
    count, k = individuals.count, x.shape[-1]
    names = tuple(f"{i}_{name}" for i in individuals.factor.labels for name in sample.design.names)
    separate = least_squares(x, y)
    if not separate.kept.all():
        lost = quoted(np.array(names)[~separate.kept.ravel()])
        raise PlmError(
            f"The coefficients {lost} cannot be estimated: for that individual the regressor is "
            "constant, or collinear with earlier ones."
        )
    omega = separate.residuals @ separate.residuals.T / (periods - k)
    exact = np.abs(separate.residuals).max(axis=1) <= 1e-13 * np.abs(y).max(axis=1)
    if exact.any():
        labels = quoted(np.array(individuals.factor.labels)[exact])
        raise PlmError(f"The equation fits exactly for {individuals.name} {labels}.")
    step, covariance = _gls(x, separate.residuals, omega)
    errors = separate.residuals - np.einsum("itk,ik->it", x, step.reshape(count, k))
    return PsurModel(
        estimates=Estimates(names, separate.coefficients.ravel() + step, covariance),
        formula=sample.formula,
        df_residual=count * (periods - k),
        sample=sample,
        errors=frozen(errors[individuals.codes, sample.index.time.codes]),
        omega=frozen(omega),
    )


def _require_shape(sample: Sample) -> None:
    sample.index.require_balanced("psur")
    count, periods, k = sample.index.id.count, sample.index.time.count, len(sample.design.names)
    if count < 2 or not k:
        raise PlmError("psur needs at least two individuals, and a regressor or an intercept.")
    if periods < max(k + 1, count + sample.design.terms.intercept):
        raise PlmError(
            f"psur needs more periods than individuals ({count}) and than coefficients in an "
            f"equation ({k}), and the panel has {periods}."
        )
    if count * k > MAX_COEFFICIENTS:
        raise PlmError(
            f"psur would have {count * k} coefficients; the limit is {MAX_COEFFICIENTS}."
        )


def _gls(x: Floats, residuals: Floats, omega: Floats) -> tuple[Floats, Floats]:
    """The step from the separate fits, and the covariance. x is individuals x periods x columns."""
    precision, k = invert(omega, "The covariance of the equations' errors"), x.shape[-1]
    # In orthonormal bases, nearly collinear regressors do not lose their digits twice.
    bases, triangles = np.linalg.qr(x)
    columns, back = np.hstack(list(bases)), scipy.linalg.block_diag(*np.linalg.inv(triangles))
    moments = columns.T @ columns * np.kron(precision, np.ones((k, k)))
    inverse = invert(moments, "The GLS cross-product of the regressors")
    scores = np.einsum("itk,it->ik", bases, precision @ residuals).ravel()
    return back @ (inverse @ scores), back @ inverse @ back.T
