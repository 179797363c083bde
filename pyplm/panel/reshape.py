"""Filling gaps, balancing, and other forms of a panel."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Ints
from pyplm.errors import PlmError, quoted, suggestion, warn
from pyplm.panel.data import PanelData
from pyplm.panel.describe import with_known_index
from pyplm.panel.factors import Factor, factorize, label
from pyplm.panel.frame import as_pdata_frame, layout_of, pdata_frame, series_index
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec, column, to_pandas
from pyplm.panel.timeline import periods_at
from pyplm.panel.transforms import rows_index

MAX_FILLED_ROWS = 200_000_000


def _reshaped(x: Any, index: IndexSpec, change: Callable[[PanelData], pd.DataFrame]) -> Any:
    """Apply a change of rows to a pseries, a pdata_frame or a table, and return the same kind."""
    if isinstance(x, pd.Series):
        panel = series_index(x, "Reshaping a series")
        return _reshaped(as_pdata_frame({".value": x.array}, panel), None, change)[".value"].rename(
            x.name
        )
    frame = to_pandas(x)
    data = PanelData.of(with_known_index(frame, index), index)
    if lost := len(frame) - len(data.frame):
        warn(f"Dropped {lost} row(s) in which an index variable is missing.")
    data.index.require_unique()
    result = change(data)
    if layout_of(frame) is None or result.empty:
        return result
    names = data.index.names
    step = data.index.time_step
    return pdata_frame(result, names, time_step=step)[list(frame.columns)]


def _filled(data: PanelData, ids: Ints, periods: Factor, rows: Ints) -> pd.DataFrame:
    """The frame on the given cells; `rows` is each cell's row of the panel, or -1 for a new one."""
    panel, frame = data.index, pd.DataFrame(data.frame)
    sources = np.append(data.source_rows(None), -1)[rows]
    result = frame.reset_index(drop=True).reindex(sources).reset_index(drop=True)
    # A new row has its individual's id and group.
    factors = {d.name: d.factor.take(panel.id.first_rows[ids]) for d in panel.dimensions}
    for name, factor in (factors | {panel.time.name: periods}).items():
        result[name] = factor.to_column()
    in_labels = [
        name for name in panel.names if name not in frame.columns and name in frame.index.names
    ]
    return result.set_index(in_labels) if in_labels else result


def _on_grid(data: PanelData, starts: Ints, counts: Ints, places: Ints) -> tuple[Ints, Ints, Ints]:
    """Cells starts[i], starts[i] + 1, ... for each individual i: their ids, places and rows."""
    if counts.sum() > MAX_FILLED_ROWS:
        raise PlmError(
            f"Filling the panel would make {counts.sum():,} rows. Check the time index "
            f"'{data.index.time.name}' and its time_step."
        )
    ids, offsets = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts) - counts - starts
    rows = np.full(len(ids), -1)
    rows[offsets[data.index.id.codes] + places] = np.arange(len(places))
    return ids, np.arange(len(ids)) - offsets[ids], rows


def _consecutive(data: PanelData, balanced: bool) -> pd.DataFrame:
    panel = data.index
    if (panel.ticks % 1).any():
        raise PlmError(
            f"The periods of '{panel.time.name}' are not whole steps apart. Set time_step."
        )
    places = panel.ticks.astype(np.intp)[panel.time.codes]
    first = places[panel.id.first_rows]
    last = places[panel.id.first_rows + panel.id.sizes - 1]
    if balanced:
        first, last = np.full_like(first, first.min()), np.full_like(last, last.max())
    ids, wanted, rows = _on_grid(data, first, last - first + 1, places)
    return _filled(data, ids, periods_at(panel.time.factor, panel.time_step, wanted), rows)


def _balanced(data: PanelData, balance_type: str) -> pd.DataFrame:
    panel = data.index
    if balance_type == "fill":
        counts = np.full(panel.id.count, panel.time.count)
        ids, periods, rows = _on_grid(data, np.zeros_like(counts), counts, panel.time.codes)
        return _filled(data, ids, replace(panel.time.factor, codes=periods), rows)
    kept, other = (
        (panel.time, panel.id) if balance_type == "shared.times" else (panel.id, panel.time)
    )
    rows = np.flatnonzero(kept.sizes[kept.codes] == other.count)
    if not len(rows):
        warn(f"No value of '{kept.name}' occurs with every '{other.name}', so no rows are left.")
    return data.frame.take(np.sort(data.source_rows(rows)))


@checked
def make_pconsecutive(x: Any, balanced: bool = False, index: IndexSpec = None) -> Any:
    """Insert a row of missing values for each period that an individual skips.

    With `balanced`, every individual runs from the panel's first period to its last.

    Examples
    --------
    >>> make_pconsecutive(data("Grunfeld").drop(index=1)).iloc[:3, :3]
       firm  year    inv
    0     1  1935  317.6
    1     1  1936    NaN
    2     1  1937  410.6
    """
    return _reshaped(x, index, lambda data: _consecutive(data, balanced))


