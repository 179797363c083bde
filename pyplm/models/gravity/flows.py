"""The index and the estimation sample of flows between pairs."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Ints, frozen, take_rows
from pyplm.errors import PlmError, quoted
from pyplm.formula import values as v
from pyplm.models.sample import Sample
from pyplm.panel.data import PanelData
from pyplm.panel.factors import Factor
from pyplm.panel.index import Dimension, PanelIndex
from pyplm.panel.indexing import IndexSpec, panel_index


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowIndex(PanelIndex):
    """Exporter, importer and period. The individual is the pair, so lags and clusters follow it."""

    exporter: Dimension
    importer: Dimension

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self.exporter, self.importer, self.time

    def take(self, rows: Ints) -> "FlowIndex":
        return replace(
            self,
            id=self.id.take(rows),
            time=self.time.take(rows),
            exporter=self.exporter.take(rows),
            importer=self.importer.take(rows),
        )

    def duplicates_message(self) -> str:
        return (
            f"The data has duplicate flows: {self.describe_rows(self.duplicates)}. Check that "
            f"{list(self.names)} is the right index=, and drop or combine the repeated rows."
        )


def flow_panel(data: Any, index: IndexSpec) -> PanelData:
    """The data under an index of two variables, or of three: exporter, importer and period."""
    panel = PanelData.of(data, index)
    exporter, importer, period = panel.index.id, panel.index.time, panel.index.group
    if period is None:
        return panel
    cells = exporter.crossed(importer)
    ends = zip(*(side.labels_at(cells.first_rows) for side in (exporter, importer)), strict=True)
    pairs = Factor(cells.codes, pd.Index([f"{i}-{j}" for i, j in ends]))
    factors = {f"{exporter.name}:{importer.name}": pairs, period.name: period.factor}
    by_pair = panel_index(factors, panel.frame.index)
    flows = FlowIndex(
        by_pair.id, by_pair.time, None, panel.index.time_step, exporter=exporter, importer=importer
    )
    panel, order = replace(panel, index=flows), flows.sort_order()
    return panel if order is None else panel.take(order)


def require_indices(index: PanelIndex, user: str, roles: Sequence[str]) -> None:
    if len(index.names) != len(roles):
        raise PlmError(
            f"{user} needs index=[{', '.join(roles)}], and the index is {quoted(index.names)}."
        )


def require_flows(sample: Sample, user: str) -> None:
    """A multiplicative model needs a response that is never negative, and sometimes positive."""
    if len(negative := np.flatnonzero(sample.y < 0)):
        raise PlmError(
            f"The response '{sample.response_name}' is negative at "
            f"{sample.index.describe_rows(negative)}. {user} models flows in levels, not in logs."
        )
    if not sample.y.any():
        raise PlmError(f"The response '{sample.response_name}' is zero in every row.")


def some_rows(sample: Sample, rows: Ints) -> Sample:
    """A part of a sample, with the same columns."""
    if len(rows) == len(sample.index):
        return sample
    design = replace(sample.design, matrix=frozen(take_rows(sample.design.matrix, rows)))
    return replace(
        sample,
        rows=rows if sample.rows is None else sample.rows[rows],
        index=sample.index.take(rows),
        variables={label: v.take(value, rows) for label, value in sample.variables.items()},
        designs=(design,),
        weights=None if sample.weights is None else frozen(sample.weights[rows]),
        offset=None if sample.offset is None else sample.offset[rows],
    )


def size_line(index: PanelIndex) -> str:
    """How many rows there are, and how many values each index variable takes."""
    counts = ", ".join(f"{dimension.name} = {dimension.count}" for dimension in index.dimensions)
    return f"Panel: {counts}, N = {len(index)}"
