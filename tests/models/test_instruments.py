import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from tests.dense_iv import averager, columns, instrumented_panel, inverse_root, two_sls
from tests.panels import dummies

FORMULA = "y ~ x1 + x2 | z + z2 + x2"
PANELS = pytest.mark.parametrize("d", [instrumented_panel(), instrumented_panel(missing=0.15)])


def parts(d):
    return columns(d, "one x1 x2"), d["y"].to_numpy(), columns(d, "one z z2 x2")


def whitener(d, sigma2):
    """sigma_idios Omega^(-1/2)."""
    omega = np.eye(len(d))
    for key, column in {"id": "id", "time": "t"}.items():
        indicator = dummies(d[column])
        omega = omega + sigma2.get(key, 0) / sigma2["idios"] * indicator @ indicator.T
    return inverse_root(omega)


@PANELS
@pytest.mark.parametrize(("effect", "keys"), [("individual", ["id"]), ("twoways", ["id", "t"])])
def test_weighted_within_2sls_is_weighted_2sls_with_dummies(d, effect, keys):
    x, y, z = parts(d)
    root, effects = np.sqrt(columns(d, "w")), dummies(*(d[key] for key in keys))
    effects = effects[:, : effects.shape[1] - len(keys) + 1]
    b, unscaled, e = two_sls(
        root * np.hstack([x[:, 1:], effects]), root[:, 0] * y, root * np.hstack([z, effects])
    )
    with p.options(quirks="fixed"):
        fit = p.plm(FORMULA, d, effect=effect, weights="w")
    assert_allclose(fit.coefficients, b[:2])
    assert_allclose(fit.vcov, unscaled[:2, :2] * (e @ e) / (len(d) - len(b)))


@PANELS
def test_weighted_pooled_2sls(d):
    root = np.sqrt(columns(d, "w"))
    x, y, z = parts(d)
    b, unscaled, e = two_sls(root * x, root[:, 0] * y, root * z)
    fit = p.plm(FORMULA, d, model="pooling", weights="w")
    assert_allclose(fit.coefficients, b)
    assert_allclose(fit.vcov, unscaled * (e @ e) / (len(d) - 3))


@pytest.mark.parametrize("model", ["between", "fd"])
def test_between_and_differenced_2sls(model):
    d = instrumented_panel()
    by_id = d.groupby("id")[["y", "x1", "x2", "z", "z2"]]
    x, y, z = parts((by_id.mean() if model == "between" else by_id.diff().dropna()).assign(one=1))
    b, unscaled, e = two_sls(x, y, z)
    fit = p.plm(FORMULA, d, model=model)
    assert_allclose(fit.coefficients, b)
    assert_allclose(fit.vcov, unscaled * (e @ e) / (len(y) - 3))


@PANELS
@pytest.mark.parametrize("method", ["bvk", "baltagi"])
@pytest.mark.parametrize(("effect", "keys"), [("individual", ["id"]), ("twoways", ["id", "t"])])
def test_g2sls_and_ec2sls_are_2sls_on_whitened_data(d, method, effect, keys):
    fit = p.plm(
        FORMULA, d, model="random", effect=effect, inst_method=method, random_method="amemiya"
    )
    sigma2, (x, y, z) = p.ercomp(fit).sigma2, parts(d)
    assert (sigma2 > 0).all()
    s = whitener(d, sigma2)
    split = [z - averager(d, *keys) @ z, *(averager(d, key) @ z for key in keys)]
    z = z if method == "bvk" else np.hstack(split)
    b, unscaled, e = two_sls(s @ x, s @ y, z if (method, keys) == ("baltagi", ["id"]) else s @ z)
    variance = e @ e / (len(d) - 3)
    if effect == "twoways" and not p.is_pbalanced(d):
        variance = sigma2["idios"]
    assert_allclose(fit.coefficients, b)
    assert_allclose(fit.vcov, variance * unscaled)


