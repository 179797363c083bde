import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from tests.dense_iv import averager, columns, instrumented_panel, projector, two_sls
from tests.panels import dummies

BALANCED, HOLED = instrumented_panel(), instrumented_panel(missing=0.15)
FORMULA = "y ~ x1 + x2 | z + z2 + z3 + x2"


@pytest.mark.parametrize(
    "arguments",
    [
        {"model": "pooling", "weights": "w"},
        {"model": "within"},
        {"effect": "twoways"},
        {"absorb": "region:t"},
        {"model": "fd"},
    ],
)
@pytest.mark.parametrize("exogenous", ["", " + x2"])
def test_the_first_stage_is_a_regression_on_the_instruments(arguments, exogenous):
    def robust(model):
        return p.vcovHC(model, type="HC3")

    with p.options(quirks="fixed"):
        fit = p.plm(f"y ~ x1{exogenous} | z + z2{exogenous}", HOLED, **arguments)
        stage = p.plm(f"x1 ~ z + z2{exogenous}", HOLED, **arguments)
    found = p.first_stage(fit, robust)
    assert list(found.index) == ["x1"]
    plain = p.linearHypothesis(stage, ["z", "z2"], test="F").loc[2]
    assert_allclose(found[["df2", "df1", "F", "Pr(>F)"]].iloc[0], plain)
    assert_allclose(found["Partial R2"], 2 * plain["F"] / (2 * plain["F"] + plain["Res.Df"]))
    clustered = p.linearHypothesis(stage, ["z", "z2"], test="F", vcov=robust, error_df=19).loc[2]
    assert_allclose(found[["Robust F", "Pr(>Robust F)"]].iloc[0], clustered.iloc[2:])


def test_the_first_stage_of_a_between_model_and_of_ec2sls():
    between = p.first_stage(p.plm(FORMULA, HOLED, model="between"))
    stage = p.plm("x1 ~ z + z2 + z3 + x2", HOLED, model="between")
    assert_allclose(between["F"], p.waldtest(stage, [1, 2, 3], test="F").loc[2, "F"])
    split = p.first_stage(p.plm(FORMULA, HOLED, model="random", inst_method="baltagi"), p.vcovHC)
    assert split["df1"].to_dict() == {"x1": 7}


@pytest.mark.parametrize("model", ["pooling", "within", "random"])
def test_sargan_and_hansen_are_the_gmm_criteria(model):
    fit = p.plm(FORMULA, HOLED, model=model)
    theta = {"pooling": 0, "within": 1}.get(model)
    theta = np.asarray(p.ercomp(fit).theta)[:, None] if theta is None else theta
    one = "one " * (model != "within")
    x, y, z = (
        (v := columns(HOLED, names)) - theta * (averager(HOLED, "id") @ v)
        for names in (f"{one}x1 x2", "y", f"{one}z z2 z3 x2")
    )
    e = two_sls(x, y[:, 0], z)[2]
    rows = len(HOLED) - 20 * (model == "within")
    assert_allclose(p.overid(fit).statistic, rows * (e @ projector(z) @ e) / (e @ e))
    scores = dummies(HOLED["id"]).T @ (z * e[:, None])
    weight = z @ np.linalg.inv(scores.T @ scores) @ z.T
    second = y - x @ np.linalg.solve(x.T @ weight @ x, x.T @ weight @ y)
    hansen = p.overid(fit, p.vcovHC)
    assert_allclose(hansen.statistic, (second.T @ weight @ second).item())
    assert hansen.parameter == {"df": 2}


def test_hausman_taylor_has_a_restriction_for_each_spare_mean():
    fit = p.pht("y ~ x1 + x2 + z2 + z3 + c2 | x2 + z2 + z3", BALANCED)
    assert p.overid(fit).parameter == {"df": 2}
    assert list(p.first_stage(fit).index) == ["x1", "c2"]


@pytest.mark.parametrize(
    ("test", "formula", "vcov", "message"),
    [
        (p.first_stage, "y ~ x1", None, "with instruments"),
        (p.first_stage, "y ~ x1 | x1 + z", None, "no first stage"),
        (p.first_stage, FORMULA, np.eye(2), "a function such as vcovHC"),
        (p.overid, "y ~ x1 | z + c1", None, "exactly identified"),
    ],
)
def test_a_model_without_the_diagnostic_says_so(test, formula, vcov, message):
    with pytest.raises(p.PlmError, match=message):
        test(p.plm(formula, BALANCED), vcov)
