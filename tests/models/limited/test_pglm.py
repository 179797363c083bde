"""What users do with pglm: its arguments, its results and its messages."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pyplm
from pyplm import PlmError, PlmWarning, binomial, coef, negbin, pglm, pldv, predict


@pytest.mark.parametrize(
    "spelled",
    [
        lambda y: y == 1,
        lambda y: y + 1,
        lambda y: y.map({0: "no", 1: "yes"}),
        lambda y: pd.Categorical(y.map({0: "z", 1: "a"}), ["unused", "z", "a"]),
    ],
)
def test_the_later_value_is_the_success(panel, spelled):
    m = pglm("binary ~ x1", panel, family="binomial", model="pooling")
    other = m.update(data=panel.assign(binary=spelled(panel["binary"])))
    np.testing.assert_allclose(coef(other), coef(m))
    np.testing.assert_allclose(other.fitted() + other.residuals, panel["binary"], atol=1e-12)


def test_time_effects_swap_the_index(panel):
    m = pglm("binary ~ x1", panel, family=binomial, model="within", effect="time")
    swapped = m.update(effect="individual", index=["t", "id"])
    np.testing.assert_allclose(coef(m), coef(swapped), rtol=1e-9)


def test_start_and_the_sign_of_sigma(panel):
    m = pglm("binary ~ x1 + x2", panel, family=binomial, method="BFGS", print_level=3)
    for start in (-2, 0, [0, 0, 0, -1]):
        other = m.update(start=start)
        np.testing.assert_allclose(coef(other), coef(m), rtol=1e-8)
        np.testing.assert_allclose(other.vcov, m.vcov, rtol=1e-5)


def test_an_absent_effect_has_a_standard_deviation_of_zero(panel):
    m = pglm("I(t %% 2) ~ x1", panel, family=binomial)
    assert m.converged
    assert coef(m)["sigma"] == 0


@pytest.mark.parametrize(
    ("response", "family"),
    [("binary", binomial("probit")), ("binary", binomial), ("floored", "tobit"), ("y", "gaussian")],
)
def test_predictions_average_over_the_effect(panel, response, family):
    m = pglm(f"{response} ~ x1 + x2", panel, family=family)
    new, b = panel.iloc[[7, 2]], coef(m)
    index = predict(m, new, type="link")
    np.testing.assert_allclose(index, b.iloc[0] + new[["x1", "x2"]] @ b[["x1", "x2"]])
    draws = stats.norm.ppf((np.arange(200_000) + 0.5) / 200_000)[:, None]
    if response == "binary":
        law = stats.norm if m.family.link == "probit" else stats.logistic
        outcomes = law.cdf(index.to_numpy() + b["sigma"] * draws)
    else:
        outcomes = index.to_numpy() + np.hypot(b["sd.id"], b["sd.idios"]) * draws
        outcomes = outcomes.clip(0) if family == "tobit" else outcomes
    np.testing.assert_allclose(predict(m, new), outcomes.mean(axis=0), rtol=1e-4)
    np.testing.assert_allclose(predict(m, new), m.fitted().iloc[[7, 2]])


def test_the_mean_between_two_limits(panel):
    m = pldv("boxed ~ x1", panel, model="pooling", lower=-1, upper=5)
    law = stats.norm(predict(m, type="link").iloc[0], coef(m)["sd.nu"])
    expected = law.expect(lb=-1, ub=5) - law.cdf(-1) + 5 * law.sf(5)
    assert m.fitted().iloc[0] == pytest.approx(expected)


def test_the_mean_of_a_random_negbin(panel):
    m = pglm("count ~ x1 + x2", panel, family=negbin)
    odds = stats.beta(*coef(m)[["a", "b"]]).expect(lambda p: (1 - p) / p)
    np.testing.assert_allclose(m.fitted(), odds * np.exp(predict(m, type="link")), rtol=1e-6)


def test_probabilities_of_ordered_categories(panel):
    labels = ["poor", "fair", "good", "best"]
    panel["grade"] = pd.Categorical.from_codes(panel["grade"] - 1, labels)
    empty = pglm("grade ~ 1", panel, family="ordlogit", model="pooling")
    shares = panel["grade"].value_counts(normalize=True)[labels]
    assert predict(empty, type="probs").iloc[0].to_dict() == pytest.approx(shares.to_dict())
    m = pglm("grade ~ x1", panel, family="ordprobit")
    spread = np.sqrt(1 + coef(m)["sigma"] ** 2 / 2)
    lowest = stats.norm.cdf(-predict(m, panel, type="link") / spread)
    np.testing.assert_allclose(predict(m, panel, type="probs")["poor"], lowest)


def test_results_work_like_other_models(panel):
    m = pickle.loads(pickle.dumps(pglm("count ~ x1 + b", panel.assign(b=panel.x2), family=negbin)))
    assert pyplm.tidy(m)["term"].tolist() == ["(Intercept)", "x1", "b", "a", "b.1"]
    assert pyplm.glance(m)["AIC"].item() == pytest.approx(10 - 2 * m.maximum)
    assert pyplm.pwaldtest(m).parameter == {"df": 2}
    np.testing.assert_allclose(pyplm.coeftest(m), coef(m.summary()))
    added = pyplm.augment(m)
    np.testing.assert_allclose(added[".fitted"] + added[".resid"], panel["count"], atol=1e-12)


def test_the_summary_prints_as_maxlik_does():
    grunfeld = pyplm.data("Grunfeld").eval("y = inv - 50")
    m = pldv("pmax(y, 0) ~ value + capital", grunfeld, model="pooling")
    assert [line.rstrip() for line in m.summary().lines()[4:12]] == [
        "Log-Likelihood: -756.2396",
        "4  free parameters",
        "Estimates:",
        "              Estimate Std. error t value Pr(> t)",
        "(Intercept) -174.73148   15.53802 -11.245  <2e-16 ***",
        "value          0.13277    0.00762  17.423  <2e-16 ***",
        "capital        0.28136    0.03319   8.478  <2e-16 ***",
        "sd.nu        117.13514    7.51349  15.590  <2e-16 ***",
    ]
    assert m.lines()[-1] == "Estimate(s): -174.7315 0.1327702 0.281362 117.1351"


@pytest.mark.parametrize(
    ("formula", "family", "model", "culprits"),
    [
        ("I(x1 + x2 > 0) ~ z + x1 + x2", binomial, "pooling", "'x1', 'x2' can"),
        ("binary ~ x1 + I(y > 7)", binomial, "random", r": 'I\(y > 7\)TRUE' can"),
        ("I(x1 > id / 40 - 1) ~ x2 + x1", binomial, "within", "'x1'"),
        ("grade ~ y", "ordinal", "pooling", "'y'"),
        ("grade ~ x1 + I(y > 7)", "ordinal", "random", "y > 7"),
        ("floored ~ x1 + I(y < -3)", "tobit", "pooling", "y < -3"),
        ("count ~ x1 + I(count == 0 & z > 1)", "negbin", "random", "z > 1"),
        ("count ~ x1 + I(id + (count == 0 & z > 1))", "poisson", "within", "z > 1"),
    ],
)
def test_separation_is_named(panel, formula, family, model, culprits):
    with pytest.raises(PlmError, match=f"perfect separation.*{culprits}"):
        pglm(formula, panel, family=family, model=model)


def test_one_contrary_row_is_enough_for_a_maximum(panel):
    panel["sign"] = panel["x1"] > 0
    panel.loc[panel["x1"].where(panel["x1"] > 0.2).idxmin(), "sign"] = False
    assert pglm("sign ~ I(x1 + 2000)", panel, family=binomial, model="pooling").converged


@pytest.mark.parametrize(
    ("family", "model"),
    [("negbin", "pooling"), ("negbin", "within"), ("negbin", "random"), ("poisson", "random")],
)
def test_a_maximum_at_infinity_is_not_called_converged(panel, family, model):
    panel["calm"] = np.random.default_rng(0).binomial(4, 0.6, len(panel))
    with pytest.warns(PlmWarning, match="did not converge.*rises without end"):
        m = pglm("calm ~ x1", panel, family=family, model=model)
    assert not m.converged
    assert "no convergence" in repr(m.summary())
    limit = m.update(family="poisson", model="within" if model == "within" else "pooling")
    assert coef(m)["x1"] == pytest.approx(coef(limit)["x1"], rel=1e-2)


def test_cautions(panel):
    with pytest.warns(PlmWarning, match="do not vary.*'region'"):
        m = pglm("count ~ x1 + region", panel, family="poisson", model="within")
    assert list(coef(m).index) == ["x1"]
    with pytest.warns(PlmWarning, match=r"collinear.*'I\(2 \* x1\)'"):
        pglm("count ~ x1 + I(2 * x1)", panel, family="poisson")
    with pytest.warns(PlmWarning, match="alphabetical order: 'a', 'b', 'c', 'd'"):
        pglm("word ~ x1", panel.assign(word=[" dcba"[g] for g in panel.grade]), family="ordinal")
    with pytest.warns(PlmWarning, match="more than R=20 quadrature nodes"):
        pldv("pmax(log(emp), 0) ~ log(capital)", pyplm.data("EmplUK"), model="random")


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        ("binary ~ x1", {}, "needs a family"),
        ("binary ~ x1", {"family": "binomal"}, "Did you mean 'binomial'"),
        ("grade ~ x1", {"family": binomial}, "two values.*'grade' has 4"),
        ("binary ~ x1", {"family": "ordinal"}, "3 to 100 categories.*'binary' has 2"),
        ("y ~ x1", {"family": "ordinal"}, "3 to 100 categories"),
        ("I(count - 1) ~ x1", {"family": "poisson"}, r"is negative at \(id"),
        ("floored ~ x1", {"family": "negbin"}, "not an integer"),
        ("I(0 * count) ~ x1", {"family": "poisson"}, "zero in every row"),
        ("factor(count) ~ x1", {"family": "poisson"}, "must be numeric"),
        ("y ~ x1", {"family": "tobit"}, "below the lower limit 0"),
        ("I(0 * y) ~ x1", {"family": "tobit"}, "censored in every row"),
        ("I(0 * y) ~ x1", {"family": "gaussian"}, "is constant"),
        ("I(2 * x1) ~ x1", {"family": "gaussian"}, "exactly"),
        ("I(region > 1) ~ x1", {"family": binomial, "model": "within"}, "does not vary within"),
        ("binary ~ 0", {"family": binomial}, "no regressors"),
        ("binary ~ x1", {"family": binomial("probit"), "model": "within"}, "there is the logit"),
        ("y ~ x1", {"family": "gaussian", "model": "between"}, "plm fits"),
        ("count ~ x1", {"family": negbin(vlink="nb2")}, "only 'pooling'"),
        ("count ~ x1", {"family": "poisson", "effect": "twoways"}, "Add the periods"),
        ("binary ~ x1", {"family": binomial, "subset": "t == 2001"}, "more than one row"),
        ("binary ~ x1", {"family": binomial, "R": 1}, "at least 2"),
        ("binary ~ x1", {"family": binomial, "R": 1000}, "at most 300"),
        ("binary ~ x1", {"family": binomial, "start": [1, 2]}, "start must be 3 numbers"),
        ("count ~ x1", {"family": "poisson", "start": -1}, "positive for 'sigma'"),
        ("count ~ x1", {"family": "poisson", "method": "random"}, "method='random'"),
        ("y ~ x1", {"family": "gaussian", "other": "var"}, "other='var'"),
    ],
)
def test_bad_input(panel, formula, arguments, message):
    with pytest.raises(PlmError, match=message):
        pglm(formula, panel, **arguments)


def test_what_a_model_cannot_give(panel):
    m = pglm("binary ~ x1", panel, family=binomial, model="within")
    with pytest.raises(PlmError, match="does not estimate its effects"):
        predict(m, panel)
    with pytest.raises(PlmError, match="for the ordinal family"):
        predict(m, type="probs")
    with pytest.raises(PlmError, match="Use logLik"):
        pyplm.deviance(m)
