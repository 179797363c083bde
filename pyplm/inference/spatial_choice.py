"""Choosing a spatial model: a lag or an error, and fixed or random effects."""

from typing import Any

import numpy as np

from pyplm.arguments import checked, match_arg
from pyplm.errors import PlmError, warn
from pyplm.inference.subjects import formula_or_model, is_formula, plm_for, refuse_fitting_arguments
from pyplm.models.linear.result import PlmModel
from pyplm.models.spatial.gm import spgm
from pyplm.models.spatial.ml import spml
from pyplm.models.spatial.process import Process
from pyplm.models.spatial.result import SpatialModel
from pyplm.numerics.least_squares import COLLINEAR, least_squares
from pyplm.numerics.linalg import quadratic_form, sum_of_squares
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.weights import weights_for
from pyplm.results.htest import HTest, chisq_law


@formula_or_model
def slmtest(
    x: Any,
    data: Any = None,
    listw: Any = None,
    test: str = "lme",
    *,
    model: str | None = None,
    index: IndexSpec = None,
    **arguments: Any,
) -> HTest:
    """Score tests for a spatial error ("lme") or lag ("lml"), after a `plm` model or a formula.

    Each of the two rejects under the other's alternative too. "rlme" and "rlml" are robust to a
    small coefficient of the other kind (Anselin, Bera, Florax and Yoon 1996). A formula is fitted
    by pooled least squares, unless `model` names another `plm` model.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> fe = plm("inv ~ value + capital", data("Grunfeld"))
    >>> round(slmtest(fe, ring, test="rlml").statistic, 3)
    0.007
    """
    test = match_arg(test, ["lme", "lml", "rlme", "rlml"], "test")
    arguments |= {
        k: value for k, value in (("model", model), ("index", index)) if value is not None
    }
    fit = plm_for("slmtest()", x, data, "pooling", arguments)
    if fit.instrumented or fit.sample.weights is not None:
        raise PlmError("slmtest() needs a model without instruments or weights.")
    kind, other = ("error", "lag") if test.endswith("e") else ("lag", "error")
    method = f"LM test for spatial {kind} dependence"
    transformed = fit.specification.model
    return HTest(
        **chisq_law(_lm_statistic(fit, listw, test), 1, "LM"),
        method=f"Locally robust {method} sub spatial {other}" if test.startswith("r") else method,
        alternative=f"spatial {kind} dependence",
        data_name=str(fit.formula)
        + f" ({transformed} transformation)" * (transformed != "pooling"),
    )


def _lm_statistic(fit: PlmModel, listw: Any, test: str) -> float:
    index, e, x = fit.error_index, fit.fit.residuals, fit.fit.regressors
    index.require_balanced("slmtest()")
    (process,) = Process.of(weights_for(listw, index.id, "listw"))
    lagged_e, lagged_fit = (
        index.long(process.lag(index.wide(z))) for z in (e, x @ fit.fit.coefficients)
    )
    variance = sum_of_squares(e) / len(e)
    # The lag's score and information are the error's, plus what comes from the mean.
    error_score, error_information = e @ lagged_e / variance, index.time.count * process.moran_trace
    unexplained = sum_of_squares(least_squares(x, lagged_fit).residuals)
    mean_score, mean_information = e @ lagged_fit / variance, unexplained / variance
    if test.startswith("r") and unexplained <= COLLINEAR**2 * sum_of_squares(lagged_fit):
        raise PlmError(
            "The lags of the regressors add nothing to them, so a spatial lag cannot be told from "
            "a spatial error, and there is no robust test."
        )
    lag_score, lag_information = error_score + mean_score, error_information + mean_information
    share = error_information / lag_information
    score, information = {
        "lme": (error_score, error_information),
        "lml": (lag_score, lag_information),
        "rlme": (error_score - share * lag_score, share * mean_information),
        "rlml": (mean_score, mean_information),
    }[test]
    return float(score**2 / information)


