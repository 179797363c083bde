"""Lags and group means on arrays. The functions on a pseries and those in a formula share them."""

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, Ints
from pyplm.errors import warn
from pyplm.numerics.absorb import Absorber
from pyplm.numerics.groups import Groups, by_column
from pyplm.panel import timeline
from pyplm.panel.index import PanelIndex

EFFECTS = ("individual", "time", "group")


def shifted_rows(index: PanelIndex, k: int, shift: str) -> Ints:
    """The row that each row's lag `k` comes from, or -1. Warns where the periods mislead."""
    by_time = match_arg(shift, ["time", "row"], "shift") == "time"
    if k == 0:
        return np.arange(len(index))
    index.warn_of_time_order()
    if not by_time:
        return index.preceding_rows(k)
    rows = index.lagged_rows(k)
    if index.time_step == 1 and (doubt := timeline.code_doubt(index.axis, index.time.name)):
        warn(doubt)
    elif (
        index.periods is None
        and rows.max(initial=-1) < 0
        and index.id.sizes.max(initial=0) > abs(k)
    ):
        warn(f"A shift by {k} is missing in every row. {spacing_advice(index)}")
    return rows


def spacing_advice(index: PanelIndex) -> str:
    """Why lags find nothing, if the spacing of the periods is the reason."""
    if index.time.count < 2 or index.lagged_rows(1).max() >= 0:
        return ""
    return (
        f"No individual has two values of '{index.time.name}' that are one step apart. If the "
        "periods are spaced otherwise, say so with pdata_frame(..., time_step=), or use "
        'shift="row".'
    )


def shifted(values: Floats, rows: Ints) -> Floats:
    """The values at `rows`, missing at -1."""
    return by_column(lambda column: np.append(column, np.nan)[rows], values, len(rows))


def group_means(x: Floats, groups: Groups, na_rm: bool) -> Floats:
    """One mean a group. A missing value makes it missing, unless `na_rm`."""
    if not na_rm:
        return groups.means(x)
    counts = groups.sums((~np.isnan(x)).astype(float))
    return group_sums(x, groups, na_rm) / np.where(counts > 0, counts, np.nan)


def group_sums(x: Floats, groups: Groups, na_rm: bool) -> Floats:
    return groups.sums(np.where(np.isnan(x), 0.0, x) if na_rm else x)


def on_rows(by_group: Floats, groups: Groups, x: Floats) -> Floats:
    """Each row's group value, missing where x is."""
    return np.where(np.isnan(x), np.nan, groups.expand(by_group))


def deviations(x: Floats, index: PanelIndex, effect: str, na_rm: bool) -> Floats:
    """The within transformation."""
    effect = match_arg(effect, [*EFFECTS, "twoways"], "effect")
    if effect != "twoways":
        groups = index.dimension(effect)
        return groups.subtract(x, group_means(x, groups, na_rm))

    def two_way(column: Floats) -> Floats:
        result, seen = np.full(len(column), np.nan), np.flatnonzero(~np.isnan(column))
        if len(seen) == len(column) or (na_rm and len(seen)):
            observed = index.take(seen)
            result[seen] = Absorber((observed.id, observed.time)).residuals(column[seen])
        return result

    return by_column(two_way, x, len(x))
