import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from tests.panels import simulate

PANEL = simulate(missing=0.1)
PANEL["kind"] = np.array(["a b", "c-d", "e's", "f+g"])[PANEL["region"]]
PANEL["exp"] = PANEL["w"]
PANEL["my var"] = PANEL["z"]
FIT = p.plm("y ~ x1 + x2 + z", PANEL)


def test_the_f_statistic_compares_restricted_and_free_sums_of_squares():
    restricted = p.plm("I(y - x2) ~ I(x1 - x2)", PANEL)
    expected = (restricted.deviance() / FIT.deviance() - 1) * FIT.df_residual / 2
    table = p.linearHypothesis(FIT, ["x1 + x2 = 1", "z"], test="F")
    assert_allclose(table.loc[2, "F"], expected)
    assert table["Res.Df"].tolist() == [restricted.df_residual, FIT.df_residual]


@pytest.mark.parametrize(
    ("hypothesis", "rhs"),
    [
        ("2 x1 - x2 = 1", None),
        ("2x1 == x2 + 1", None),
        ("x1 - (x2 + 1) / 2", None),
        ("2 * x1 - x2 + 3", 4),
        ([2, -1, 0], 1),
        (np.array([[2, -1, 0]]), [1]),
        (pd.DataFrame({"x2": [-1], "x1": [2]}), 1),
    ],
)
def test_every_spelling_of_a_hypothesis_gives_one_statistic(hypothesis, rhs):
    row = np.array([2, -1, 0])
    expected = (row @ FIT.coefficients - 1) ** 2 / (row @ FIT.vcov @ row)
    assert_allclose(p.linearHypothesis(FIT, hypothesis, rhs).loc[2, "Chisq"], expected)


def test_any_coefficient_can_be_named_bare():
    formula = "y ~ x1 * x2 + kind + factor(t) + log(w) + I(x1 - x2^2) + poly(exp, 2) + `my var`"
    fit = p.plm(formula, PANEL, model="pooling")
    for name, t in p.coeftest(fit)["t value"].items():
        assert_allclose(p.linearHypothesis(fit, f"-2 {name} = 0").loc[2, "Chisq"], t**2)
        assert_allclose(p.deltaMethod(fit, f"3*{name}", rhs=0)["z value"], t)
    assert_allclose(p.deltaMethod(fit, "I(x1-x2^2)")["Estimate"], fit.coefficients["I(x1 - x2^2)"])


@pytest.mark.parametrize(
    ("hypothesis", "message"),
    [
        ("x11 = 0", "Did you mean 'x1'"),
        ("x1 * x2 = 1", "not linear"),
        ("exp(x1) = 1", "not linear"),
        ("x1 = x1", "restricts no coefficient"),
        ("x1 = x2 = 0", "neither a coefficient"),
        ("x1 = ", "column"),
        (["x1 = 0", "2 x1 = 1"], "not independent"),
        ("__import__('os').getcwd()", "Unexpected"),
        ([[1], [1, 0]], "must hold numbers"),
        ([1, 0], "each of the 3 coefficients"),
    ],
)
def test_a_bad_hypothesis_is_named(hypothesis, message):
    with pytest.raises(p.PlmError, match=message):
        p.linearHypothesis(FIT, hypothesis)


def test_a_restriction_that_the_model_imposes_cannot_be_tested():
    fit = p.update(FIT, restrict_matrix=[[1, 1, 0]], restrict_rhs=[1])
    with pytest.raises(p.PlmError, match="already impose"):
        p.linearHypothesis(fit, "x1 + x2 = 1")


FUNCTIONS = "exp expm1 log log1p log2 log10 sqrt abs sin cos tan atan tanh pnorm dnorm plogis"


@pytest.mark.parametrize("g", ["a^b / (1 - b)^-2", *(f"{f}(a * b)" for f in FUNCTIONS.split())])
def test_the_delta_method_agrees_with_finite_differences(g):
    point, covariance = pd.Series({"a": 0.7, "b": 0.4}), np.array([[2, -0.5], [-0.5, 1]])

    def value(at):
        return p.deltaMethod(at, g, covariance)["Estimate"].iloc[0]

    gradient = np.array([(value(point + h) - value(point - h)) / 2e-6 for h in 1e-6 * np.eye(2)])
    error = p.deltaMethod(point, g, covariance)["SE"]
    assert_allclose(error, np.sqrt(gradient @ covariance @ gradient), rtol=1e-7)


