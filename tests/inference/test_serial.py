import numpy as np
import pandas as pd
import pytest
import scipy.stats

from pyplm import (
    PlmError,
    PlmWarning,
    options,
    pbgtest,
    pbltest,
    pbnftest,
    pdwtest,
    plm,
    pml,
    pwartest,
    pwfdtest,
    pwtest,
)
from pyplm.numerics.quadratic_forms import sign_probabilities
from tests.panels import ols, simulate

FORMULA = "y ~ x1 + x2"
FROM_FORMULA = [pwtest, pbltest, pbgtest, pdwtest, pbnftest, pwartest, pwfdtest]


@pytest.mark.parametrize(("m", "n", "f"), [(1, 1, 3), (3, 40, 0.01), (30, 60, 50), (2, 5, 1)])
def test_the_sign_of_a_quadratic_form_gives_the_f_law_in_both_tails(m, n, f):
    tails = sign_probabilities(np.r_[np.full(m, 1 / m), np.full(n, -f / n)])
    np.testing.assert_allclose(tails, [scipy.stats.f.cdf(f, m, n), scipy.stats.f.sf(f, m, n)], 1e-9)


def test_a_definite_form_has_one_sign():
    assert sign_probabilities(np.array([1.0, 2.0])) == (0, 1)
    assert sign_probabilities(np.array([-1.0, 0.0])) == (1, 0)


def test_durbin_watson_p_values_match_a_simulation():
    frame = simulate(3, 4, 6).assign(y=np.random.default_rng(5).normal(size=24))
    x = np.column_stack([np.ones(24), frame.x1, frame.x2])
    e = np.random.default_rng(0).normal(size=(100_000, 24)) @ (np.eye(24) - x @ np.linalg.pinv(x))
    draws = (np.diff(e) ** 2).sum(axis=1) / (e**2).sum(axis=1)
    exact = pdwtest(FORMULA, frame)
    assert exact.p_value == pytest.approx((draws < exact.statistic).mean(), abs=0.005)
    normal = scipy.stats.norm.sf(exact.statistic, draws.mean(), draws.std())
    assert pdwtest(FORMULA, frame, "less", False).p_value == pytest.approx(normal, abs=0.005)


def test_breusch_godfrey_without_fill_drops_the_first_rows():
    frame = simulate()
    model = plm(FORMULA, frame, model="pooling")
    e = pd.Series(model.residuals.to_numpy())
    x = np.column_stack([np.ones(len(e)), frame.x1, frame.x2, e.shift(1), e.shift(2)])[2:]
    explained = x @ ols(x, e[2:])[0]
    expected = len(x) * (explained @ explained) / (e[2:] @ e[2:])
    assert pbgtest(model, 2, fill=None).statistic == pytest.approx(expected)


def test_weights_count_only_when_quirks_are_fixed():
    frame = simulate()
    weighted = plm(FORMULA, frame, model="pooling", weights="w")
    with pytest.warns(PlmWarning, match="ignore its weights"):
        assert pdwtest(weighted).statistic == pytest.approx(pdwtest(FORMULA, frame).statistic)
    by_hand = "I(y * sqrt(w)) ~ 0 + sqrt(w) + I(x1 * sqrt(w)) + I(x2 * sqrt(w))"
    with options(quirks="fixed"):
        assert pdwtest(weighted).p_value == pytest.approx(pdwtest(by_hand, frame).p_value)
        with pytest.raises(PlmError, match="instruments"):
            pbgtest(plm("y ~ x1 | z", frame))


def test_baltagi_li_is_the_score_over_its_dense_standard_deviation():
    frame, t = simulate(individuals=30, periods=5), 5
    fit = pml(FORMULA, frame, method="ML")
    idios, effect = fit.sigma2
    inverse = np.linalg.inv(idios * np.eye(t) + effect)
    slopes = [idios * (np.eye(t, k=1) + np.eye(t, k=-1)), np.ones((t, t)), np.eye(t)]
    v = fit.residuals.to_numpy().reshape(-1, t) @ inverse
    score = (np.einsum("is,st,it->", v, slopes[0], v) - 30 * np.trace(inverse @ slopes[0])) / 2
    information = [[15 * np.trace(inverse @ a @ inverse @ b) for a in slopes] for b in slopes]
    expected = score * np.sqrt(np.linalg.inv(information)[0, 0])
    assert pbltest(FORMULA, frame, "onesided").statistic == pytest.approx(expected, 1e-6)


def test_pwartest_keeps_its_size_on_an_unbalanced_panel_when_fixed():
    frame = simulate(1, 3000, 8, missing=0.4).assign(
        y=lambda f: f.x1 + np.random.default_rng(0).normal(size=len(f))
    )
    with pytest.warns(PlmWarning, match="every individual has all T"):
        assert pwartest(FORMULA, frame).p_value < 1e-10
    with options(quirks="fixed"):
        assert pwartest(FORMULA, frame).p_value > 0.05


def test_pwfdtest_pairs_only_differences_that_share_a_period_when_fixed():
    frame = simulate(periods=9).query("t != 2005")
    spells = frame.assign(id=2 * frame.id + (frame.t > 2005))
    with options(quirks="fixed"):
        gappy, split = (pwfdtest(FORMULA, f, cluster="region") for f in (frame, spells))
    assert gappy.statistic == pytest.approx(split.statistic)


@pytest.mark.parametrize("test", FROM_FORMULA)
def test_row_order_and_units_change_nothing(test):
    frame = simulate()
    other = frame.assign(y=frame.y * 1e-9, x1=frame.x1 * 1e7).sample(frac=1, random_state=0)
    assert test(FORMULA, data=other).statistic == pytest.approx(test(FORMULA, data=frame).statistic)


@pytest.mark.parametrize("test", FROM_FORMULA)
@pytest.mark.filterwarnings("ignore:The model fits")
def test_a_perfect_fit_and_a_cross_section_are_refused(test):
    with pytest.raises(PlmError, match="fits perfectly"):
        test("I(x1 - x2) ~ x1 + x2", data=simulate())
    with pytest.raises(PlmError):
        test(FORMULA, data=simulate(periods=1))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: pbltest(FORMULA, simulate(missing=0.2)), "needs a balanced panel"),
        (lambda: pbltest(FORMULA, simulate(periods=2)), "three periods"),
        (lambda: pbltest(plm(FORMULA, simulate())), 'model="random"'),
        (lambda: pwartest(FORMULA, simulate(periods=2)), "three periods"),
        (lambda: pwartest(FORMULA, simulate(individuals=1)), "needs several"),
        (lambda: pwartest(FORMULA, simulate(), model="fd"), 'model="within"'),
        (lambda: pwfdtest(FORMULA, simulate(periods=2)), "three periods"),
        (lambda: pwtest(plm(FORMULA, simulate())), 'model="pooling"'),
        (lambda: pbgtest(FORMULA, 90, data=simulate()), "too few for order=90"),
        (lambda: pbgtest(FORMULA, data=simulate(), model="between"), "between model"),
        (lambda: pdwtest(FORMULA, simulate(individuals=500), exact=True), "exact=False"),
        (lambda: pbnftest(FORMULA, simulate(), model="fd"), "pooling, within or random"),
    ],
)
def test_messages(call, words):
    with pytest.raises(PlmError, match=words):
        call()
