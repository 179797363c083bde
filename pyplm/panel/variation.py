"""How variables vary across individuals and over time."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.numerics.linalg import centred_sum_of_squares
from pyplm.panel import operators
from pyplm.panel.data import PanelData
from pyplm.panel.factors import factorize
from pyplm.panel.frame import pdata_frame, series_index
from pyplm.panel.index import Dimension
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.transforms import numeric_values
from pyplm.printing.display import Printed
from pyplm.printing.numbers import signif
from pyplm.printing.tables import named_lines, six_number_lines, six_numbers, vector_lines


@dataclass(frozen=True, eq=False, repr=False)
class Variation(Printed):
    """The result of `pvar`: four Series of booleans with a value for each variable."""

    id_variation: "pd.Series[bool]"
    time_variation: "pd.Series[bool]"
    id_variation_anyNA: "pd.Series[bool]"
    time_variation_anyNA: "pd.Series[bool]"

    def lines(self) -> list[str]:
        findings = {
            "no time variation:      ": ~self.time_variation,
            "no individual variation:": ~self.id_variation,
            "all NA in time dimension for at least one individual: ": self.time_variation_anyNA,
            "all NA in ind. dimension for at least one time period:": self.id_variation_anyNA,
        }
        return [
            f"{heading} {' '.join(map(str, found.index[found]))} "
            for heading, found in findings.items()
            if found.any()
        ]


def _varies(values: "pd.Series[Any]", groups: Dimension) -> tuple[bool, bool]:
    """Whether any group has two values, and whether any has none."""
    counts = pd.Series(values.array).groupby(groups.codes).nunique()
    return bool((counts > 1).any()), bool((counts == 0).any())


@checked
def pvar(x: Any, index: IndexSpec = None, drop_index: bool = False) -> Variation:
    """Which variables do not vary over time, and which not across individuals.

    `index` and `drop_index` are as for `pdata_frame`.

    Examples
    --------
    >>> pvar(data("EmplUK"))
    no time variation:       firm sector
    no individual variation: year
    """
    if isinstance(x, pd.Series):
        panel, columns = series_index(x, "pvar()"), {x.name or "x": x}
    else:
        # A pdata_frame that has dropped its index columns does not get them back.
        as_it_is = isinstance(x, pdata_frame) and index is None and not drop_index
        data = PanelData.of(x if as_it_is else pdata_frame(x, index, drop_index))
        panel, columns = data.index, dict(data.frame.take(data.source_rows(None)).items())
    across, over_time = (
        pd.DataFrame([_varies(values, groups) for values in columns.values()], list(columns))
        for groups in (panel.time, panel.id)
    )
    return Variation(*(table[j].rename(None) for j in (0, 1) for table in (across, over_time)))


@dataclass(frozen=True, eq=False, repr=False)
class SeriesSummary(Printed):
    """The sums of squares `total`, `between_id` and `between_time`, and the quartiles."""

    total: float
    between_id: float
    between_time: float
    quartiles: dict[str, float]
    missing: int

    def __getitem__(self, name: str) -> float:
        return {key: float(getattr(self, key)) for key in ("total", "between_id", "between_time")}[
            name
        ]

    def lines(self) -> list[str]:
        shares = np.array([self.between_id, self.between_time]) / (self.total or np.nan)
        return [
            f"total sum of squares: {signif(self.total, 7)} ",
            *vector_lines(["id", "time"], shares),
            "",
            *six_number_lines(self.quartiles, missing=self.missing),
        ]


@dataclass(frozen=True, eq=False, repr=False)
class LevelCounts(Printed):
    """The summary of a series that is not numeric: how often each value occurs."""

    counts: dict[str, int]

    def __getitem__(self, level: str) -> int:
        return self.counts[level]

    def lines(self) -> list[str]:
        return named_lines(self.counts, [str(count) for count in self.counts.values()])


def series_summary(x: "pd.Series[Any]") -> SeriesSummary | LevelCounts:
    """summary() of a pseries."""
    panel, missing = series_index(x, "summary()"), int(x.isna().sum())
    if not pd.api.types.is_numeric_dtype(x) or pd.api.types.is_bool_dtype(x) or missing == len(x):
        factor = factorize(x)
        sizes = np.bincount(factor.codes + 1, minlength=len(factor.levels) + 1)[1:].tolist()
        return LevelCounts(
            dict(zip(factor.labels, sizes, strict=True)) | ({"NA's": missing} if missing else {})
        )
    values = numeric_values(x, "summary()")
    seen = ~np.isnan(values)
    by_id, by_time = (
        centred_sum_of_squares(groups.expand(operators.group_means(values, groups, True))[seen])
        for groups in (panel.id, panel.time)
    )
    total = centred_sum_of_squares(values[seen])
    return SeriesSummary(total, by_id, by_time, six_numbers(values[seen]), missing)
