"""Lags, differences, means and deviations of a panel series."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked, match_arg, whole_number
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.panel import operators
from pyplm.panel.data import PanelData
from pyplm.panel.factors import factorize
from pyplm.panel.frame import layout_of, like, pseries, series_index, series_keys
from pyplm.panel.index import Dimension, PanelIndex
from pyplm.panel.indexing import panel_index


def numeric_values(x: Any, user: str) -> Floats:
    """A series or matrix as floats."""
    table = x if isinstance(x, pd.DataFrame | pd.Series) else pd.DataFrame(np.asarray(x))
    dtypes = [table.dtype] if isinstance(table, pd.Series) else table.dtypes
    if not any(isinstance(d, pd.CategoricalDtype) or d.kind in "mM" for d in dtypes):
        try:
            values = table.astype("Float64") if object in list(dtypes) else table
            return values.to_numpy(float, na_value=np.nan).reshape(np.shape(x))
        except (TypeError, ValueError):
            pass
    name = f" '{x.name}'" if isinstance(x, pd.Series) and x.name is not None else ""
    raise PlmError(f"{user} needs numbers, and the series{name} holds other values.")


def rows_index(x: Any, user: str) -> PanelIndex:
    """The panel index of a pseries or of a frame, in its own row order."""
    if not isinstance(x, pd.DataFrame):
        return series_index(x, user)
    data = PanelData.of(x)
    return data.index if data.order is None else data.index.take(np.argsort(data.order))


def _shift(
    x: Any, k: Any, user: str, one_lag: Callable[[PanelIndex, int], Any], minimum: int | None = None
) -> Any:
    index = series_index(x, user)
    lags = [whole_number(lag, f"The order of {user}", minimum) for lag in as_list(k)]
    if len(lags) == 1:
        return like(x, one_lag(index, lags[0]))
    return (
        like(x, x.array).to_frame().iloc[:, :0].assign(**{str(j): one_lag(index, j) for j in lags})
    )


def _moved(x: "pd.Series[Any]", index: PanelIndex, k: int, shift: str) -> Any:
    values: Any = x.array
    if isinstance(x.dtype, np.dtype) and x.dtype.kind in "iufO":
        values = x.to_numpy()
    elif x.dtype == bool:
        values = x.astype("boolean").array
    rows = operators.shifted_rows(index, k, shift)
    return pd.api.extensions.take(values, rows, allow_fill=True)


@checked
def lag(x: "pd.Series[Any]", k: int | Sequence[int] = 1, shift: str = "time") -> Any:
    """The same individual's value `k` periods earlier: x[i, t - k].

    Several `k` give a frame with a column for each. ``shift="row"`` counts the individual's rows
    instead of periods, and so crosses gaps.

    Examples
    --------
    >>> inv = pdata_frame(data("Grunfeld"))["inv"]
    >>> lag(inv).head(3).tolist()
    [nan, 317.6, 391.8]
    """
    return _shift(x, k, "lag()", lambda index, j: _moved(x, index, j, shift))


@checked
def lead(x: "pd.Series[Any]", k: int | Sequence[int] = 1, shift: str = "time") -> Any:
    """The same individual's value `k` periods later: x[i, t + k]. See `lag`.

    Examples
    --------
    >>> lead(pdata_frame(data("Grunfeld"))["inv"]).head(2).tolist()
    [391.8, 410.6]
    """
    return _shift(x, k, "lead()", lambda index, j: _moved(x, index, -j, shift))


@checked
def diff(x: "pd.Series[Any]", lag: int | Sequence[int] = 1, shift: str = "time") -> Any:
    """The change over `lag` periods: x[i, t] - x[i, t - lag]. See `lag`.

    Examples
    --------
    >>> diff(pdata_frame(data("Grunfeld"))["inv"]).head(3).round(1).tolist()
    [nan, 74.2, 18.8]
    """

    def change(index: PanelIndex, j: int) -> Floats:
        values = numeric_values(x, "diff()")
        with np.errstate(invalid="ignore"):  # Inf - Inf is NaN, in silence as in R.
            return values - operators.shifted(values, operators.shifted_rows(index, j, shift))

    return _shift(x, lag, "diff()", change, minimum=0)


def _grouping(x: Any, effect: Any, user: str) -> Dimension:
    """The groups that `effect` names or, for data without an index, lists row by row."""
    if isinstance(effect, str):
        return rows_index(x, user).dimension(match_arg(effect, operators.EFFECTS, "effect"))
    labels = pd.Series(effect)
    if len(labels) != len(x):
        raise PlmError(f"effect has {len(labels)} values, but x has {len(x)}.")
    factor = factorize(labels)
    return panel_index({str(labels.name or "effect"): factor, "": factor}, labels.index).id


def _same_shape(x: Any, values: Floats) -> Any:
    if isinstance(x, pd.DataFrame):
        result = x.astype(float)
        result.iloc[:, :] = values
        return result
    return like(x, values) if isinstance(x, pd.Series) else values


@checked
def between(x: Any, effect: Any = "individual", na_rm: bool = False) -> Any:
    """The mean of each individual, period or group: one value for each.

    `x` is a pseries or a panel matrix such as `model_matrix` returns. For other data, `effect`
    is a vector that gives each row's group.

    Examples
    --------
    >>> between(pdata_frame(data("Grunfeld"))["inv"]).head(2).round(2).to_dict()
    {1: 608.02, 2: 410.48}
    """
    groups = _grouping(x, effect, "between()")
    means = operators.group_means(numeric_values(x, "between()"), groups, na_rm)
    if means.ndim == 2:
        return pd.DataFrame(means, groups.levels, getattr(x, "columns", None))
    return pd.Series(means, groups.levels, name=getattr(x, "name", None))


@checked
def Between(x: Any, effect: Any = "individual", na_rm: bool = False) -> Any:
    """The mean of each row's individual, period or group, on every row. See `between`.

    Examples
    --------
    >>> Between(pdata_frame(data("Grunfeld"))["inv"]).head(2).round(2).tolist()
    [608.02, 608.02]
    """
    groups, values = _grouping(x, effect, "Between()"), numeric_values(x, "Between()")
    means = operators.group_means(values, groups, na_rm)
    return _same_shape(x, operators.on_rows(means, groups, values))


@checked
def Sum(x: Any, effect: Any = "individual", na_rm: bool = False) -> Any:
    """The sum over each row's individual, period or group, on every row. See `between`.

    Examples
    --------
    >>> Sum(pdata_frame(data("Grunfeld"))["inv"]).head(2).round(1).tolist()
    [12160.4, 12160.4]
    """
    groups, values = _grouping(x, effect, "Sum()"), numeric_values(x, "Sum()")
    sums = operators.group_sums(values, groups, na_rm)
    return _same_shape(x, operators.on_rows(sums, groups, values))


@checked
def Within(x: Any, effect: Any = "individual", na_rm: bool = False) -> Any:
    """Deviations from the individual, period or group means: x - Between(x).

    ``effect="twoways"`` gives the residuals on individual and time dummies, exactly, whether or
    not the panel is balanced.

    Examples
    --------
    >>> Within(pdata_frame(data("Grunfeld"))["inv"]).head(2).round(2).tolist()
    [-290.42, -216.22]
    """
    values = numeric_values(x, "Within()")
    if isinstance(effect, str):
        return _same_shape(
            x, operators.deviations(values, rows_index(x, "Within()"), effect, na_rm)
        )
    groups = _grouping(x, effect, "Within()")
    return _same_shape(x, groups.subtract(values, operators.group_means(values, groups, na_rm)))


@checked
def is_pseries(object: Any) -> bool:
    """Whether an object is a pseries that still knows its panel index.

    Examples
    --------
    >>> grunfeld = data("Grunfeld")
    >>> is_pseries(pdata_frame(grunfeld)["inv"]), is_pseries(grunfeld["inv"])
    (True, False)
    """
    layout = layout_of(object)
    keys = series_keys(object) if isinstance(object, pseries) else None
    return keys is not None and layout is not None and tuple(keys.names) == layout.names
