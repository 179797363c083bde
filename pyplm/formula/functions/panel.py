"""plm's operators inside a formula: lags, differences and group means."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, Ints, side_by_side
from pyplm.formula import values as v
from pyplm.formula.functions.context import Context
from pyplm.formula.limits import require_room
from pyplm.formula.operators import elementwise
from pyplm.formula.values import Logical, Matrix, Value
from pyplm.numerics.groups import Groups
from pyplm.panel import operators
from pyplm.panel.factors import Factor


def _moved(x: Value, rows: Ints) -> Value:
    if isinstance(x, Factor):
        return replace(x, codes=np.append(x.codes, -1)[rows])
    if isinstance(x, Logical | Matrix):
        return replace(x, values=operators.shifted(x.values, rows))
    return operators.shifted(x, rows)


def _for_each_order(x: Value, orders: list[int], one: Callable[[int], Value]) -> Value:
    if len(orders) == 1:
        return one(orders[0])
    require_room(v.length(x), len(orders), "A term with several lags")
    return Matrix(side_by_side(*(v.vector(one(k)) for k in orders)), tuple(map(str, orders)))


def _shift(x: Value, k: int, shift: Any, context: Context) -> Value:
    return _moved(x, operators.shifted_rows(context.index_for(x), k, v.option(shift)))


def _lag(x: Value, k: Value | int = 1, shift: Any = "time", *, context: Context) -> Value:
    return _for_each_order(x, v.whole_numbers(k, "The lag"), lambda j: _shift(x, j, shift, context))


def _lead(x: Value, k: Value | int = 1, shift: Any = "time", *, context: Context) -> Value:
    return _for_each_order(
        x, v.whole_numbers(k, "The lead"), lambda j: _shift(x, -j, shift, context)
    )


def _diff(x: Value, lag: Value | int = 1, shift: Any = "time", *, context: Context) -> Value:
    def change(j: int) -> Value:
        return elementwise(np.subtract, x, _shift(x, j, shift, context))

    return _for_each_order(x, v.whole_numbers(lag, "The lag", 0), change)


def _by_group(statistic: Callable[[Floats, Groups, bool], Floats]) -> Callable[..., Value]:
    def on_rows(
        x: Value, effect: Any = "individual", na_rm: Any = False, *, context: Context
    ) -> Value:
        groups = context.index_for(x).dimension(
            match_arg(v.option(effect), operators.EFFECTS, "effect")
        )
        skip = bool(v.option(na_rm))
        return elementwise(lambda a: operators.on_rows(statistic(a, groups, skip), groups, a), x)

    return on_rows


def _within(x: Value, effect: Any = "individual", na_rm: Any = False, *, context: Context) -> Value:
    index, skip = context.index_for(x), bool(v.option(na_rm))
    return elementwise(lambda a: operators.deviations(a, index, v.option(effect), skip), x)


def _ave(x: Value, /, *by: Value) -> Floats:
    """Base R's group means."""
    x, *by_values = v.recycled(x, *by)
    groups = Groups.of(np.zeros(v.length(x), np.intp))
    for value in by_values:
        groups = groups.crossed(Groups.of(v.as_factor(value).codes + 1))
    return groups.expand(groups.means(v.vector(x)))


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "lag": _lag,
    "lead": _lead,
    "diff": _diff,
    "Between": _by_group(operators.group_means),
    "Sum": _by_group(operators.group_sums),
    "Within": _within,
    "ave": _ave,
}
