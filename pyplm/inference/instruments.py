"""Diagnostics of instruments: are they strong, and do they agree with one another?"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.base import vcov_name
from pyplm.models.linear.auxiliary import pooled_regression
from pyplm.models.linear.instruments import instrument_matrix, structural_matrix
from pyplm.models.linear.regress import weighted
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.transform import CONSTANT
from pyplm.numerics.distributions import f_tail
from pyplm.numerics.least_squares import COLLINEAR, least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.results.estimates import Estimates
from pyplm.results.htest import HTest, chisq_law
from pyplm.results.tables import WholeTable
from pyplm.results.wald import clustered_df


@dataclass(frozen=True, eq=False)
class _Stages:
    """A model's transformed and weighted columns. `rows` are its rows less its fixed effects."""

    model: PlmModel
    regressors: Floats
    instruments: Floats
    rows: int

    @staticmethod
    def of(x: object, vcov: Any, user: str) -> "_Stages":
        if not isinstance(x, PlmModel) or not x.instrumented:
            raise PlmError(f"{user} needs one equation fitted by plm() with instruments after '|'.")
        if vcov is not None and not callable(vcov):
            raise PlmError(
                f"{user} applies vcov to a regression of its own, so give a function such as "
                "vcovHC."
            )
        sample, transformer, spec = x.sample, x.transformer, x.specification
        weights = transformer.row_weights(sample.weights, spec.model)
        regressors = structural_matrix(sample, transformer, spec.model, x.fit.names)
        z = weighted(instrument_matrix(sample, transformer, spec.model, spec.inst_method), weights)
        rows = x.df_residual + len(x.fit.names) - x.restrictions
        z = z[:, least_squares(z, x.fit.residuals).kept]
        if rows <= z.shape[1]:
            raise PlmError(f"{user} needs more rows than the {z.shape[1]} instruments.")
        return _Stages(x, weighted(regressors, weights), z, rows)

    def added(
        self, y: Floats, included: Floats, vcov: Callable[..., Any], under_null: bool = False
    ) -> Estimates:
        """Regress y on the instruments, and keep the contrasts that are zero if the `included`
        combinations of them suffice. `under_null` takes y for the residuals: a score test."""
        # An auxiliary regression drops a constant column unless it is the intercept.
        z, model = self.instruments, self.model
        constant = np.ptp(z, axis=0) <= CONSTANT * np.abs(z).max(axis=0)
        named = {f"z{j}": z[:, j] for j in np.flatnonzero(~constant)}
        fit = pooled_regression(model.sample, y, named, model.error_rows, bool(constant.any()))
        if under_null:
            fit = replace(fit, errors=y, fit=replace(fit.fit, residuals=y))
        spanned = least_squares(fit.fit.regressors, included).coefficients
        scale = np.linalg.norm(fit.fit.regressors, axis=0)
        basis = np.linalg.qr(spanned * scale[:, None], mode="complete")[0]
        contrast = basis[:, included.shape[1] :].T * scale
        robust = fit.estimates_with(vcov)
        names = tuple(map(str, range(len(contrast))))
        covariance = contrast @ robust.covariance @ contrast.T
        return Estimates(names, contrast @ robust.values, covariance, robust.clusters)


@checked
def first_stage(x: PlmModel, vcov: Any = None) -> pd.DataFrame:
    """For each endogenous regressor, the F test that the excluded instruments do not explain it.

    The regressions are on the model's transformed data. "Partial R2" is the share that these
    instruments explain of what the exogenous regressors leave. A function `vcov` adds the robust
    Wald statistic over df1; if it clusters, that p-value is on the number of clusters less one.

    Examples
    --------
    >>> m = plm("lcrmrte ~ lpolpc + ldensity | ltaxpc + lmix + ldensity", data("Crime"))
    >>> first_stage(m, vcov=vcovHC)[["Partial R2", "F", "Robust F"]].round(3)
            Partial R2      F  Robust F
    lpolpc       0.025  6.969     2.533
    """
    stages = _Stages.of(x, vcov, "first_stage()")
    fitted, names = x.fit.regressors, np.array(x.fit.names)
    unexplained = ((stages.regressors - fitted) ** 2).sum(axis=0)
    exogenous = np.isin(names, x.sample.designs[1].names)
    exogenous |= unexplained <= COLLINEAR**2 * (stages.regressors**2).sum(axis=0)
    if exogenous.all():
        raise PlmError("Every regressor is among the instruments, so there is no first stage.")
    endogenous, included = stages.regressors[:, ~exogenous], fitted[:, exogenous]
    total = (least_squares(included, endogenous).residuals ** 2).sum(axis=0)
    share = 1 - unexplained[~exogenous] / total
    rank = stages.instruments.shape[1]
    df1, df2 = rank - included.shape[1], stages.rows - rank
    statistics = (total / unexplained[~exogenous] - 1) * df2 / df1
    table = pd.DataFrame(
        {"Partial R2": share, "F": statistics, "df1": df1, "df2": df2}, names[~exogenous].tolist()
    )
    table["Pr(>F)"] = [f_tail(statistic, df1, df2) for statistic in statistics]
    if vcov is not None:
        added = [stages.added(column, included, vcov) for column in endogenous.T]
        table["Robust F"] = [estimates.wald() / df1 for estimates in added]
        robust_df = clustered_df(added[0], df2)
        table["Pr(>Robust F)"] = [f_tail(robust, df1, robust_df) for robust in table["Robust F"]]
    return WholeTable(table)


@checked
def overid(x: PlmModel, vcov: Any = None) -> HTest:
    """The test of overidentifying restrictions: that all instruments are uncorrelated with the
    errors, given that enough of them are.

    Sargan's statistic is n e'Pe / e'e, where P projects on the instruments and n is the number of
    rows less the fixed effects. With a function `vcov` it is Hansen's J, the minimum of the
    two-step GMM criterion whose weights come from that covariance of Z'e.

    Examples
    --------
    >>> m = plm("lcrmrte ~ lpolpc + ldensity | ltaxpc + lmix + ldensity", data("Crime"))
    >>> round(overid(m).statistic, 3), overid(m, vcov=vcovHC).method
    (1.316, 'Hansen J test of overidentifying restrictions, vcov: vcovHC')
    """
    stages, method = _Stages.of(x, vcov, "overid()"), "test of overidentifying restrictions"
    if x.restrictions:
        raise PlmError("overid() tests the instruments alone: fit without restrict_matrix.")
    if not (df := stages.instruments.shape[1] - len(x.fit.names)):
        raise PlmError("The model is exactly identified, so it has no overidentifying restriction.")
    errors = x.fit.residuals
    if vcov is None:
        explained = errors - least_squares(stages.instruments, errors).residuals
        statistic = stages.rows * sum_of_squares(explained) / sum_of_squares(errors)
        method = f"Sargan {method}"
    else:
        # J equals the robust score test of the instruments' part that the fit leaves unused.
        statistic = stages.added(errors, x.fit.regressors, vcov, under_null=True).wald()
        method = f"Hansen J {method}, vcov: {vcov_name(vcov)}"
    return HTest(
        **chisq_law(statistic, df),
        method=method,
        alternative="some instruments are not valid",
        data_name=str(x.formula),
    )
