"""Pesaran's test for unit roots when the individuals share a common factor."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Floats, side_by_side
from pyplm.callers import name_of
from pyplm.errors import PlmError, warn
from pyplm.inference.autoregressions import require_periods
from pyplm.inference.unitroot.adf import Regressions
from pyplm.inference.unitroot.series import sorted_series
from pyplm.inference.unitroot.tables import published, tabulated
from pyplm.models.heterogeneous.separate import named, require_several
from pyplm.numerics.least_squares import COLLINEAR
from pyplm.panel.frame import series_index
from pyplm.panel.index import PanelIndex
from pyplm.panel.operators import shifted, shifted_rows, spacing_advice
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest

# Pesaran's (2007) bounds on an individual's t ratio.
_TRUNCATION = {"trend": (-6.42, 1.70), "drift": (-6.19, 2.61), "none": (-6.12, 4.16)}
_LEVELS = (0.01, 0.05, 0.1)
_P_STEPS = 199


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CipsTest(HTest):
    """`tstats` holds the individuals' t ratios, whose mean is the statistic."""

    ratios: "pd.Series[float]"

    @property
    def tstats(self) -> "pd.Series[float]":
        return self.ratios.copy()


@checked
def cipstest(
    x: "pd.Series[Any]",
    lags: int = 2,
    type: str = "trend",
    model: str = "cmg",
    truncated: bool = False,
) -> CipsTest:
    """Pesaran's (2007) CIPS test: the mean t ratio of augmented Dickey-Fuller regressions.

    Each individual's has `lags` lagged differences and, by `type`, a "trend", a "drift" or "none".
    ``model="cmg"`` adds each period's averages of the variables, "dmg" subtracts them, and "mg"
    ignores them. `truncated` bounds the t ratios. The p-value is interpolated in the table for
    "cmg", and held between 0.01 and 0.1 with a warning.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=PlmWarning):
    ...     test = cipstest(pdata_frame(data("Produc"))["gsp"])
    >>> round(test.statistic, 4), test.p_value
    (-0.5823, 0.1)
    """
    lags = whole_number(lags, "lags", 0)
    type, model = (
        match_arg(type, _TRUNCATION, "type"),
        match_arg(model, ["cmg", "mg", "dmg"], "model"),
    )
    columns, index = _variables(x, lags)
    deterministic = _deterministic(x, index, type, model)
    if model != "mg":
        require_several(index.id, "cipstest()")
        averages = _averages(columns, index)
        columns = side_by_side(columns, averages) if model == "cmg" else columns - averages
    design = side_by_side(deterministic, columns[:, 1:])
    lost, advice = lags + 1, "Lower lags, or leave these individuals out."
    require_periods(
        index.id, index.id.sizes + lost, design.shape[1] + 1 + lost, "cipstest()", advice
    )
    ratios = Regressions.of(design, columns[:, 0], deterministic.shape[1], index.id, True).trho
    ratios = ratios.clip(*_TRUNCATION[type]) if truncated else ratios
    table = published()["cips"]["truncated" if truncated else "values"][type]
    return CipsTest(
        statistic=float(ratios.mean()),
        statistic_name="CIPS test",
        parameter={"lag order": lags},
        p_value=_p_value(float(ratios.mean()), np.array(list(table.values())), index),
        method="Pesaran's CIPS test for unit roots",
        alternative="Stationarity",
        data_name=name_of(x, "x"),
        ratios=pd.Series(ratios, index.id.levels),
    )


def _variables(x: "pd.Series[Any]", lags: int) -> tuple[Floats, PanelIndex]:
    """The change, the last level and the lagged changes, on the rows that have them all."""
    values, index = sorted_series(x, "cipstest()")
    earlier = shifted_rows(index, 1, "time")
    level = shifted(values, earlier)
    changes: list[Floats] = [values - level]
    for _ in range(min(lags, index.time.count)):
        changes.append(shifted(changes[-1], earlier))
    rows = np.flatnonzero(~np.isnan(changes[-1] + changes[0]))
    if not len(rows):
        raise PlmError(
            f"cipstest() with lags={lags} has too few periods: no individual has {lags + 2} in a "
            f"row. {spacing_advice(index)}"
        )
    if (lost := np.bincount(index.id.codes[rows], minlength=index.id.count) == 0).any():
        warn(f"cipstest() leaves out {named(index.id, lost)}, without {lags + 2} periods in a row.")
    return side_by_side(changes[0], level, *changes[1:])[rows], index.take(rows)


def _deterministic(x: "pd.Series[Any]", index: PanelIndex, type: str, model: str) -> Floats:
    if type == "trend" and model == "dmg" and Quirk.CIPS_DEMEANED_TREND.applies():
        type = "drift"
    places = series_index(x, "cipstest()").time.levels.get_indexer(index.time.levels)
    terms = side_by_side(np.ones(len(index)), places[index.time.codes] + 1.0)
    return terms[:, : ["none", "drift", "trend"].index(type)]


def _averages(columns: Floats, index: PanelIndex) -> Floats:
    """Each period's means. Those of some residuals are rounding error, and count as zero."""
    means = index.time.expand(index.time.means(columns))
    real = np.linalg.norm(means, axis=0) > COLLINEAR * np.linalg.norm(columns, axis=0)
    return np.asarray(means * real)


def _p_value(statistic: float, table: Floats, index: PanelIndex) -> float:
    """From critical values by level, individuals and periods."""
    axes = {"individuals": index.id.count, "periods": index.time.count}
    grids = [(tabulated("cips", axis, size), size) for axis, size in axes.items()]
    p, as_plm = (
        _level_of(statistic, table @ _weights(*grids[1], short) @ _weights(*grids[0], short))
        for short in (0, 1)
    )
    if as_plm != p and Quirk.CIPS_INTERPOLATION.applies():
        p = as_plm
    if p in (_LEVELS[0], _LEVELS[-1]):
        warn(f"The p-value is {'smaller' if p == _LEVELS[0] else 'greater'} than the printed {p}.")
    return p


def _weights(grid: Floats, size: int, short: int) -> Floats:
    """Linear interpolation. plm's starts `short` = 1 after the lower end of each interval."""
    inside = float(np.clip(size, grid[0], grid[-1]))
    upper = max(int(grid.searchsorted(inside)), 1)
    start, weights = grid[upper - 1] + short, np.zeros(len(grid))
    weights[upper] = max(inside - start, 0) / (grid[upper] - start)
    weights[upper - 1] = 1 - weights[upper]
    return weights


def _level_of(statistic: float, critical: Floats) -> float:
    """As in plm, the mean of the levels at the two ends of the small step that holds it."""
    if not critical[0] < statistic < critical[-1]:
        return _LEVELS[0] if statistic <= critical[0] else _LEVELS[-1]
    steps = np.linspace(critical[0], critical[-1], _P_STEPS + 1)
    above = steps.searchsorted(statistic, "right")
    return float(np.interp(steps[above - 1 : above + 1], critical, _LEVELS).mean())
