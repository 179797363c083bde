import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from pyplm import (
    PlmError,
    PlmWarning,
    aneweytest,
    bptest,
    coef,
    cortab,
    lm,
    options,
    pcdtest,
    pdata_frame,
    pgrangertest,
    piest,
    plm,
    pooltest,
    pvcm,
    summary,
)
from tests.panels import dummies, ols, simulate

FORMULA = "y ~ x1 + x2"


def test_pooltest_is_the_f_test_of_the_interactions():
    frame = simulate(periods=10, missing=0.1)
    own, x = dummies(frame.id), frame[["x1", "x2"]].to_numpy()
    small, large = np.hstack([own, x]), np.hstack([own, own * x[:, :1], own * x[:, 1:]])
    rss = [((frame.y - z @ ols(z, frame.y)[0]) ** 2).sum() for z in (small, large)]
    df1, df2 = 22, len(frame) - 36
    test = pooltest(FORMULA, frame)
    assert test.parameter == {"df1": df1, "df2": df2}
    assert test.statistic == pytest.approx((rss[0] - rss[1]) / df1 / (rss[1] / df2))


@pytest.mark.parametrize("robust", [True, False])
def test_piest_finds_the_slopes_beside_a_regressor_that_is_fixed_in_time(robust):
    model = piest("y ~ x1 + region + x2", simulate(0, 3000, 3), robust=robust)
    np.testing.assert_allclose(coef(model)[["x1", "x2", "region"]], [1, -2, 0], atol=0.06)
    assert model.pitest.parameter == {"df": 3 * 7 - 9}
    assert model.pitest.p_value > 0.01
    assert repr(pickle.loads(pickle.dumps(model))) == repr(model.pitest)


def test_piest_ignores_units():
    frame = simulate(0, 200, 3)
    scaled = piest(FORMULA, frame.assign(x1=frame.x1 * 1e8, y=frame.y / 1e6))
    assert scaled.pitest.statistic == pytest.approx(piest(FORMULA, frame).pitest.statistic)


def test_the_fixed_angrist_newey_statistic_has_the_mean_of_its_law():
    with options(quirks="fixed"):
        tests = [
            aneweytest("I(x1 + region^2 + x2) ~ x1 + z + region", simulate(seed, 300, 3))
            for seed in range(100)
        ]
    assert tests[0].parameter == {"df": 12}
    assert np.mean([test.statistic for test in tests]) == pytest.approx(12, abs=1.2)


def test_granger_statistics_are_each_individuals_wald_test_with_lags_in_time():
    frame = simulate(0, 3, 25).drop(index=[10, 40]).sample(frac=1, random_state=0)
    orders = {3: 1, 1: 2, 2: 3}
    with options(quirks="fixed"):
        table = pgrangertest("y ~ x1", frame, order=orders).indgranger.set_index("id")
    for i, order in orders.items():
        own = frame[frame.id == i].set_index("t").reindex(range(2001, 2026))
        lags = [own[name].shift(k + 1) for name in ("y", "x1") for k in range(order)]
        rows = pd.concat([own.y, own.y * 0 + 1, *lags], axis=1).dropna().to_numpy()
        b, v, _ = ols(rows[:, 1:], rows[:, 0])
        expected = b[-order:] @ np.linalg.solve(v[-order:, -order:], b[-order:])
        assert table.loc[i, "Chisq"] == pytest.approx(expected)
    with pytest.warns(PlmWarning, match="across gaps"):
        pgrangertest("y ~ x1", frame)


def test_cortab_averages_the_pairwise_correlations():
    frame = simulate(periods=15, missing=0.1)
    panel = pdata_frame(frame.assign(name=frame.region.map(dict(enumerate("dcba")))))
    r = frame.pivot(index="t", columns="id", values="y").corr().to_numpy()
    with options(quirks="fixed"):
        table = cortab(panel["y"], panel["name"].iloc[::-1])
    assert table.loc["d", "b"] == pytest.approx(r[0::4, 2::4].mean())
    assert table.loc["c", "c"] == pytest.approx((r[1::4, 1::4].sum() - 3) / 6)
    assert np.isnan(table.loc["b", "d"])
    with pytest.warns(PlmWarning, match="first appear"):
        assert list(cortab(panel["y"], panel["name"]).index) == ["4", "3", "2", "1"]