def test_the_delta_method_tells_functions_constants_and_coefficients_apart():
    fit, scale = p.plm("y ~ exp", PANEL, model="pooling"), 3
    a, b = fit.coefficients
    result = p.deltaMethod(fit, "scale * exp(exp) + k * Intercept", constants={"k": 2})
    assert_allclose(result["Estimate"], scale * np.exp(b) + 2 * a)
    assert_allclose(p.deltaMethod(fit, "b1/b0", parameterNames=["b0", "b1"])["Estimate"], b / a)
    with pytest.raises(p.PlmError, match="not finite"):
        p.deltaMethod(fit, "1 / (exp - exp)")


@pytest.mark.parametrize("smaller", [["x2", "z"], [2, 3], ". ~ x1", p.update(FIT, ". ~ x1")])
def test_waldtest_is_the_hypothesis_that_the_dropped_terms_are_zero(smaller):
    expected = p.linearHypothesis(FIT, ["x2", "z"], test="F", vcov=p.vcovHC).loc[2]
    found = p.waldtest(FIT, smaller, test="F", vcov=p.vcovHC).loc[2]
    assert_allclose(found[["F", "Pr(>F)"]], expected[["F", "Pr(>F)"]])
    assert found["Df"] == -2


def test_a_model_that_loses_a_lag_keeps_its_rows():
    shuffled = PANEL.sample(frac=1, random_state=0)
    large = p.plm("y ~ x1 + lag(x2)", shuffled)
    small = p.plm("y ~ x1", shuffled, subset="!is.na(lag(x2))")
    expected = large.nobs() * np.log(small.deviance() / large.deviance())
    test = pickle.loads(pickle.dumps(p.lrtest(large, "lag(x2)")))
    assert_allclose([test.statistic, test["Chisq"].iloc[1]], expected)
    assert str(test).startswith("Likelihood ratio test\n\nModel 1: y ~ x1 + lag(x2)\n")


@pytest.mark.parametrize(
    ("compare", "other", "message"),
    [
        (p.waldtest, "y ~ x1 + w", "not nested"),
        (p.waldtest, FIT, "same coefficients"),
        (p.waldtest, "x3", "no term 'x3'"),
        (p.waldtest, p.update(FIT, model="pooling"), "of one kind"),
        (p.lrtest, "w ~ x1", "different responses"),
        (p.lrtest, p.update(FIT, ". ~ x1", subset="t > 2001"), "same rows"),
        (p.lrtest, "y ~ x1 + x2 + w", "AIC"),
    ],
)
def test_models_that_cannot_be_compared_are_refused(compare, other, message):
    with pytest.raises(p.PlmError, match=message):
        compare(FIT, other)


def test_lrtest_warns_when_the_larger_model_fits_worse():
    with pytest.warns(p.PlmWarning, match="lower likelihood"):
        p.lrtest(p.plm("y ~ x2", PANEL), p.plm("y ~ z + w", PANEL))


def test_pwaldtest_of_separate_regressions_tests_each():
    separate = p.pvcm("y ~ x1", PANEL)
    first = p.plm("y ~ x1", PANEL, model="pooling", subset="id == 1")
    assert_allclose(p.pwaldtest(separate)["Chisq"].iloc[0], p.pwaldtest(first).statistic)
    with pytest.raises(p.PlmError, match="no further argument"):
        p.pwaldtest(separate, vcov=p.vcovHC)


def test_pwaldtest_of_a_gmm_model_takes_param_second():
    fit = p.pgmm("log(emp) ~ lag(log(emp)) | lag(log(emp), 2:4)", p.data("EmplUK"), model="two")
    assert p.pwaldtest(fit, "time").statistic == p.pwaldtest(fit, param="time").statistic


def test_reml_fits_compare_only_with_the_same_regressors():
    fit = p.pml("y ~ x1 + x2", PANEL, effect="individual", method="REML")
    assert p.lrtest(fit, p.update(fit, effect=None)).parameter == {"df": 1}
    for other in ("x2", p.update(fit, effect=None, method="ML")):
        with pytest.raises(p.PlmError, match="REML"):
            p.lrtest(fit, other)
