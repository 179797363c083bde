import itertools

import numpy as np
import pytest

from pyplm import (
    PlmError,
    PlmWarning,
    bsjktest,
    bsktest,
    pcdtest,
    pdata_frame,
    plm,
    rwtest,
    slmtest,
    spgm,
    sphtest,
    spml,
    spreml,
)
from tests.gradients import differenced
from tests.spatial import FORMULA, columns, covariance, draw, nearest, use_sparse_factors

W = nearest(20)
FRAME = draw(W, lam=0)
NOISE = draw(W, lam=0, rho=0, psi=0, phi=0, seed=3)


def dense_score_test(errors, tested, free):
    m = spreml(FORMULA, FRAME, w=W, errors=errors)
    names = [*tested, *free]
    point = [*(m.parameters.get(name, 0) for name in names), m.sigma2["idios"]]

    def omega(p):
        return p[-1] * covariance(W, 5, "semsrre", **dict(zip(names, p, strict=False)))

    inverse, slopes = np.linalg.inv(omega(point)), differenced(omega, point)
    v, ratios = inverse @ m.residuals.to_numpy(), inverse @ slopes
    score = (slopes @ v @ v - np.trace(ratios, axis1=1, axis2=2)) / 2
    return score @ np.linalg.solve(np.einsum("iab,jba->ij", ratios, ratios) / 2, score)


@pytest.mark.usefixtures("fixed")
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("function", "test", "errors", "tested", "free"),
    [
        (bsktest, "LM1", "ols", ["phi"], []),
        (bsktest, "LM2", "ols", ["rho"], []),
        (bsktest, "CLMmu", "sem", ["phi"], ["rho"]),
        (bsktest, "CLMlambda", "re", ["rho"], ["phi"]),
        (bsjktest, "J", "ols", ["phi", "psi", "rho"], []),
        (bsjktest, "C.1", "srre", ["rho"], ["phi", "psi"]),
        (bsjktest, "C.2", "semre", ["psi"], ["phi", "rho"]),
        (bsjktest, "C.3", "semsr", ["phi"], ["psi", "rho"]),
    ],
)
def test_each_is_the_gaussian_score_test(function, test, errors, tested, free, sparse, monkeypatch):
    expected = dense_score_test(errors, tested, free)
    if sparse:
        use_sparse_factors(monkeypatch)
    statistic = function(FORMULA, FRAME, listw=W, test=test).statistic
    assert statistic ** (2 if function is bsktest else 1) == pytest.approx(expected)


def test_splms_conditional_tests_warn():
    with pytest.warns(PlmWarning, match="quirks"):
        bsjktest(FORMULA, FRAME, listw=W, test="C.3")


@pytest.mark.parametrize(
    ("test", "form"),
    [("LM1", np.kron(np.eye(20), np.ones((5, 5)))), ("LM2", np.kron(W + W.T, np.eye(5)))],
)
def test_standardized_statistics_use_the_exact_moments(test, form):
    y, x = columns(FRAME)
    basis = np.linalg.svd(x)[0][:, 3:]
    roots, e = np.linalg.eigvalsh(basis.T @ form @ basis), basis @ basis.T @ y
    expected = (e @ form @ e / (e @ e) - roots.mean()) / np.sqrt(2 * roots.var() / (len(roots) + 2))
    result = bsktest(FORMULA, FRAME, listw=W, test=test, standardize=True)
    assert result.statistic == pytest.approx(expected)


def test_negative_statistics_have_probabilities():
    frame = draw(W, lam=0, rho=-0.5, psi=-0.6, phi=0)
    for test in ("LM1", "LM2"):
        result = bsktest(FORMULA, frame, listw=W, test=test)
        assert result.statistic < 0 < result.p_value < 0.1
    joint = bsktest(FORMULA, frame, listw=W)
    assert (joint.statistic, joint.p_value) == (0, 1)


def test_both_ways_of_adding_up_the_lag_and_error_tests_agree():
    m = plm(FORMULA, FRAME, effect="twoways")
    found = {test: slmtest(m, W, test).statistic for test in ("lme", "lml", "rlme", "rlml")}
    assert found["lml"] + found["rlme"] == pytest.approx(found["lme"] + found["rlml"])
    by_formula = slmtest(FORMULA, FRAME, W, model="within", effect="twoways")
    assert by_formula.statistic == pytest.approx(found["lme"])


def test_a_robust_test_needs_a_regressor():
    with pytest.raises(PlmError, match="cannot be told"):
        slmtest("y ~ 1", FRAME, W, "rlml")


@pytest.mark.parametrize("test", [bsktest, bsjktest, slmtest, sphtest])
def test_an_unbalanced_panel_is_refused(test):
    with pytest.raises(PlmError, match="unbalanced"):
        test(FORMULA, FRAME.iloc[1:], listw=W)


@pytest.mark.filterwarnings("ignore:The Hausman form is negative")
def test_hausman_takes_a_formula_or_two_fits_in_any_order():
    within = spml(FORMULA, FRAME, listw=W)
    random = within.update(model="random")
    expected = sphtest(FORMULA, FRAME, listw=W, spatial_model="error", errors="BSK").statistic
    assert sphtest(within, random).statistic == pytest.approx(expected)
    assert sphtest(random, within).statistic == pytest.approx(expected)
    by_moments = sphtest(FORMULA, FRAME, listw=W, spatial_model="error", method="GM")
    assert by_moments.parameter == {"df": 2}
    for other, message in (
        (within, "compares a fit"),
        (random.update(lag=True), "same spatial terms"),
        (spgm(FORMULA, FRAME, listw=W, model="random"), "same method"),
        (random.update(data=NOISE), "same response"),
    ):
        with pytest.raises(PlmError, match=message):
            sphtest(within, other)


@pytest.mark.parametrize("test", ["rho", "cd", "sclm"])
def test_the_randomized_statistic_is_that_of_pcdtest(test):
    frame = draw(W, periods=12).sample(frac=0.9, random_state=0)
    expected = pcdtest(FORMULA, frame, test=test, w=W + W.T).statistic
    assert rwtest(FORMULA, frame, W, test=test).statistic == pytest.approx(expected)


def test_the_p_value_approaches_that_of_all_sets_of_pairs():
    chain = np.eye(5, k=1) + np.eye(5, k=-1)
    y = pdata_frame(NOISE.query("id <= 5"))["y"]
    r = np.corrcoef(y.to_numpy().reshape(5, 5))
    sums = np.array([sum(c) for c in itertools.combinations(r[np.tril_indices(5, -1)], 4)])
    own = np.trace(r, 1)
    above, below = np.mean(sums >= own - 1e-9), np.mean(sums <= own + 1e-9)
    exact = {
        "onesided": above,
        "twosided": 2 * min(above, below),
        "symmetric": np.mean(abs(sums) >= abs(own) - 1e-9),
    }
    for alternative, p in exact.items():
        result = rwtest(y, chain, 4999, seed=0, alternative=alternative)
        assert result.p_value == pytest.approx(p, abs=0.03)


def test_a_seed_repeats_the_draws():
    m = plm(FORMULA, NOISE)
    assert rwtest(m, W, seed=1) == rwtest(m, W, seed=np.random.default_rng(1))
    assert len({rwtest(m, W, seed=seed).p_value for seed in range(5)}) > 1
    assert repr(rwtest(m, W, order=2)).splitlines()[4].startswith("p-value = ")


def test_there_must_be_other_pairs_to_draw():
    with pytest.raises(PlmError, match="nothing to draw"):
        rwtest(plm(FORMULA, FRAME), 1 - np.eye(20))
