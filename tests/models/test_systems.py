import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, null_space

import pyplm as p
from tests.dense_iv import averager, columns, instrumented_panel, projector, two_sls
from tests.panels import dummies

BALANCED, HOLED = instrumented_panel(), instrumented_panel(missing=0.15)
SUR = {"a": "y ~ x1 + x2", "b": "y2 ~ x1 + z3"}
SAME = {name: f"{formula} | z + z2 + z3 + x2" for name, formula in SUR.items()}
DIFFERENT = {"a": "y ~ x1 + x2 | z + z2 + x2", "b": "y2 ~ x1 + z3 | z + w + z3"}


def fixed(*args, **kwargs):
    with p.options(quirks="fixed"):
        return p.plm(*args, **kwargs)


def stacked(d, first="one x1 x2", second="one x1 z3"):
    return block_diag(columns(d, first), columns(d, second)), columns(d, "y y2").T.ravel()


def gls(x, y, omega, df):
    inverse = np.linalg.inv(omega)
    unscaled = np.linalg.inv(x.T @ inverse @ x)
    b = unscaled @ x.T @ inverse @ y
    e = y - x @ b
    return b, unscaled * (e @ inverse @ e) / df


def across_equations(residuals):
    wide = residuals.reshape(2, -1)
    return np.kron(wide @ wide.T / wide.shape[1], np.eye(wide.shape[1]))


def assert_fit(fit, b, covariance):
    assert_allclose(fit.coefficients, b)
    assert_allclose(fit.vcov, covariance, atol=1e-12)


def test_pooled_sur_is_zellners_feasible_gls():
    x, y = stacked(HOLED)
    omega = across_equations(y - projector(x) @ y)
    assert_fit(p.plm(SUR, HOLED, model="pooling"), *gls(x, y, omega, len(y) - 6))


def test_within_sur_is_sur_with_dummies():
    x, y = stacked(HOLED, "x1 x2", "x1 z3")
    x = np.hstack([x, np.kron(np.eye(2), dummies(HOLED["id"]))])
    b, covariance = gls(x, y, across_equations(y - projector(x) @ y), len(y) - x.shape[1])
    assert_fit(fixed(SUR, HOLED), b[:4], covariance[:4, :4])


@pytest.mark.parametrize("d", [BALANCED, HOLED])
@pytest.mark.parametrize(("effect", "key"), [("individual", "id"), ("time", "t")])
def test_error_components_sur_is_dense_gls(d, effect, key):
    arguments = {"model": "random", "effect": effect, "random_method": "amemiya"}
    fit = fixed(SUR, d, **arguments)
    alone = [p.plm(formula, d, **arguments) for formula in SUR.values()]
    e = np.column_stack([m.residuals_under("pooling") for m in alone])
    indicator = dummies(d[key])
    within, means, count = e - averager(d, key) @ e, np.linalg.pinv(indicator) @ e, d[key].nunique()
    omega = np.kron(within.T @ within / (len(d) - count), np.eye(len(d)))
    omega += np.kron(means.T @ means / (count - 1), indicator @ indicator.T)
    assert_fit(fit, *gls(*stacked(d), omega, 2 * len(d) - 6))


def gmm(x, y, z, omega):
    weight = z @ np.linalg.pinv(z.T @ omega @ z, rcond=1e-10) @ z.T
    return np.linalg.solve(x.T @ weight @ x, x.T @ weight @ y)


@pytest.mark.parametrize("model", ["pooling", "within"])
def test_3sls_is_gmm_with_each_equations_own_instruments(model):
    one = "one " * (model == "pooling")
    sweep = np.kron(np.eye(2), np.eye(len(HOLED)) - (model == "within") * averager(HOLED, "id"))
    x, y = (sweep @ part for part in stacked(HOLED, f"{one}x1 x2", f"{one}x1 z3"))
    z = sweep @ stacked(HOLED, f"{one}z z2 x2", f"{one}z w z3")[0]
    omega = across_equations(two_sls(x, y, z)[2])
    assert_allclose(fixed(DIFFERENT, HOLED, model=model).coefficients, gmm(x, y, z, omega))


def test_error_components_3sls_is_gmm_on_within_and_between_instruments():
    d = BALANCED
    fit = fixed(DIFFERENT, d, model="random", inst_method="baltagi")
    z, means = stacked(d, "one z z2 x2", "one z w z3")[0], np.kron(np.eye(2), averager(d, "id"))
    omega = np.kron(fit.vcovsys["idios"], np.eye(len(d)))
    omega += np.kron(fit.vcovsys["id"], 6 * averager(d, "id"))
    assert_allclose(
        fit.coefficients, gmm(*stacked(d), np.hstack([z - means @ z, means @ z]), omega)
    )


@pytest.mark.parametrize("formulas", [SUR, SAME])
def test_restrictions_across_equations_are_a_change_of_parameters(formulas):
    matrix, rhs = np.array([[0, 1, 0, 0, -1, 0], [0, 0, 1, 0, 0, 1]]), np.array([0, -1])
    x, y = stacked(HOLED)
    z = np.kron(np.eye(2), columns(HOLED, "one z z2 z3 x2" + " x1" * (formulas is SUR)))
    offset, free = np.linalg.pinv(matrix) @ rhs, null_space(matrix)
    omega = across_equations(two_sls(x @ free, y - x @ offset, z)[2])
    fit = fixed(formulas, HOLED, model="pooling", restrict_matrix=matrix, restrict_rhs=rhs)
    assert_allclose(fit.coefficients, offset + free @ gmm(x @ free, y - x @ offset, z, omega))
    assert_allclose(matrix @ fit.vcov.to_numpy(), 0, atol=1e-12)


