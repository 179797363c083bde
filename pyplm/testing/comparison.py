"""Comparing a Python value with one recorded from R. docs/porting.md has the format."""

import re
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats
from pyplm.errors import listing
from pyplm.port.context import identifier
from pyplm.printing.display import Printed
from pyplm.results.tables import row_labels

Recorded = Mapping[str, Any]


class Mismatch(AssertionError):
    """A value that is not R's. `difference` is the relative one, if it is numbers that differ."""

    def __init__(self, message: str, difference: float | None = None) -> None:
        super().__init__(message)
        self.difference = difference


def _as_floats(value: Any) -> Floats:
    """A flat array in which everything that is missing or infinite is NaN."""
    cells = np.asarray(value, object).ravel()
    try:
        numbers = np.where(pd.isna(cells), np.nan, cells).astype(float)
    except (TypeError, ValueError):
        raise Mismatch(f"R has numbers, and Python has {listing(map(repr, cells), 2)}") from None
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _close(got: Any, want: Any, tolerance: float) -> float:
    """Relative to each value, with a floor for values that are tiny beside their neighbours."""
    ours, theirs = _as_floats(got), _as_floats(want)
    if len(ours) != len(theirs):
        raise Mismatch(f"R has {len(theirs)} number(s), and Python has {len(ours)}")
    floor = 1e-5 * np.nanmax(np.abs(theirs), initial=0) + 1e-7
    gaps = np.nan_to_num(np.abs(ours - theirs) / (np.abs(theirs) + floor))
    gaps[np.isnan(ours) != np.isnan(theirs)] = np.inf
    largest = float(gaps.max(initial=0))
    if largest > tolerance:
        place = gaps.argmax()
        raise Mismatch(f"R has {theirs[place]:.10g} where Python has {ours[place]:.10g}", largest)
    return largest


def _same(what: str, got: list[Any], want: list[Any]) -> None:
    if got != want:
        pairs = enumerate(zip(got, want, strict=False))
        first = next((place for place, (a, b) in pairs if a != b), min(len(got), len(want)))
        ours, theirs = (listing(map(repr, x[first:]), 3) or "no more" for x in (got, want))
        raise Mismatch(f"the {what} differ: R has {theirs} where Python has {ours}")


def comparable_lines(text: str) -> list[str]:
    """Printed lines without blank ones and without R's echo of the caller's source."""
    text = re.sub(r"^Call:\s*?\n(.+\n)*", "", text + "\n", flags=re.MULTILINE)
    text = re.sub(r"^data:.*|(?<=supplied: ).*|(?<=vcov: ).*", "", text, flags=re.MULTILINE)
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def assert_matches(got: Any, want: Recorded, tolerance: float = 1e-7, strict: bool = True) -> float:
    """The largest relative difference from a recorded value, or a `Mismatch` beyond `tolerance`.

    Without `strict`, what a port may change is not compared: the labels of a value that has none in
    Python or only row numbers, and the order of a frame's columns.

    Examples
    --------
    >>> assert_matches([1.0, 2.002], {"kind": "array", "shape": [2], "values": [1, 2]}, 0.01) < 0.01
    True
    """
    if want["kind"] == "htest":
        return _test_matches(got, want, tolerance)
    if want["kind"] == "text":
        _same("lines", comparable_lines(str(got)), comparable_lines("\n".join(want["lines"])))
        return 0.0
    if want["kind"] == "null":
        _same("values", [] if got is None or np.size(got) == 0 else [got], [])
        return 0.0
    if want["kind"] == "list":
        items = list(got.values() if isinstance(got, Mapping) else got)
        _same("lengths", [len(items)], [len(want["values"])])
        parts = {
            f"[[{i}]]": pair for i, pair in enumerate(zip(items, want["values"], strict=True), 1)
        }
    elif "items" in want:
        if want["kind"] not in ("dict", "object"):
            got = got if strict else got.rename(columns=lambda x: _mended(x, want["items"]))
            order = list if strict else sorted
            _same("columns", order(map(str, got.columns)), order(want["items"]))
        parts = {key: (_part(got, key, want["kind"]), item) for key, item in want["items"].items()}
    else:
        return _array_matches(got, want, tolerance, strict)
    return max((_named(key, *pair, tolerance, strict) for key, pair in parts.items()), default=0.0)


def _mended(name: object, theirs: Container[str]) -> str:
    """A column's name in R, where read.csv makes GDP.per.head of "GDP per head"."""
    text = str(name).replace("Unnamed: 0", "X")
    return (
        text if text in theirs else re.sub(r"[^\w.]", ".", re.sub(r"^(?![^\W\d_]|\.)", "X", text))
    )


