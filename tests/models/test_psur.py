import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

from pyplm import PlmError, linearHypothesis, pcdtest, predict, psur
from tests.models.gravity.flows import annihilator, assert_estimates, gls, with_intercept
from tests.panels import simulate

PANEL = simulate(individuals=3, periods=15)


def test_it_is_dense_gls():
    blocks = [with_intercept(rows, "x1", "x2") for _, rows in PANEL.groupby("id")]
    x, y = scipy.linalg.block_diag(*blocks), PANEL["y"].to_numpy()
    residuals = (annihilator(x) @ y).reshape(3, 15)
    sigma = residuals @ residuals.T / 12
    m = psur("y ~ x1 + x2", PANEL.sample(frac=1, random_state=0))
    assert_allclose(m.sigma, sigma)
    assert_estimates(m, *gls(x, y, np.kron(sigma, np.eye(15))))
    assert_allclose(m.residuals, y - x @ m.coef().to_numpy())
    assert m.df_residual == 36
    assert m.equations.loc[2, "x1"] == m.coef()["2_x1"]


def test_the_test_of_correlation_is_that_of_the_separate_fits():
    ours, expected = psur("y ~ x1", PANEL).correlation_test, pcdtest("y ~ x1", PANEL, test="lm")
    assert (ours.statistic, ours.p_value) == pytest.approx((expected.statistic, expected.p_value))


def test_equality_across_equations_is_a_wald_test():
    m = psur("y ~ x1", PANEL)
    matrix = np.array([[0, 1, 0, -1, 0, 0], [0, 1, 0, 0, 0, -1]])
    gap = matrix @ m.coef().to_numpy()
    expected = gap @ np.linalg.solve(matrix @ m.vcov.to_numpy() @ matrix.T, gap)
    assert m.equality_test("x1").statistic == pytest.approx(expected)
    assert linearHypothesis(m, ["1_x1 = 2_x1", "1_x1 = 3_x1"])["Chisq"].iloc[1] == pytest.approx(
        expected
    )
    assert m.equality_test().parameter == {"df": 4}
    with pytest.raises(PlmError, match="some of the columns"):
        m.equality_test("x2")


def test_prediction_needs_the_individual():
    m = psur("y ~ x1", PANEL)
    assert predict(m, PANEL.head(2).assign(id=[2, 9])).isna().tolist() == [False, True]
    with pytest.raises(PlmError, match="needs the columns 'id', 't'"):
        predict(m, PANEL[["x1"]])


@pytest.mark.parametrize(
    ("formula", "frame", "message"),
    [
        ("y ~ x1", PANEL.iloc[1:], "balanced"),
        ("y ~ x1", simulate(individuals=7, periods=7), "more periods than individuals"),
        ("y ~ x1", PANEL.head(15), "two individuals"),
        ("y ~ I(x1 * (id != 2))", PANEL, "'2_I.*cannot be estimated"),
        ("I(y * (id != 3)) ~ x1", PANEL, "exactly for id '3'"),
    ],
)
def test_what_cannot_be_estimated_is_refused(formula, frame, message):
    with pytest.raises(PlmError, match=message):
        psur(formula, frame)
