"""R's printCoefmat(): estimates, standard errors, test statistics, p-values and stars."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from pyplm.arrays import Floats
from pyplm.printing.numbers import format_numbers, format_p_values, zap_small
from pyplm.printing.tables import table_lines

LEGEND = "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1"


def stars(p_value: float) -> str:
    """R's significance code."""
    codes = ((0.001, "***"), (0.01, "**"), (0.05, "*"), (0.1, "."))
    return next((code for bound, code in codes if p_value <= bound), "")


def coefficient_lines(
    values: Floats,
    rows: Iterable[object],
    columns: Sequence[str],
    digits: int = 5,
    *,
    estimates: Sequence[int] | None = None,
    statistics: Sequence[int] | None = None,
    zapped: Sequence[int] = (),
    missing: str = "NA",
    legend: bool = True,
) -> list[str]:
    """Lay out a coefficient or analysis-of-variance table.

    A last column named "Pr(...)" or "p-v..." holds p-values. By default the column before it
    holds the test statistics, and all earlier ones are estimates, which share their decimals.
    Columns in neither list are formatted by themselves, the `zapped` ones after rounding.
    """
    has_p = len(columns) >= 4 and columns[-1].startswith(("Pr(", "p-v"))
    last = len(columns) - has_p - 1
    statistics = [last] if statistics is None else statistics
    estimates = range(last + 1 - len(statistics)) if estimates is None else estimates
    test_digits = max(1, min(5, digits - 1))
    cells = {
        j: format_numbers(zap_small(column, digits) if j in zapped else column, digits)
        for j, column in enumerate(values.T)
        if j <= last and j not in (*estimates, *statistics)
    }
    for chosen, texts in (
        (estimates, _estimate_cells(values[:, list(estimates)], digits)),
        (statistics, _rounded_cells(values[:, list(statistics)], test_digits, digits)),
    ):
        cells.update(zip(chosen, texts, strict=True))
    if has_p:
        cells[last + 1] = format_p_values(values[:, -1], test_digits)
    for i, j in np.argwhere(np.isnan(values)):
        cells[j][i] = missing
    table = [(name, cells[j]) for j, name in enumerate(columns)]
    if not (has_p and (values[:, -1] < 0.1).any()):
        return table_lines(rows, table)
    codes = [stars(p) for p in values[:, -1]]
    table.append(("", [code.ljust(max(map(len, codes))) for code in codes]))
    return table_lines(rows, table) + (["---", LEGEND] if legend else [])


def _rounded_cells(block: Floats, places: int, digits: int) -> list[list[str]]:
    """The columns of a block, rounded and then formatted together."""
    texts = format_numbers((round(float(v), places) for v in block.T.ravel()), digits)
    return [texts[j * len(block) : (j + 1) * len(block)] for j in range(block.shape[1])]


def _estimate_cells(block: Floats, digits: int) -> list[list[str]]:
    """Enough decimals for the smallest value to show `digits` digits."""
    sizes = np.abs(block[np.isfinite(block) & (block != 0)])
    leading = math.floor(math.log10(sizes.min())) + 1 if sizes.size else 1
    return _rounded_cells(block, max(1, digits - leading), digits)