@PANELS
@pytest.mark.parametrize("model", ["pooling", "within"])
def test_a_restriction_with_instruments_is_a_substitution(d, model):
    row = [0, 1, 1][model == "within" :]
    fit = p.plm(FORMULA, d, model=model, restrict_matrix=[row], restrict_rhs=[-1])
    substituted = p.plm("I(y + x2) ~ I(x1 - x2) | z + z2 + x2", d, model=model)
    assert_allclose(fit.coefficients.iloc[:-1], substituted.coefficients)
    assert_allclose(fit.vcov.iloc[:-1, :-1], substituted.vcov)
    assert_allclose(fit.residuals, substituted.residuals)


@pytest.mark.parametrize("model", ["pooling", "within", "between", "fd", "random"])
@pytest.mark.parametrize("instruments", ["z", "z + I(2 * z)"])
def test_too_few_instruments_are_named(model, instruments):
    with pytest.raises(p.PlmError, match="too few instruments"):
        p.plm(f"y ~ x1 + x2 | {instruments}", instrumented_panel(), model=model)


def test_an_instrument_that_the_transformation_removes_does_not_count():
    with pytest.raises(p.PlmError, match="too few instruments"):
        p.plm("y ~ x1 + x2 | c1 + x2", instrumented_panel())


HAUSMAN_TAYLOR = "y ~ x1 + x2 + z2 + c1 + c2 | x2 + z2 + c1"


@PANELS
def test_hausman_taylor_is_2sls_with_deviations_and_exogenous_means(d):
    fit = p.pht(HAUSMAN_TAYLOR, d)
    s, means = whitener(d, p.ercomp(fit).sigma2), averager(d, "id")
    varying = columns(d, "x1 x2 z2")
    z = np.hstack([varying - means @ varying, means @ columns(d, "one x2 z2 c1")])
    b, unscaled, e = two_sls(s @ columns(d, "one x1 x2 z2 c1 c2"), s @ d["y"].to_numpy(), z)
    assert_allclose(fit.coefficients, b)
    assert_allclose(fit.vcov, unscaled * (e @ e) / (len(d) - 6))
    assert fit.varlist == {"xv": ["x2", "z2"], "nv": ["x1"], "xc": ["c1"], "nc": ["c2"]}
    assert str(pickle.loads(pickle.dumps(fit.summary()))) == str(fit.summary())


@pytest.mark.parametrize(("model", "method"), [("ht", "baltagi"), ("am", "am"), ("bms", "bms")])
def test_pht_is_the_three_part_formula_on_a_balanced_panel(model, method):
    d = instrumented_panel(individuals=60)
    old = p.update(p.pht(HAUSMAN_TAYLOR, d), model=model)
    new = p.plm(f"{HAUSMAN_TAYLOR} | x1", d, model="r", random_method="ht", inst_method=method)
    assert_allclose(old.coefficients, new.coefficients)
    assert_allclose(old.vcov, new.vcov)


def test_exactly_identified_hausman_taylor_has_the_within_slopes():
    d = instrumented_panel()
    fit = p.plm("y ~ x1 + x2 + c2 | x2", d, model="ht")
    assert_allclose(fit.coefficients[["x1", "x2"]], p.plm("y ~ x1 + x2", d).coefficients)


def test_the_variance_of_pht_without_time_invariant_regressors():
    d, formula = instrumented_panel(), "y ~ x1 + x2 | x2"
    with pytest.warns(p.PlmWarning, match="once too often"):
        p.pht(formula, d)
    with p.options(quirks="fixed"):
        sigma2 = p.ercomp(p.pht(formula, d)).sigma2
    assert_allclose(
        sigma2["id"] + sigma2["idios"] / 6, np.var(np.asarray(p.fixef(p.plm("y ~ x1 + x2", d))))
    )


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        ("y ~ x1 + c1", {}, "needs the exogenous regressors"),
        ("y ~ x1 + x2 + c1 + c2 | x2", {}, "too few instruments.*'c1', 'c2'"),
        ("c1 ~ x2 + c2 | x2", {}, "does not vary"),
        (HAUSMAN_TAYLOR, {"weights": "w"}, "cannot take 'weights'"),
        (HAUSMAN_TAYLOR, {"effect": "time"}, "individual effects"),
    ],
)
def test_what_hausman_taylor_cannot_fit_is_refused(formula, arguments, message):
    with pytest.raises(p.PlmError, match=message):
        p.plm(formula, instrumented_panel(), model="ht", **arguments)