@checked
def sphtest(
    x: Any,
    x2: Any = None,
    index: IndexSpec = None,
    listw: Any = None,
    spatial_model: str | None = None,
    method: str | None = None,
    errors: str | None = None,
    data: Any = None,
) -> HTest:
    """Hausman's test of random against fixed effects in a spatial model, |d' (V1 - V2)^-1 d|.

    Give a within and a random-effects fit, or a formula and data. Then `spatial_model` is "lag"
    (the default), "error" or "sarar" for both; `method` is "ML" (the default) for `spml` or "GM"
    for `spgm`; and `errors`, "KKP" (the default) or "BSK", places `spml`'s random effects. d holds
    the differences of the shared coefficients, which include lambda for `spgm` only.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> sphtest("inv ~ value + capital", data("Grunfeld"), listw=ring).parameter
    {'df': 2}
    """
    choices = {"spatial_model": spatial_model, "method": method, "errors": errors}
    if is_formula(x):
        given = {name: value for name, value in choices.items() if value is not None}
        x, x2 = _both_fits(x, x2 if data is None else data, index, listw, **given)
    else:
        refuse_fitting_arguments("sphtest()", data, choices | {"index": index, "listw": listw})
    within, random = _within_and_random(x, x2)
    shared = [name for name in within.estimates.names if name in random.estimates.names]
    a, b = within.estimates.select(shared), random.estimates.select(shared)
    statistic = quadratic_form(
        a.values - b.values, a.covariance - b.covariance, "The difference of the two covariances"
    )
    if statistic < 0:
        warn(
            "The Hausman form is negative, because the difference of the covariances is not "
            "positive definite. As in splm, the statistic is its absolute value."
        )
    return HTest(
        **chisq_law(abs(statistic), len(shared)),
        method="Hausman test for spatial models",
        alternative="one model is inconsistent",
        data_name=str(within.formula),
    )


def _both_fits(
    formula: Any,
    data: Any,
    index: IndexSpec,
    listw: Any,
    spatial_model: str = "lag",
    method: str = "ML",
    errors: str = "KKP",
) -> tuple[SpatialModel, SpatialModel]:
    if data is None:
        raise PlmError("sphtest() of a formula needs data.")
    kind = match_arg(spatial_model, ["lag", "error", "sarar"], "spatial_model")
    is_kkp = match_arg(errors, ["KKP", "BSK"], "errors") == "KKP"
    lag, has_error = kind != "error", kind != "lag"
    within: SpatialModel
    if match_arg(method, ["ML", "GM"], "method") == "ML":
        error = "none" if not has_error else "kkp" if is_kkp else "b"
        within = spml(formula, data, index, listw, lag=lag, spatial_error=error)
        return within, within.update(model="random")
    if has_error and not is_kkp:
        raise PlmError('errors="BSK" needs method="ML".')
    within = spgm(formula, data, index, listw, lag=lag, spatial_error=has_error)
    return within, within.update(model="random", moments="fullweights")


def _within_and_random(*fits: Any) -> tuple[SpatialModel, SpatialModel]:
    if not all(isinstance(fit, SpatialModel) for fit in fits):
        raise PlmError("sphtest() needs a formula, or two models from spml, spreml or spgm.")
    by_kind = {fit.args["model"]: fit for fit in fits}
    if set(by_kind) != {"within", "random"}:
        raise PlmError('sphtest() compares a fit of model="within" with one of model="random".')
    within, random = by_kind["within"], by_kind["random"]
    terms = [{name.rstrip("12") for name in fit.spat_coef.index} for fit in fits]
    if type(within) is not type(random) or terms[0] != terms[1]:
        raise PlmError("sphtest() needs two fits with the same method and the same spatial terms.")
    if not np.array_equal(within.sample.y, random.sample.y):
        raise PlmError("sphtest() needs two fits of the same response on the same rows.")
    return within, random
