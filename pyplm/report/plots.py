"""Plots of series, models and panels. Each returns matplotlib's axes, for further changes."""

import math
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import bind, checked, match_arg, probability
from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.models.linear.result import PlmModel
from pyplm.panel.describe import index_of
from pyplm.panel.frame import series_index
from pyplm.panel.index import Dimension
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.transforms import numeric_values
from pyplm.panel.variation import SeriesSummary
from pyplm.report.canvas import axes, colour, label_levels, literal, positive, pyplot, titled
from pyplm.report.comparison import line_up
from pyplm.report.model_plot import plot_plm

_MOST_PANELS = 100
_MOST_BANDS = 300


def plot(x: Any, *args: Any, **kwargs: Any) -> Any:
    """plm's plot of a pseries, of its summary, or of a `plm` model. It needs matplotlib.

    A pseries is drawn against time, with a panel for each individual or, with
    ``plot="superposed"``, in one; it takes `scale`, `transparency`, `col` and `lwd`. Its summary
    is a bar for the share of the variance between individuals and one for that between periods.

    A model is a scatter of the response on the first regressor, with the `within`, `pooling`,
    `between` and `random` lines; the first two are drawn by default. `N` individuals are picked
    with `seed`, and their within lines reach the share `dx` of the range to each side.

    All take `main`, `xlab`, `ylab` and, except for the panels, the axes `ax` to draw on.

    Examples
    --------
    >>> ax = plot(plm("inv ~ value", data("Grunfeld")), between=True)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['within', 'pooling', 'between']
    """
    methods = ((PlmModel, plot_plm), (SeriesSummary, plot_summary), (pd.Series, plot_pseries))
    method: Any = next((method for kind, method in methods if isinstance(x, kind)), None)
    if method is None:
        raise PlmError(
            "plot() needs a numeric pseries, its summary or a model fitted by plm(), not a "
            f"{type(x).__name__}. See coefplot for other models, and plot_observed for a table."
        )
    bind(method, (x, *args), kwargs)
    return method(x, *args, **kwargs)


def plot_summary(
    x: SeriesSummary,
    col: Any = "grey",
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = "share of the total sum of squares",
    ax: Any = None,
) -> Any:
    shares, col = np.array([x.between_id, x.between_time]) / (x.total or np.nan), colour(col)
    ax = axes(ax)
    ax.bar(["id", "time"], shares, color=col)
    return titled(ax, main, xlab, ylab)


def plot_pseries(
    x: "pd.Series[Any]",
    plot: str = "lattice",
    scale: bool = False,
    transparency: bool = True,
    col: Any = "blue",
    lwd: float = 1,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    ax: Any = None,
) -> Any:
    index = series_index(x, "plot()")
    index.require_unique()
    paths, times = index.wide(numeric_values(x, "plot()")), _time_axis(index.time)
    if scale:
        wide = pd.DataFrame(paths.T)
        paths = ((wide - wide.mean()) / wide.std()).to_numpy().T
    style = {"color": colour(col), "linewidth": positive(lwd, "lwd")}
    names = main, index.time.name if xlab is None else xlab, x.name if ylab is None else ylab
    if match_arg(plot, ["lattice", "superposed"], "plot") == "lattice":
        if ax is not None:
            raise PlmError('ax is for plot="superposed". The panels make a figure of their own.')
        return _panels(index.id, index.time, times, paths, style, names)
    # One collection, since a line for each of many individuals is slow to draw.
    points = np.stack([np.broadcast_to(times, paths.shape), paths], axis=-1)
    alpha = float(np.clip(5 / len(paths), 0.02, 1)) if transparency else 1.0
    ax = axes(ax)
    ax.add_collection(pyplot().matplotlib.collections.LineCollection(points, alpha=alpha, **style))
    ax.scatter(*points[_isolated(paths)].T, s=4, color=style["color"], alpha=alpha)
    ax.autoscale_view()
    _label_time(ax.xaxis, index.time, 8)
    return titled(ax, *names)


def _time_axis(time: Dimension) -> Floats:
    numbers = time.factor.numbers
    return np.arange(time.count, dtype=float) if numbers is None else numbers


def _label_time(axis: Any, time: Dimension, most: int) -> None:
    label_levels(axis, time.factor.labels, most, _time_axis(time))


def _isolated(paths: Floats) -> Any:
    """The values with a gap on both sides, which no line shows."""
    seen = np.pad(~np.isnan(paths), ((0, 0), (1, 1)))
    return seen[:, 1:-1] & ~seen[:, :-2] & ~seen[:, 2:]