@checked
def make_pbalanced(x: Any, balance_type: str = "fill", index: IndexSpec = None) -> Any:
    """Balance a table or a pseries.

    "fill" adds rows of missing values, "shared.times" keeps the periods that every individual
    has, and "shared.individuals" keeps the individuals that have every period.

    Examples
    --------
    >>> pdim(make_pbalanced(data("EmplUK"), balance_type="shared.times"))
    Balanced Panel: n = 140, T = 5, N = 700
    """
    kind = match_arg(balance_type, ["fill", "shared.times", "shared.individuals"], "balance_type")
    return _reshaped(x, index, lambda data: _balanced(data, kind))


@checked
def make_dummies(
    x: Any, col: Any = None, base: int | str = 1, base_add: bool = True
) -> pd.DataFrame:
    """Treatment dummies of a factor.

    For a vector, the contrast matrix, with a row for each level. For a table, the table with a
    dummy column added for each level of its column `col`. `base` is the reference level, by label
    or by R's position from 1; its dummy comes first, or is left out when `base_add` is false.

    Examples
    --------
    >>> make_dummies(data("Males")["ethn"], base="hisp", base_add=False)
           other  black
    other    1.0    0.0
    black    0.0    1.0
    hisp     0.0    0.0
    """
    if np.ndim(x) == 1:  # For a vector, R's second argument is the base.
        return _contrasts(factorize(pd.Series(x)).labels, base if col is None else col, base_add)
    frame = to_pandas(x)
    if not isinstance(col, str) or col not in frame.columns:
        raise PlmError(
            f"col must name a column, and {col!r} does not.{suggestion(col, frame.columns)}"
        )
    factor = factorize(column(frame, col))
    contrasts = _contrasts(factor.labels, base, base_add)
    return frame.assign(
        **{f"{col}{name}": factor.by_row(dummy.to_numpy()) for name, dummy in contrasts.items()}
    )


def _contrasts(labels: list[str], base: int | str, base_add: bool) -> pd.DataFrame:
    if not isinstance(base, str) and whole_number(base, "base", 1) <= len(labels):
        base = labels[int(base) - 1]
    if base not in labels:
        raise PlmError(f"base={base!r} is not a level. The levels are {quoted(labels, 10)}.")
    names = [label(base)] * base_add + [name for name in labels if name != base]
    return pd.DataFrame(np.eye(len(labels)), labels, labels)[names]


@checked
def as_matrix(x: "pd.Series[Any]", idbyrow: bool = True) -> pd.DataFrame:
    """A pseries in wide form: individuals down and periods across, or the other way.

    Examples
    --------
    >>> as_matrix(pdata_frame(data("Grunfeld"))["inv"]).shape
    (10, 20)
    """
    panel = series_index(x, "as_matrix()")
    panel.require_unique()
    wide = _wide(x, panel)
    return wide if idbyrow else wide.T


def _wide(x: "pd.Series[Any]", panel: PanelIndex) -> pd.DataFrame:
    rows = panel.wide(np.arange(len(x), dtype=float), fill=-1).astype(np.intp)
    cells = pd.Series(x.array).reindex(rows.ravel()).to_numpy().reshape(rows.shape)
    return pd.DataFrame(cells, panel.id.levels, panel.time.levels)


@checked
def as_data_frame(x: Any, row_names: Any = None, keep_attributes: bool = True) -> pd.DataFrame:
    """A pdata_frame or a pseries as a plain DataFrame.

    The rows are numbered; with ``row_names=True`` they are labelled "individual-time", and a
    list gives the labels. `keep_attributes` is accepted for R's sake: the columns of a plain
    frame are plain Series either way.

    Examples
    --------
    >>> as_data_frame(pdata_frame(data("Grunfeld")), row_names=True).index[0]
    '1-1935'
    """
    frame = x.to_frame() if isinstance(x, pd.Series) else to_pandas(x)
    plain = pd.DataFrame(frame).copy().reset_index(drop=True)
    if row_names is True:
        panel = rows_index(x, "as_data_frame()")
        dimensions = (*panel.dimensions[2:], panel.id, panel.time)
        labels = (d.labels_at(np.arange(len(panel))) for d in dimensions)
        row_names = ["-".join(parts) for parts in zip(*labels, strict=True)]
    if row_names is None or row_names is False:
        return plain
    if len(row_names) != len(plain):
        raise PlmError(f"row_names has {len(row_names)} labels for {len(plain)} rows.")
    return plain.set_axis(list(row_names))


@checked
def pseriesfy(x: pdata_frame) -> pdata_frame:
    """A copy of a pdata_frame. Its columns are always pseries; R needs this call to make them so.

    Examples
    --------
    >>> is_pseries(pseriesfy(pdata_frame(data("Grunfeld")))["inv"])
    True
    """
    if not isinstance(x, pdata_frame):
        raise PlmError(f"pseriesfy() needs a pdata_frame, not a {type(x).__name__}.")
    return x.copy()
