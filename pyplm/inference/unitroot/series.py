"""The series that a unit-root test is given, as each individual's observations in time order."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints, side_by_side
from pyplm.errors import PlmError, warn
from pyplm.formula.formula import Formula
from pyplm.inference.autoregressions import after_gaps
from pyplm.inference.dependence import observed_series
from pyplm.models.heterogeneous.separate import named
from pyplm.models.sample import build_sample
from pyplm.panel.data import PanelData
from pyplm.panel.factors import Factor
from pyplm.panel.frame import layout_of
from pyplm.panel.index import Dimension, PanelIndex
from pyplm.panel.indexing import IndexSpec, to_pandas
from pyplm.panel.transforms import numeric_values
from pyplm.rlang import nodes as n

DETERMINISTIC_TERMS = {"none": 0, "intercept": 1, "trend": 2}


@dataclass(frozen=True, eq=False)
class Series:
    """Values sorted by individual and time. Adjacent rows count as adjacent periods."""

    values: Floats
    individuals: Dimension

    @staticmethod
    def of(given: Any) -> "Series":
        """From a pseries, or a table with a column for each individual."""
        if isinstance(given, pd.Series):
            values, index = sorted_series(given, "purtest()")
            return Series._on(values, index, len(given))
        if layout_of(given) or len(getattr(given, "shape", ())) != 2:
            raise PlmError(
                "purtest() needs a pseries, a formula with data, or a table with a column for each "
                f"individual, not a {type(given).__name__}."
            )
        is_array = isinstance(given, np.ndarray)
        return Series._of_columns(pd.DataFrame(given) if is_array else to_pandas(given))

    @staticmethod
    def of_formula(text: Any, data: Any, index: IndexSpec) -> tuple["Series", str]:
        """The response of y ~ 0, y ~ 1 or y ~ trend, and which `exo` that means."""
        if data is None:
            raise PlmError("purtest() of a formula needs data.")
        panel = PanelData.of(data, index)
        formula = Formula.of(text, panel)
        terms, *others = formula.terms(panel.names)
        if others or terms.offsets or list(terms.labels) not in ([], ["trend"]):
            raise PlmError('The formula of purtest() is "y ~ 0", "y ~ 1" or "y ~ trend".')
        sample = build_sample(Formula(formula.response, (n.Number(1),), formula.variables), panel)
        exo = "trend" if terms.labels else "intercept" if terms.intercept else "none"
        return Series._on(sample.y, sample.index, len(panel.index)), exo

    @staticmethod
    def _on(values: Floats, index: PanelIndex, given_rows: int) -> "Series":
        if (gaps := after_gaps(index)).any():
            broken = named(index.id, index.id.sums(gaps.astype(float)) > 0)
            warn(f"purtest() closes up the gaps in the series of {broken}, so it is unreliable.")
        elif len(values) < given_rows:
            warn(f"purtest() drops {given_rows - len(values)} missing values at the series' ends.")
        return Series(values, index.id)

    @staticmethod
    def _of_columns(table: pd.DataFrame) -> "Series":
        values = numeric_values(table, "purtest()")
        complete = ~np.isnan(values).any(axis=1)
        if not complete.any() or not values.size or np.isinf(values).any():
            raise PlmError(
                "purtest() needs a table with some complete rows, and no infinite value."
            )
        if not complete.all():
            warn(
                f"purtest() drops the {(~complete).sum()} rows of the table that have a missing "
                "value, for every individual. A pseries would keep the others' values."
            )
        codes = np.repeat(np.arange(values.shape[1]), complete.sum())
        individuals = Dimension.named("column", Factor(codes, table.columns.to_flat_index()))
        return Series(values[complete].T.ravel(), individuals)

    @cached_property
    def positions(self) -> Ints:
        return self.individuals.positions()

    @cached_property
    def changes(self) -> Floats:
        """First differences. That of an individual's first row means nothing."""
        return np.diff(self.values, prepend=0)

    def deterministic(self, exo: str) -> Floats:
        return side_by_side(np.ones(len(self.values)), self.positions + 1.0)[
            :, : DETERMINISTIC_TERMS[exo]
        ]

    def common_length(self, user: str) -> int:
        sizes = self.individuals.sizes
        if sizes.min() < sizes.max():
            raise PlmError(
                f"{user} needs a balanced panel, and this one is unbalanced: its series have "
                f"{sizes.min()} to {sizes.max()} values."
            )
        return int(sizes[0])


def sorted_series(x: "pd.Series[Any]", user: str) -> tuple[Floats, PanelIndex]:
    """The values of a pseries that are not missing, by individual and time."""
    values, index = observed_series(x, user)
    index = replace(index, group=None)
    order = index.sort_order()
    return (values, index) if order is None else (values[order], index.take(order))
