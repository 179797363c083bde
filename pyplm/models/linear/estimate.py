"""From a sample and a specification to a fitted model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.linear.instruments import structural_matrix
from pyplm.models.linear.regress import LinearFit, regress, report_dropped, weighted
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.transform import Transformer
from pyplm.models.linear.variance import estimate_components
from pyplm.models.requirements import fits_exactly
from pyplm.models.sample import Sample
from pyplm.numerics.groups import Groups
from pyplm.numerics.linalg import sum_of_squares
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates


def estimate(
    sample: Sample,
    spec: Specification,
    absorbed: Sequence[Groups] = (),
    restrict_matrix: Any = None,
    restrict_rhs: Any = None,
) -> PlmModel:
    transformer = make_transformer(sample, spec, tuple(absorbed))
    fit = regress(sample, transformer, spec.model, spec.inst_method)
    report_dropped(fit, spec.model)
    restrictions = 0
    if restrict_matrix is not None or restrict_rhs is not None:
        matrix, rhs = restriction(restrict_matrix, restrict_rhs, fit.names)
        x = structural_matrix(sample, transformer, spec.model, fit.names)
        weights = transformer.row_weights(sample.weights, spec.model)
        fit = fit.restricted(matrix, rhs, weighted(x, weights))
        restrictions = len(rhs)
    df = len(fit.residuals) - len(fit.names) + restrictions
    df -= _count_effects(transformer) if spec.model == "within" else 0
    variance, errors = error_variance(fit, df), fit.residuals
    if df > 0 and fits_exactly(errors, sample.y):
        warn(
            f"The model fits '{sample.response_name}' exactly, so its standard errors and tests "
            "mean nothing."
        )
    if (components := transformer.components) is not None:
        idiosyncratic, instrumented = components.variances["idios"], len(sample.designs) > 1
        if spec.effect == "twoways" and not sample.index.balanced:
            errors = fit.level_residuals(sample)
            faulty = not instrumented and Quirk.TWOWAY_RANDOM_COVARIANCE.applies()
            variance = 1.0 if faulty else idiosyncratic
        elif instrumented and spec.inst_method != "bvk":
            errors = errors / np.sqrt(idiosyncratic)
    return PlmModel(
        estimates=Estimates(fit.names, fit.coefficients, variance * fit.unscaled),
        formula=sample.formula,
        df_residual=max(df, 0),
        sample=sample,
        errors=frozen(errors),
        specification=spec,
        transformer=transformer,
        fit=fit,
        restrictions=restrictions,
    )


def make_transformer(
    sample: Sample, spec: Specification, absorbed: tuple[Groups, ...] = ()
) -> Transformer:
    index, weights = sample.index, sample.weights
    if absorbed and spec.model != "within":
        raise PlmError(f'absorb= adds fixed effects, and needs model="within", not "{spec.model}".')
    if spec.model == "random":
        return Transformer(
            index, spec.effect, components=estimate_components(sample, spec.effect, spec.variance)
        )
    if spec.model == "fd":
        index.warn_of_time_order()
        return differencer(sample, step_to_keep(difference_steps(sample)))
    if weights is not None and spec.model == "within" and not absorbed:
        plain = Transformer(index, spec.effect)
        uniform = all(
            (g.expand(weights[g.first_rows]) == weights).all() for g in plain.absorber.factors
        )
        if uniform or Quirk.WEIGHTED_WITHIN.applies():
            return plain
    return Transformer(index, spec.effect, None if spec.model == "pooling" else weights, absorbed)


def difference_steps(sample: Sample) -> Floats:
    """How much time each difference of adjacent rows spans."""
    times = sample.data.index.times()
    times = times if sample.rows is None else times[sample.rows]
    later, earlier = Transformer(sample.index, "individual").pairs
    return np.round(times[later] - times[earlier], 3)


def step_to_keep(steps: Floats) -> float | None:
    """The span of the differences to use, or None for all.

    A gap is a step longer than the shortest one that an individual takes, so data every fifth
    year or with coded months has none.
    """
    if not len(steps) or steps.max() == steps.min() or Quirk.DIFFERENCE_ACROSS_GAPS.applies():
        return None
    return float(steps.min())


def differencer(sample: Sample, step: float | None) -> Transformer:
    adjacent = Transformer(sample.index, "individual")
    if step is None:
        return adjacent
    return replace(adjacent, differenced=adjacent.pairs[0][difference_steps(sample) == step])


def count_twoway_effects(rank: int, individuals: int, periods: int) -> int:
    if_connected = individuals + periods - 1
    return if_connected if rank != if_connected and Quirk.DISCONNECTED_PANEL.applies() else rank


def _count_effects(transformer: Transformer) -> int:
    rank, index = transformer.absorber.rank, transformer.index
    if transformer.effect == "twoways" and not transformer.absorbed:
        return count_twoway_effects(rank, index.id.count, index.time.count)
    return rank


def error_variance(fit: LinearFit, df: int) -> float:
    if df > 0:
        return sum_of_squares(fit.residuals) / df
    warn("The model has no residual degrees of freedom, so there are no standard errors.")
    return np.nan


def restriction(
    matrix: Any,
    rhs: Any,
    names: Sequence[str],
    called: tuple[str, str] = ("restrict_matrix", "restrict_rhs"),
) -> tuple[Floats, Floats]:
    """R and q of R b = q, checked. A frame's columns are matched to the coefficients by name.

    `called` are the names of the two arguments, for messages.
    """
    if matrix is None:
        raise PlmError(f"{called[1]} needs {called[0]}.")
    if isinstance(matrix, pd.DataFrame) and not isinstance(matrix.columns, pd.RangeIndex):
        if unknown := [name for name in matrix.columns if name not in names]:
            raise PlmError(
                f"{called[0]} names {quoted(unknown)}, which the model does not estimate."
            )
        matrix = matrix.reindex(columns=list(names), fill_value=0)
    try:
        left = np.atleast_2d(np.asarray(matrix, float))
        right = np.zeros(len(left)) if rhs is None else np.asarray(rhs, float).ravel()
    except (TypeError, ValueError):
        raise PlmError(f"{called[0]} and {called[1]} must hold numbers.") from None
    if left.shape != (len(right), len(names)) or not np.isfinite([*left.ravel(), *right]).all():
        raise PlmError(
            f"{called[0]} needs a row of finite numbers for each value of {called[1]}, and a "
            f"column for each of the {len(names)} coefficients {quoted(names)}. It is {left.shape}."
        )
    if np.linalg.matrix_rank(left) < len(left):
        raise PlmError(f"The rows of {called[0]} are not independent. Drop the redundant ones.")
    return left, right
