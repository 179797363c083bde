import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    PlmWarning,
    coef,
    confint,
    lm,
    logLik,
    model_frame,
    model_matrix,
    pdata_frame,
    pFtest,
    plm,
    pmodel_response,
    predict,
    residuals,
    summary,
    vcovHC,
)

FORMULA = "inv ~ value + capital"


def test_the_summary_is_rs(grunfeld):
    with pytest.warns(PlmWarning, match="collinear"):
        model = lm(f"{FORMULA} + I(2 * value)", grunfeld)
    assert repr(summary(model)).splitlines()[4:] == [
        "Residuals:",
        "    Min      1Q  Median      3Q     Max ",
        "-291.68  -30.01    5.30   34.83  369.45 ",
        "",
        "Coefficients: (1 not defined because of singularities)",
        "               Estimate Std. Error t value Pr(>|t|)    ",
        "(Intercept)  -42.714369   9.511676  -4.491 1.21e-05 ***",
        "value          0.115562   0.005836  19.803  < 2e-16 ***",
        "capital        0.230678   0.025476   9.055  < 2e-16 ***",
        "I(2 * value)         NA         NA      NA       NA    ",
        "---",
        "Signif. codes:  0 '***' 0.001 '**' 0.01 '*' 0.05 '.' 0.1 ' ' 1",
        "",
        "Residual standard error: 94.41 on 197 degrees of freedom",
        "Multiple R-squared:  0.8124,\tAdjusted R-squared:  0.8105 ",
        "F-statistic: 426.6 on 2 and 197 DF,  p-value: < 2.2e-16",
    ]


def test_weights_and_no_intercept(grunfeld):
    result = summary(lm("inv ~ value - 1", grunfeld, weights="capital"))
    assert result.lines()[-4:-1] == [
        "Residual standard error: 2700 on 199 degrees of freedom",
        "Multiple R-squared:  0.8904,\tAdjusted R-squared:  0.8898 ",
        "F-statistic:  1616 on 1 and 199 DF,  p-value: < 2.2e-16",
    ]


def test_it_agrees_with_the_pooling_model(grunfeld):
    ols, pooled, within = (
        lm(FORMULA, grunfeld),
        plm(FORMULA, grunfeld, model="pooling"),
        plm(FORMULA, grunfeld),
    )
    assert_allclose(vcovHC(ols), vcovHC(pooled, "white1", "HC3"))
    assert_allclose(vcovHC(ols, type="HC0"), vcovHC(pooled, "white1"))
    assert_allclose(vcovHC(ols, cluster="firm"), vcovHC(pooled))
    assert logLik(ols) == pytest.approx(logLik(pooled))
    assert pFtest(within, ols).statistic == pytest.approx(pFtest(within, pooled).statistic)
    assert (np.diff(confint(ols)) > np.diff(confint(pooled))).all()


def test_a_plain_frame_has_no_index(grunfeld):
    shuffled = grunfeld.sample(frac=1, random_state=0)
    model = lm("inv ~ year", shuffled)
    assert list(coef(model).index) == ["(Intercept)", "year"]
    assert_allclose(predict(model, shuffled) + residuals(model), shuffled["inv"])
    assert len(coef(lm("inv ~ year", pdata_frame(grunfeld)))) == 20
    with pytest.raises(PlmError, match="lag\\(value\\).*index"):
        lm("inv ~ lag(value)", grunfeld)
    with pytest.raises(PlmError, match="\\(row 2\\)"):
        lm("inv ~ log(abs(capital - 52.6))", grunfeld)


def test_a_model_frame_can_be_transformed_without_a_fit(grunfeld):
    frame, model = model_frame(pdata_frame(grunfeld), FORMULA), plm(FORMULA, grunfeld)
    assert_allclose(model_matrix(frame, model="within"), model_matrix(model))
    assert_allclose(pmodel_response(frame, model="within"), pmodel_response(model))
    assert_allclose(coef(plm(FORMULA, frame)), coef(model))


def test_intervals_are_rs(grunfeld):
    model, new = lm(FORMULA, grunfeld[::-1]), pd.DataFrame({"value": [1000], "capital": [200]})
    assert_allclose(
        predict(model, new, interval="prediction"), [[118.9834847, -67.69425744, 305.6612268]], 1e-8
    )
    assert_allclose(
        predict(model, interval="confidence").loc[0], [313.6896287, 279.0753992, 348.3038581], 1e-8
    )


@pytest.mark.parametrize("value", ["FALSE", "no", 2, [True]])
def test_a_flag_is_true_or_false(grunfeld, value):
    with pytest.raises(PlmError, match="se_fit must be True or False"):
        predict(lm(FORMULA, grunfeld), se_fit=value)
    with pytest.raises(PlmError, match="drop_index must be True or False"):
        pdata_frame(grunfeld, drop_index=value)
