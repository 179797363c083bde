"""plm() against dense textbook computations, and properties that every model must have."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    PlmWarning,
    coef,
    coeftest,
    df_residual,
    ercomp,
    fixef,
    pdata_frame,
    pggls,
    plm,
    predict,
    residuals,
    summary,
    update,
    vcov,
    vcovHC,
    within_intercept,
)
from tests.panels import dummies, ols, simulate

pytestmark = pytest.mark.usefixtures("fixed")
FORMULA = "y ~ x1 + x2"
EFFECTS = {"individual": ["id"], "time": ["t"], "twoways": ["id", "t"], "nested": ["id", "region"]}
MODELS = [
    *({"model": model} for model in ("pooling", "within", "between", "fd", "random")),
    {"effect": "twoways"},
    *(
        {"model": "random", "effect": "twoways", "random_method": m}
        for m in ("walhus", "amemiya", "nerlove")
    ),
]


@pytest.mark.parametrize("missing", [0, 0.25])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("effect", ["individual", "time", "twoways"])
def test_within_equals_least_squares_with_dummies(effect, weights, missing):
    d = simulate(missing=missing)
    x = np.hstack([d[["x1", "x2"]], dummies(*(d[name] for name in EFFECTS[effect]))])
    b, covariance, df = ols(x, d["y"], weights and d[weights])
    model = plm(FORMULA, d, effect=effect, weights=weights)
    assert_allclose(coef(model), b[:2])
    assert_allclose(vcov(model), covariance[:2, :2])
    assert df_residual(model) == df
    assert_allclose(predict(model), x @ b)
    assert_allclose(predict(model, d), x @ b)


def test_fixed_effects_have_the_errors_of_their_dummies():
    d = simulate(missing=0.25)
    b, covariance, _ = ols(np.hstack([d[["x1", "x2"]], dummies(d["id"])]), d["y"])
    table = summary(fixef(plm(FORMULA, d)))
    assert_allclose(table["Estimate"], b[2:])
    assert_allclose(table["Std. Error"], np.sqrt(np.diag(covariance))[2:])


@pytest.mark.parametrize(
    ("effect", "missing"),
    [(effect, m) for effect in EFFECTS for m in (0, 0.25) if effect != "nested" or not m],
)
def test_random_effects_equal_dense_gls(effect, missing):
    d = (
        simulate(3, 40, 6, missing)
        .assign(y=lambda d: d["y"] + 3 * d["region"] ** 2 + 2 * (d["t"] - 2001))
        .sort_values(["region", "id", "t"])
    )
    model = plm(
        FORMULA,
        d,
        model="random",
        effect=effect,
        index=["id", "t", "region"],
        random_method="amemiya",
    )
    idiosyncratic, *variances = ercomp(model).sigma2
    omega = idiosyncratic * np.eye(len(d))
    for name, variance in zip(EFFECTS[effect], variances, strict=True):
        assert variance > 0
        omega += variance * dummies(d[name]) @ dummies(d[name]).T
    x = np.column_stack([np.ones(len(d)), d[["x1", "x2"]]])
    information = x.T @ np.linalg.solve(omega, x)
    assert_allclose(coef(model), np.linalg.solve(information, x.T @ np.linalg.solve(omega, d["y"])))
    ratio = vcov(model).to_numpy() / np.linalg.inv(information)
    assert_allclose(ratio, ratio[0, 0])
    assert 0.8 < ratio[0, 0] < 1.25


@pytest.mark.parametrize("method", ["swar", "walhus", "amemiya"])
def test_variance_components_are_unbiased_on_an_unbalanced_panel(method):
    d, rng = simulate(4, 15, 8, 0.3), np.random.default_rng(5)

    def draw():
        errors = (
            2 * rng.normal(size=16)[d["id"]]
            + 3 * rng.normal(size=8)[d["t"] - 2001]
            + 2 * rng.normal(size=len(d))
        )
        return ercomp(FORMULA, d.assign(y=d["x1"] + errors), effect="twoways", method=method).sigma2

    draws = np.array([draw() for _ in range(200)])
    assert (np.abs(draws.mean(axis=0) - [4, 4, 9]) < 3.5 * draws.std(axis=0) / np.sqrt(200)).all()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("options", MODELS, ids=str)
def test_row_order_labels_and_units_change_nothing_else(options, seed):
    d, rng = simulate(seed, 20, 8, 0.15), np.random.default_rng(seed)
    scale = 10.0 ** rng.integers(-12, 13)
    names = dict(enumerate(rng.permutation([f"firm {k}" for k in range(21)])))
    other = d.assign(id=d["id"].map(names), x1=d["x1"] * scale).sample(frac=1, random_state=seed)
    first, second = plm(FORMULA, d, **options), plm(FORMULA, other, **options)
    units = np.where(coef(first).index == "x1", scale, 1)
    assert_allclose(coef(second) * units, coef(first))
    for covariance in (vcov, vcovHC) if options.get("model") != "between" else (vcov,):
        assert_allclose(
            coeftest(second, covariance)["t value"], coeftest(first, covariance)["t value"]
        )


@pytest.mark.parametrize("fit", [plm, pggls])
def test_a_model_is_immutable_and_picklable(fit):
    model = fit(FORMULA, simulate(individuals=30))
    text = repr(summary(model))
    for part in (coef(model), vcov(model), residuals(model)):
        part.iloc[0] = 0.0
    with pytest.raises(dataclasses.FrozenInstanceError):
        model.df_residual = 1
    assert repr(summary(pickle.loads(pickle.dumps(model)))) == text
    assert repr(pickle.loads(pickle.dumps(summary(model)))) == text


def test_the_call_is_echoed_in_rs_spelling(grunfeld):
    model = update(plm("inv~value", grunfeld, model="r"), index=["firm", "year"])
    assert model.call.lines() == [
        'plm(formula = inv ~ value, data = grunfeld, model = "r", index = c("firm", ',
        '    "year"))',
    ]


def test_the_overall_intercept_is_the_mean_effect(grunfeld):
    model = plm("inv ~ value + capital", grunfeld)
    intercept = within_intercept(model)
    assert_allclose(intercept, fixef(model).mean())
    assert intercept.attrs["se"] == pytest.approx(12.4536917974)


def test_an_unseen_individual_is_missing_or_gets_the_mean_effect(grunfeld):
    model = plm("inv ~ value", grunfeld.query("firm < 10"))
    new = grunfeld.query("firm == 10")
    assert predict(model, pdata_frame(new)).isna().all()
    assert_allclose(predict(model, new), fixef(model).mean() + coef(model)["value"] * new["value"])


@pytest.mark.parametrize(
    ("formula", "options", "cause"),
    [
        ("y ~ x1", {"method": "random"}, "no argument 'method'"),
        ("y ~ x1", {"effect": "both"}, "'individual', 'time'"),
        ("y ~ x1", {"effect": "nested"}, 'model="random"'),
        ("y ~ x1", {"effect": "nested", "model": "random"}, "no group index"),
        ("y ~ x1", {"model": "random", "random_dfcor": 1}, "unbalanced"),
        (
            "y ~ x1",
            {"model": "random", "random_models": "within", "random_method": "swar"},
            "not both",
        ),
        ("y ~ x1", {"subset": [1, 2, 3]}, "3 values"),
        ("y ~ lag(x1)", {"na_action": "na.fail"}, "'lag\\(x1\\)' is missing"),
        ("y ~ 1", {}, "nothing to estimate"),
        ("y ~ region", {}, "nothing to estimate.*'region'"),
        ("y ~ x1 + x2 | z", {}, "too few instruments"),
        ("~ x1", {}, "no response"),
        ("y x1", {}, "Unexpected 'x1'"),
    ],
)
def test_bad_calls_name_their_cause(formula, options, cause):
    with pytest.raises(PlmError, match=cause):
        plm(formula, simulate(missing=0.1), **options)


def test_an_idle_random_option_warns_but_not_in_an_update():
    d = simulate()
    with pytest.warns(PlmWarning, match="'random_method' has no effect"):
        plm(FORMULA, d, random_method="amemiya")
    updated = update(plm(FORMULA, d, model="random", random_method="amemiya"), model="within")
    pd.testing.assert_series_equal(coef(updated), coef(plm(FORMULA, d)))


def test_pggls_equals_dense_gls():
    d = simulate(individuals=60, periods=4)
    x, y = np.column_stack([np.ones(len(d)), d[["x1", "x2"]]]), d["y"].to_numpy()
    e = (y - x @ ols(x, y)[0]).reshape(60, 4)
    weight = np.kron(np.eye(60), np.linalg.inv(e.T @ e / 60))
    model = pggls(FORMULA, d, model="pooling")
    assert_allclose(vcov(model), np.linalg.inv(x.T @ weight @ x))
    assert_allclose(coef(model), vcov(model) @ x.T @ weight @ y)


def test_an_exact_fit_is_pointed_out():
    with pytest.warns(PlmWarning, match="fits 'y' exactly"):
        plm(FORMULA, simulate().assign(y=lambda d: d["x1"] / 3 + d["id"]))
