"""pgmm against dense GMM written out individual by individual, and its messages."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

import pyplm
from pyplm import PlmError, PlmWarning, coef, mtest, options, pgmm, sargan, summary, vcov, vcovHC
from tests.panels import simulate

FORMULA = "y ~ lag(y) + x1 | lag(y, 2:99)"
PERIODS = 6


def panel(missing=0.0, individuals=150, periods=PERIODS):
    return simulate(3, individuals, periods, missing)


def dense_individuals(frame, system):
    """Each individual's y, X and Z for FORMULA without time effects, and H."""
    wide = frame.pivot(index="id", columns="t")
    steps, people = range(2, PERIODS), []
    for y, x in zip(wide["y"].to_numpy(), wide["x1"].to_numpy(), strict=True):
        levels = np.column_stack([y[1:], y[:-1], x[1:]])
        rows = np.diff(levels, axis=0)
        z = np.column_stack([block_diag(*[y[: t - 1] for t in steps]), rows[:, 2]])
        if system:
            changes = np.vstack([np.zeros(PERIODS - 2), np.diag(np.diff(y[:-1]))])
            rows, z = np.vstack([rows, levels]), block_diag(z, np.column_stack([changes, x[1:]]))
        present = ~np.isnan(rows).any(axis=1, keepdims=True)
        rows = np.where(present, rows, 0)
        people.append((rows[:, 0], rows[:, 1:], np.nan_to_num(z) * present))
    operator = np.diff(np.eye(PERIODS - 1), axis=0)
    operator = np.vstack([operator, np.eye(PERIODS - 1)]) if system else operator
    return people, operator @ operator.T


def dense_step(people, weights):
    zx, zy = sum(z.T @ x for _, x, z in people), sum(z.T @ y for y, _, z in people)
    unscaled = np.linalg.inv(zx.T @ weights @ zx)
    return unscaled @ zx.T @ weights @ zy, unscaled, unscaled @ zx.T @ weights


def dense_spread(people, b):
    return sum(np.outer(z.T @ (y - x @ b), z.T @ (y - x @ b)) for y, x, z in people)


@pytest.mark.parametrize("missing", [0.0, 0.1])
@pytest.mark.parametrize("transformation", ["d", "ld"])
def test_both_steps_and_windmeijer_match_dense_gmm(transformation, missing):
    frame = panel(missing)
    people, pattern = dense_individuals(frame, transformation == "ld")
    first, _, gain = dense_step(people, np.linalg.inv(sum(z.T @ pattern @ z for *_, z in people)))
    one = pgmm(FORMULA, frame, effect="individual", transformation=transformation)
    robust = gain @ dense_spread(people, first) @ gain.T
    assert_allclose(coef(one), first, rtol=1e-8)
    assert_allclose(vcovHC(one), robust, rtol=1e-8)

    def second(b):
        return dense_step(people, np.linalg.inv(dense_spread(people, b)))

    two, (estimate, classical, _) = one.update(model="twosteps"), second(first)
    assert_allclose(coef(two), estimate, rtol=1e-8)
    assert_allclose(two.first_step, first, rtol=1e-8)
    assert_allclose(vcov(two), classical, rtol=1e-8)
    drift = np.array([second(first + h)[0] - second(first - h)[0] for h in 1e-5 * np.eye(2)]).T
    drift /= 2e-5
    corrected = classical + drift @ classical + classical @ drift.T + drift @ robust @ drift.T
    assert_allclose(vcovHC(two), corrected, rtol=1e-5)
    moments = sum(z.T @ (y - x @ estimate) for y, x, z in people)
    hansen = moments @ np.linalg.solve(dense_spread(people, first), moments)
    assert sargan(two).statistic == pytest.approx(hansen)
    assert two.n_instruments == two.W.shape[2] == len(moments)


def test_the_corrected_one_step_statistics_are_arellano_and_bonds():
    """Table 4, column a1, of their 1991 paper has a Sargan statistic of 65.8 on 25 df."""
    formula = (
        "log(emp) ~ lag(log(emp), 1:2) + lag(log(wage), 0:1) + lag(log(capital), 0:2)"
        " + lag(log(output), 0:2) | lag(log(emp), 2:99)"
    )
    with options(quirks="fixed"):
        model = pgmm(formula, pyplm.data("EmplUK"))
    test = sargan(model, weights="onestep")
    assert (round(test.statistic, 1), test.parameter["df"]) == (65.8, 25)
    assert round(mtest(model, 2, vcovHC).statistic, 3) == -0.516
    assert list(vcovHC(model).index) == list(coef(model).index)


