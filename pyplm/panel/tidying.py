"""The steps by which pdata_frame() prepares a table."""

from typing import Any

import numpy as np
import pandas as pd

from pyplm.errors import quoted, warn
from pyplm.panel.factors import Factor, factorize
from pyplm.panel.indexing import Layout, missing_index_message, panel_index


def with_index_columns(frame: pd.DataFrame, factors: dict[str, Factor]) -> pd.DataFrame:
    """Write the index variables as columns of plain dtypes; those from row labels go first."""
    frame = frame.copy(deep=False)
    for place, (name, factor) in enumerate(factors.items()):
        values = factor.without_unused().to_column()
        if name in frame.index.names and name not in frame.columns:
            frame.insert(min(place, frame.shape[1]), name, values)
        else:
            frame[name] = values
    return frame


def tidied(values: "pd.Series[Any]", as_factors: bool, finite: bool, drop_levels: bool) -> Any:
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.remove_unused_categories().array if drop_levels else values.array
    if as_factors and pd.api.types.infer_dtype(values) == "string":
        return factorize(values).to_pandas()
    if finite and pd.api.types.is_float_dtype(values):
        return values.mask(values.isin([np.inf, -np.inf])).array
    return values.array


def without_empty(
    frame: pd.DataFrame, layout: Layout, missing: bool, constant: bool
) -> pd.DataFrame:
    for wanted, most_values, what in ((missing, 0, "all missing"), (constant, 1, "constant")):
        if wanted:
            counts = (
                frame.drop(columns=list(layout.names)).replace([np.inf, -np.inf], np.nan).nunique()
            )
            if names := list(counts.index[counts <= most_values]):
                warn(f"Removed as {what}: {quoted(names, 20)}.")
                frame = frame.drop(columns=names)
    return frame


def checked_order(factors: dict[str, Factor], rows: "pd.Index[Any]") -> Any:
    """The sort order. A faulty index is only a warning here, so that the user can inspect it."""
    if message := missing_index_message(factors, rows):
        warn(message)
        codes = [np.where(f.codes < 0, len(f.levels), f.codes) for f in factors.values()]
        return np.lexsort((codes[1], codes[0]))
    index = panel_index(factors, rows)
    if len(index.duplicates):
        warn(index.duplicates_message())
    return index.sort_order()
