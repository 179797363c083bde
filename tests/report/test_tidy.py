"""tidy, glance and augment. The figures are those of broom 1.0.3 on plm."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from pyplm import PlmError, augment, glance, plm, tidy
from tests.panels import simulate

FORMULA = "inv ~ value + capital"
TERMS = ["term", "estimate", "std.error", "statistic", "p.value"]


def test_a_model_its_summary_and_its_coeftest_agree(grunfeld):
    model = plm(FORMULA, grunfeld)
    table = tidy(model, vcov=p.vcovHC)
    assert type(table) is pd.DataFrame
    assert list(table) == TERMS
    assert_allclose(table["std.error"], np.sqrt(np.diag(p.vcovHC(model))))
    for other in (p.summary(model, vcov=p.vcovHC), p.coeftest(model, p.vcovHC)):
        pd.testing.assert_frame_equal(tidy(other), table)


def test_intervals_are_confints_for_a_model_and_coefcis_for_a_table(grunfeld):
    model, bounds = plm(FORMULA, grunfeld), ["conf.low", "conf.high"]
    assert_allclose(tidy(model, True, 0.9)[bounds], p.confint(model, level=0.9))
    assert_allclose(tidy(p.coeftest(model), True)[bounds], p.coefci(model))
    assert_allclose(tidy(p.coeftest(model, df=np.inf), True)[bounds], p.confint(model))
    ratios = tidy(model, conf_int=True, exponentiate=True)
    assert_allclose(ratios[bounds], np.exp(p.confint(model)))
    assert_allclose(ratios["std.error"], tidy(model)["std.error"])


def test_tests_have_brooms_columns(grunfeld):
    words = ["method", "alternative"]
    several = tidy(p.pFtest(FORMULA, grunfeld))
    assert list(several) == ["df1", "df2", "statistic", "p.value", *words]
    assert_allclose(several.iloc[0, :3].astype(float), [9, 188, 49.17663], 1e-6)
    one = glance(p.phtest(FORMULA, grunfeld))
    assert list(one) == ["statistic", "p.value", "parameter", *words]
    assert_allclose(one.iloc[0, :3].astype(float), [2.330367, 0.3118654, 2], 1e-6)
    assert list(tidy(p.plmtest(FORMULA, grunfeld))) == ["statistic", "p.value", *words]
    nested = tidy(p.waldtest(plm(FORMULA, grunfeld), ". ~ . - value"))
    assert list(nested) == ["df.residual", "df", "statistic", "p.value"]
    assert nested["df.residual"].tolist() == [188, 189]


def test_the_delta_method_keeps_its_interval(grunfeld):
    result = p.deltaMethod(plm(FORMULA, grunfeld), "value / capital", rhs=1)
    row = tidy(result).iloc[0]
    assert row["conf.low"] == result["2.5 %"].item()
    assert row["statistic"] == pytest.approx((row["estimate"] - 1) / row["std.error"])


def test_effects_and_variance_components(grunfeld):
    within, random = (plm(FORMULA, grunfeld, model=kind) for kind in ("within", "random"))
    effects = tidy(p.fixef(within), conf_int=True)
    assert effects["term"].tolist() == [str(firm) for firm in range(1, 11)]
    assert_allclose(effects[TERMS[1:]], p.summary(p.fixef(within)))
    assert_allclose(
        effects["conf.high"] - effects["estimate"], 1.972663 * effects["std.error"], 1e-6
    )
    assert list(tidy(p.fixef(within.update(effect="twoways")))) == TERMS[:2]
    assert_allclose(tidy(p.ranef(random))["estimate"], p.ranef(random))
    components = tidy(p.ercomp(random)).set_index("term")
    assert_allclose(components.loc["individual"], [7089.80, 84.20, 0.718], 1e-4)


def test_glance_starts_with_brooms_columns(grunfeld):
    model = plm(FORMULA, grunfeld, model="random")
    row = glance(model).iloc[0]
    broom = {
        "r.squared": 0.7695027,
        "adj.r.squared": 0.7671626,
        "statistic": 657.6739,
        "p.value": 1.541465e-143,
        "deviance": 548904.1,
        "df.residual": 197,
        "nobs": 200,
    }
    assert list(row.index[:7]) == list(broom)
    assert_allclose(row.iloc[:7], list(broom.values()), 1e-6)
    assert (row["AIC"], row["BIC"]) == (p.AIC(model), p.BIC(model))
    assert row["r.squared.between"] == p.panel_r_squared(model)["between"]
    robust = glance(model, vcov=p.vcovHC)
    assert robust["statistic"].item() == p.pwaldtest(model, vcov=p.vcovHC).statistic
    assert "logLik" not in glance(plm("y ~ x1 | z", simulate()))


@pytest.mark.usefixtures("fixed")
@pytest.mark.parametrize("kind", ["pooling", "within", "random", "fd"])
def test_augment_puts_each_value_on_its_own_row(kind):
    d = simulate(missing=0.1).sample(frac=1, random_state=0)
    d.loc[d.index[:3], "x1"] = np.nan
    model = plm("y ~ x1", d, model=kind)
    table = augment(model, interval="confidence", se_fit=True)
    assert list(table) == [*d, ".fitted", ".lower", ".upper", ".se.fit", ".resid"]
    assert table.index.equals(d.index)
    used = table.dropna(subset=".resid").set_index(["id", "t"]).sort_index()
    assert used.index.equals(p.residuals(model).index)
    assert_allclose(used[".resid"], p.residuals(model))
    assert_allclose(used[[".fitted", ".lower", ".upper"]], p.predict(model, interval="confidence"))
    assert list(augment(model, data=d[["z"]])) == ["z", ".fitted", ".resid"]


def test_augment_of_a_between_model_has_the_means(grunfeld):
    table = augment(plm(FORMULA, grunfeld, model="between"))
    means = grunfeld.groupby("firm", as_index=False)[["inv", "value", "capital"]].mean()
    assert list(table) == [*means, ".fitted", ".resid"]
    assert_allclose(table[list(means)], means)
    assert_allclose(table[".fitted"] + table[".resid"], means["inv"])
    assert table[".resid"].iloc[0] == pytest.approx(12.241514)


def test_augment_with_new_rows(grunfeld):
    model = plm("log(inv) ~ value", grunfeld)
    new = grunfeld.iloc[[150, 3, 77]].assign(value=[100, np.nan, 300]).set_axis(["a", "a", "b"])
    table = augment(model, newdata=new)
    expected = p.fixef(model).loc[new["firm"]].to_numpy() + p.coef(model)["value"] * new["value"]
    assert_allclose(table[".fitted"], expected)
    assert_allclose(table[".resid"], np.log(new["inv"]) - expected)
    assert ".resid" not in augment(model, newdata=new.drop(columns="inv"))
    panel = p.pdata_frame(grunfeld, drop_index=True)
    assert_allclose(augment(model, newdata=panel)[".resid"], p.residuals(model))
    assert ".fitted" not in new


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda m, d: tidy(d), "not a DataFrame"),
        (lambda m, d: tidy(p.pwaldtest(m), conf_int=True), "needs standard errors"),
        (lambda m, d: tidy(p.summary(m), vcov=p.vcovHC), "vcov is for a fitted model"),
        (lambda m, d: tidy(m, True, 95), "conf_level"),
        (lambda m, d: glance(p.fixef(m)), "not a FixedEffects"),
        (lambda m, d: augment(d), "not a DataFrame"),
        (lambda m, d: augment(m, d.head()), "Use newdata"),
        (lambda m, d: augment(m, d, d), "not both"),
    ],
)
def test_bad_calls_name_their_cause(grunfeld, call, cause):
    with pytest.raises(PlmError, match=cause):
        call(plm(FORMULA, grunfeld), grunfeld)