def assert_same_rows(got: pd.DataFrame, want: Recorded, tolerance: float) -> float:
    """`assert_matches` for a frame whose rows may come in any order, compared column by column."""
    got = got.rename(columns=lambda x: _mended(x, want["items"]))
    _same("columns", sorted(got.columns), sorted(want["items"]))
    _same(
        "numbers of rows",
        [len(got)] * len(got.columns),
        [x["shape"][0] for x in want["items"].values()],
    )
    if any("at" in x for x in want["items"].values()):
        sums = {key: x["sums"][:2] for key, x in want["items"].items() if "sums" in x}
        ours = (
            [np.isnan(x).sum(), np.nansum(np.abs(x))] for x in map(_as_floats, map(got.get, sums))
        )
        return max(map(_close, ours, sums.values(), [tolerance] * len(sums)), default=0.0)
    theirs = pd.DataFrame({key: x["values"] for key, x in want["items"].items()})
    texts = [key for key, x in want["items"].items() if x["kind"] == "strings"]
    got = got.assign(
        **{key: got[key].astype(object).map(_as_r_writes, na_action="ignore") for key in texts}
    )
    got, theirs = (x.reset_index(drop=True).sort_values([*want["items"]]) for x in (got, theirs))
    items = {
        key: {**x, "values": [x["values"][row] for row in theirs.index]}
        for key, x in want["items"].items()
    }
    return assert_matches(got, {"kind": "frame", "items": items}, tolerance, strict=False)


def _part(got: Any, key: str, kind: str) -> Any:
    try:
        return getattr(got, identifier(key)) if kind == "object" else got[key]
    except (AttributeError, LookupError, TypeError):
        raise Mismatch(f"R has {key}, and Python's {type(got).__name__} has not") from None


def _named(name: str, got: Any, want: Recorded, tolerance: float, strict: bool) -> float:
    try:
        return assert_matches(got, want, tolerance, strict)
    except Mismatch as error:
        raise Mismatch(f"in {name}, {error}", error.difference) from None


def _test_matches(got: Any, want: Recorded, tolerance: float) -> float:
    largest = _close(_part(got, "statistic", "object"), want["statistic"], tolerance)
    if want["parameter"]:
        _close(list(got.parameter.values()), want["parameter"], 1e-7)
    if want["p_value"] is not None:
        # Far in a tail, a p-value magnifies its statistic's relative error.
        _close(got.p_value, want["p_value"], min(0.2, 200 * tolerance))
    return largest


def _labels_match(got: Any, want: Recorded, strict: bool) -> None:
    for key, axis in (("rows", "index"), ("columns", "columns")):
        if key not in want:
            continue
        labels = getattr(got, axis, None)
        if strict:
            _same(key, list(map(str, labels)) if isinstance(labels, pd.Index) else [], want[key])
        elif isinstance(labels, pd.Index) and labels.inferred_type == "string":
            _same(key, row_labels(labels), want[key])


def _elements(got: Any, want: Recorded) -> Any:
    """R's named vector may be a dict here, or a result that takes the names as subscripts."""
    if isinstance(got, Printed) and "rows" in want:
        return [_part(got, name, "dict") for name in want["rows"]]
    return list(got.values()) if isinstance(got, Mapping) else got


def _array_matches(got: Any, want: Recorded, tolerance: float, strict: bool) -> float:
    cells = np.asarray(got if strict else _elements(got, want), object)
    _same("dimensions", [np.squeeze(cells).shape], [tuple(s for s in want["shape"] if s != 1)])
    _labels_match(got, want, strict)
    sample = cells.ravel()[want["at"]] if "at" in want else cells.ravel()
    if want["kind"] == "strings":
        spell = str if strict else _as_r_writes
        _same("texts", [None if pd.isna(cell) else spell(cell) for cell in sample], want["values"])
        return 0.0
    largest = _close(sample, want["values"], tolerance)
    if "sums" in want:
        values = _as_floats(cells)
        sizes, ramp = np.nan_to_num(np.abs(values)), np.arange(1, len(values) + 1) / len(values)
        _close([np.isnan(values).sum(), sizes.sum(), sizes @ ramp], want["sums"], tolerance)
    return largest


def _as_r_writes(cell: object) -> str:
    """The index columns of a pdata.frame are factors in R, and may be numbers here."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)
