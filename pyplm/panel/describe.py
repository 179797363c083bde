"""The shape of a panel: its index, dimensions, balance and gaps."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked
from pyplm.errors import PlmError, collecting_warnings, quoted
from pyplm.panel.data import PanelData
from pyplm.panel.frame import layout_of, series_index
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec, index_factors, to_pandas
from pyplm.panel.transforms import rows_index
from pyplm.printing.display import Printed


def with_known_index(frame: pd.DataFrame, index: IndexSpec) -> pd.DataFrame:
    """The rows in which no index variable is missing."""
    layout = layout_of(frame)
    with collecting_warnings():  # Reading the index a second time would repeat them.
        factors = index_factors(frame, layout.names if layout and index is None else index)
    known = np.all([factor.codes >= 0 for factor in factors.values()], axis=0)
    return frame if known.all() else frame.take(np.flatnonzero(known))


def index_of(x: Any, user: str, index: IndexSpec = None) -> PanelIndex:
    """The panel index of a table, a pseries or a fitted model."""
    fitted = getattr(type(x), "panel_index", None) is not None
    if not (fitted or isinstance(x, pd.Series)):
        return PanelData.of(x, index).index
    if index is not None:
        raise PlmError(f"index= is for a table. This {type(x).__name__} has its own.")
    return x.panel_index if fitted else series_index(x, user)


@dataclass(frozen=True, eq=False, repr=False)
class PanelDimensions(Printed):
    """The result of `pdim`: `nT` (n, T, N), `Tint` (Ti, nt), `balanced` and `panel_names`."""

    index: PanelIndex

    @staticmethod
    def of(index: PanelIndex) -> "PanelDimensions":
        return PanelDimensions(index)

    @property
    def nT(self) -> dict[str, int]:
        return {"n": self.index.id.count, "T": self.index.time.count, "N": len(self.index)}

    @property
    def Tint(self) -> dict[str, "pd.Series[int]"]:
        dimensions = {"Ti": self.index.id, "nt": self.index.time}
        return {key: pd.Series(d.sizes, d.levels, copy=True) for key, d in dimensions.items()}

    @property
    def balanced(self) -> bool:
        return self.index.balanced

    @property
    def panel_names(self) -> dict[str, "pd.Index[Any]"]:
        return {"id.names": self.index.id.levels, "time.names": self.index.time.levels}

    def lines(self) -> list[str]:
        return [dimensions_line(self.nT, self.index.id.sizes.min(), self.index.id.sizes.max())]


def dimensions_line(counts: dict[str, int], shortest: int, longest: int) -> str:
    individuals, periods, rows = counts.values()
    if rows == individuals * periods:
        return f"Balanced Panel: n = {individuals}, T = {periods}, N = {rows}"
    return f"Unbalanced Panel: n = {individuals}, T = {shortest}-{longest}, N = {rows}"


def _index_of_pair(x: Any, y: Any, user: str, index: IndexSpec) -> PanelIndex:
    if y is None:
        return index_of(x, user, index)
    if np.ndim(x) != 1:  # A table's second argument is its index, as in R.
        return index_of(x, user, y)
    return index_of({"id": np.asarray(x), "time": np.asarray(y)}, user)


@checked
def pdim(x: Any, y: Any = None, index: IndexSpec = None) -> Any:
    """The number of individuals, periods and rows of a table, a pseries or a model's sample.

    Two vectors are taken as the individual and the period of each row.

    Examples
    --------
    >>> pdim(data("EmplUK"))
    Unbalanced Panel: n = 140, T = 7-9, N = 1031
    """
    if getattr(x, "__dict__", {}).get("extent") is not None:  # A model on a Dask frame.
        return x.extent
    panel = _index_of_pair(x, y, "pdim()", index)
    panel.require_unique()
    return PanelDimensions.of(panel)


@checked
def index(x: Any, which: Any = None) -> Any:
    """The index variables of a pdata_frame, a pseries or a model's sample, as categoricals.

    `which` picks some: by name, as "id", "time" or "group", or by R's position from 1. One
    variable comes as a Series, several as a frame.

    Examples
    --------
    >>> index(pdata_frame(data("Grunfeld")), "time").head(2).tolist()
    [1935, 1936]
    """
    is_table = isinstance(x, pd.DataFrame)
    panel = rows_index(x, "index()") if is_table else index_of(x, "index()")
    columns = {d.name: d.factor.to_pandas() for d in panel.dimensions}
    # Row labels named like the columns would make groupby on the result ambiguous.
    rows = x.index if isinstance(x, pd.DataFrame | pd.Series) else panel.keys()
    frame = pd.DataFrame(columns, index=rows.set_names([None] * rows.nlevels))
    if which is None:
        return frame
    names: dict[Any, str] = dict(enumerate(panel.names, 1))
    names |= dict(zip(("id", "time", "group"), panel.names, strict=False))
    names |= {"individual": panel.id.name} | {name: name for name in panel.names}
    if unknown := [item for item in as_list(which) if item not in names]:
        raise PlmError(
            f"{quoted(unknown)} is not an index variable. They are {quoted(panel.names)}."
        )
    chosen = [names[item] for item in as_list(which)]
    return frame[chosen[0] if len(chosen) == 1 else chosen]


@checked
def is_pbalanced(x: Any, y: Any = None, index: IndexSpec = None) -> bool:
    """Whether every individual is seen in the same periods. Missing values do not count.

    Examples
    --------
    >>> is_pbalanced(data("Grunfeld")), is_pbalanced(data("EmplUK"))
    (True, False)
    """
    panel = _index_of_pair(x, y, "is_pbalanced()", index)
    return len(panel) - len(panel.duplicates) == panel.id.count * panel.time.count


@checked
def is_pconsecutive(
    x: Any, index: IndexSpec = None, na_rm_tindex: bool = False, id: Any = None, time: Any = None
) -> "pd.Series[bool]":
    """For each individual, whether its periods follow one another without a gap.

    With `na_rm_tindex`, rows of a table whose period is missing are ignored. Plain vectors `id`
    and `time` can stand for the table.

    Examples
    --------
    >>> is_pconsecutive(data("Grunfeld").drop(index=1)).head(2).to_dict()
    {1: False, 2: True}
    """
    if id is not None or time is not None:
        x = to_pandas({"id": np.asarray(id), "time": np.asarray(time)})
    if na_rm_tindex and isinstance(x, pd.DataFrame):
        x = with_known_index(x, index)
    panel = index_of(x, "is_pconsecutive()", index)
    beginnings = panel.id.sums((panel.lagged_rows(1) < 0).astype(float))
    return pd.Series(beginnings == 1, panel.id.levels)


@checked
def punbalancedness(x: Any, index: IndexSpec = None) -> "pd.Series[float]":
    """Measures of balance that are 1 for a balanced panel and fall toward 0.

    Ahrens and Pincus' (1981) gamma = n / (mean(Ti) sum(1 / Ti)) and nu = 1 / (n sum((Ti / N)^2));
    with a group index, Baltagi, Song and Jung's (2001) c1, c2 and c3.

    Examples
    --------
    >>> punbalancedness(data("EmplUK")).round(4).to_dict()
    {'gamma': 0.993, 'nu': 0.9921}
    """

    def evenness(sizes: Any) -> float:
        return float(1 / (sizes.mean() * (1 / sizes).mean()))

    panel = index_of(x, "punbalancedness()", index)
    if panel.group is None:
        sizes = panel.id.sizes
        return pd.Series({"gamma": evenness(sizes), "nu": sizes.mean() ** 2 / (sizes**2).mean()})
    members, periods = (panel.group.distinct(d) for d in (panel.id, panel.time))
    return pd.Series(
        {"c1": evenness(members), "c2": evenness(periods), "c3": evenness(members * periods)}
    )
