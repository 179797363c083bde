"""pvcm, pmg and pcce against one dense regression for each individual, and their messages."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

import pyplm
from pyplm import PlmError, PlmWarning, coef, options, pcce, pmg, pvcm, residuals, summary, vcov
from tests.panels import ols, simulate

FORMULA = "y ~ x1 + x2"


def panel(missing=0.0):
    frame = simulate(1, 14, 16, missing)
    return frame.assign(y=frame["y"] + np.sin(frame["id"]) * frame["x1"])


def regressors(part, *names):
    return np.column_stack([np.ones(len(part)), *(part[name] for name in names)])


def with_means(frame):
    return frame.join(frame.groupby("t")[["y", "x1", "x2"]].transform("mean").add_suffix("bar"))


@pytest.mark.parametrize(("effect", "by"), [("individual", "id"), ("time", "t")])
def test_no_pooling_is_one_regression_for_each_group(effect, by):
    frame = panel(0.1)
    model = pvcm(FORMULA, frame, effect=effect)
    for label, part in frame.groupby(by):
        x = regressors(part, "x1", "x2")
        b, covariance, df = ols(x, part["y"])
        assert_allclose(coef(model).loc[label], b)
        assert_allclose(vcov(model)[str(label)], covariance)
        keys = list(zip(part["id"], part["t"], strict=True))
        assert_allclose(residuals(model).loc[keys], part["y"] - x @ b)
        test = model.pwaldtest().loc[label]
        assert test["Chisq"] == pytest.approx(b[1:] @ np.linalg.solve(covariance[1:, 1:], b[1:]))
        assert test["df2"] == df


def test_swamy_is_dense_gls_and_its_single_coefficients_are_best_predictors():
    frame = panel(0.1)
    model = pvcm(FORMULA, frame, model="random")
    delta, blocks, parts = model.Delta.to_numpy(), [], [part for _, part in frame.groupby("id")]
    for part in parts:
        x = regressors(part, "x1", "x2")
        b, _, df = ols(x, part["y"])
        blocks.append(x @ delta @ x.T + np.eye(len(x)) * ((part["y"] - x @ b) ** 2).sum() / df)
    x, precision = regressors(frame, "x1", "x2"), np.linalg.inv(block_diag(*blocks))
    covariance = np.linalg.inv(x.T @ precision @ x)
    mean = covariance @ x.T @ precision @ frame["y"].to_numpy()
    assert_allclose(coef(model), mean)
    assert_allclose(vcov(model), covariance)
    x = regressors(parts[0], "x1", "x2")
    predicted = mean + delta @ x.T @ np.linalg.solve(blocks[0], parts[0]["y"] - x @ mean)
    assert_allclose(model.single_coefs.iloc[0], predicted)
    assert_allclose(pyplm.predict(model, frame), pyplm.fitted(model))


def test_the_homogeneity_test_counts_the_groups_of_its_effect():
    assert pvcm(FORMULA, panel(), model="random", effect="time").chisq_test.parameter == {"df": 45}


def test_the_r_squared_of_pvcm_is_that_of_the_response_once_fixed():
    frame = panel()
    model = pvcm(FORMULA, frame)
    with pytest.warns(PlmWarning, match="total sum of squares"):
        str(summary(model))
    with options(quirks="fixed"):
        assert summary(model).tss == pytest.approx(frame["y"].var() * (len(frame) - 1))


@pytest.mark.parametrize("model", ["mg", "cmg", "dmg"])
def test_mean_groups_average_the_regressions(model):
    frame, names = with_means(panel(0.1)), ["x1", "x2"]
    with options(quirks="fixed"):
        fit = pmg(FORMULA, frame, model=model, trend=True)
    if model == "dmg":
        frame = frame.assign(**{k: frame[k] - frame[f"{k}bar"] for k in ("y", *names)})
    names += ["ybar", "x1bar", "x2bar"] if model == "cmg" else []
    frame["trend"] = frame["t"] - frame.groupby("id")["t"].transform("min") + 1
    b = np.array([ols(regressors(p, *names, "trend"), p["y"])[0] for _, p in frame.groupby("id")])
    assert_allclose(fit.indcoef.T, b, rtol=1e-6)
    assert_allclose(coef(fit), b.mean(axis=0), rtol=1e-6)
    assert_allclose(vcov(fit), np.cov(b.T) / len(b), rtol=1e-6)


def test_the_mean_group_pcce_is_pmg_with_period_means():
    frame = panel(0.1)
    ours, theirs = pcce(FORMULA, frame), pmg(FORMULA, frame, model="cmg")
    assert_allclose(coef(ours), coef(theirs)[["x1", "x2"]])
    assert_allclose(residuals(ours), residuals(theirs), atol=1e-9)


def test_pooled_pcce_is_pesarans_once_fixed():
    frame, grams, crosses = with_means(panel(0.1)), [], []
    for _, part in frame.groupby("id"):
        h, x = regressors(part, "ybar", "x1bar", "x2bar"), part[["x1", "x2"]].to_numpy()
        x = x - h @ np.linalg.pinv(h) @ x
        grams.append(x.T @ x)
        crosses.append(x.T @ part["y"])
    own = np.array([np.linalg.solve(*pair) for pair in zip(grams, crosses, strict=True)])
    scores = np.einsum("gij,gj->gi", grams, own - own.mean(axis=0)) @ np.linalg.inv(sum(grams))
    with options(quirks="fixed"):
        model = pcce(FORMULA, frame, model="p")
    assert_allclose(coef(model), np.linalg.solve(sum(grams), sum(crosses)))
    assert_allclose(vcov(model), scores.T @ scores * 14 / 13)
    raw = frame["y"] - frame[["x1", "x2"]] @ coef(model)
    standard = raw - raw.groupby(frame["id"]).transform("mean")
    assert_allclose(residuals(model, type="standard"), standard)
    with pytest.warns(PlmWarning, match="differ in length"):
        pcce(FORMULA, frame, model="p")


FITS = [
    lambda f, d: pvcm(f, d, model="random"),
    pmg,
    lambda f, d: pmg(f, d, model="dmg"),
    pcce,
    lambda f, d: pcce(f, d, model="p"),
]


@pytest.mark.parametrize("fit", FITS)
def test_row_order_and_units_change_nothing(fit):
    frame = panel()
    other = frame.assign(x1=frame["x1"] * 1e8, y=frame["y"] * 1e-6).sample(frac=1, random_state=0)
    plain, scaled = fit(FORMULA, frame), pickle.loads(pickle.dumps(fit(FORMULA, other)))
    assert_allclose(summary(scaled).CoefTable["z-value"], summary(plain).CoefTable["z-value"])


@pytest.mark.parametrize("fit", [pvcm, *FITS])
def test_an_individual_with_too_few_periods_is_named(fit):
    with pytest.raises(PlmError, match="too few for id 5"):
        fit(FORMULA, panel().query("id != 5 or t < 2003"))


@pytest.mark.parametrize("fit", [pvcm, FITS[0], pmg, pcce, FITS[4]])
def test_an_individual_without_variation_is_named_and_left_out_of_that_mean(fit):
    frame = panel()
    frame.loc[frame["id"] == 5, "x2"] = 3.0
    with options(quirks="fixed"), pytest.warns(PlmWarning, match="'x2' in id 5"):
        model = fit(FORMULA, frame)
    assert np.isfinite(model.estimates.covariance).all()
    if fit in (pmg, pcce):
        assert model.indcoef.loc["x2"].count() == 13
        assert coef(model)["x2"] == pytest.approx(model.indcoef.loc["x2"].mean())


@pytest.mark.parametrize("fit", FITS[:2] + FITS[3:])
def test_a_regressor_that_varies_for_nobody_is_dropped(fit):
    with pytest.warns(PlmWarning, match="'region'"):
        model = fit(f"{FORMULA} + region", panel())
    assert_allclose(coef(model), coef(fit(FORMULA, panel())))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: pmg(FORMULA, d, subset="id == 1"), "only one value"),
        (lambda d: pcce("y ~ 1", d), "no regressors"),
        (lambda d: pmg(FORMULA, d.assign(y=1.0)), "is constant"),
        (lambda d: pcce("y ~ region", d), "nothing to estimate"),
        (lambda d: pmg("y ~ trend", d.assign(trend=d["z"]), trend=True), "named 'trend'"),
        (lambda d: pvcm("I(y * (id > 1)) ~ x1", d, model="random"), "fits exactly for id 1"),
        (lambda d: pyplm.predict(pmg(FORMULA, d), d), "newdata is not defined"),
        (lambda d: pyplm.vcovHC(pmg(FORMULA, d)), "not defined"),
    ],
)
def test_bad_calls_are_refused_by_name(call, message):
    with pytest.raises(PlmError, match=message):
        call(panel())