@pytest.mark.parametrize(
    "ask",
    [vcov, mtest, pyplm.pwaldtest, lambda m: summary(m, False), lambda m: sargan(m, "onestep")],
)
def test_the_one_step_scale_warns_only_where_it_matters(ask):
    model = pgmm(FORMULA, panel())
    assert "Sargan" in str(summary(model))
    assert len(pyplm.coeftest(model, vcov=vcovHC)) == 6
    with pytest.warns(PlmWarning, match="lack the error variance"):
        ask(model)


@pytest.mark.parametrize("transformation", ["d", "ld"])
def test_row_order_and_units_change_nothing(transformation):
    frame, settings = panel(0.1), {"model": "twosteps", "transformation": transformation}
    other = frame.assign(x1=frame["x1"] * 1e7, y=frame["y"] * 1e-6).sample(frac=1, random_state=0)
    plain, scaled = (summary(pgmm(FORMULA, d, **settings)) for d in (frame, other))
    assert_allclose(coef(scaled)["z-value"], coef(plain)["z-value"], rtol=1e-7)
    assert scaled.m2.statistic == pytest.approx(plain.m2.statistic)


def test_residuals_are_keyed_by_individual_and_period():
    frame = panel(0.1)
    model = pgmm(FORMULA, frame, effect="individual", transformation="ld")
    p, b = pyplm.pdata_frame(frame), coef(model).to_numpy()
    levels = p["y"] - b[0] * pyplm.lag(p["y"]) - b[1] * p["x1"]
    for ours, expected in ((model.level_residuals, levels), (model.residuals, pyplm.diff(levels))):
        assert ours.to_dict() == pytest.approx(expected.dropna().to_dict())
    assert model.nobs() == len(model.residuals) + len(model.level_residuals)
    assert pyplm.augment(model)[".resid"].count() == len(model.residuals)
    assert str(pickle.loads(pickle.dumps(summary(model)))) == str(summary(model))


def test_three_periods_get_the_tests_that_they_support():
    model = pgmm(FORMULA, panel(periods=3), model="twosteps")
    result = summary(model)
    assert (result.sargan, result.m1, result.m2) == (None, None, None)
    assert "Wald test for time dummies" in str(result)
    assert summary(model.update(transformation="ld")).sargan.parameter == {"df": 2}
    with pytest.raises(PlmError, match="no individual has such a pair"):
        mtest(model)
    with pytest.raises(PlmError, match="no overidentifying"):
        sargan(model)


def test_too_many_instruments_are_reported():
    with options(quirks="fixed"), pytest.warns(PlmWarning, match="15 instruments outnumber the 12"):
        pgmm(FORMULA, panel(individuals=12))


def test_redundant_instruments_do_not_count_once_fixed():
    frame = panel()
    twice = pgmm(f"{FORMULA} | x1 + I(2 * x1)", frame, model="twosteps")
    once = sargan(pgmm(FORMULA, frame, model="twosteps"))
    with pytest.warns(PlmWarning, match="collinear"):
        assert sargan(twice).parameter["df"] == once.parameter["df"] + 1
    with options(quirks="fixed"):
        assert sargan(twice).p_value == pytest.approx(once.p_value)


def test_a_singular_matrix_does_not_make_units_matter_once_fixed():
    frame, formula = panel(), f"{FORMULA} | x1 + I(2 * x1) + I(z * 1e-7)"
    with pytest.warns(PlmWarning, match="merely small"):
        pgmm(formula, frame)
    with options(quirks="fixed"):
        assert_allclose(coef(pgmm(formula, frame)), coef(pgmm(f"{FORMULA} | x1 + z", frame)))


def test_only_the_lags_asked_for_are_used_once_fixed():
    frame, formula = panel(), "y ~ lag(y) | lag(y, c(2, 4))"
    with pytest.warns(PlmWarning, match="leaves out"):
        assert pgmm(formula, frame, effect="individual").n_instruments == 9
    with options(quirks="fixed"):
        assert pgmm(formula, frame, effect="individual").n_instruments == 6
        system = pgmm("y ~ lag(y) | lag(y, 3)", frame, effect="individual", transformation="ld")
    y = frame["y"].to_numpy()
    assert system.W[0, -1, -1] == pytest.approx(y[3] - y[2])


