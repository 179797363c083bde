"""A caller's table as an estimator sees it: sorted columns beside a panel index."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Ints
from pyplm.errors import PlmError
from pyplm.panel.frame import layout_of, series_keys
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec, column, index_factors, panel_index, to_pandas


@dataclass(frozen=True, eq=False)
class PanelData:
    """`frame` keeps the caller's row order; row i of the panel is its row `order[i]`."""

    frame: pd.DataFrame
    index: PanelIndex
    order: Ints | None

    @staticmethod
    def of(data: object, index: IndexSpec = None) -> "PanelData":
        if isinstance(data, PanelData):
            return data
        frame = to_pandas(data)
        layout = layout_of(frame)
        factors = index_factors(frame, layout.names if layout and index is None else index)
        rows, labels = None, frame.index
        if any(factor.codes.min() < 0 for factor in factors.values()):
            # Spreadsheets leave wholly blank rows behind; those are no observations.
            rows = np.flatnonzero(frame.notna().any(axis=1))
            factors = {name: factor.take(rows) for name, factor in factors.items()}
            labels = labels[rows]
        panel = panel_index(factors, labels, layout.time_step if layout else 1)
        if not len(panel):
            raise PlmError("The data has no rows that are not blank.")
        order = panel.sort_order()
        if order is None:
            return PanelData(frame, panel, rows)
        return PanelData(frame, panel.take(order), order if rows is None else rows[order])

    @staticmethod
    def of_rows(frame: pd.DataFrame) -> "PanelData":
        """A table that is no panel, as one individual with a period for each row."""
        counters = index_factors(frame[[]], 1)
        factors = dict(zip(("", "(row)"), counters.values(), strict=True))
        return PanelData(frame, panel_index(factors, frame.index), None)

    def __contains__(self, name: object) -> bool:
        return name in self.index.names or name in self.frame.columns

    @property
    def names(self) -> list[str]:
        """The names that a formula's dot stands for."""
        return [name for name in self.frame.columns if isinstance(name, str)]

    def column(self, name: str) -> "pd.Series[Any]":
        """A column, in the caller's row order."""
        return column(self.frame, name)

    def source_rows(self, rows: Ints | None) -> Ints:
        """The positions in the caller's frame of some rows of the panel, or of all."""
        order = np.arange(len(self.frame)) if self.order is None else self.order
        return order if rows is None else order[rows]

    def take(self, rows: Ints) -> "PanelData":
        return replace(self, index=self.index.take(rows), order=self.source_rows(rows))

    def outside_column(self, vector: Any, what: str) -> "pd.Series[Any]":
        """Line up a vector that is not a column with the caller's rows.

        A Series goes by its labels, as everywhere in pandas, and anything else by position.
        """
        if isinstance(vector, pd.Series) and not vector.index.equals(self.frame.index):
            return self._by_label(vector, what)
        if len(vector) != len(self.frame):
            raise PlmError(
                f"{what} has {len(vector)} values, but the data has {len(self.frame)} rows."
            )
        return pd.Series(vector, name=what)

    def _by_label(self, series: "pd.Series[Any]", what: str) -> "pd.Series[Any]":
        keys, layout = series_keys(series), layout_of(self.frame)
        if keys is not None and keys.is_unique and keys.nlevels == len(self.index.names):
            found = keys.get_indexer(self.index.keys())
            if (found >= 0).any():
                positions = np.full(len(self.frame), -1)
                positions[self.source_rows(None)] = found
                return series.reset_index(drop=True).reindex(positions)
        elif layout and isinstance(self.frame.index, pd.MultiIndex):
            # A column of the plain frame that this one was made from, if no row has moved since.
            if layout.in_source_order and self.order is None and len(series) == len(self.frame):
                return series
        elif series.index.is_unique and self.frame.index.isin(series.index).all():
            return series.reindex(self.frame.index)
        raise PlmError(
            f"The row labels of {what} are not those of the data. Make it a column of the data, "
            "or pass its .to_numpy() to match the rows by position."
        )