def _panels(
    individuals: Dimension,
    time: Dimension,
    times: Floats,
    paths: Floats,
    style: dict[str, Any],
    names: tuple[Any, Any, Any],
) -> Any:
    count = min(individuals.count, _MOST_PANELS)
    if count < individuals.count:
        warn(
            f"Only the first {count} of {individuals.count} individuals get a panel. "
            'plot="superposed" draws them all.'
        )
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    size = max(6.4, 1.5 * columns), max(4.8, 1.2 * rows)
    figure, grid = pyplot().subplots(
        rows, columns, sharex=True, sharey=True, squeeze=False, figsize=size, layout="constrained"
    )
    panels = grid.ravel()[:count]
    for ax, label, path, dots in zip(
        panels, individuals.factor.labels, paths, _isolated(paths), strict=False
    ):
        ax.plot(times, path, marker=".", markevery=dots, **style)
        ax.set_title(literal(label), fontsize="small")
        ax.tick_params(labelsize="small")
    for spare in grid.ravel()[count:]:
        spare.remove()
    for ax in panels[-columns:]:
        ax.tick_params(labelbottom=True)
    _label_time(panels[0].xaxis, time, 3)
    setters = figure.suptitle, figure.supxlabel, figure.supylabel
    for setter, name in zip(setters, names, strict=True):
        if name is not None:
            setter(literal(name))
    return panels


@checked
def coefplot(
    models: Any,
    vcov: Any = None,
    names: Any = None,
    keep: Any = None,
    omit: Any = None,
    labels: Any = None,
    level: float = 0.95,
    intercept: bool = False,
    main: str | None = None,
    ax: Any = None,
) -> Any:
    """The coefficients of one or more models, with the intervals of `tidy`. It needs matplotlib.

    The first six arguments are those of `regression_table`. The intercept is left out, unless
    `intercept` is true or `keep` asks for it.

    Examples
    --------
    >>> fe = plm("inv ~ value + capital", data("Grunfeld"))
    >>> ax = coefplot({"FE": fe, "RE": update(fe, model="random")}, vcov=vcovHC)
    >>> [text.get_text() for text in ax.get_yticklabels()]
    ['value', 'capital']
    """
    level = probability(level, "level")
    entries, terms = line_up(models, vcov, names, keep, omit, labels, level, intercept)
    ax, step, bars = axes(ax), min(0.2, 0.7 / len(entries)), []
    ax.axvline(0, color="grey", linewidth=0.8)
    for number, entry in enumerate(entries):
        found = entry.terms.reindex(terms)
        heights = np.arange(len(terms)) + step * (number - (len(entries) - 1) / 2)
        margins = found["conf.high"] - found["estimate"]
        bars.append(ax.errorbar(found["estimate"], heights, xerr=margins, fmt="o", markersize=4))
    ax.set_yticks(range(len(terms)), [literal(term) for term in terms])
    ax.set_ylim(len(terms) - 0.5, -0.5)
    if len(entries) > 1:
        ax.legend(bars, [literal(entry.name) for entry in entries])
    return titled(ax, main, f"estimate and {100 * level:g}% interval", None)


@checked
def plot_observed(x: Any, index: IndexSpec = None, main: str | None = None, ax: Any = None) -> Any:
    """Which periods each individual has in a table or a model's sample, or a pseries has values in.

    Observed cells are dark. Beyond 300 individuals, neighbours share a band whose shade is the
    share observed. It needs matplotlib.

    Examples
    --------
    >>> plot_observed(data("EmplUK")).get_title()
    '1031 of 1260 cells observed'
    """
    panel = index_of(x, "plot_observed()", index)
    rows = panel.id.crossed(panel.time).first_rows
    if isinstance(x, pd.Series):
        rows = rows[x.notna().to_numpy()[rows]]
    count, periods = panel.id.count, panel.time.count
    bands = np.arange(count) * min(count, _MOST_BANDS) // count
    sizes = np.bincount(bands)
    cells = bands[panel.id.codes[rows]] * periods + panel.time.codes[rows]
    seen = np.bincount(cells, minlength=len(sizes) * periods).reshape(-1, periods)
    ax, extent = axes(ax), (-0.5, periods - 0.5, count - 0.5, -0.5)
    shading = {"cmap": "Blues", "vmin": 0, "vmax": 1.2, "interpolation": "nearest"}
    ax.imshow(seen / sizes[:, None], aspect="auto", extent=extent, **shading)
    label_levels(ax.xaxis, panel.time.factor.labels, 10)
    label_levels(ax.yaxis, panel.id.factor.labels, 20)
    main = f"{len(rows)} of {count * periods} cells observed" if main is None else main
    return titled(ax, main, panel.time.name, panel.id.name)
