"""R's summary() of a numeric data frame."""

from collections.abc import Sequence

import numpy as np

from pyplm.arrays import Floats
from pyplm.printing.numbers import format_numbers, zap_small
from pyplm.printing.tables import six_numbers, table_lines

_LABEL_WIDTH = 7


def column_summary_lines(values: Floats, names: Sequence[str]) -> list[str]:
    """The quartiles, mean and missing values of each column, side by side."""
    columns = [_cells(column) for column in values.T]
    height = max(map(len, columns))
    headings = [" " * int(_LABEL_WIDTH - len(name) / 2) + name for name in names]
    padded = [cells + [""] * (height - len(cells)) for cells in columns]
    return table_lines([""] * height, zip(headings, padded, strict=True), right=False)


def _cells(column: Floats) -> list[str]:
    seen = column[~np.isnan(column)]
    summary = six_numbers(seen if len(seen) else column)
    texts = dict(zip(summary, format_numbers(zap_small(summary.values()), 4), strict=True))
    if len(seen) < len(column):
        texts["NA's"] = str(len(column) - len(seen))
    return [f"{label:<{_LABEL_WIDTH}}:{text}  " for label, text in texts.items()]
