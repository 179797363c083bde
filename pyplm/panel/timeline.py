"""Where periods lie on the time axis, which decides what a lag is."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError, listing
from pyplm.panel.factors import Factor, label


def _calendar(dates: pd.DatetimeIndex, step: float) -> tuple[Floats, int | None] | None:
    """Each date's year, quarter, month or week, if they follow one, and its length in months."""
    months = (12 * dates.year + dates.month).to_numpy(float)
    # Day 0 of the epoch is a Thursday, and weeks begin on Monday.
    weeks = (dates.to_numpy().astype("datetime64[D]").astype(float) + 3) // 7
    for length in (12, 3, 1, None):
        counts = weeks if length is None else months / length
        gaps = np.round(np.diff(np.sort(counts)), 6)
        if gaps.size and gaps.all() and not (gaps % 1).any():
            return (counts, length) if gaps.min() == 1 or step != 1 else None
    return None


def _dates(time: Factor) -> pd.DatetimeIndex | None:
    levels = time.levels.to_timestamp() if isinstance(time.levels, pd.PeriodIndex) else time.levels
    return levels.tz_localize(None) if isinstance(levels, pd.DatetimeIndex) else None


def ticks(time: Factor, step: float) -> Floats:
    """The position of each period, in steps from the first. The levels are in time order."""
    positions = np.arange(len(time.levels), dtype=float)
    if not len(positions):
        return positions
    if (dates := _dates(time)) is not None:
        positions, _ = _calendar(dates, step) or (positions, None)
    elif time.levels.dtype.kind in "iu":
        positions = (time.levels - time.levels.min()).to_numpy(float)
    elif time.numbers is not None:
        positions = time.numbers
    # Rounding lets steps such as 1/12, which floats do not hold exactly, meet their periods.
    return np.asarray((positions - positions.min()) / step).round(4)


def periods_at(time: Factor, step: float, places: Ints) -> Factor:
    """The periods at whole numbers of steps from the first, making up those that no row has."""
    known = dict(zip(ticks(time, step).astype(int).tolist(), time.levels, strict=True))
    wanted, codes = np.unique(places, return_inverse=True)
    levels = [known[t] if t in known else _later(time, step, t) for t in wanted.tolist()]
    return replace(time, codes=codes, levels=pd.Index(levels))


def _later(time: Factor, step: float, steps: int) -> Any:
    """The period that lies some steps after the first."""
    first: Any = time.levels[0]
    dates, count = _dates(time), steps * step
    if dates is None and time.numbers is not None:
        return label(time.numbers[0] + count) if isinstance(first, str) else first + count
    if dates is None or (calendar := _calendar(dates, step)) is None:
        raise PlmError(f"The period {count:g} after '{first}' has no name. Leave time_step at 1.")
    months = calendar[1]
    if months is None:
        date = dates[0] + pd.Timedelta(weeks=count)
    else:
        date = dates[0] + pd.DateOffset(months=round(months * count))
        date += pd.offsets.MonthEnd(0) if dates.is_month_end.all() else pd.Timedelta(0)
    return (
        pd.Period(date, first.freqstr)
        if isinstance(first, pd.Period)
        else date.tz_localize(first.tz)
    )


def order_doubt(time: Factor, name: str) -> str | None:
    """A caution if the periods are text whose alphabetical order is probably not their order."""
    if time.origin == "values" or time.numbers is not None or len(time.levels) < 2:
        return None
    labels = time.labels
    fields = [re.findall(r"\d+", text) for text in labels]
    numbers = [[int(field) for field in found] for found in fields]
    one_pattern = len({re.sub(r"\d+", "0", text) for text in labels}) == 1
    counts_up = one_pattern and numbers == sorted(numbers)
    if time.origin == "declared":
        # The categories are the user's own choice, unless they are merely sorted text.
        doubtful = one_pattern and not counts_up and labels == sorted(labels)
    else:
        doubtful = not counts_up or (len(fields[0]) > 1 and len(fields[0][0]) != 4)
    if not doubtful:
        return None
    return (
        f"The time index '{name}' is text, and its periods are taken in alphabetical order: "
        f"{listing(labels)}. Give it as numbers, as dates, or as a categorical in time order."
    )


def code_doubt(time: Factor, name: str) -> str | None:
    """A caution if the periods are numbers such as 202012, which jump at each year's end."""
    numbers = time.numbers
    if numbers is None or not len(numbers) or (numbers % 1).any():
        return None
    for scale, low, high, form in (
        (10, 1, 4, "quarters"),
        (100, 1, 12, "months"),
        (10**4, 101, 1231, "days"),
    ):
        years, parts = np.divmod(numbers, scale)
        if 1600 < years.min() < years.max() < 2200 and low <= parts.min() and parts.max() <= high:
            last = int(np.flatnonzero(np.diff(years))[0])
            return (
                f"The time index '{name}' looks like coded {form}, but lags follow its value: "
                f"{numbers[last]:.0f} is not the period before {numbers[last + 1]:.0f}. Give it "
                "as dates or pandas periods, or number the periods consecutively."
            )
    return None
