"""spgm: spatial panel models by instruments and generalized moments."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.call import estimator, is_refit
from pyplm.models.linear.transform import CONSTANT
from pyplm.models.spatial.moments import MOMENTS, error_components
from pyplm.models.spatial.result import SpatialModel
from pyplm.models.spatial.sample import LAG, SpatialSample, spatial_sample, stacked
from pyplm.numerics.least_squares import Solution, least_squares, two_stage
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.indexing import IndexSpec
from pyplm.results.estimates import Estimates

_METHODS = {"within": ("w2sls",), "random": ("ec2sls", "g2sls", "b2sls")}


@estimator
def spgm(
    formula: Any,
    data: Any,
    index: IndexSpec = None,
    listw: Any = None,
    listw2: Any = None,
    *,
    model: str = "within",
    lag: bool = False,
    spatial_error: bool = True,
    moments: str = "initial",
    method: str | None = None,
) -> SpatialModel:
    """y = lambda Wy + Xb + u with u = rho Wu + effect + e, without a likelihood.

    Wy is instrumented with X, WX and WWX (Mutl and Pfaffermayr 2011). rho and the variances come
    from the moments of Kapoor, Kelejian and Prucha (2007), and have no standard errors.

    Parameters
    ----------
    listw, listw2 : array, sparse matrix, labelled DataFrame, libpysal weights or `mat2listw`
        The weights W, and those of the errors if they differ.
    model : {"within", "random"}
    lag, spatial_error : bool
        Whether the model has lambda, and rho.
    moments : {"initial", "weights", "fullweights"}
        For random effects with a spatial error: the three within moments, or all six, weighted by
        their components' variances or by their whole covariance.
    method : {"ec2sls", "g2sls", "b2sls"}, optional
        For random effects without a spatial error; the last is the between estimator.

    Examples
    --------
    >>> farms = data("RiceFarms")
    >>> village = farms.groupby("id")["region"].first().to_numpy(str)
    >>> w = mat2listw((village == village[:, None]) - np.eye(171), style="W")
    >>> m = spgm("log(goutput) ~ log(seed) + log(totlabor) + log(size)", farms, "id", w)
    >>> m.errcomp.round(4).to_dict()
    {'rho': 0.7807, 'sigma^2_v': 0.0801}
    """
    model, moments = match_arg(model, _METHODS, "model"), match_arg(moments, MOMENTS, "moments")
    if not (lag or spatial_error):
        raise PlmError("The model has neither a spatial lag nor a spatial error. Fit it with plm.")
    if listw2 is not None and not (lag and spatial_error) and not is_refit():
        raise PlmError("listw2 is for a model with both a spatial lag and a spatial error.")
    if moments != "initial" and (model == "within" or not spatial_error) and not is_refit():
        warn(f'moments="{moments}" has no effect without random effects and a spatial error.')
    method = _method(method, model, spatial_error)
    effect = "individual" if model == "within" else None
    sample = spatial_sample(
        "spgm()", formula, data, index, {"listw": listw, "listw2": listw2}, effect
    )
    sample.require_periods(2, "spgm()")
    equation = _Equation.of(sample, lag, spatial_error)
    components: dict[str, float] = {}
    if spatial_error:
        solution, variance, components = _with_spatial_error(equation, sample, moments)
    else:
        solution, variance = _lag_only(equation, method)
    names = np.array([LAG] * lag + list(sample.names))[solution.kept].tolist()
    if lost := [name for name in sample.names if name not in names]:
        warn(f"Dropped the regressors that {method} cannot estimate: {quoted(lost, 10)}.")
    kept = solution.without_dropped()
    return SpatialModel(
        estimates=Estimates(tuple(names), kept.coefficients, variance * kept.unscaled),
        formula=sample.sample.formula,
        sample=sample.sample,
        errors=frozen(sample.sample.index.long(equation.y - equation.z @ solution.coefficients)),
        description=_description(model, lag, spatial_error, method),
        settings={
            "model": model,
            "effect": "individual",
            "lag": lag,
            "spatial_error": spatial_error,
        },
        slope_names=tuple(names[lag:]),
        variance=variance,
        process=sample.lag if lag else None,
        fixed_effect=effect,
        components=components,
    )


def _method(method: str | None, model: str, spatial_error: bool) -> str:
    if method is not None:
        method = match_arg(method, [m for methods in _METHODS.values() for m in methods], "method")
        if not spatial_error and method in _METHODS[model]:
            return method
        if not is_refit():
            owner = "within" if method in _METHODS["within"] else "random"
            raise PlmError(f'method="{method}" needs model="{owner}" and spatial_error=False.')
    return _METHODS[model][0]


def _description(model: str, lag: bool, spatial_error: bool, method: str) -> str:
    if not spatial_error:
        return f"Spatial {method} model"
    effects = "fixed" if model == "within" else "random"
    return f"Spatial {effects} effects {'SARAR' if lag else 'error'} model (GM estimation)"


def _mixed(x: Floats, within: float, between: float) -> Floats:
    """(within Q0 + between Q1) x, where Q1 takes each individual's mean and Q0 is I - Q1."""
    means = x.mean(axis=1, keepdims=True)
    mixed = within * (x - means) + between * means
    # What is left of a column that the transformation removes is rounding error, not a direction.
    size = max(within, between) * np.abs(x).max(axis=(0, 1))
    return np.asarray(mixed * (np.abs(mixed).max(axis=(0, 1)) > CONSTANT * size))


