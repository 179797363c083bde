"""spml and spreml: spatial panel models by maximum likelihood."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import frozen
from pyplm.errors import PlmError
from pyplm.models.call import estimator, is_refit
from pyplm.models.spatial.likelihood import ERRORS, Structure
from pyplm.models.spatial.result import SpatialLikelihoodModel
from pyplm.models.spatial.sample import spatial_sample
from pyplm.models.spatial.search import Peak, highest_peak
from pyplm.models.spatial.within import within_estimates
from pyplm.panel.indexing import IndexSpec
from pyplm.results.estimates import Estimates

_ERRORS_OF = {
    "within": {"b": "sem", "kkp": "sem", "none": "ols"},
    "random": {"b": "semre", "kkp": "sem2re", "none": "re"},
    "pooling": {"b": "sem", "kkp": "sem", "none": "ols"},
}


@estimator
def spml(
    formula: Any,
    data: Any,
    index: IndexSpec = None,
    listw: Any = None,
    listw2: Any = None,
    na_action: str | None = None,
    model: str = "within",
    effect: str = "individual",
    lag: bool = False,
    spatial_error: str = "b",
    *,
    LeeYu: bool = False,
) -> SpatialLikelihoodModel:
    """y = lambda Wy + Xb + u with u = rho Wu + e, by maximum likelihood (Elhorst 2003).

    Parameters
    ----------
    listw, listw2 : array, sparse matrix, labelled DataFrame, libpysal weights or `mat2listw`
        The weights W, and those of the errors if they differ.
    model : {"within", "random", "pooling"}
        Fixed, random or no effects. Only fixed ones can be by "time" or "twoways".
    lag : bool
        Whether the model has lambda.
    spatial_error : {"b", "kkp", "none"}
        Whether the model has rho. Random effects are outside the spatial process for "b"
        (Baltagi, Song and Koh), and inside it for "kkp" (Kapoor, Kelejian and Prucha).
    LeeYu : bool
        Count T - 1 periods in the variances of a model with individual fixed effects, which makes
        them consistent for fixed T (Lee and Yu 2010).

    Examples
    --------
    >>> farms = data("RiceFarms")
    >>> village = farms.groupby("id")["region"].first().to_numpy(str)
    >>> w = mat2listw((village == village[:, None]) - np.eye(171), style="W")
    >>> m = spml("log(goutput) ~ log(seed) + log(totlabor) + log(size)", farms, "id", w)
    >>> coef(m).round(4).tolist()
    [0.7913, 0.1342, 0.2505, 0.5419]
    """
    model = match_arg(model, _ERRORS_OF, "model")
    effect = match_arg(effect, ["individual", "time", "twoways"], "effect")
    errors = _ERRORS_OF[model][match_arg(spatial_error, _ERRORS_OF[model], "spatial_error")]
    structure = _structure(errors, lag, listw2, "listw2")
    is_within = model == "within"
    if not is_within and effect != "individual" and (model == "random" or not is_refit()):
        raise PlmError(f'effect="{effect}" needs model="within". Or add the periods as dummies.')
    if LeeYu and not (effect == "individual" if is_within else is_refit()):
        raise PlmError('LeeYu=True is for model="within" with effect="individual".')
    if is_within and not structure.names:
        raise PlmError("The model has neither a spatial lag nor a spatial error. Fit it with plm.")
    weights = {"listw": listw, "listw2": listw2}
    fixed = effect if is_within else None
    sample = spatial_sample("spml()", formula, data, index, weights, fixed, na_action)
    peak = highest_peak(sample, structure, "spml()")
    fit = _within_model(peak, LeeYu) if is_within else _error_components_model(peak)
    return replace(fit, settings={"model": model, "effect": effect, "errors": errors, "lag": lag})


@estimator
def spreml(
    formula: Any,
    data: Any,
    index: IndexSpec = None,
    w: Any = None,
    w2: Any = None,
    lag: bool = False,
    errors: str = "semsrre",
) -> SpatialLikelihoodModel:
    """y = lambda Wy + Xb + u with random effects, and serially and spatially correlated errors.

    The errors' covariance is s2 [phi 11' x M + V(psi) x (B'B)^-1], with B = I - rho W and V that of
    an AR(1) (Millo 2014). `coef` holds b, `errcomp` phi, psi and rho, and `arcoef` lambda.

    Parameters
    ----------
    w, w2 : array, sparse matrix, labelled DataFrame, libpysal weights or `mat2listw`
        The weights W, and those of the errors if they differ.
    lag : bool
        Whether the model has lambda.
    errors : str
        "ols", or "sem" (rho), "sr" (psi) and "re" (phi) joined in that order. M is I, but
        (B'B)^-1 in "sem2re" and "sem2srre", and the same form with its own rho1 in "semgre".

    Examples
    --------
    >>> farms = data("RiceFarms")
    >>> village = farms.groupby("id")["region"].first().to_numpy(str)
    >>> w = mat2listw((village == village[:, None]) - np.eye(171), style="W")
    >>> production = "log(goutput) ~ log(seed) + log(totlabor) + log(size)"
    >>> spreml(production, farms, "id", w, errors="sem2re").errcomp.round(4).to_dict()
    {'phi': 0.2959, 'rho': 0.7686}
    """
    errors = match_arg(errors, ERRORS, "errors")
    structure = _structure(errors, lag, w2, "w2")
    sample = spatial_sample("spreml()", formula, data, index, {"w": w, "w2": w2})
    fit = _error_components_model(highest_peak(sample, structure, "spreml()"))
    model = "random" if structure.effects else "pooling"
    settings = {"model": model, "effect": "individual", "errors": errors, "lag": lag}
    return replace(fit, settings=settings)


def _structure(errors: str, lag: bool, second_weights: Any, name: str) -> Structure:
    structure = replace(ERRORS[errors], lag=lag)
    if second_weights is not None and not structure.spatial and not is_refit():
        raise PlmError(f"{name} holds the weights of the spatial error, and this model has none.")
    return structure


def _model(peak: Peak, **fields: Any) -> SpatialLikelihoodModel:
    likelihood = peak.likelihood
    data = likelihood.data
    return SpatialLikelihoodModel(
        formula=data.sample.formula,
        sample=data.sample,
        errors=frozen(data.sample.index.long(likelihood.residuals)),
        settings={},
        slope_names=data.names,
        process=data.lag if likelihood.structure.lag else None,
        fixed_effect=data.effect,
        log_likelihood=likelihood.value,
        converged=peak.search.converged,
        **fields,
    )


def _within_model(peak: Peak, lee_yu: bool) -> SpatialLikelihoodModel:
    structure = peak.likelihood.structure
    kind = "error" if not structure.lag else "sarar" if structure.spatial else "lag"
    estimates, variance = within_estimates(peak.likelihood, lee_yu)
    description = f"Spatial panel fixed effects {kind} model"
    return _model(peak, estimates=estimates, variance=variance, description=description)


def _error_components_model(peak: Peak) -> SpatialLikelihoodModel:
    likelihood = peak.likelihood
    names, gls = likelihood.structure.names, likelihood.gls
    return _model(
        peak,
        estimates=Estimates(
            likelihood.data.names, gls.coefficients, likelihood.sigma2 * gls.unscaled
        ),
        auxiliary=Estimates(
            names, np.array([likelihood.values[n] for n in names]), peak.covariance
        ),
        variance=likelihood.sigma2,
        description=_description(likelihood.structure),
    )


def _description(structure: Structure) -> str:
    is_kkp = structure.effects == "shared" and structure.spatial
    terms = {
        "spatial lag": structure.lag,
        "spatial RE (KKP)" if is_kkp else "random effects": structure.effects is not None,
        "AR(1) serial correlation": structure.serial,
        "spatial error correlation": structure.spatial,
    }
    text = ", ".join(term for term, is_used in terms.items() if is_used)
    if replace(structure, lag=False) == ERRORS["ols"]:
        text = f"{text} and iid errors" if text else "iid errors"
    return f"ML panel with {text}"
