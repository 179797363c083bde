"""Functions that make and rearrange factors."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted
from pyplm.formula import values as v
from pyplm.formula.functions.context import Context
from pyplm.formula.limits import MAX_COLUMNS
from pyplm.formula.values import Value
from pyplm.numerics.groups import Groups
from pyplm.panel.factors import Factor


def with_levels(factor: Factor, labels: list[str]) -> Factor:
    """Recode to the given levels. Values outside them become missing."""
    places = {name: place for place, name in enumerate(labels)}
    recode = np.array([*(places.get(name, -1) for name in factor.labels), -1], np.intp)
    return Factor(recode[factor.codes], pd.Index(labels), "declared", factor.ordered)


def _names(value: Value) -> list[str]:
    return [name for name in v.strings(value) if name is not None]


def _relabelled(factor: Factor, labels: list[str]) -> Factor:
    if len(labels) == 1 < len(factor.levels):
        labels = [f"{labels[0]}{j + 1}" for j in range(len(factor.levels))]
    if len(labels) != len(factor.levels):
        raise PlmError(f"it has {len(labels)} labels for {len(factor.levels)} levels")
    # Levels that are given the same label merge.
    return with_levels(replace(factor, levels=pd.Index(labels)), list(dict.fromkeys(labels)))


def _factor(
    x: Value,
    levels: Value | None = None,
    labels: Value | None = None,
    ordered: Value | bool | None = None,
) -> Factor:
    factor = replace(v.as_factor(x).without_unused(), origin="declared")
    if levels is not None:
        factor = with_levels(factor, list(dict.fromkeys(_names(levels))))
    if labels is not None:
        factor = _relabelled(factor, _names(labels))
    return factor if ordered is None else replace(factor, ordered=bool(v.option(ordered)))


def _as_factor(x: Value) -> Factor:
    return replace(x, origin="declared") if isinstance(x, Factor) else _factor(x)


def _relevel(x: Value, ref: Value) -> Factor:
    factor, chosen = _as_factor(x), v.option(ref)
    if isinstance(chosen, float) and chosen in range(1, len(factor.levels) + 1):
        chosen = factor.labels[int(chosen) - 1]
    if chosen not in factor.labels:
        raise PlmError(
            f"ref = {chosen!r} is neither a level, in quotes, nor a position among the levels "
            f"{quoted(factor.labels, 10)}"
        )
    return with_levels(factor, [chosen, *(name for name in factor.labels if name != chosen)])


def _interaction(first: Value, /, *others: Value, drop: Any = False, sep: Any = ".") -> Factor:
    """The first factor varies fastest. Only the combinations that occur become levels."""
    factors = [v.as_factor(x) for x in v.recycled(first, *others)]
    seen = np.flatnonzero(~np.any([v.missing(factor) for factor in factors], axis=0))
    cells = Groups.of(np.zeros(len(seen), np.intp))
    for factor in reversed(factors):
        cells = cells.crossed(Groups.of(factor.codes[seen]))
    parts = (_names(factor.take(seen[cells.first_rows])) for factor in factors)
    codes = np.full(len(factors[0].codes), -1)
    codes[seen] = cells.codes
    return Factor(codes, pd.Index([str(v.option(sep)).join(p) for p in zip(*parts, strict=True)]))


def _paste(first: Value, /, *others: Value, sep: Any = " ") -> Factor:
    return _as_character(_interaction(first, *others, sep=sep))


def _as_character(x: Value) -> Factor:
    factor = v.as_factor(x)
    levels = v.text(factor.labels)
    return replace(levels, codes=np.append(levels.codes, -1)[factor.codes])


def _even_breaks(x: Floats, count: float) -> Floats:
    """Equal intervals over the range, whose ends are moved out by a thousandth of it."""
    finite = x[np.isfinite(x)]
    if not 2 <= count <= MAX_COLUMNS or not len(finite):
        raise PlmError(f"it needs some values, and between 2 and {MAX_COLUMNS:,} intervals")
    breaks = np.linspace(finite.min(), finite.max(), int(count) + 1)
    breaks[[0, -1]] += np.array([-1, 1]) * np.ptp(finite) / 1000
    return breaks


def _interval_labels(breaks: Floats, right: bool, lowest: bool, digits: int) -> list[str]:
    for shown in range(min(digits, 12), 13):
        ends = [
            f"{b + 0.0:.{shown}g}" if math.isfinite(b) else "-Inf" if b < 0 else " Inf"
            for b in breaks
        ]
        if len(set(ends)) == len(ends):
            break
    form = "({},{}]" if right else "[{},{})"
    labels = [form.format(low, high) for low, high in itertools.pairwise(ends)]
    if lowest and right:
        labels[0] = "[" + labels[0][1:]
    elif lowest:
        labels[-1] = labels[-1][:-1] + "]"
    return labels


def _cut(
    x: Value,
    breaks: Value,
    labels: Value | None = None,
    include_lowest: Any = False,
    right: Any = True,
    dig_lab: Value | int = 3,
    ordered_result: Any = False,
    *,
    context: Context,
) -> Value:
    values, points = v.vector(x), np.sort(v.vector(breaks))
    points = context.memory.setdefault(
        "breaks", _even_breaks(values, points[0]) if len(points) == 1 else points
    )
    if not (points[1:] > points[:-1]).all():
        raise PlmError("its breaks are missing or not all different")
    right, lowest = bool(v.option(right)), bool(v.option(include_lowest))
    codes = np.searchsorted(points, values, "left" if right else "right") - 1
    if lowest:
        codes[values == points[0 if right else -1]] = 0 if right else len(points) - 2
    codes[codes >= len(points) - 1] = -1
    names = _interval_labels(points, right, lowest, v.whole_numbers(dig_lab, "dig.lab", 1)[0])
    factor = Factor(codes, pd.Index(names), ordered=bool(v.option(ordered_result)))
    if isinstance(labels, v.Logical):
        return factor.by_row(np.arange(1.0, len(points)))
    return factor if labels is None else _relabelled(factor, _names(labels))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "factor": _factor,
    "as.factor": _as_factor,
    "ordered": lambda x, levels=None, labels=None: _factor(x, levels, labels, True),
    "as.ordered": lambda x: _factor(x, ordered=True),
    "droplevels": lambda x: _factor(x),
    "relevel": _relevel,
    "interaction": _interaction,
    "cut": _cut,
    "as.character": _as_character,
    "paste": _paste,
    "paste0": lambda first, /, *others: _paste(first, *others, sep=""),
}
