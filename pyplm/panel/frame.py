"""pdata_frame and pseries: pandas objects whose row labels are the panel index.

Because the index is the row labels, pandas itself keeps it with its rows through every filter,
sort and join. Where the index variables are columns too, the columns are the authority.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from pyplm.arguments import as_list, checked
from pyplm.errors import PlmError
from pyplm.panel.factors import factorize
from pyplm.panel.index import PanelIndex, row_keys
from pyplm.panel.indexing import (
    IndexSpec,
    Layout,
    column,
    index_factors,
    index_of_keys,
    snapshot,
    to_pandas,
)
from pyplm.panel.tidying import checked_order, tidied, with_index_columns, without_empty

if TYPE_CHECKING:
    _Series = pd.Series[Any]
else:
    _Series = pd.Series


def _inherit_layout(result: Any, source: Any) -> None:
    """pandas passes metadata on from one source, but not from the several of a concat or merge."""
    if isinstance(source, pd.Series | pd.DataFrame):
        return
    sources = getattr(source, "input_objs", None) or getattr(source, "objs", None)
    for candidate in sources or [getattr(source, "left", None)]:
        if result._layout is None and isinstance(candidate, pseries | pdata_frame):
            result._layout = candidate._layout


def _new_frame(*args: Any, **kwargs: Any) -> "pdata_frame":
    """pandas' own constructor, since pdata_frame() takes R's arguments."""
    frame = pdata_frame.__new__(pdata_frame)
    pd.DataFrame.__init__(frame, *args, **kwargs)
    return frame


class pseries(_Series):
    """A column of a pdata_frame: a pandas Series that knows its individuals and periods.

    Any Series whose row labels are an (individual, time) MultiIndex is accepted in its place.

    Examples
    --------
    >>> inv = pdata_frame(data("Grunfeld"))["inv"]
    >>> isinstance(inv / 100, pseries)
    True
    >>> float(lag(inv).loc[1, 1936])
    317.6
    """

    _metadata = ["_name", "_layout", "_loose_keys"]  # noqa: RUF012
    _layout: Layout | None = None
    # For a column of a frame whose row labels were reset: those labels, and the rows' keys.
    _loose_keys: "tuple[pd.Index[Any], pd.MultiIndex] | None" = None

    @property
    def _constructor(self) -> Callable[..., "pseries"]:
        return pseries

    @property
    def _constructor_expanddim(self) -> Callable[..., "pdata_frame"]:
        return _new_frame

    def __finalize__(self, other: Any, method: str | None = None, **kwargs: Any) -> Self:
        super().__finalize__(other, method, **kwargs)  # type: ignore[misc]
        _inherit_layout(self, other)
        return self


class pdata_frame(pd.DataFrame):
    """A panel: a pandas DataFrame sorted by individual and time, whose columns are `pseries`.

    Parameters
    ----------
    x : DataFrame, polars or Arrow table
    index : optional
        ``[individual, time]`` or ``[individual, time, group]``; a dict with those roles as
        ``id``, ``time`` and ``group``; the individual's column alone, to number the periods; or
        the number of individuals in a balanced, stacked panel. By default a MultiIndex of row
        labels, or else the first two columns.
    drop_index : bool
        Leave the index variables out of the columns.
    row_names : bool
        Label the rows by individual and time. Otherwise they are numbered.
    stringsAsFactors, replace_non_finite, drop_NA_series, drop_const_series, drop_unused_levels
        Make text columns categorical; make infinities missing; drop columns that are all missing
        or constant; drop the categories that do not occur.
    time_step : float
        How far apart consecutive periods are, for lags: 5 for data every fifth year.

    Examples
    --------
    >>> p = pdata_frame(data("Grunfeld"), index=["firm", "year"])
    >>> pdim(p[p["year"] > 1950])
    Balanced Panel: n = 10, T = 4, N = 40
    """

    _metadata = ["_layout"]  # noqa: RUF012
    _layout: Layout | None = None

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        return object.__new__(cls)

    @checked
    def __init__(
        self,
        x: Any,
        index: IndexSpec = None,
        drop_index: bool = False,
        row_names: bool = True,
        stringsAsFactors: bool = False,
        replace_non_finite: bool = False,
        drop_NA_series: bool = False,
        drop_const_series: bool = False,
        drop_unused_levels: bool = False,
        time_step: float | None = None,
    ) -> None:
        frame = snapshot(to_pandas(x))
        known = layout_of(frame)
        factors = index_factors(frame, known.names if known and index is None else index)
        step = time_step if time_step is not None else known.time_step if known else 1
        layout = Layout(tuple(factors), step)
        frame = with_index_columns(pd.DataFrame(frame), factors)
        for name in frame.columns.difference(pd.Index(layout.names), sort=False):
            if stringsAsFactors or replace_non_finite or drop_unused_levels:
                tidy = (stringsAsFactors, replace_non_finite, drop_unused_levels)
                frame[name] = tidied(column(frame, name), *tidy)
        frame = without_empty(frame, layout, drop_NA_series, drop_const_series)
        order = checked_order(factors, frame.index)
        frame.index = row_keys({name: f.without_unused() for name, f in factors.items()})
        if order is not None:
            frame = frame.take(order)
        if drop_index:
            frame = frame.drop(columns=list(layout.names))
        elif not row_names:
            frame = frame.reset_index(drop=True)
        super().__init__(frame)  # type: ignore[call-arg]
        self._layout = Layout(layout.names, step, in_source_order=order is None)

    @property
    def _constructor(self) -> Callable[..., "pdata_frame"]:
        return _new_frame

    @property
    def _constructor_sliced(self) -> Callable[..., pseries]:
        return pseries

    def __finalize__(self, other: Any, method: str | None = None, **kwargs: Any) -> Self:
        super().__finalize__(other, method, **kwargs)  # type: ignore[misc]
        _inherit_layout(self, other)
        return self

    def _check_label_or_level_ambiguity(self, key: Hashable, axis: Any = 0) -> None:
        """pandas would refuse groupby("firm") as both a column and a level. The column wins."""

    def _labelled_by_index(self) -> bool:
        return self._layout is not None and tuple(self.index.names) == self._layout.names

    def _fresh_keys(self) -> pd.MultiIndex | None:
        """Keys from the index columns, unless the row labels already say the same."""
        names = self._layout.names if self._layout else ()
        if not names or not self.columns.is_unique or not all(n in self.columns for n in names):
            return None
        columns = {name: column(self, name) for name in names}
        if self._labelled_by_index() and all(
            _agree(values, self.index.get_level_values(name)) for name, values in columns.items()
        ):
            return None
        return row_keys({name: factorize(values) for name, values in columns.items()})

    def _mend_labels(self) -> None:
        """Bring the row labels up to date with index columns that were edited."""
        if self._labelled_by_index() and (keys := self._fresh_keys()) is not None:
            self.index = keys

    def __getitem__(self, key: Any) -> Any:
        if not isinstance(key, str):
            return super().__getitem__(key)
        self._mend_labels()
        result: Any = super().__getitem__(key)
        if isinstance(result, pseries) and not self._labelled_by_index():
            keys = self._fresh_keys()
            result._loose_keys = None if keys is None else (result.index, keys)
        return result

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(value, pseries) and self._layout and not self._labelled_by_index():
            value = self._aligned_by_keys(value)
        super().__setitem__(key, value)
        if self._layout and isinstance(key, str) and key in self._layout.names:
            self._mend_labels()

    def _aligned_by_keys(self, series: pseries) -> Any:
        keys = self._fresh_keys()
        if keys is None or series.index.names != keys.names:
            return series
        return series.reindex(keys).array

    def _labels_repeat_columns(self) -> bool:
        return self._labelled_by_index() and all(n in self.columns for n in self.index.names)

    def reset_index(self, level: Any = None, **kwargs: Any) -> Any:
        """As in pandas, but index variables that are columns already are not inserted again."""
        if not self._labelled_by_index() or kwargs.get("drop"):
            return super().reset_index(level, **kwargs)
        target = self if kwargs.get("inplace") else self.copy()
        for key in reversed(as_list(self.index.names if level is None else level)):
            values = self.index.get_level_values(key)
            if values.name not in self.columns:
                target.insert(0, values.name, values)
        kwargs["drop"] = True
        return super(pdata_frame, target).reset_index(level, **kwargs)

    def rename(self, *args: Any, **kwargs: Any) -> Any:
        """As in pandas. A renamed index column stays the index."""
        before, labelled = list(self.columns), self._labelled_by_index()
        result: Any = super().rename(*args, **kwargs)
        target = self if result is None else result
        if self._layout is not None:
            after = dict(zip(before, target.columns, strict=True))
            names = tuple(after.get(name, name) for name in self._layout.names)
            target._layout = replace(self._layout, names=names)
            target.index = target.index.set_names(names) if labelled else target.index
        return result

    def to_csv(self, *args: Any, **kwargs: Any) -> Any:
        """As in pandas, but row labels that only repeat columns are not written by default."""
        kwargs.setdefault("index", not self._labels_repeat_columns())
        return super().to_csv(*args, **kwargs)


def _agree(values: "pd.Series[Any]", labels: "pd.Index[Any]") -> bool:
    if isinstance(values.dtype, pd.CategoricalDtype):
        # Another order of the categories is another order of the periods.
        used = values.cat.categories[values.cat.categories.isin(labels.unique())]
        if not isinstance(labels, pd.CategoricalIndex) or not used.equals(
            labels.categories[labels.categories.isin(used)]
        ):
            return False
    return labels.equals(pd.Index(values))


def layout_of(x: object) -> Layout | None:
    """What a pdata_frame or pseries remembers of its index; None for anything else."""
    return x._layout if isinstance(x, pdata_frame | pseries) else None


def series_keys(series: "pd.Series[Any]") -> pd.MultiIndex | None:
    """The individual and period of each value, if the series knows them."""
    loose = series._loose_keys if isinstance(series, pseries) else None
    if loose is not None and series.index.is_(loose[0]):
        return loose[1]
    keys = series.index
    return keys if isinstance(keys, pd.MultiIndex) and keys.nlevels in (2, 3) else None


def series_index(series: object, user: str) -> PanelIndex:
    """The panel index of a pseries, in its own row order. `user` names the function asking."""
    keys = series_keys(series) if isinstance(series, pd.Series) else None
    if keys is None:
        raise PlmError(
            f"{user} needs a pseries, and this {type(series).__name__} has no panel index. Take "
            'the column from a pdata_frame: pdata_frame(frame, index=[...])["x"].'
        )
    layout = layout_of(series)
    return index_of_keys(keys, layout.time_step if layout else 1)


def as_pseries(values: Any, index: PanelIndex, name: Hashable = None) -> pseries:
    """Values on the rows of an index."""
    series = pseries(values, index=index.keys(), name=name, copy=True)
    series._layout = Layout(index.names, index.time_step)
    return series


def as_pdata_frame(values: Any, index: PanelIndex, columns: Any = None) -> pdata_frame:
    """A matrix, or a dict of columns, on the rows of an index."""
    frame = _new_frame(values, index=index.keys(), columns=columns, copy=True)
    frame._layout = Layout(index.names, index.time_step)
    return frame


def like(series: "pd.Series[Any]", values: Any) -> pseries:
    """Other values on the rows of a series."""
    result = pseries(values, index=series.index, name=series.name)
    result._layout = layout_of(series)
    if isinstance(series, pseries):
        result._loose_keys = series._loose_keys
    return result
