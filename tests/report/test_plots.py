"""What the plots draw, read back from matplotlib's artists."""

import sys

import matplotlib
import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal

import pyplm as p
from pyplm import PlmError, coefplot, plm, plot, plot_observed
from tests.panels import simulate

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _closed():
    yield
    pyplot.close("all")


def test_the_lines_are_those_of_the_four_models(grunfeld):
    model = plm("inv ~ value", grunfeld.drop(index=[3, 50]), model="random")
    ax = plot(model, between=True, random=True)
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    for kind in ("pooling", "between", "random"):
        assert_allclose(np.polyfit(*lines[kind].T, 1)[::-1], p.coef(model.update(model=kind)))
    within = model.update(model="within")
    segments = np.array([np.polyfit(*s.T, 1) for s in ax.collections[-1].get_segments()])
    assert_allclose(segments[:, 0], p.coef(within)["value"])
    assert_allclose(segments[:, 1], p.fixef(within))


def test_a_seed_picks_the_individuals():
    model = plm("y ~ x1 + x2", simulate(), effect="twoways", absorb="region:t")
    points = [
        plot(model, N=3, seed=seed, between=True).collections[0].get_offsets() for seed in (1, 1, 2)
    ]
    assert len(points[0]) == 3 * 7
    assert_array_equal(points[0], points[1])
    assert (points[0] != points[2]).any()


def test_a_series_in_panels_and_superposed():
    panel = p.pdata_frame(simulate(individuals=3).drop(index=2))
    wide = panel["y"].unstack()
    panels = plot(panel["y"])
    assert [ax.get_title() for ax in panels] == ["1", "2", "3"]
    assert_array_equal([ax.lines[0].get_ydata() for ax in panels], wide)
    ax = plot(panel["y"], "superposed", scale=True, main=r"$\nonsense$")
    ax.figure.canvas.draw()
    path, own = ax.collections[0].get_segments()[1], wide.loc[2]
    assert_allclose(path.T, [wide.columns, (own - own.mean()) / own.std()])


def test_the_summary_of_a_series_shows_its_shares(grunfeld):
    means = [grunfeld.groupby(by)["inv"].transform("mean") for by in ("firm", "year")]
    bars = plot(p.summary(p.pdata_frame(grunfeld)["inv"])).patches
    assert_allclose([bar.get_height() for bar in bars], np.var(means, 1) / np.var(grunfeld["inv"]))


def test_coefplot_draws_the_intervals(grunfeld):
    model = plm("inv ~ value + capital", grunfeld, model="random")
    ax = coefplot([model, model], vcov=[None, p.vcovHC], level=0.9, labels={"value": "Q"})
    assert [label.get_text() for label in ax.get_yticklabels()] == ["Q", "capital"]
    for bars, covariance in zip(ax.collections, (None, p.vcovHC), strict=True):
        ends = np.array(bars.get_segments())[:, :, 0]
        assert_allclose(ends, p.confint(model, [2, 3], 0.9, covariance))
    assert len(coefplot(model, intercept=True).get_yticks()) == 3


def test_the_pattern_of_observed_cells():
    d = simulate(missing=0.2)
    seen = d.pivot(index="id", columns="t", values="y").notna()
    for subject in (d.sample(frac=1, random_state=0), plm("y ~ x1", d)):
        assert_array_equal(plot_observed(subject).images[0].get_array(), seen)
    lagged = plot_observed(p.lag(p.pdata_frame(d)["y"])).images[0].get_array()
    assert_array_equal(lagged, seen & seen.shift(axis=1, fill_value=False))
    many = simulate(individuals=900, missing=0.2)
    assert 3 * plot_observed(many).images[0].get_array().sum() == pytest.approx(len(many))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: plot(d), "See coefplot"),
        (lambda d: plot(d["inv"]), "needs a pseries"),
        (lambda d: plot(p.pdata_frame(d)["inv"], col="bleu"), "not a colour"),
        (lambda d: plot(plm("inv ~ value", d), N=11), "only 10"),
        (lambda d: plot(plm("inv ~ value", d), betwen=True), "Did you mean 'between'"),
        (lambda d: plot(plm("inv ~ 1", d, model="pooling")), "with a regressor"),
        (lambda d: plot_observed(d, ax=1), "Axes"),
    ],
)
def test_bad_plots_name_their_cause(grunfeld, call, cause):
    with pytest.raises(PlmError, match=cause):
        call(grunfeld)


def test_without_matplotlib_the_extra_is_named(grunfeld, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(PlmError, match=r"\[plot\]"):
        plot_observed(grunfeld)
