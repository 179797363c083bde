"""Honoré's estimators against their losses, written case by case."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest

from pyplm import PlmError, coef, pldv, predict, vcov, vcovHC
from pyplm.models.limited.trimming import Pairs
from tests.gradients import assert_gradient, assert_hessian

every_loss = pytest.mark.parametrize(
    ("objfun", "sample"), list(itertools.product(["lsq", "lad"], ["cens", "trunc"]))
)


def pairs_of(frame, columns):
    before = frame.groupby("id").shift()
    kept = before["floored"].notna()
    x = (frame[columns] - before[columns])[kept].to_numpy()
    return x, before["floored"][kept].to_numpy(), frame["floored"][kept].to_numpy()


def loss(d, y0, y1, objfun, sample):
    sides = [d <= -y0, d >= y1]
    if sample == "trunc":
        return (np.abs(np.select(sides, [y1, y0], y1 - y0 - d)) ** (1 + (objfun == "lsq"))).sum(-1)
    if objfun == "lad":
        hidden = (y0 <= np.maximum(0, -d)) & (y1 <= np.maximum(0, d))
        return np.where(hidden, 0, np.abs(y1 - y0 - d)).sum(-1)
    tails = [y1**2 - 2 * y1 * (d + y0), y0**2 + 2 * y0 * (d - y1)]
    return np.select(sides, tails, (y1 - y0 - d) ** 2).sum(-1)


@every_loss
def test_no_point_nearby_has_a_lower_loss(panel, objfun, sample):
    frame = panel.query("floored > 0") if sample == "trunc" else panel
    m = pldv("floored ~ x2 - 1", frame, objfun=objfun, sample=sample)
    x, y0, y1 = pairs_of(frame, ["x2"])
    assert m.converged
    assert m.nobs() == len(x)
    assert m.objective == pytest.approx(loss(x @ coef(m), y0, y1, objfun, sample))
    grid = coef(m).item() + np.linspace(-0.3, 0.3, 601)[:, None]
    assert m.objective <= loss(grid * x.T, y0, y1, objfun, sample).min() * (1 + 1e-12)


@pytest.mark.parametrize("truncated", [False, True])
def test_derivatives(panel, truncated):
    pairs = Pairs(*pairs_of(panel, ["x1", "x2"]), True, truncated)
    assert_gradient(pairs.objective, [0.3, -1.1])
    assert_hessian(pairs.objective, pairs.hessian, [0.3, -1.1])


def test_the_sandwich(panel):
    m = pldv("floored ~ x1 + x2 - 1", panel)
    x, y0, y1 = pairs_of(panel, ["x1", "x2"])
    d = x @ coef(m).to_numpy()
    clipped = d.clip(-y0, y1)
    bread = np.linalg.inv(x[clipped == d].T @ x[clipped == d])
    influence = x * (y1 - y0 - clipped)[:, None] @ bread
    np.testing.assert_allclose(vcov(m), influence.T @ influence)
    np.testing.assert_allclose(m.fitted(), clipped, atol=1e-12)
    sums = pd.DataFrame(influence).groupby(panel["id"][panel["id"].duplicated()].to_numpy()).sum()
    np.testing.assert_allclose(vcovHC(m), sums.T @ sums)


@every_loss
def test_the_estimates_and_their_errors_in_a_large_sample(objfun, sample):
    """Far from the limit nothing is trimmed, so the errors are those of OLS or of the median."""
    rng = np.random.default_rng(0)
    i, t = np.divmod(np.arange(8000), 2)
    x, effect = rng.normal(size=len(i)), rng.normal(size=len(i))[i]
    frame = pd.DataFrame({"i": i, "t": t, "x": x + effect})
    frame["y"] = frame["x"] + effect + rng.normal(size=len(i))
    frame = frame.query("y > 0") if sample == "trunc" else frame
    m = pldv("pmax(y, 0) ~ x - 1", frame, objfun=objfun, sample=sample)
    assert abs(coef(m)["x"] - 1) < 3 * np.sqrt(vcov(m).iloc[0, 0]) < 0.2
    frame = frame.assign(y=frame["x"] + rng.normal(size=len(frame)) + 100)
    far = m.update(data=frame)
    expected = (np.pi / 2 if objfun == "lad" else 1) * 2 / (far.regression().regressors ** 2).sum()
    assert vcov(far).iloc[0, 0] == pytest.approx(expected, rel=0.3)


@every_loss
def test_units_and_the_limit(panel, objfun, sample):
    m = pldv("floored ~ x1 + x2 - 1", panel, objfun=objfun, sample=sample)
    moved = panel.assign(floored=(panel["floored"] - 8) * 2.0**30, x1=panel["x1"] * 1e-8)
    other = m.update(data=moved, lower=-(2.0**33))
    factors = np.array([1e8, 1]) * 2.0**30
    np.testing.assert_allclose(coef(other), coef(m) * factors, rtol=1e-7)
    np.testing.assert_allclose(vcov(other), vcov(m) * np.outer(factors, factors), rtol=1e-6)


def test_the_intercept_is_a_trend_and_the_summary_says_what_was_minimised(panel):
    panel["step"] = panel.groupby("id").cumcount()
    m = pickle.loads(pickle.dumps(pldv("floored ~ x1", panel)))
    np.testing.assert_allclose(coef(m), coef(pldv("floored ~ step + x1 - 1", panel)))
    assert "Trimmed sum of squares (censored sample)" in repr(m.summary())
    with pytest.raises(PlmError, match="cannot predict newdata"):
        predict(m, panel)


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        ("y ~ x1", {}, "below the lower limit 0"),
        ("floored ~ x1", {"model": "pooling", "upper": 3}, "above the upper limit 3"),
        ("floored ~ x1", {"lower": 2, "upper": 1}, "in that order"),
        ("floored ~ x1", {"upper": 50}, "no upper one"),
        ("floored ~ x1", {"weights": "w"}, "no weighted estimator"),
        ("floored ~ x1", {"model": "random", "sample": "trunc"}, 'are for model="fd"'),
        ("floored ~ x1", {"subset": "t == 2001"}, "no differences"),
        ("floored ~ x1", {"start": [1]}, "start must be 2 numbers"),
        ("floored ~ region - 1", {}, "nothing to estimate"),
        ("floored ~ x1 + I(y < -3)", {}, "perfect separation"),
    ],
)
def test_bad_input(panel, formula, arguments, message):
    with pytest.raises(PlmError, match=message):
        pldv(formula, panel, **arguments)