@pytest.mark.parametrize("model", ["pooling", "between", "fd"])
def test_equations_with_the_same_regressors_gain_nothing(model):
    formulas = ["y ~ x1 + offset(x2)", "y2 ~ x1"]
    fit = p.plm(formulas, BALANCED, model=model)
    alone = [p.plm(formula, BALANCED, model=model) for formula in formulas]
    assert_allclose(fit.coefficients, np.concatenate([m.coefficients for m in alone]))
    assert_allclose(fit.residuals, np.column_stack([m.residuals for m in alone]))
    assert_allclose(fit.fitted(), np.column_stack([m.predict() for m in alone]))


@pytest.mark.parametrize("model", ["pooling", "within", "random"])
def test_the_order_and_units_of_the_equations_do_not_matter(model):
    formulas = {"a": DIFFERENT["a"], "b": SUR["b"]}
    fit = fixed(formulas, HOLED, model=model)
    scaled = HOLED.assign(y2=1e9 * HOLED["y2"]).sample(frac=1, random_state=0)
    other = fixed(dict(reversed(formulas.items())), scaled, model=model)
    for name in formulas:
        assert_allclose(*(p.coef(m.summary(), name)["t-value"] for m in (fit, other)))


@pytest.mark.parametrize(
    ("formulas", "d", "arguments", "message"),
    [
        (SUR, BALANCED, {}, "no degrees of freedom for its fixed effects"),
        (SUR, HOLED, {"model": "random"}, "unbalanced"),
        (DIFFERENT, BALANCED, {"model": "pooling"}, "order and units"),
        (SAME, BALANCED, {}, "does not demean"),
        (SAME, BALANCED, {"model": "pooling", "restrict_matrix": [0, 1, 0, 0, -1, 0]}, "as if"),
    ],
)
def test_a_fault_of_plm_warns_and_changes_the_result(formulas, d, arguments, message):
    with pytest.warns(p.PlmWarning) as caught:
        fit = p.plm(formulas, d, **arguments)
    assert any(message in str(warning.message) for warning in caught)
    assert not np.allclose(fit.vcov, fixed(formulas, d, **arguments).vcov, atol=0)


def test_the_equations_share_the_rows_that_are_complete_in_all():
    d = BALANCED.assign(z3=BALANCED["z3"].mask(BALANCED.index % 7 == 0))
    d = d.assign(x2=d["x2"].mask(d.index % 11 == 0)).sample(frac=1, random_state=0)
    fit = p.plm(SUR, d, model="pooling", subset="t > 2001")
    assert_allclose(fit.vcov, p.plm(SUR, d.dropna().query("t > 2001"), model="pooling").vcov)


def test_a_system_answers_the_generics():
    fit = pickle.loads(pickle.dumps(p.plm(SUR, BALANCED, model="random")))
    b, v = fit.coefficients.to_numpy(), fit.vcov.to_numpy()
    predicted = (stacked(BALANCED)[0] @ b).reshape(2, -1).T
    for found in (fit.fitted(), fit.predict(), p.predict(fit, BALANCED)):
        assert_allclose(found, predicted)
    assert_allclose(
        p.coef(fit.summary(vcov=4 * fit.vcov), 2)["Std. Error"], 2 * np.diag(v)[3:] ** 0.5
    )
    row = np.array([0, 1, -1, 0, -1, 0])
    test = p.linearHypothesis(fit, "a_x1 = b_x1 + x2")
    assert_allclose(test.loc[2, "Chisq"], (row @ b) ** 2 / (row @ v @ row))
    assert p.pwaldtest(fit).parameter == {"df": 4}
    with pytest.raises(p.PlmError, match="neither a coefficient"):
        p.linearHypothesis(fit, "x1")
    with pytest.raises(p.PlmError, match="no equation 'c'"):
        p.coef(fit.summary(), "c")


def test_update_reaches_all_equations_or_the_named_ones():
    fit = p.plm(SUR, BALANCED, model="pooling")
    assert [t[-1] for t in p.update(fit, ". ~ . + w").coefnames.values()] == ["w", "w"]
    changed = p.update(fit, {"b": ". ~ . - z3", "c": "w ~ z"}, model="fd")
    assert [str(f) for f in changed.formula.values()] == [SUR["a"], "y2 ~ x1", "w ~ z"]
    assert p.waldtest(fit, ". ~ . - x1").loc[2, "Df"] == -2
    assert p.waldtest(fit, p.update(fit, [". ~ x1", ". ~ x1"])).loc[2, "Df"] == -2


@pytest.mark.parametrize(
    ("formulas", "arguments", "message"),
    [
        ({}, {}, "at least one formula"),
        (SUR | {"c": "w ~ nothing"}, {}, "equation 'c': 'nothing' is not a column"),
        (SUR | {"c": "w ~ x1 + x2 | z"}, {}, "equation 'c': There are too few instruments"),
        (["y ~ x1", "I(1 - y) ~ x1"], {}, "'eq2' are zero or a combination"),
        (SUR, {"weights": "w"}, "cannot take 'weights'"),
        (SUR, {"restrict_matrix": [[1, 0]]}, "each of the 6 coefficients"),
        (SUR, {"model": "random", "effect": "twoways"}, "one effect"),
    ],
)
def test_a_system_that_cannot_be_fitted_says_why(formulas, arguments, message):
    with pytest.raises(p.PlmError, match=message):
        p.plm(formulas, BALANCED, **({"model": "pooling"} | arguments))


def test_an_identity_is_refused():
    with pytest.warns(p.PlmWarning), pytest.raises(p.PlmError, match="'eq2' are zero"):
        p.plm(["y ~ x1", "I(2 * x2) ~ x2"], BALANCED, model="pooling")
