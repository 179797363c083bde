"""New rows coded as a fit's sample was, for prediction."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints
from pyplm.formula import values as v
from pyplm.formula.design import Design, build_design
from pyplm.formula.evaluate import Scope
from pyplm.models.sample import Sample, complete_rows, offset_argument, total_offset
from pyplm.panel.data import PanelData
from pyplm.panel.frame import layout_of
from pyplm.panel.indexing import to_pandas
from pyplm.rlang.deparse import deparse
from pyplm.rlang.nodes import Node


@dataclass(frozen=True, eq=False)
class NewRows:
    """The regressors of a fit on new data. `rows` are the complete rows of `data`'s panel."""

    data: PanelData
    is_panel: bool
    rows: Ints
    design: Design
    offset: Floats | None
    scope: Scope

    @staticmethod
    def of(sample: Sample, newdata: Any) -> "NewRows":
        frame = to_pandas(newdata)
        names = sample.index.names[:2]
        has_index = all(name in frame.columns or name in frame.index.names for name in names)
        is_panel = has_index or layout_of(frame) is not None
        if is_panel:
            step = None if layout_of(frame) else sample.index.time_step
            panel = PanelData.of(frame, names if has_index else None)
            panel = (
                panel
                if step is None
                else replace(panel, index=replace(panel.index, time_step=step))
            )
        else:
            panel = replace(PanelData.of(frame[[]], 1), frame=frame)
        return NewRows.on(sample, panel, is_panel)

    @staticmethod
    def on(sample: Sample, panel: PanelData, is_panel: bool = True) -> "NewRows":
        """For a model that indexes the new data in its own way."""
        terms = sample.design.terms
        scope = Scope(panel, sample.formula.variables, dict(sample.memory), is_panel)
        nodes = {label: terms.variables[label] for term in terms.terms for label in term}
        nodes |= {deparse(offset): offset_argument(offset) for offset in terms.offsets}
        values = {label: scope.variable(node) for label, node in nodes.items()}
        rows = complete_rows(values, None, panel.index, None)
        rows = np.arange(len(panel.index)) if rows is None else rows
        values = {label: v.take(value, rows) for label, value in values.items()}
        design = build_design(terms, values, len(rows), sample.design.levels)
        return NewRows(panel, is_panel, rows, design, total_offset(terms, values), scope)

    def value(self, node: Node, variables: Mapping[str, Any] | None = None) -> v.Value:
        """Another expression on the complete rows, with more of the caller's `variables`."""
        scope = replace(self.scope, variables={**(variables or {}), **self.scope.variables})
        return v.take(scope.variable(node), self.rows)

    def labelled(self, values: Floats) -> "pd.Series[float]":
        """Values for the complete rows, in the order and with the labels of the caller's frame."""
        sources = self.data.source_rows(self.rows)
        order = np.argsort(sources)
        column = self.data.frame[[]].take(sources[order]).assign(value=values[order])["value"]
        return column.rename(None)
