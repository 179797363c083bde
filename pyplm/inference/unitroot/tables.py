"""Published moments and critical values, read between their rows as plm reads them.

tables.json names the source of each. Beyond a table's end, its last row holds.
"""

import functools
import json
from importlib import resources
from typing import Any

import numpy as np

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError, warn


@functools.cache
def published() -> dict[str, Any]:
    text = resources.files(__package__).joinpath("tables.json").read_text("utf-8")
    return dict(json.loads(text))


def tabulated(name: str, axis: str, size: int) -> Floats:
    """The numbers of "periods" or "individuals" in a table, with a caution if `size` is below."""
    sizes = np.array(published()[name][axis], float)
    if size < sizes[0]:
        warn(
            f"The test's table starts at {sizes[0]:.0f} {axis}, and there are only {size}. Its "
            "first values are used, so the result is unreliable."
        )
    return sizes


def levinlin_adjustments(periods: int, exo: str) -> tuple[float, float]:
    """The mean and the standard deviation that standardise the pooled t ratio."""
    grid, values = tabulated("levinlin", "periods", periods), published()["levinlin"]["values"][exo]
    mu, sigma = (float(np.interp(periods, grid, values[key])) for key in ("mu", "sigma"))
    return mu, sigma


def adf_moments(rows: Ints, lags: Ints, exo: str) -> Floats:
    """The mean and the variance of each individual's t ratio under a unit root."""
    grid, values = tabulated("wtbar", "periods", int(rows.min())), published()["wtbar"]["values"]
    table = np.array([values[exo]["mean"], values[exo]["var"]], float)
    most = table.shape[1] - 1
    if lags.max() > most:
        warn(f"The test's table ends at {most} lags, and those values are used for {lags.max()}.")
    moments = np.empty((len(rows), 2))
    for order in np.unique(lags):
        for j, by_periods in enumerate(table[:, min(order, most)]):
            moments[lags == order, j] = np.interp(rows[lags == order], grid, by_periods)
    if len(blank := np.flatnonzero(np.isnan(moments[:, 0]))):
        raise PlmError(
            f"Im, Pesaran and Shin's table has no moments for {lags[blank[0]]} lags with only "
            f"{rows[blank[0]]} observations. Lower lags or pmax."
        )
    return moments


def dickey_fuller_moments(rows: Ints) -> Floats:
    """The same without lags and with an intercept, from a table that covers more lengths."""
    grid, values = tabulated("ztbar", "periods", int(rows.min())), published()["ztbar"]["values"]
    return np.column_stack([np.interp(rows, grid, values[key]) for key in ("mean", "var")])


def tbar_critical_values(individuals: int, periods: int, exo: str) -> dict[str, float]:
    """The mean of the surrounding cells, each weighted by the inverse of its distance."""
    places, offsets = [], []
    for axis, size in (("individuals", individuals), ("periods", periods)):
        grid = tabulated("tbar", axis, size)
        inside = np.clip(size, grid[0], grid[-1])
        around = np.arange(
            np.searchsorted(grid, inside, "right") - 1, grid.searchsorted(inside) + 1
        )
        places.append(around)
        offsets.append(grid[around] - inside)
    # A size that the table has leaves one cell, whose weight is arbitrary.
    weights = 1 / np.hypot.outer(*offsets).clip(1)
    return {
        level: float(np.average(np.array(cells)[np.ix_(*places)], weights=weights))
        for level, cells in published()["tbar"]["values"][exo].items()
    }