def test_a_subset_is_the_data_without_the_other_rows_once_fixed():
    frame = panel().sample(frac=1, random_state=0)
    with options(quirks="fixed"):
        part = pgmm(FORMULA, frame, subset="t > 2001 & region < 3")
    assert_allclose(coef(part), coef(pgmm(FORMULA, frame.query("t > 2001 and region < 3"))))


def test_collapse_by_variable():
    formula, frame = "y ~ lag(y) + x1 | lag(y, 2:99) + lag(x1, 2:3)", panel()
    counts = [
        pgmm(formula, frame, effect="individual", collapse=collapse).n_instruments
        for collapse in (False, True, {"x1": True})
    ]
    assert counts == [10 + 7, 4 + 2, 10 + 2]
    with pytest.warns(PlmWarning, match="alphabetical"):
        model = pgmm(formula, frame, effect="individual", collapse=[True, False])
    assert model.n_instruments == 4 + 7


def test_a_term_built_on_an_instrumented_lag_is_not_its_own_instrument():
    formula = "y ~ lag(y) + lag(y):x2 + I(lag(y)^2) + factor(x1 > 0) | lag(y, 2:99)"
    assert pgmm(formula, panel(), effect="individual").n_instruments == 10 + 1


def test_regressors_and_periods_without_an_estimate_are_named():
    frame = panel()
    with pytest.warns(PlmWarning, match="'region'"):
        model = pgmm("y ~ lag(y) + x1 + region | lag(y, 2:99)", frame)
    assert_allclose(coef(summary(model)), coef(summary(pgmm(FORMULA, frame))))
    with pytest.warns(PlmWarning, match="'2006'"):
        pgmm(FORMULA, frame.assign(x1=frame["x1"].where(frame["t"] < 2006)))


@pytest.mark.parametrize(
    ("formula", "settings", "message"),
    [
        ("y ~ lag(y)", {}, "two or three parts"),
        ("y ~ 1 | lag(y, 2:99)", {}, "no regressors"),
        ("region ~ x1 | lag(x1, 2:99)", {}, "does not change over time"),
        ("y ~ region | lag(y, 2:99)", {}, "'region'.* do not change"),
        ("y ~ lag(y) | lag(y, 2):x1", {}, "sum of GMM instruments"),
        ("y ~ lag(y) | lag(yy, 2:99)", {}, "'yy' is not a column"),
        ("y ~ lag(y) | lag(y, 2.5)", {}, "whole number"),
        ("y ~ lag(y) | lag(y, n = 2)", {}, "lag takes"),
        ("y ~ lag(y) | lag(factor(region), 2)", {}, "GMM instrument 'factor"),
        ("y ~ lag(y) | lag(log(region), 2)", {}, "infinite"),
        ("y ~ lag(y, 1:5) | lag(y, 2:99)", {}, "needs at least 7"),
        ("y ~ lag(y, 1:2) | lag(y, 2)", {"collapse": True}, "not identified"),
        ("y ~ lag(y) | lag(y, 9)", {"lost_ts": 2, "effect": "individual"}, "not identified"),
        (FORMULA, {"fsm": "GI"}, 'fsm is "G" or "I"'),
        (FORMULA, {"collapse": {"x1": True}}, "collapse names 'x1'"),
        (FORMULA, {"collapse": [True, False]}, "collapse is True or False"),
        (FORMULA, {"lost_ts": [1, 2, 3]}, "one or two"),
    ],
)
def test_bad_models_are_refused_by_name(formula, settings, message):
    with pytest.raises(PlmError, match=message):
        pgmm(formula, panel(), **settings)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda m: vcovHC(m, type="HC1"), "one form"),
        (pyplm.vcovSCC, "only robust covariance"),
        (lambda m: pyplm.predict(m, panel()), "cannot predict"),
        (lambda m: pyplm.pwaldtest(m, param="time"), "needs time dummies"),
        (lambda m: summary(m, vcovHC), "robust must be True or False"),
        (lambda m: sargan(pyplm.plm("y ~ x1", panel())), "fitted by pgmm"),
    ],
)
def test_what_is_not_defined_is_refused(ask, message):
    with pytest.raises(PlmError, match=message):
        ask(pgmm(FORMULA, panel(), effect="individual"))