@dataclass(frozen=True, eq=False)
class _Equation:
    """Tables of the response, the regressors (Wy first, if there is a lag) and the instruments."""

    y: Floats
    z: Floats
    instruments: Floats | None

    @staticmethod
    def of(sample: SpatialSample, lag: bool, spatial_error: bool) -> "_Equation":
        if not lag:
            return _Equation(sample.y, sample.x, None)
        once = sample.lag.lag(sample.x)
        instruments = np.dstack([sample.x, once, sample.lag.lag(once)])
        if spatial_error and sample.error is not sample.lag:
            instruments = np.dstack([instruments, sample.error.lag(instruments)])
        return _Equation(sample.y, np.dstack([sample.lag.lag(sample.y), sample.x]), instruments)

    def solve(self, within: float, between: float, apart: bool = False) -> Solution:
        """Fit the data times (within Q0 + between Q1). The instruments get the same
        transformation or, if `apart`, are split into their within and between parts."""
        y, z = _mixed(self.y, within, between).ravel(), stacked(_mixed(self.z, within, between))
        plain = least_squares(z, y)
        if self.instruments is None:
            return plain
        parts = [(1.0, 0.0), (0.0, 1.0)] if apart else [(within, between)]
        instruments = np.dstack([_mixed(self.instruments, *part) for part in parts])
        solution = two_stage(z, y, stacked(instruments))[0]
        if solution.kept.sum() < plain.kept.sum() or not solution.kept[0]:
            source = "" if within and between else " within" if within else " between"
            raise PlmError(
                f"The spatial lag cannot be instrumented: the lags of the regressors add nothing "
                f"to their{source} variation. Add a regressor that varies in space, or use spml."
            )
        return solution

    def part(self, is_within: bool) -> tuple[Solution, float]:
        """The within or the between fit, and its error variance."""
        count, periods = self.y.shape
        solution = self.solve(float(is_within), float(not is_within))
        df = count * (periods - 1 if is_within else 1) - int(solution.kept.sum())
        if df <= 0:
            kind = "within" if is_within else "between"
            raise PlmError(f"The {kind} regression of spgm() has no degrees of freedom left.")
        return solution, sum_of_squares(solution.residuals) / df


def _residual_variance(solution: Solution) -> float:
    return sum_of_squares(solution.residuals) / (len(solution.residuals) - int(solution.kept.sum()))


def _lag_only(equation: _Equation, method: str) -> tuple[Solution, float]:
    """The last stage, and the variance that scales its covariance."""
    if method == "b2sls":
        return equation.part(is_within=False)
    solution, within_variance = equation.part(is_within=True)
    if method != "w2sls":
        ratio = (within_variance / equation.part(is_within=False)[1]) ** 0.5
        solution = equation.solve(1.0, ratio, apart=method == "ec2sls")
    return solution, _residual_variance(solution)


def _with_spatial_error(
    equation: _Equation, sample: SpatialSample, moments: str
) -> tuple[Solution, float, dict[str, float]]:
    """The last stage, the variance that scales its covariance, and the error components."""
    shape, is_random = sample.y.shape, sample.effect is None
    has_lag = equation.instruments is not None
    between: Floats | None
    if is_random and not has_lag:
        pooled = sample.least_squares().residuals.reshape(shape)
        within, between = _mixed(pooled, 1, 0), _mixed(pooled, 0, 1)
    else:
        within = equation.part(is_within=True)[0].residuals.reshape(shape)
        between = equation.part(is_within=False)[0].residuals.reshape(shape) if is_random else None
    components = error_components(sample.error, within, between, moments)
    y, z = (sample.error.filtered(components["rho"], x) for x in (equation.y, equation.z))
    filtered = _Equation(y, z, equation.instruments)
    solution = filtered.solve(1.0, 1 - components.get("theta", 1.0), apart=is_random)
    variance = components["sigma^2_v"] if is_random or has_lag else _residual_variance(solution)
    return solution, variance, components
