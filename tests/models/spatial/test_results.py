import pickle

import numpy as np
import pandas as pd
import pytest

import pyplm
from pyplm import PlmError, PlmWarning, fixef, impacts, spgm, spml, spreml
from tests.spatial import FORMULA, draw, nearest

W = nearest(20)
FRAME = draw(W)
BIG = np.kron(W, np.eye(5))


@pytest.fixture(
    scope="module",
    params=[(spml, "within"), (spml, "random"), (spgm, "within"), (spgm, "random")],
    ids=lambda pair: f"{pair[0].__name__}-{pair[1]}",
)
def m(request):
    estimator, model = request.param
    return estimator(FORMULA, FRAME, listw=W, model=model, lag=True)


def mean_of(m):
    """Xb and any fixed effects."""
    b = m.coef()
    level = b["(Intercept)"] if "(Intercept)" in b else np.repeat(fixef(m).to_numpy(), 5)
    return (level + b["x1"] * FRAME["x1"] + b["x2"] * FRAME["x2"]).to_numpy()


def test_residuals_and_fitted_values_take_the_neighbours_as_observed(m):
    y = FRAME["y"].to_numpy()
    np.testing.assert_allclose(pyplm.fitted(m), m.arcoef["lambda"] * BIG @ y + mean_of(m))
    np.testing.assert_allclose(pyplm.fitted(m) + pyplm.residuals(m), y)


def test_predictions_solve_for_the_neighbours(m):
    expected = np.linalg.solve(np.eye(100) - m.arcoef["lambda"] * BIG, mean_of(m))
    np.testing.assert_allclose(m.predict(), expected)
    new = FRAME.drop(columns="y").query("t > 3").sample(frac=1, random_state=0)
    reordered = new.assign(id=pd.Categorical(new["id"], range(20, 0, -1)))
    for frame in (new, reordered):
        np.testing.assert_allclose(m.predict(frame), expected[new.index])
    with pytest.raises(PlmError, match="each of the 20 values of 'id'"):
        m.predict(new.iloc[1:])


def test_impacts_are_the_changes_in_the_predictions(m):
    table = impacts(m)
    everywhere = m.predict(FRAME.eval("x1 = x1 + 1")) - m.predict(FRAME)
    assert table.loc["x1", "Total"] == pytest.approx(everywhere.mean())
    own = np.diag(np.linalg.inv(np.eye(20) - m.arcoef["lambda"] * W)).mean()
    assert table.loc["x2", "Direct"] == pytest.approx(own * m.coef()["x2"])
    pd.testing.assert_frame_equal(impacts(m, W, 5), table)


def test_the_order_of_rows_and_of_individuals_does_not_matter(m):
    ids = np.random.default_rng(0).permutation(20)
    frame = FRAME.assign(id=ids[FRAME["id"] - 1], block=FRAME["id"] % 3)
    labelled = pd.DataFrame(W, ids, ids)
    other = m.update(data=frame.iloc[::-1], index=["id", "t", "block"], listw=labelled)
    np.testing.assert_allclose(other.coef(), m.coef(), rtol=1e-7)
    np.testing.assert_allclose(pyplm.augment(other)[".resid"][::-1], m.residuals, atol=1e-7)


def test_a_model_prints_tests_and_pickles(m):
    text = repr(pickle.loads(pickle.dumps(m)).summary())
    assert all(word in text for word in ("Spatial autoregressive coefficient:", "rho", "x2"))
    assert list(pyplm.coeftest(m).columns)[2] == "z value"
    assert pyplm.pwaldtest(m).parameter == {"df": 2}
    assert pyplm.glance(m).loc[0, "nobs"] == 100
    assert list(pyplm.tidy(m)["term"]) == [
        *m.coef().index,
        *(m.auxiliary.names if m.auxiliary else ()),
    ]
    assert "x2" in str(pyplm.regression_table([m, m]))


def test_the_likelihood_continues_that_of_plm():
    m, plain = spml(FORMULA, FRAME, listw=W), pyplm.plm(FORMULA, FRAME)
    assert pyplm.logLik(m).df == pyplm.logLik(plain).df + 1
    assert m.logLik > pyplm.logLik(plain)
    pooled = spreml(FORMULA, FRAME, w=W, errors="ols")
    assert pyplm.AIC(pooled) == pytest.approx(pyplm.AIC(plain.update(model="pooling")))
    with pytest.raises(PlmError, match="not defined"):
        pyplm.logLik(spgm(FORMULA, FRAME, listw=W))


def test_a_likelihood_ratio_test_counts_the_spatial_coefficients():
    small = spreml(FORMULA, FRAME, w=W, errors="re")
    large = small.update(errors="semre", lag=True)
    test = pyplm.lrtest(small, large)
    assert test.statistic == pytest.approx(2 * (large.logLik - small.logLik))
    assert test.parameter == {"df": 2}
    assert pyplm.glance(large).loc[0, "lambda"] == large.arcoef["lambda"]


def test_two_way_effects_are_looked_up_by_label():
    m = spml(FORMULA, FRAME, listw=W, effect="twoways")
    np.testing.assert_allclose(m.predict(FRAME.iloc[7:12]), m.predict().iloc[7:12])
    with pytest.raises(PlmError, match="no fixed effect for t '6'"):
        m.predict(FRAME.eval("t = t + 1"))


def test_a_regressor_that_the_effects_absorb_is_named():
    with pytest.warns(PlmWarning, match="'size'"):
        m = spml("y ~ x1 + size", FRAME.eval("size = id / 3"), listw=W)
    assert list(m.coef().index) == ["rho", "x1"]


def test_a_period_lost_to_a_time_lag_leaves_the_panel_balanced():
    assert spml("y ~ lag(x1)", FRAME, listw=W).nobs() == 80


@pytest.mark.parametrize("fit", [spml, spreml, spgm])
@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (FRAME.iloc[1:], "unbalanced"),
        (FRAME.assign(x1=FRAME["x1"].mask(FRAME.index == 6)), r"missing values at \(id 2, t 2\)"),
        (FRAME.iloc[5:], "wrong size"),
        (FRAME.eval("y = x1 - x2"), "exactly"),
    ],
)
def test_bad_data_is_named(fit, frame, message):
    with pytest.raises(PlmError, match=message):
        fit(FORMULA, frame, None, W)


@pytest.mark.parametrize(
    ("fit", "arguments", "message"),
    [
        (spml, {"spatial_error": "none"}, "Fit it with plm"),
        (spml, {"model": "random", "effect": "time"}, 'needs model="within"'),
        (spml, {"effect": "time", "LeeYu": True}, "LeeYu"),
        (spml, {"lag": "no"}, "True or False"),
        (spreml, {"errors": "re", "w2": W}, "has none"),
        (spgm, {"spatial_error": "none"}, "True or False"),
        (spgm, {"spatial_error": False}, "Fit it with plm"),
        (spgm, {"listw2": W}, "both"),
        (spgm, {"method": "g2sls"}, 'needs model="random"'),
    ],
)
def test_bad_options_are_named(fit, arguments, message):
    with pytest.raises(PlmError, match=message):
        fit(FORMULA, FRAME, None, W, **arguments)


def test_too_few_periods_for_the_errors():
    with pytest.raises(PlmError, match="at least 3 periods"):
        spreml(FORMULA, FRAME.query("t < 3"), w=W)


def test_impacts_need_a_lag():
    with pytest.raises(PlmError, match="lag=True"):
        impacts(spml(FORMULA, FRAME, listw=W))
