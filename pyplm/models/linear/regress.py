"""Transform, weight and solve: the step that every linear panel estimator shares."""

from dataclasses import dataclass, replace

import numpy as np

from pyplm.arrays import Floats, per_row
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula.design import select_columns
from pyplm.models.linear.instruments import instrument_matrix
from pyplm.models.linear.transform import Columns, Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.least_squares import least_squares, two_stage
from pyplm.numerics.linalg import restrict

NO_DIFFERENCES = "No individual has two consecutive rows, so there are no differences to fit."


@dataclass(frozen=True, eq=False)
class LinearFit:
    """Least squares on transformed data, for the columns that could be estimated.

    `regressors` are transformed and weighted, and with instruments are the first stage's fit.
    `unscaled` is the inverse of their cross-product. `aliased` covers the columns that were not
    `constant`, and says which were collinear.
    """

    names: tuple[str, ...]
    coefficients: Floats
    unscaled: Floats
    residuals: Floats
    regressors: Floats
    aliased: dict[str, bool]
    constant: tuple[str, ...]

    def level_residuals(self, sample: Sample) -> Floats:
        """y - Xb on the data as it was before the transformation."""
        return sample.y_less_offset - sample.design.columns(self.names) @ self.coefficients

    def restricted(self, matrix: Floats, rhs: Floats, structural: Floats) -> "LinearFit":
        """The fit under R b = q. `structural` are the regressors before any first stage."""
        coefficients, unscaled = restrict(self.coefficients, self.unscaled, matrix, rhs)
        residuals = self.residuals - structural @ (coefficients - self.coefficients)
        return replace(self, coefficients=coefficients, unscaled=unscaled, residuals=residuals)


def weighted(x: Floats, weights: Floats | None) -> Floats:
    return x if weights is None else x * per_row(np.sqrt(weights), x)


def regress(
    sample: Sample, transformer: Transformer, model: str, inst_method: str = "bvk"
) -> LinearFit:
    """Fit one of plm's models. It warns of nothing, and may be left without any coefficient."""
    weights = transformer.row_weights(sample.weights, model)
    if model == "Between":
        # Repeating each mean on its rows is the same as weighting it by their number.
        model, weights = "between", transformer.groups.totals(sample.weights)
    columns = transformer.columns(sample.design, model)
    y = transformer(sample.y_less_offset, model)
    if not len(y):
        raise PlmError(NO_DIFFERENCES)
    instruments = None
    if len(sample.designs) > 1:
        instruments = weighted(instrument_matrix(sample, transformer, model, inst_method), weights)
    columns = replace(columns, matrix=weighted(columns.matrix, weights))
    return solve(columns, weighted(y, weights), instruments, model)


def solve(columns: Columns, y: Floats, instruments: Floats | None, model: str) -> LinearFit:
    """Least squares or 2SLS. Any rows that have the data's cross-products give its estimates."""
    x = columns.matrix
    if instruments is None:
        solution = least_squares(x, y)
    else:
        estimable = least_squares(x, y).kept
        solution, x = two_stage(x, y, instruments)
        if solution.kept.sum() < estimable.sum():
            raise PlmError(
                f"There are too few instruments: the {model} model has {estimable.sum()} "
                f"regressors, and its instruments identify only {solution.kept.sum()}. List the "
                "exogenous regressors after '|' too."
            )
    kept = solution.without_dropped()
    return LinearFit(
        names=tuple(name for name, keep in zip(columns.names, solution.kept, strict=True) if keep),
        coefficients=kept.coefficients,
        unscaled=kept.unscaled,
        residuals=kept.residuals,
        regressors=select_columns(x, np.flatnonzero(solution.kept)),
        aliased=dict(zip(columns.names, (~solution.kept).tolist(), strict=True)),
        constant=columns.constant,
    )


def report_dropped(fit: LinearFit, model: str) -> None:
    """Tell the user which regressors have no estimate; refuse a model in which none has."""
    cause = {
        "within": "do not vary once the fixed effects are removed",
        "fd": "have constant differences",
        "between": "have the same mean in every group",
    }.get(model, "are constant")
    if not fit.names:
        reason = (
            f"the regressors {quoted(fit.constant)} {cause}"
            if fit.constant
            else "it has no regressors"
        )
        advice = (
            " Fixed effects absorb the intercept." if model == "within" and not fit.constant else ""
        )
        raise PlmError(f"The {model} model has nothing to estimate: {reason}.{advice}")
    if fit.constant:
        warn(f"Dropped the regressors that {cause}: {quoted(fit.constant, 10)}.")
    if collinear := [name for name, dropped in fit.aliased.items() if dropped]:
        warn(f"Dropped as collinear with earlier regressors: {quoted(collinear, 10)}.")
