"""Predictions and their intervals against least squares with dummies."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pyplm as p
from pyplm import PlmError, PlmWarning, plm, predict
from pyplm.numerics import absorb, extrapolate
from tests.panels import dummies, ols, simulate

pytestmark = pytest.mark.usefixtures("fixed")
FORMULA = "y ~ x1 + x2"


def held_out():
    d = simulate(1, 24, 6).assign(shift=lambda d: (d["id"] * d["t"]) % 3)
    d["cell"] = d["region"].astype(str) + "-" + d["t"].astype(str)
    return d, np.arange(len(d)) % 11 == 0


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    ("options", "effects"),
    [
        ({}, ["id"]),
        ({"effect": "time"}, ["t"]),
        ({"effect": "twoways"}, ["id", "t"]),
        ({"absorb": "region"}, ["id"]),
        ({"absorb": "region:t"}, ["id", "cell"]),
        ({"effect": "time", "absorb": ["shift", "id"]}, ["id", "t", "shift"]),
    ],
)
def test_within_intervals_are_those_of_dummies(options, effects, weights):
    d, held = held_out()
    x, w = np.hstack([d[["x1", "x2"]], dummies(*map(d.get, effects))]), d["w"] ** bool(weights)
    b, covariance, df = ols(x[~held], d["y"][~held], w[~held])
    s2 = (w * (d["y"] - x @ b) ** 2)[~held].sum() / df
    variance = np.diag(x @ covariance @ x.T)
    margin = stats.t.ppf(0.95, df) * np.sqrt(variance + s2 / w)
    expected = pd.DataFrame({"fit": x @ b, "lwr": x @ b - margin, "upr": x @ b + margin})
    expected["se.fit"] = np.sqrt(variance)

    model = plm(FORMULA, d[~held], weights=weights, **options)
    asked = {"interval": "prediction", "level": 0.9, "se_fit": True}
    new = d[held].sample(frac=1, random_state=0)
    found = predict(model, new, weights=weights and new["w"], **asked)
    pd.testing.assert_frame_equal(found, expected.loc[new.index], rtol=1e-8)
    assert_allclose(predict(model, **asked), expected[~held])


@pytest.mark.parametrize("kind", ["pooling", "random", "between", "fd"])
def test_intervals_without_fixed_effects(kind):
    d = simulate(missing=0.1)
    model = plm(FORMULA, d, model=kind)
    x = np.column_stack([np.ones(len(d)), d[["x1", "x2"]]])
    given = 2 * p.vcov(model).to_numpy()
    law = stats.norm if kind == "random" else stats.t(p.df_residual(model))
    s2 = p.deviance(model) / p.df_residual(model)
    for interval, noise in {
        "c": 0,
        "p": p.ercomp(model).sigma2.sum() if kind == "random" else s2,
    }.items():
        margin = law.ppf(0.975) * np.sqrt(np.diag(x @ given @ x.T) + noise)
        found = predict(model, d, interval=interval, vcov=given)
        assert_allclose(found["upr"], x @ p.coef(model) + margin)
    own = predict(model, se_fit=True)
    assert own.index.equals(p.residuals(model).index)


def test_a_supplied_covariance_replaces_that_of_the_slopes():
    d = simulate()
    model = plm(FORMULA, d)
    x = (d - d.groupby("id").transform("mean"))[["x1", "x2"]].to_numpy()
    variance = np.diag(x @ p.vcovHC(model).to_numpy() @ x.T) + p.deviance(model) / 70 / 7
    assert_allclose(predict(model, d, se_fit=True, vcov=p.vcovHC)["se.fit"] ** 2, variance)


@pytest.mark.parametrize("direct_levels", [2500, 0])
def test_disconnected_parts_have_no_common_prediction(direct_levels, monkeypatch):
    monkeypatch.setattr(absorb, "DIRECT_LEVELS", direct_levels)
    d = simulate()
    inside = (d["id"] <= 6) == (d["t"] < 2004)
    model = plm(FORMULA, d[inside].iloc[1:], effect="twoways")
    with pytest.warns(PlmWarning, match=r"\(id 1, t 2004\).*disconnected"):
        found = predict(model, d)
    assert found.notna().equals(inside)
    x = np.hstack([d[["x1", "x2"]], dummies(d["id"], d["t"])])[inside]
    assert_allclose(found[inside], x @ ols(x[1:], d["y"][inside].iloc[1:])[0])


def test_unseen_effects_have_no_interval_and_missing_ones_no_prediction():
    d, _ = held_out()
    model = plm(FORMULA, d, absorb="shift")
    new = d.head(4).assign(id=[1, 99, 1, 1], shift=[0, 0, 7, np.nan])
    found = predict(model, new, interval="confidence")
    assert found["fit"].notna().tolist() == [True, True, True, False]
    assert found["lwr"].notna().tolist() == [True, False, False, False]
    assert predict(model, new, na_fill=False).notna().tolist() == [True, False, False, False]
    with pytest.raises(PlmError, match="'shift' is not a column"):
        predict(model, new.drop(columns="shift"))


def test_too_many_effects_for_standard_errors(monkeypatch):
    monkeypatch.setattr(extrapolate, "DIRECT_LEVELS", 3)
    with pytest.raises(PlmError, match="this model has 7"):
        predict(plm(FORMULA, simulate(), effect="twoways"), se_fit=True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"interval": "tolerance"}, "not an option"),
        ({"interval": "confidence", "level": 95}, "between 0 and 1"),
        ({"vcov": p.vcovHC}, "no effect"),
        ({"weights": 1}, "weights is for"),
        ({"interval": "prediction"}, "needs the new rows' weights"),
        ({"interval": "prediction", "weights": 0}, "positive"),
        ({"interval": "prediction", "weights": [1, 2]}, "2 values"),
    ],
)
def test_bad_predictions_name_their_cause(options, cause):
    d = simulate()
    with pytest.raises(PlmError, match=cause):
        predict(plm(FORMULA, d, weights="w"), d, **options)
