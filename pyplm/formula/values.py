"""The kinds of value that an expression can have, and conversions from and to pandas.

A plain array of floats is R's numeric vector; a constant is a vector of length one. Text is a
Factor whose origin is "text".
"""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyplm.arguments import whole_number
from pyplm.arrays import Floats, Ints, take_rows
from pyplm.errors import PlmError, quoted
from pyplm.panel.factors import Factor, factorize


@dataclass(frozen=True, eq=False)
class Logical:
    """TRUE, FALSE and NA as 1, 0 and NaN."""

    values: Floats

    @staticmethod
    def of(truth: Any, unknown: Any = False) -> "Logical":
        return Logical(np.where(unknown, np.nan, truth).astype(float))


@dataclass(frozen=True, eq=False)
class Matrix:
    """Several numeric columns from one term, such as lag(x, 1:2). `names` are label suffixes."""

    values: Floats
    names: tuple[str, ...]


Value: TypeAlias = Floats | Logical | Factor | Matrix


def _array(value: Value) -> Any:
    if isinstance(value, Factor):
        return value.codes
    return value if isinstance(value, np.ndarray) else value.values


def length(value: Value) -> int:
    return len(_array(value))


def missing(value: Value) -> Any:
    """Which rows are NA."""
    if isinstance(value, Factor):
        return value.codes < 0
    found = np.isnan(_array(value))
    return found if found.ndim == 1 else found.any(axis=1)


def take(value: Value, rows: Ints) -> Value:
    if isinstance(value, Factor):
        return value.take(rows)
    if isinstance(value, np.ndarray):
        return value[rows]
    return replace(value, values=take_rows(value.values, rows))


def recycled(*values: Value) -> list[Value]:
    """Stretch constants to the others' length. R's recycling of longer vectors is refused."""
    lengths = {length(value) for value in values} - {1}
    if len(lengths) > 1:
        raise PlmError(
            f"it combines vectors of lengths {sorted(lengths)}; to match several values, use %in%"
        )
    size = lengths.pop() if lengths else 1
    return [v if length(v) == size else take(v, np.zeros(size, np.intp)) for v in values]


def numbers(value: Value) -> Floats:
    """A value as floats. An index variable counts as the numbers that it was made from."""
    if isinstance(value, Factor):
        if value.origin == "values" and isinstance(value.levels, pd.DatetimeIndex):
            return value.by_row(days(value.levels))
        if value.origin == "values" and value.numbers is not None:
            return value.by_row(value.numbers)
        kind = "text" if value.origin == "text" else "a factor"
        raise PlmError(
            f"it needs numbers, but is given {kind} with values {quoted(value.labels, 3)}; "
            "convert the column, or use as.numeric(as.character(...))"
        )
    return np.asarray(_array(value))


def vector(value: Value) -> Floats:
    """A value as one column of floats."""
    if isinstance(value, Matrix):
        if len(value.names) > 1:
            raise PlmError(f"it needs one column, but is given {len(value.names)}")
        return value.values[:, 0]
    return numbers(value)


def as_factor(value: Value) -> Factor:
    if isinstance(value, Factor):
        return value
    if isinstance(value, Logical):
        return Factor(
            np.nan_to_num(value.values, nan=-1).astype(np.intp), pd.Index(["FALSE", "TRUE"])
        )
    return factorize(pd.Series(vector(value)))


def text(strings: Any) -> Factor:
    factor = factorize(pd.Series(strings, dtype=object))
    return replace(factor, origin="text")


def strings(value: Value) -> list[str | None]:
    """R's as.character()."""
    factor = as_factor(value)
    labels = [*factor.labels, None]
    return [labels[code] for code in factor.codes]


def days(dates: "pd.Index[Any] | pd.Series[Any]") -> Floats:
    """Dates as R holds them: days since 1970."""
    elapsed = pd.DatetimeIndex(dates).tz_localize(None) - pd.Timestamp("1970-01-01")
    return (elapsed / pd.Timedelta(days=1)).to_numpy(float)


def option(value: Any) -> Any:
    """An argument that sets an option, as a Python bool, float or str. Defaults pass through."""
    if not isinstance(value, np.ndarray | Logical | Factor | Matrix):
        return value
    if length(value) != 1 or missing(value).any():
        raise PlmError("one of its options is not a single value")
    if isinstance(value, Factor):
        return value.labels[value.codes[0]]
    return bool(value.values[0]) if isinstance(value, Logical) else float(vector(value)[0])


def whole_numbers(value: Value | int, what: str, minimum: int | None = None) -> list[int]:
    items = [value] if isinstance(value, int) else vector(value).tolist()
    return [whole_number(item, what, minimum) for item in items]


def from_pandas(column: "pd.Series[Any]") -> Value:
    """A column of any dtype, read as R would read it."""
    if column.dtype == np.float64:
        return np.asarray(column)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return factorize(column)
    kind = pd.api.types.infer_dtype(column)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal", "empty", "boolean"):
        if column.dtype == object:
            column = column.mask(column.isna(), np.nan)
        plain = isinstance(column.dtype, np.dtype)
        values = column.to_numpy(float) if plain else column.to_numpy(float, na_value=np.nan)
        return Logical(values) if kind == "boolean" else values
    if kind in ("datetime64", "datetime", "date"):
        return days(column)
    if kind in ("timedelta64", "timedelta"):
        return (pd.to_timedelta(column) / pd.Timedelta(days=1)).to_numpy(float, na_value=np.nan)
    if kind == "complex":
        raise PlmError(f"Column '{column.name}' holds complex numbers.")
    return factorize(column)


def to_pandas(value: Value) -> Any:
    """A value as an array that pandas can hold in a Series or, for a matrix, a frame."""
    if isinstance(value, Factor):
        return value.to_column()
    if isinstance(value, Logical):
        known = not np.isnan(value.values).any()
        return value.values == 1 if known else pd.Series(value.values).astype("boolean").array
    return _array(value)