def test_cortab_puts_an_individual_that_moves_in_its_first_group():
    panel = pdata_frame(simulate(periods=15))
    moving = panel["region"].where((panel["id"] != 2) | (panel["t"] == panel["t"].min()), 3)
    with pytest.warns(PlmWarning, match="changes over time for id 2"):
        table = cortab(panel["y"], moving, groupnames=list("abcd"))
    assert table.equals(cortab(panel["y"], panel["region"], groupnames=list("abcd")))


def test_bptest_is_n_r_squared_of_the_squared_residuals():
    frame = simulate()
    squares = frame.assign(u=lm(FORMULA, frame).residuals ** 2)
    auxiliary = summary(lm(FORMULA, squares).update("u ~ ."))
    assert bptest(FORMULA, data=frame).statistic == pytest.approx(len(frame) * auxiliary.r_squared)
    with pytest.warns(PlmWarning, match="pooled least squares"):
        assert bptest(plm(FORMULA, frame)).p_value == pytest.approx(
            bptest(lm(FORMULA, frame)).p_value
        )
    with pytest.raises(PlmError, match="at least one regressor"):
        bptest("y ~ 1", data=frame)


def test_local_pcdtest_matches_weights_by_label():
    model = plm(FORMULA, simulate())
    lower = np.tril(np.random.default_rng(0).random((12, 12)) < 0.3, -1)
    expected = pcdtest(model, w=lower).statistic
    order = np.random.default_rng(1).permutation(12)
    shuffled = (lower | lower.T)[np.ix_(order, order)]
    labelled = pd.DataFrame(np.tril(shuffled), order + 1, order + 1)
    for w in (labelled, scipy.sparse.csr_array(lower | lower.T)):
        assert pcdtest(model, w=w).statistic == pytest.approx(expected)
    assert pcdtest(model, w=shuffled).statistic != pytest.approx(expected)
    with pytest.raises(PlmError, match="matched to the individuals by label"):
        pcdtest(model, w=pd.DataFrame(shuffled, order + 5, order + 5))
    with pytest.raises(PlmError, match="ambiguous"):
        pcdtest(model, w=lower.T)


SHORT, LONG = simulate(0, 100, 3), simulate(0, 4, 20)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pooltest(FORMULA, LONG, model="random"), '"pooling" or "within"'),
        (lambda: pooltest(plm(FORMULA, LONG), plm(FORMULA, LONG)), "must come from pvcm"),
        (lambda: pooltest(plm(FORMULA, LONG[1:]), pvcm(FORMULA, LONG)), "same response and rows"),
        (lambda: pooltest(plm(FORMULA, LONG, effect="time"), pvcm(FORMULA, LONG)), "special case"),
        (lambda: piest(FORMULA, SHORT[1:]), "needs a balanced panel"),
        (lambda: aneweytest(FORMULA, SHORT[1:]), "needs a balanced panel"),
        (lambda: aneweytest(FORMULA, LONG), "more than 41 individuals"),
        (lambda: piest(FORMULA, simulate(0, 15, 3)), "robust=False"),
        (lambda: piest("y ~ x1 + as.numeric(t)", SHORT), "cannot separate"),
        (lambda: piest("y ~ region", SHORT), "varies in time"),
        (lambda: pgrangertest(FORMULA, LONG), "one regressor"),
        (lambda: pgrangertest("y ~ x1", LONG, order=5), "21 are needed where there are 20"),
        (lambda: pgrangertest("y ~ x1", LONG, order=[1, 2]), "each of the 4 individuals"),
        (lambda: pgrangertest("y ~ x1", LONG[1:], "Zbar"), "needs a balanced panel"),
        (lambda: pgrangertest("y ~ I(x1 * (id > 1))", LONG), "collinear, or fit exactly, for id 1"),
        (lambda: cortab(pdata_frame(LONG)["y"], [1, 2]), "each of the 80 rows"),
        (lambda: cortab(pdata_frame(LONG)["y"], LONG.region, ["a"]), "1 names for 4 groups"),
    ],
)
def test_messages(call, words):
    with pytest.raises(PlmError, match=words):
        call()
