"""R's arithmetic, comparison and logic, with its rules for missing values."""

import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, per_row
from pyplm.errors import PlmError, quoted
from pyplm.formula import values as v
from pyplm.formula.limits import MAX_SEQUENCE
from pyplm.formula.values import Logical, Matrix, Value
from pyplm.panel.collation import collation_order
from pyplm.panel.factors import Factor

_ARITHMETIC: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "%%": np.mod,
    "%/%": np.floor_divide,
}
_COMPARISON = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}
INFIX = {*_ARITHMETIC, *_COMPARISON, "&", "|", "%in%", ":"}


def elementwise(function: Callable[..., Any], *operands: Value) -> Value:
    """Apply a numeric function. A matrix among the operands gives the result its columns."""
    matrix = next((x for x in operands if isinstance(x, Matrix)), None)
    if len({v.length(x) for x in operands} - {1}) > 1:
        v.recycled(*operands)
    arrays = [v.numbers(x) for x in operands]
    if matrix is None:
        return np.asarray(function(*arrays), float)
    if len({x.shape[1] for x in arrays if x.ndim == 2}) > 1:
        raise PlmError("it combines terms with different numbers of columns")
    columns = (x if x.ndim == 2 else per_row(x, matrix.values) for x in arrays)
    return replace(matrix, values=function(*columns))


def unary(symbol: str, operand: Value) -> Value:
    if symbol == "!":
        x = v.vector(operand)
        return Logical.of(x == 0, np.isnan(x))
    return elementwise(np.negative if symbol == "-" else np.positive, operand)


def binary(symbol: str, left: Value, right: Value) -> Value:
    if symbol in _ARITHMETIC:
        return elementwise(_ARITHMETIC[symbol], left, right)
    if symbol == ":":
        return sequence(left, right)
    if symbol == "%in%":
        x, table = _comparable(left, right, symbol)
        return Logical.of(np.isin(x, table) | (np.isnan(x) & np.isnan(table).any()))
    left, right = v.recycled(left, right)
    if symbol in _COMPARISON:
        x, y = _comparable(left, right, symbol)
        return Logical.of(_COMPARISON[symbol](x, y), np.isnan(x) | np.isnan(y))
    # One FALSE settles "and", and one TRUE settles "or", whatever the other side is.
    x, y = v.vector(left), v.vector(right)
    unknown = np.isnan(x) | np.isnan(y)
    if symbol == "&":
        settled = (x == 0) | (y == 0)
        return Logical.of(~settled, unknown & ~settled)
    settled = (np.abs(x) > 0) | (np.abs(y) > 0)
    return Logical.of(settled, unknown & ~settled)


def sequence(start: Any, stop: Any, by: Any = None) -> Floats:
    """from:to, and seq() with a step."""
    first, last = (v.vector(end) for end in (start, stop))
    if len(first) != 1 or len(last) != 1:
        raise PlmError("inside a function ':' makes a sequence, and needs two single numbers")
    span = float(last[0] - first[0])
    step = np.copysign(1.0, span) if by is None else v.vector(by)[0]
    if not step or not 0 <= span / step <= MAX_SEQUENCE:
        raise PlmError(f"a sequence must reach its end within {MAX_SEQUENCE:,} steps")
    return np.asarray(first[0] + step * np.arange(int(span / step + 1e-10) + 1))


def _comparable(left: Value, right: Value, symbol: str) -> tuple[Floats, Floats]:
    """Both sides as numbers that compare as the values do."""
    factors = [side for side in (left, right) if isinstance(side, Factor)]
    if not factors:
        return v.vector(left), v.vector(right)
    if any(isinstance(f.levels, pd.DatetimeIndex | pd.PeriodIndex) for f in factors):
        return _as_days(left), _as_days(right)
    ranking = symbol not in ("==", "!=", "%in%")
    by_value = len(factors) == 1 or any(f.origin == "values" for f in factors)
    if by_value and all(f.numbers is not None for f in factors):
        return _as_numbers(left), _as_numbers(right)
    if ranking and len(factors) == 1:
        if len(factors[0].levels) == 1:  # A column of dates against "2020-01-31".
            return _as_days(left), _as_days(right)
        raise PlmError(f"it compares numbers with the values {quoted(factors[0].labels, 3)}")
    a, b = v.as_factor(left), v.as_factor(right)
    order = _shared_order(a, b) if ranking else list(dict.fromkeys(a.labels + b.labels))
    rank = {name: float(place) for place, name in enumerate(order)}
    x, y = (f.by_row(np.array([rank[name] for name in f.labels])) for f in (a, b))
    return x, y


def _shared_order(a: Factor, b: Factor) -> list[str]:
    """The order in which `<` ranks the labels of two factors or texts."""
    for factor, other in ((a, b), (b, a)):
        if factor.ordered:
            if unknown := set(other.labels) - set(factor.labels):
                raise PlmError(f"{quoted(unknown)} is not a level of the ordered factor")
            return factor.labels
    if "declared" in (a.origin, b.origin):
        raise PlmError("'<' and '>' mean nothing for a factor that is not ordered")
    labels = list(dict.fromkeys(a.labels + b.labels))
    return [labels[i] for i in collation_order(labels)]


def _as_numbers(value: Value) -> Floats:
    if isinstance(value, Factor) and value.numbers is not None:
        return value.by_row(value.numbers)
    return v.vector(value)


def _as_days(value: Value) -> Floats:
    if not isinstance(value, Factor):
        return v.vector(value)
    return value.by_row(v.days(as_dates(value)))


def as_dates(factor: Factor, layout: str | None = None) -> pd.DatetimeIndex:
    """The levels of a factor as dates. Text must be in ISO form unless `layout` says otherwise."""
    levels = factor.levels
    if isinstance(levels, pd.PeriodIndex | pd.DatetimeIndex):
        return levels.to_timestamp() if isinstance(levels, pd.PeriodIndex) else levels
    try:
        if layout is None and all("Q" in name for name in factor.labels):
            return pd.PeriodIndex(factor.labels, freq="Q").to_timestamp()
        return pd.DatetimeIndex(pd.to_datetime(factor.labels, format=layout or "ISO8601"))
    except ValueError:
        raise PlmError(f"the text {quoted(factor.labels, 3)} is not a number or a date") from None
