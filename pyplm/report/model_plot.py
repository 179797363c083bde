"""The scatter of a plm() model, with the lines of the four estimators."""

from typing import Any

import numpy as np

from pyplm.arguments import whole_number
from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.models.linear.result import PlmModel
from pyplm.report.canvas import axes, positive, pyplot, titled

_STYLES = {"within": "solid", "pooling": "dashed", "between": "dashdot", "random": "dotted"}


def plot_plm(
    x: PlmModel,
    dx: float = 0.2,
    N: int | None = None,
    seed: int = 1,
    within: bool = True,
    pooling: bool = True,
    between: bool = False,
    random: bool = False,
    main: str | None = None,
    xlab: str | None = None,
    ylab: str | None = None,
    ax: Any = None,
) -> Any:
    sample = x.sample
    if not (slopes := x.estimates.slopes().names):
        raise PlmError("plot() needs a model with a regressor.")
    dx = positive(dx, "dx")
    name, wanted = slopes[0], zip(_STYLES, (within, pooling, between, random), strict=True)
    fits = {kind: _refitted(x, kind, name) for kind, drawn in wanted if drawn}
    groups = sample.index.time if x.specification.effect == "time" else sample.index.id
    chosen = _chosen(groups.count, N, seed)
    colours = np.zeros((groups.count, 4))
    colours[chosen] = pyplot().get_cmap("turbo")(np.linspace(0.05, 0.95, len(chosen)))
    points = np.column_stack([sample.design.columns((name,)), sample.y])
    shown, centres = np.isin(groups.codes, chosen), groups.means(points)[chosen]

    ax, legend = axes(ax), {}
    ax.scatter(*points[shown].T, s=10, color=colours[groups.codes[shown]], alpha=0.6, linewidths=0)
    ax.scatter(*centres.T, s=45, color=colours[chosen], edgecolors="black", zorder=3)
    ends = np.array([points[shown, 0].min(), points[shown, 0].max()])
    for kind, fit in fits.items():
        # The within lines are coloured, so their black one is only for the legend.
        heights = ends * np.nan if kind == "within" else _heights(fit, name, ends)
        (legend[kind],) = ax.plot(ends, heights, color="black", linestyle=_STYLES[kind], label=kind)
    if within:
        reach = dx * np.ptp(ends) * np.array([1, fits["within"].coefficients[name]])
        segments = np.stack([centres - reach, centres + reach], axis=1)
        lines = pyplot().matplotlib.collections.LineCollection(segments, colors=colours[chosen])
        ax.add_collection(lines, autolim=False)
    if fits:
        rising = next(iter(fits.values())).coefficients[name] > 0
        ax.legend(handles=list(legend.values()), loc="upper left" if rising else "upper right")
    return titled(
        ax, main, name if xlab is None else xlab, x.response_name if ylab is None else ylab
    )


def _refitted(model: PlmModel, kind: str, name: str) -> PlmModel:
    """The model under another estimator, less the options that this one cannot take."""
    effect, fit = model.specification.effect, model
    if kind != model.specification.model:
        kept = effect in ("individual", "time") or (effect == "twoways" and kind != "between")
        changes: dict[str, Any] = {"effect": effect if kept else "individual", "absorb": None}
        fit = model.update(model=kind, restrict_matrix=None, restrict_rhs=None, **changes)
    if name not in fit.estimates.names:
        raise PlmError(f"The {kind} model has no slope for '{name}'. Plot with {kind}=False.")
    return fit


def _chosen(count: int, wanted: int | None, seed: int) -> Ints:
    if wanted is None:
        return np.arange(count)
    if (wanted := whole_number(wanted, "N", 1)) > count:
        raise PlmError(f"N={wanted}, but there are only {count} to choose from.")
    generator = np.random.default_rng(whole_number(seed, "seed", 0))
    return np.sort(generator.choice(count, wanted, replace=False))


def _heights(fit: PlmModel, name: str, ends: Floats) -> Floats:
    """The fitted line, with the other regressors and any offset at their means."""
    sample, estimates = fit.sample, fit.estimates
    means = sample.design.columns(estimates.names).mean(axis=0)
    place = estimates.names.index(name)
    level = means @ estimates.values + (sample.y - sample.y_less_offset).mean()
    return np.asarray(level + estimates.values[place] * (ends - means[place]))
