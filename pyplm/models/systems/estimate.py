"""Feasible GLS across equations, from the residuals of each equation fitted alone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arrays import Floats, frozen, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.formula import Formula
from pyplm.models.linear.estimate import estimate, restriction
from pyplm.models.linear.instruments import instrument_matrix, structural_matrix
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.transform import CONSTANT
from pyplm.models.sample import Sample, build_sample
from pyplm.models.systems.result import SystemModel
from pyplm.models.systems.stacking import Block, Stacked, Stratum
from pyplm.numerics.least_squares import least_squares
from pyplm.panel.data import PanelData
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates


@dataclass(frozen=True, eq=False)
class _Errors:
    """The data with the covariance of its errors, and the named covariances behind that."""

    strata: list[Stratum]
    components: dict[str, Floats]
    rows: int
    effects: int = 0


def estimate_system(
    formulas: Mapping[Any, Formula] | Sequence[Formula],
    panel: PanelData,
    subset: Any,
    na_action: str | None,
    spec: Specification,
    restrict_matrix: Any,
    restrict_rhs: Any,
) -> SystemModel:
    if spec.model == "random" and spec.effect not in ("individual", "time"):
        raise PlmError(f'A random-effects system has one effect, not effect="{spec.effect}".')
    named = _named(formulas)
    samples = _common_samples(named, panel, subset, na_action)
    equations = {}
    for name, sample in samples.items():
        with _in_equation(name):
            equations[name] = estimate(sample, spec)
    fits = list(equations.values())
    names = tuple(f"{name}_{term}" for name, fit in equations.items() for term in fit.fit.names)
    if len(set(names)) < len(names):
        raise PlmError("Two coefficients would share a name, equation_term. Rename an equation.")
    restrictions, as_ols = None, False
    if restrict_matrix is not None or restrict_rhs is not None:
        restrictions = restriction(restrict_matrix, restrict_rhs, names)
        as_ols = _all_instrumented(fits) and Quirk.SYSTEM_RESTRICTED_INSTRUMENTS.applies()
    if spec.model == "random":
        errors = _error_components(equations)
    else:
        errors = _one_component(equations, restrictions, as_ols)
    stacked = Stacked.of(errors.strata, _mixes_instruments(fits))
    coefficients, unscaled, rss = stacked.solve(restrictions, as_ols)
    if (df := len(fits) * (errors.rows - errors.effects) - len(names)) <= 0:
        raise PlmError("The system has no residual degrees of freedom.")
    return SystemModel(
        estimates=Estimates(names, coefficients, unscaled * rss / df),
        formula=named,
        df_residual=df,
        specification=spec,
        separate=equations,
        components={key: frozen(matrix) for key, matrix in errors.components.items()},
    )


def _named(formulas: Mapping[Any, Formula] | Sequence[Formula]) -> dict[str, Formula]:
    if not formulas:
        raise PlmError("A system needs at least one formula.")
    if isinstance(formulas, Mapping):
        return {str(name): formula for name, formula in formulas.items()}
    return {f"eq{place}": formula for place, formula in enumerate(formulas, 1)}


@contextmanager
def _in_equation(name: str) -> Iterator[None]:
    try:
        yield
    except PlmError as error:
        raise PlmError(f"In the equation '{name}': {error}") from None


def _common_samples(
    formulas: dict[str, Formula], panel: PanelData, subset: Any, na_action: str | None
) -> dict[str, Sample]:
    """Each equation on the rows that are complete in all."""

    def build(name: str, rows: Any) -> Sample:
        with _in_equation(name):
            return build_sample(
                formulas[name], panel, None, rows, None, na_action, max_parts=3, offsets=True
            )

    samples = {name: build(name, subset) for name in formulas}
    uses = np.concatenate([sample.source_rows() for sample in samples.values()])
    common = np.bincount(uses, minlength=len(panel.frame)) == len(samples)
    if not common.any():
        raise PlmError("No row is complete in all the equations.")
    return {
        name: sample if len(sample.index) == common.sum() else build(name, common)
        for name, sample in samples.items()
    }


def _all_instrumented(fits: Sequence[PlmModel]) -> bool:
    """plm has a number to reproduce only then, and not for a between or first-difference model."""
    return all(f.instrumented and f.specification.model not in ("between", "fd") for f in fits)


def _mixes_instruments(fits: Sequence[PlmModel]) -> bool:
    kinds = {tuple(frozenset(part.names) for part in fit.sample.designs[1:]) for fit in fits}
    return len(kinds) > 1 and _all_instrumented(fits) and Quirk.SYSTEM_MIXED_INSTRUMENTS.applies()


def _block(
    fits: Sequence[PlmModel], model: str, instruments: Callable[[PlmModel], Floats]
) -> Block:
    """The equations under one transformation. One without instruments is its own."""

    def own(fit: PlmModel) -> Floats:
        return fit.transformer.columns(fit.sample.design, model).matrix

    return Block(
        side_by_side(*(fit.transformer(fit.sample.y_less_offset, model) for fit in fits)),
        [structural_matrix(fit.sample, fit.transformer, model, fit.fit.names) for fit in fits],
        [instruments(fit) if fit.instrumented else own(fit) for fit in fits]
        if any(fit.instrumented for fit in fits)
        else [],
    )


def _transformed(fits: Sequence[PlmModel], model: str, instruments_as: str) -> Block:
    return _block(
        fits, model, lambda f: instrument_matrix(f.sample, f.transformer, instruments_as, "bvk")
    )


def _one_component(
    equations: dict[str, PlmModel], restrictions: tuple[Floats, Floats] | None, as_ols: bool
) -> _Errors:
    """The covariance of the transformed equations' residuals, under any restrictions."""
    fits = list(equations.values())
    model, rows = fits[0].specification.model, fits[0].nobs()
    block = _transformed(fits, model, model).compressed()
    separate = Stacked.of([[(block, np.eye(len(fits)))]]).solve(restrictions, as_ols)[0]
    residuals = block.residuals(separate)
    _require_independent(residuals, block.responses, list(equations))
    effects = 0
    if model == "within" and not Quirk.SYSTEM_WITHIN_DF.applies():
        effects = fits[0].transformer.absorber.rank
    if model == "within" and _all_instrumented(fits) and Quirk.SYSTEM_LEVEL_INSTRUMENTS.applies():
        block = _transformed(fits, model, "pooling")
    omega = residuals.T @ residuals / (rows - effects)
    return _Errors([[(block, omega)]], {"errors": omega}, rows, effects)


