"""Tests of the within model against regressions of each period on the regressors of all periods."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.call import estimator
from pyplm.models.linear.regress import regress
from pyplm.models.linear.transform import CONSTANT, Transformer, largest_sizes
from pyplm.models.requirements import require_residuals
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import Summary
from pyplm.numerics.least_squares import Solution, least_squares
from pyplm.numerics.linalg import invert, quadratic_form
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates
from pyplm.results.htest import HTest, chisq_law
from pyplm.results.tables import table_body

_ALTERNATIVE = "within specification does not apply"


@dataclass(frozen=True, eq=False)
class _History:
    """A centred row for each individual: the `varying` regressors by period, then the `fixed`."""

    matrix: Floats
    varying: tuple[str, ...]
    fixed: tuple[str, ...]
    periods: list[str]

    @staticmethod
    def of(sample: Sample, user: str) -> "_History":
        index, design = sample.index, sample.design
        index.require_balanced(user)
        if index.time.count < 2:
            raise PlmError(f"{user} needs at least two periods.")
        within = Transformer(index, "individual").columns(design, "within")
        varying, fixed = within.names, tuple(name for name in within.constant if name != INTERCEPT)
        if not varying:
            raise PlmError(f"{user} needs a regressor that varies in time.")
        width = index.time.count * len(varying) + len(fixed)
        if index.id.count <= width + 1:
            raise PlmError(
                f"{user} regresses each period on {width} values of the regressors, so it needs "
                f"more than {width + 1} individuals, and the panel has {index.id.count}."
            )
        by_period = index.wide(design.columns(varying)).reshape(index.id.count, -1)
        matrix = np.hstack([by_period, design.columns(fixed)[index.id.first_rows]])
        varies = np.ptp(matrix, axis=0) > CONSTANT * largest_sizes(matrix)
        centred = (matrix - matrix.mean(axis=0)) * varies
        return _History(centred, varying, fixed, index.time.factor.labels)

    @property
    def dated_names(self) -> list[str]:
        return [f"{name}.{period}" for period in self.periods for name in self.varying]

    def restrictions(self) -> Floats:
        """The matrix that takes the within model's coefficients to those of all the regressions.

        A period has the common slopes on its own regressors, plus the effect's projection on all.
        """
        periods, k, width = len(self.periods), len(self.varying), self.matrix.shape[1]
        columns = np.eye(width)
        dated, fixed = columns[:, : periods * k], columns[:, periods * k :]
        return np.vstack([np.hstack([own, fixed, dated]) for own in np.hsplit(dated, periods)])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PiestModel(PanelModel):
    """The result of `piest`, which prints as its test `pitest`.

    `pi` holds the unrestricted coefficients, period by period, `Omega` their asymptotic
    covariance, `R` the restrictions, and `moments` R b - pi.
    """

    pi: Floats
    Omega: Floats
    R: Floats
    moments: Floats
    pitest: HTest

    @property
    def title(self) -> str:
        return "Chamberlain's minimum distance model"

    def predict(self, newdata: Any = None) -> Any:
        if newdata is not None:
            raise PlmError("predict with newdata is not defined for a piest model.")
        return self.fitted()

    def statistics(self) -> dict[str, float]:
        test = self.pitest
        fit = {"statistic": test.statistic, "p.value": test.p_value or 0.0} | test.parameter
        return fit | super().statistics()

    @checked
    def summary(self, vcov: Any = None) -> "PiestSummary":
        estimates = self.estimates_with(vcov)
        return PiestSummary(fit=self, estimates=estimates, vcov_name=vcov_name(vcov))

    def lines(self) -> list[str]:
        return self.pitest.lines()


class PiestSummary(Summary[PiestModel]):
    def lines(self) -> list[str]:
        return [*table_body(self.CoefTable), *self.vcov_lines(), *self.fit.lines()]


@estimator
def piest(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    index: IndexSpec = None,
    robust: bool = True,
) -> PiestModel:
    """Chamberlain's (1982) minimum distance estimator, and its test of the within model.

    Each period's response is regressed on the regressors of all periods. The within model
    restricts these coefficients to pi = R b, and b minimises (pi - R b)' Omega^-1 (pi - R b).
    `robust` allows Omega to be heteroskedastic. It needs a short, balanced panel.

    Examples
    --------
    >>> m = piest("log(goutput) ~ log(seed) + log(totlabor) + log(size)", data("RiceFarms"),
    ...           index="id")
    >>> round(m.pitest.statistic, 2), m.pitest.parameter
    (113.72, {'df': 87})
    """
    sample = build_sample(formula, data, index, subset, None, na_action)
    history = _History.of(sample, "piest()")
    x, y = history.matrix, sample.index.wide(sample.index.time.demean(sample.y))
    free = _unrestricted(history, y, robust)
    require_residuals(free.residuals, sample.y, "piest()")
    pi, r = free.coefficients.T.ravel(), history.restrictions()
    what, n = "The covariance of the unrestricted coefficients", len(y)
    weighted = r.T @ invert(_pi_covariance(x, free, free.residuals, robust), what)
    coefficients = invert(weighted @ r, what) @ weighted @ pi
    # As in plm, inference takes the residuals that the restrictions leave.
    errors = y - x @ (r @ coefficients).reshape(y.shape[1], -1).T
    covariance, moments = _pi_covariance(x, free, errors, robust), r @ coefficients - pi
    names = (*history.varying, *history.fixed, *history.dated_names)
    return PiestModel(
        estimates=Estimates(names, coefficients, invert(r.T @ invert(covariance, what) @ r, what)),
        formula=sample.formula,
        df_residual=None,
        sample=sample,
        errors=frozen(errors[sample.index.id.codes, sample.index.time.codes]),
        pi=frozen(pi),
        Omega=frozen(n * covariance),
        R=frozen(r),
        moments=frozen(moments),
        pitest=HTest(
            **chisq_law(quadratic_form(moments, covariance, what), len(pi) - len(names)),
            method="Chamberlain's pi test",
            alternative=_ALTERNATIVE,
            data_name=str(sample.formula),
        ),
    )


def _unrestricted(history: _History, y: Floats, robust: bool) -> Solution:
    fit = least_squares(history.matrix, y)
    if not fit.kept.all():
        names = pd.Index([*history.dated_names, *history.fixed])[~fit.kept]
        raise PlmError(
            f"piest() cannot separate {quoted(names)} from the other periods' regressors and the "
            "period's mean. Leave out regressors that change alike for all individuals."
        )
    if robust and len(y) <= fit.coefficients.size:
        raise PlmError(
            f"The robust covariance of piest()'s {fit.coefficients.size} unrestricted coefficients "
            f"needs more individuals than that, and the panel has {len(y)}. Use robust=False, or "
            "fewer periods or regressors."
        )
    return fit


def _pi_covariance(x: Floats, fit: Solution, errors: Floats, robust: bool) -> Floats:
    if not robust:
        return np.kron(errors.T @ errors / len(x), fit.unscaled)
    influence = (errors[:, :, None] * (x @ fit.unscaled)[:, None, :]).reshape(len(x), -1)
    return influence.T @ influence


@checked
def aneweytest(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    index: IndexSpec = None,
) -> HTest:
    """Angrist and Newey's (1991) form of Chamberlain's test, for a short, balanced panel.

    Each period's within residuals are regressed on the K regressors of all T periods. With errors
    that are independent and alike, n sum(R^2) (T - 1) / T is chi-squared. plm's statistic is
    (n - T K) sum(R^2), which is the default and gives a warning.

    Examples
    --------
    >>> rice = pdata_frame(data("RiceFarms"), index="id")
    >>> with options(quirks="fixed"):
    ...     test = aneweytest("log(goutput) ~ log(seed) + log(totlabor) + log(size)", rice)
    >>> round(test.statistic, 2), test.parameter
    (132.15, {'df': 87})
    """
    sample = build_sample(formula, data, index, subset, None, na_action)
    history = _History.of(sample, "aneweytest()")
    within = regress(sample, Transformer(sample.index, "individual"), "within")
    require_residuals(within.residuals, sample.y, "aneweytest()")
    errors = sample.index.wide(within.residuals)
    fit = least_squares(history.matrix, errors)
    explained = 1 - (fit.residuals**2).sum(axis=0) / (errors**2).sum(axis=0)
    (n, periods), k = errors.shape, len(history.varying) + len(history.fixed)
    if Quirk.ANGRIST_NEWEY_SCALE.applies():
        law = chisq_law(explained.sum() * (n - periods * k), (periods**2 - periods - 1) * k)
    else:
        # An individual's within residuals sum to zero, and each slope meets one more condition.
        slopes = regress(sample, Transformer(sample.index, "twoways"), "within").names
        df = (periods - 1) * fit.kept.sum() - len(slopes)
        if df <= 0:
            raise PlmError("aneweytest() needs a regressor that differs between individuals.")
        law = chisq_law(explained.sum() * n * (periods - 1) / periods, df)
    return HTest(
        **law,
        method="Angrist and Newey's test of within model",
        alternative=_ALTERNATIVE,
        data_name=str(sample.formula),
    )
