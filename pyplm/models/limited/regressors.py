"""The regressors that a model can estimate, and a basis of them that is easy to search in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pyplm.arrays import Bools, Floats
from pyplm.errors import PlmError, quoted
from pyplm.formula.design import INTERCEPT, Design
from pyplm.models.linear.regress import LinearFit, report_dropped
from pyplm.models.linear.transform import CONSTANT, Columns
from pyplm.numerics.least_squares import least_squares


@dataclass(frozen=True, eq=False)
class Regressors:
    """Independent columns, and the `offset` that is added to their index."""

    matrix: Floats
    names: tuple[str, ...]
    offset: Floats | float = 0.0

    @staticmethod
    def estimable(
        design: Design,
        columns: Columns,
        model: str,
        rows: Bools | None = None,
        offset: Floats | None = None,
    ) -> "Regressors":
        """Drop, with a warning, the transformed columns that are zero or collinear on `rows`."""
        x = columns.matrix if rows is None else columns.matrix[rows]
        names = np.array(columns.names, object)
        sizes = np.abs(design.columns(columns.names)).max(axis=0)
        present = np.abs(x).max(axis=0) > CONSTANT * sizes
        solution = least_squares(x * present, np.zeros(len(x)))
        kept = solution.kept
        aliased = dict(zip(names[present], (~kept[present]).tolist(), strict=True))
        fit = LinearFit(
            tuple(names[kept]),
            solution.coefficients,
            solution.unscaled,
            solution.residuals,
            x,
            aliased,
            tuple(names[~present]),
        )
        report_dropped(fit, model)
        return Regressors(columns.matrix[:, kept], fit.names, 0.0 if offset is None else offset)

    @cached_property
    def basis(self) -> Floats:
        """Combinations of the columns that are orthogonal and have mean square one."""
        triangle = np.linalg.qr(self.matrix, mode="r")
        return np.asarray(np.linalg.inv(triangle) * np.sqrt(len(self.matrix)))

    def index(self, slopes: Floats) -> Floats:
        return self.matrix @ slopes + self.offset

    def least_squares(self, y: Floats) -> Floats:
        return least_squares(self.matrix, y - self.offset).coefficients

    def refuse_separation(self, direction: Floats | None, response: str) -> None:
        if direction is None:
            return
        culprits = leading(self.names, direction, 1e-6)
        culprits = [name for name in culprits if name != INTERCEPT] or culprits
        raise PlmError(
            f"There is perfect separation: {quoted(culprits)} can predict '{response}' perfectly "
            "in some or all rows, so no finite estimate exists. Leave out the regressor, or the "
            "rows that it predicts."
        )


def leading(names: Sequence[str], direction: Floats, share: float) -> list[str]:
    """The names of a direction's elements that exceed a share of the largest."""
    sizes = np.abs(direction)
    return [name for name, size in zip(names, sizes, strict=True) if size > share * sizes.max()]


def starting_values(start: Any, names: Sequence[str], shortest: int) -> Floats:
    """The user's `start`: a value for every parameter, or for up to `shortest` last ones."""
    try:
        values = np.array(start, float).ravel()
    except (TypeError, ValueError):
        values = np.array([np.nan])
    if not np.isfinite(values).all() or not (len(values) == len(names) or len(values) <= shortest):
        raise PlmError(f"start must be {len(names)} numbers, for {quoted(names, 20)}.")
    return values