def _error_components(equations: dict[str, PlmModel]) -> _Errors:
    """Deviations from the means have the covariance Omega_nu, and the means of T rows
    Omega_nu / T + Omega_eta. As Nerlove does for one equation, plm estimates Omega_eta by the
    whole covariance of the mean residuals."""
    fits = list(equations.values())
    index, groups = fits[0].sample.index, fits[0].transformer.groups
    residuals = side_by_side(*(fit.fit.level_residuals(fit.sample) for fit in fits))
    means, deviations = groups.means(residuals), groups.demean(residuals)
    within = _transformed(fits, "within", "within")
    _require_independent(deviations, within.responses, list(equations))
    sizes = groups.sizes
    by_individual = fits[0].specification.effect == "individual"
    if by_individual and not index.balanced and Quirk.SYSTEM_UNBALANCED.applies():
        sizes = np.full_like(sizes, index.time.count)
    idiosyncratic = deviations.T @ deviations / (sizes - 1).sum()
    effect = means.T @ means / (groups.count - 1)
    between = _block(
        fits, "between", lambda f: f.transformer.columns(f.sample.designs[1], "between").matrix
    )
    by_size = []
    for members, rows in groups.blocks():
        omega = idiosyncratic + sizes[members[0]] * effect
        by_size.append((between.take(members, np.sqrt(rows.shape[1])), omega))
    components = {"id" if by_individual else "time": effect, "idios": idiosyncratic}
    return _Errors([[(within, idiosyncratic)], by_size], components, len(index))


def _require_independent(residuals: Floats, responses: Floats, names: list[str]) -> None:
    sizes = [np.linalg.norm(x, axis=0) for x in (residuals, responses)]
    usable = least_squares(residuals, residuals[:, 0]).kept & (sizes[0] > CONSTANT * sizes[1])
    if not usable.all():
        raise PlmError(
            f"The residuals of the equation '{names[int(np.argmin(usable))]}' are zero or a "
            "combination of the earlier equations', as with an identity or a full set of shares. "
            "Leave that equation out."
        )
