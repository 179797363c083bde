"""Estimators of the variance components of a random-effects model."""

import functools

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.formula.design import INTERCEPT
from pyplm.models.linear.components import COMPONENT_NAMES, ErrorComponents, effect_dimensions
from pyplm.models.linear.expectations import expectation, quadratic_forms
from pyplm.models.linear.fixed_effects import effect_levels
from pyplm.models.linear.regress import LinearFit, regress
from pyplm.models.linear.specification import VarianceMethod
from pyplm.models.linear.transform import CONSTANT, Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.least_squares import least_squares, two_stage
from pyplm.numerics.linalg import centred_sum_of_squares, sum_of_squares
from pyplm.quirks import Quirk


def estimate_components(sample: Sample, effect: str, how: VarianceMethod) -> ErrorComponents:
    index = sample.index
    for key, dimension in effect_dimensions(index, effect).items():
        if not 1 < dimension.count < len(index):
            raise PlmError(
                f"Random {COMPONENT_NAMES[key]} effects need at least two values of "
                f"'{dimension.name}', and more than one row for some of them."
            )
    if effect == "nested" and (not index.nested or how.method not in ("swar", "walhus", "amemiya")):
        raise PlmError(
            "Nested effects need each individual to stay in one group, and random_method "
            "'swar', 'walhus' or 'amemiya'."
        )
    transformer = Transformer(index, effect)
    if how.method == "ht":
        components = _hausman_taylor(sample, transformer)
    else:
        variances = (
            _nerlove(sample, transformer)
            if how.method == "nerlove"
            else _moments(sample, transformer, how)
        )
        components = ErrorComponents(_admissible(variances, transformer), effect, index)
    if not components.variances["idios"] > CONSTANT**2 * np.var(sample.y_less_offset):
        raise PlmError(
            "The estimated idiosyncratic variance is not positive, so there is no random-effects "
            f"transformation. Does '{sample.response_name}' vary beyond the effects and regressors?"
        )
    return components


def _admissible(variances: dict[str, float], transformer: Transformer) -> dict[str, float]:
    """A negative estimate becomes zero. plm keeps it for nested effects, which we follow as
    long as the covariance of the errors stays positive definite."""
    if transformer.effect == "nested" and min(variances.values()) < 0:
        dimensions = effect_dimensions(transformer.index, "nested").items()
        by_id, by_group = (d.sizes[d.codes] * variances[key] for key, d in dimensions)
        if (variances["idios"] + by_id + np.minimum(by_group, 0)).min() > 0:
            warn("A variance component of the nested model is negative, and is used as it is.")
            return variances
    return {key: max(value, 0.0) for key, value in variances.items()}


def _moments(sample: Sample, transformer: Transformer, how: VarianceMethod) -> dict[str, float]:
    """Equate quadratic forms of preliminary residuals to their expectations."""
    assert how.models is not None
    nested = transformer.effect == "nested"
    corrections = (3, 3) if nested else how.corrections(sample.index.balanced)
    forms = quadratic_forms(transformer, transformer.absorber.rank)
    whole = functools.cache(lambda model: regress(sample, transformer, model))
    observed, expected = [], []
    for key, form in forms.items():
        model = how.models[key != "idios"]
        if model.lower() == "between":
            fit, estimator = _between_fit(sample, transformer, key, model), form.project
        else:
            fit, estimator = (
                whole(model),
                forms["idios"].project if model == "within" else np.asarray,
            )
        residuals = fit.level_residuals(sample)
        observed.append(
            sum_of_squares(form.project(residuals - (model == "within") * residuals.mean()))
        )
        if corrections[0] == 3 and not (key == "idios" and model == "within"):
            z = sample.design.columns(fit.names)
            expected.append(expectation(form, estimator, z, transformer, centred=model == "within"))
        else:
            expected.append(
                simple_expectation(key, form.traces, fit, corrections, len(sample.index))
            )
    return solve_moments(list(forms), observed, expected)


def solve_moments(
    keys: list[str], observed: list[float], expected: list[list[float]]
) -> dict[str, float]:
    """The variances under which each quadratic form equals its expectation."""
    system = np.array(expected, float)
    if np.diag(system).min() < 1e-6:
        key = keys[int(np.diag(system).argmin())]
        raise PlmError(
            f"The {COMPONENT_NAMES[key]} variance cannot be estimated: its preliminary regression "
            "has as many coefficients as observations. Drop some regressors, or try another "
            "random_method."
        )
    return dict(zip(keys, np.linalg.solve(system, observed).tolist(), strict=True))


def simple_expectation(
    key: str, traces: dict[str, float], fit: LinearFit, corrections: tuple[int, int], rows: int
) -> list[float]:
    """The textbook divisors: 0 counts rows, 1 allows for the effects, 2 for the slopes too."""
    slopes = sum(name != INTERCEPT for name in fit.names)
    if key == "idios":
        collinear = sum(fit.aliased.values())
        if corrections[0] == 3 and collinear and Quirk.COLLINEAR_WITHIN_DF.applies():
            slopes += collinear
        divisor = (rows, traces[key], traces[key] - slopes)[min(corrections[0], 2)]
        return [divisor * (other == key) for other in traces]
    levels = traces["idios"]
    df = levels - (slopes + 1) * (corrections[1] == 2)
    return [df * {"idios": 1, key: rows / levels}.get(other, 0) for other in traces]


def _between_fit(sample: Sample, transformer: Transformer, key: str, model: str) -> LinearFit:
    if transformer.effect != "nested":
        return regress(sample, Transformer(sample.index, COMPONENT_NAMES[key]), model)
    if key == "gp":
        return regress(sample, Transformer(sample.index, "group"), model)
    return regress(sample, _WithinGroups(sample.index, "individual"), "within")


class _WithinGroups(Transformer):
    """The deviations of individual means from group means."""

    def __call__(self, x: Floats, model: str) -> Floats:
        return self.index.dimension("group").demean(super().__call__(x, "Between"))


def _nerlove(sample: Sample, transformer: Transformer) -> dict[str, float]:
    """The variances of the within residuals and of the estimated fixed effects."""
    fit = regress(sample, transformer, "within")
    variances = {"idios": sum_of_squares(fit.residuals) / len(sample.index)}
    for key, groups in effect_dimensions(sample.index, transformer.effect).items():
        effects = effect_levels(fit.level_residuals(sample), transformer, groups)
        spread = centred_sum_of_squares(groups.expand(effects)) / len(sample.index)
        variances[key] = spread * groups.count / (groups.count - 1)
    return variances


def _hausman_taylor(sample: Sample, transformer: Transformer) -> ErrorComponents:
    """Regress the fixed effects on what is constant in time, with the exogenous variables as
    instruments (Hausman and Taylor 1981)."""
    if transformer.effect != "individual":
        raise PlmError('random_method="ht" is defined for effect="individual" only.')
    index, design = sample.index, sample.design
    fit = regress(sample, transformer, "within")
    effects = transformer(fit.level_residuals(sample), "Between")
    effects -= effects.mean()
    invariant = design.columns(tuple(n for n in design.names if n not in fit.aliased))
    if len(sample.designs) > 1:
        residuals = two_stage(invariant, effects, sample.designs[1].matrix)[0].residuals
    else:
        residuals = least_squares(invariant, effects).residuals
    idios = sum_of_squares(fit.residuals) / (len(index) - index.id.count)
    individual = (sum_of_squares(residuals) / index.id.count - idios) / index.time.count
    return ErrorComponents(
        {"idios": idios, "id": max(individual, 0.0)}, "individual", index, index.time.count
    )
