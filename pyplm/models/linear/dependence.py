"""Finding the columns of a model matrix that depend linearly on others."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.transform import CONSTANT
from pyplm.numerics.least_squares import COLLINEAR, least_squares
from pyplm.panel.transforms import numeric_values
from pyplm.printing.display import Printed
from pyplm.printing.tables import table_lines


def _columns(object: Any, user: str) -> tuple[Floats, list[str]]:
    if isinstance(object, PlmModel):
        table = object.model_matrix()
        # What a transformation leaves of a constant column is rounding error, not a direction.
        levels = object.sample.design.columns(tuple(table.columns))
        table = table * (table.abs().max() > CONSTANT * np.abs(levels).max(axis=0))
    elif np.ndim(object) == 2:
        table = pd.DataFrame(object)
    else:
        raise PlmError(f"{user} needs a plm model, a matrix or a frame.")
    matrix = numeric_values(table, user)
    if not np.isfinite(matrix).all():
        raise PlmError(f"{user} needs a matrix without missing or infinite values.")
    return matrix, [str(name) for name in table.columns]


def _combinations(matrix: Floats) -> tuple[Floats, Any]:
    """Each column as a combination of the earlier independent ones, and which those are."""
    solution = least_squares(matrix, matrix)
    norms = np.linalg.norm(matrix, axis=0)
    matters = np.abs(solution.coefficients) * norms[:, None] > COLLINEAR * norms
    return np.where(matters, solution.coefficients, 0.0), solution.kept


@checked
def detect_lindep(object: Any, suppressPrint: bool = False) -> "pd.Series[int] | None":
    """The columns that take part in a linear dependence, with R's positions from 1.

    `object` is a matrix, a frame, or a model, whose transformed model matrix is examined.

    Examples
    --------
    >>> found = detect_lindep(data("Grunfeld").eval("total = value + capital"))
    [1] "Suspicious column number(s): 4, 5, 6"
    [1] "Suspicious column name(s):   value, capital, total"
    """
    matrix, names = _columns(object, "detect_lindep()")
    combinations, kept = _combinations(matrix)
    involved = np.flatnonzero(~kept | combinations[:, ~kept].any(axis=1))
    found = pd.Series(involved + 1, [names[j] for j in involved])
    if not suppressPrint:
        report = [
            f"Suspicious column number(s): {', '.join(map(str, found))}",
            f"Suspicious column name(s):   {', '.join(found.index)}",
        ]
        for line in report if len(found) else ["No linear dependent column(s) detected."]:
            print(f'[1] "{line}"')
    return found if len(found) else None


@dataclass(frozen=True, eq=False, repr=False)
class Aliases(Printed):
    """`Complete` has a row for each dropped column, giving it in terms of the kept ones."""

    Model: str
    Complete: pd.DataFrame | None

    def lines(self) -> list[str]:
        lines = ["Model :", f'[1] "{self.Model}"', ""]
        if self.Complete is None:
            return lines
        cells = self.Complete.map(lambda value: str(Fraction(value).limit_denominator(2000)))
        width = max(map(len, cells.to_numpy().ravel()), default=0)
        columns = ((name, [text.rjust(width) for text in texts]) for name, texts in cells.items())
        return [*lines, "Complete :", *table_lines(cells.index, columns, right=False), ""]


@checked
def alias(object: PlmModel) -> Aliases:
    """How each regressor that a model dropped depends on the ones that it kept.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore"):
    ...     m = plm("inv ~ value + capital + I(value - 2 * capital)", data("Grunfeld"))
    >>> alias(m).Complete.round(6)
                            value  capital
    I(value - 2 * capital)    1.0     -2.0
    """
    if not isinstance(object, PlmModel) or object.instrumented:
        raise PlmError("alias() needs a model fitted by plm() without instruments.")
    matrix, names = _columns(object, "alias()")
    combinations, kept = _combinations(matrix)
    complete = pd.DataFrame(combinations.T, names, names).loc[~kept, kept]
    return Aliases(str(object.formula), None if kept.all() else complete)
