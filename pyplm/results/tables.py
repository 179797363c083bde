"""pandas objects that print as R prints them. Anything computed from one is plain pandas again."""

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from pyplm.panel.factors import level_labels
from pyplm.printing.coefficients import LEGEND, coefficient_lines, stars
from pyplm.printing.markup import Cell, Figure, Grid, preformatted
from pyplm.printing.numbers import format_number, format_p_values
from pyplm.printing.tables import vector_lines

if TYPE_CHECKING:
    _Series = pd.Series[float]
else:
    _Series = pd.Series

_MOST_HTML_ROWS = 1000


def row_labels(rows: "pd.Index[Any]") -> list[str]:
    """Row labels as R writes them: "1-1935" for an individual and a period."""
    levels = (level_labels(rows.get_level_values(level)) for level in range(rows.nlevels))
    return ["-".join(parts) for parts in zip(*levels, strict=True)]


class NamedVector(_Series):
    """A numeric Series that prints as R's named vector."""

    _digits = 7

    @property
    def _constructor(self) -> Callable[..., Any]:
        return pd.Series

    def __repr__(self) -> str:
        return "\n".join(vector_lines(row_labels(self.index), self.to_numpy(), self._digits))


class WholeTable(pd.DataFrame):
    """A small frame that prints all its columns, where pandas would leave out the middle ones."""

    @property
    def _constructor(self) -> Callable[..., pd.DataFrame]:
        return pd.DataFrame

    def __repr__(self) -> str:
        return self.to_string(float_format=lambda value: format_number(value, 5))


class CoefficientTable(pd.DataFrame):
    """Estimates, standard errors, test statistics and p-values, under optional heading lines."""

    _metadata = ["_heading"]  # noqa: RUF012
    _heading: tuple[str, ...] = ()

    @property
    def _constructor(self) -> Callable[..., pd.DataFrame]:
        return pd.DataFrame

    @classmethod
    def of(cls, table: pd.DataFrame, heading: Sequence[str] = ()) -> Self:
        result = cls(table)
        result.attrs = table.attrs
        result._heading = tuple(heading)
        return result

    def lines(self) -> list[str]:
        body = table_body(self)
        return [*self._heading, *body, ""] if self._heading else body

    def __repr__(self) -> str:
        return "\n".join(self.lines())

    def _repr_html_(self) -> str:
        if len(self) > _MOST_HTML_ROWS:  # The effects of a large panel.
            return pd.DataFrame(self).to_html(max_rows=10, show_dimensions=True)
        return preformatted(self._heading) + coefficient_html(self)


def table_body(table: pd.DataFrame, digits: int = 5, **layout: Any) -> list[str]:
    """printCoefmat() of a frame."""
    return coefficient_lines(
        table.to_numpy(float), row_labels(table.index), list(table.columns), digits, **layout
    )


def coefficient_html(table: pd.DataFrame, title: str = "") -> str:
    """A numeric frame as HTML. A column named "Pr(...)" holds p-values, which get stars."""

    def cell(column: str, value: float) -> Cell:
        if math.isnan(value):
            return ""
        if column.startswith("Pr("):
            return Figure(format_p_values([value], 4)[0], stars(value))
        return Figure(format_number(value, 5))

    columns = list(map(str, table.columns))
    rows = [
        [label, *map(cell, columns, values)]
        for label, values in zip(row_labels(table.index), table.to_numpy(float), strict=True)
    ]
    starred = any(isinstance(cell, Figure) and cell.stars for row in rows for cell in row)
    return Grid(["", *columns], [rows], title, [LEGEND] * starred).html()
