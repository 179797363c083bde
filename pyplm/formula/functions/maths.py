"""Numeric functions, summaries and conversions."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula import operators, values as v
from pyplm.formula.operators import elementwise
from pyplm.formula.values import Logical, Value
from pyplm.panel.factors import Factor

_TRIGONOMETRIC = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_SAME_NAME = ["abs", "sqrt", "exp", "expm1", "log1p", "log2", "log10", "floor", "trunc", "sign"]
_NUMPY = {name: name for name in _SAME_NAME + _TRIGONOMETRIC} | {"ceiling": "ceil"}
_NUMPY |= {f"a{name}": f"arc{name}" for name in _TRIGONOMETRIC}
_SPECIAL = {"pnorm": "ndtr", "qnorm": "ndtri", "plogis": "expit", "qlogis": "logit"}
_SPECIAL |= {"gamma": "gamma", "lgamma": "gammaln"}


def _of_one_argument(library: Any, name: str) -> Callable[[Value], Value]:
    # scipy.special is looked up only on use, which keeps it out of `import pyplm`.
    return lambda x: elementwise(getattr(scipy.special if library is scipy else library, name), x)


def _log(x: Value, base: Value | None = None) -> Value:
    if base is None:
        return elementwise(np.log, x)
    exact = {10: np.log10, 2: np.log2}.get(v.option(base)) if v.length(base) == 1 else None
    return (
        elementwise(exact, x) if exact else elementwise(lambda a, b: np.log(a) / np.log(b), x, base)
    )


def _round(x: Value, digits: Value | int = 0) -> Value:
    places = int(np.clip(v.whole_numbers(digits, "digits")[0], -300, 300))
    return elementwise(lambda a: np.round(a, places), x)


def _parallel(strict: Any, lenient: Any) -> Callable[..., Value]:
    def extreme(first: Value, /, *others: Value, na_rm: Value | bool = False) -> Value:
        pair = lenient if v.option(na_rm) else strict
        return elementwise(lambda *arrays: functools.reduce(pair, arrays), first, *others)

    return extreme


def _summary(function: Callable[[Floats], Any], least: int = 1) -> Callable[..., Value]:
    def summarise(x: Value, na_rm: Value | bool = False) -> Value:
        values = v.numbers(x).ravel()
        if v.option(na_rm):
            values = values[~np.isnan(values)]
        return np.atleast_1d(function(values) if len(values) >= least else np.nan).astype(float)

    return summarise


def _pooled_summary(function: Callable[[Floats], Any]) -> Callable[..., Value]:
    """min, max and sum pool all their arguments."""
    return lambda *xs, na_rm=False: _summary(function)(_combine(*xs), na_rm)


def _quantile(x: Value, probs: Value | None = None, na_rm: Value | bool = False) -> Value:
    shares = np.linspace(0, 1, 5) if probs is None else v.vector(probs)
    if not ((shares >= 0) & (shares <= 1)).all():
        raise PlmError("probs must lie between 0 and 1")
    return _summary(lambda values: np.quantile(values, shares))(x, na_rm)


def _combine(*parts: Value) -> Value:
    if any(isinstance(part, Factor) for part in parts):
        return v.text([item for part in parts for item in v.strings(part)])
    if not parts:
        raise PlmError("it needs at least one value")
    joined = np.concatenate([v.vector(part) for part in parts])
    return Logical(joined) if all(isinstance(part, Logical) for part in parts) else joined


def _ifelse(test: Value, yes: Value, no: Value) -> Value:
    test, yes, no = v.recycled(test, yes, no)
    truth = v.vector(test)
    if any(isinstance(side, Factor) and side.origin != "values" for side in (yes, no)):
        labels = np.where(truth != 0, *(np.array(v.strings(side), object) for side in (yes, no)))
        labels[np.isnan(truth)] = None
        return v.text(labels)
    chosen = np.where(np.isnan(truth), np.nan, np.where(truth != 0, v.vector(yes), v.vector(no)))
    return Logical(chosen) if isinstance(yes, Logical) and isinstance(no, Logical) else chosen


def _as_numeric(x: Value) -> Floats:
    """As in R, a factor gives its codes from 1, and text the numbers that it spells."""
    if not isinstance(x, Factor):
        return v.vector(x)
    if x.origin != "text":
        return x.by_row(np.arange(1.0, len(x.levels) + 1))
    spelled = pd.to_numeric(pd.Series(x.labels, dtype=object), errors="coerce").to_numpy(float)
    if unread := [name for name, number in zip(x.labels, spelled, strict=True) if np.isnan(number)]:
        warn(f"as.numeric() cannot read {quoted(unread)} as numbers, and makes them missing.")
    return x.by_row(spelled)


def _as_date(x: Value, format: Value | None = None) -> Floats:
    if not isinstance(x, Factor):
        return v.vector(x)
    return x.by_row(
        v.days(operators.as_dates(x, format if format is None else str(v.option(format))))
    )


def _seq(from_: Value, to: Value, by: Value | None = None) -> Floats:
    return operators.sequence(from_, to, by)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    **{name: _of_one_argument(np, numpy_name) for name, numpy_name in _NUMPY.items()},
    **{name: _of_one_argument(scipy, scipy_name) for name, scipy_name in _SPECIAL.items()},
    "I": lambda x: x,
    "log": _log,
    "round": _round,
    "pmin": _parallel(np.minimum, np.fmin),
    "pmax": _parallel(np.maximum, np.fmax),
    "min": _pooled_summary(np.min),
    "max": _pooled_summary(np.max),
    "sum": _pooled_summary(np.sum),
    "mean": _summary(np.mean),
    "median": _summary(np.median),
    "sd": _summary(lambda x: np.std(x, ddof=1), least=2),
    "var": _summary(lambda x: np.var(x, ddof=1), least=2),
    "quantile": _quantile,
    "length": lambda x: np.array([v.length(x)], float),
    "cumsum": lambda x: np.cumsum(v.vector(x)),
    "c": _combine,
    "seq": _seq,
    "ifelse": _ifelse,
    "xor": lambda x, y: operators.binary("!=", operators.unary("!", x), operators.unary("!", y)),
    "is.na": lambda x: Logical.of(v.missing(x)),
    "is.finite": lambda x: Logical.of(np.isfinite(v.vector(x))),
    "as.numeric": _as_numeric,
    "as.double": _as_numeric,
    "as.integer": lambda x: np.trunc(_as_numeric(x)),
    "as.logical": lambda x: operators.unary("!", operators.unary("!", x)),
    "as.Date": _as_date,
}
