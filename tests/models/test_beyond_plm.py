"""What plm refuses or lacks, against dense textbook computations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, stats

import pyplm as p
from pyplm import PlmError, coef, df_residual, plm, vcov, vcovHC
from tests.panels import dummies, ols, simulate

pytestmark = pytest.mark.usefixtures("fixed")
FORMULA = "y ~ x1 + x2"
KINDS = ["pooling", "within", "between", "fd", "random"]


def panel():
    """Unbalanced, without gaps."""
    d = simulate(2, 24, 6).assign(shift=lambda d: (d["id"] * d["t"]) % 3)
    return d[d["t"] - 2001 >= d["id"] % 3].reset_index(drop=True)


def transformation(model, d):
    """The matrix that takes the data to a model's regression, and its rows' weights and ids."""
    kind, ids, w = model.args["model"], dummies(d["id"]), d["w"].to_numpy()
    means = ids.T * w / (ids.T @ w)[:, None]
    if kind == "between":
        return means, ids.T @ w / ids.sum(axis=0), None
    if kind == "fd":
        later = (d["id"].diff() == 0).to_numpy()
        return (np.eye(len(d)) - np.eye(len(d), k=-1))[later], w[later], d["id"][later]
    if kind == "random":
        idiosyncratic, individual = p.ercomp(model).sigma2
        omega = np.eye(len(d)) + individual / idiosyncratic * ids @ ids.T
        return linalg.inv(linalg.sqrtm(omega).real), w, d["id"]
    return np.eye(len(d)) - (kind == "within") * ids @ means, w, d["id"]


def two_stage(x, z, y, w, effects=0):
    """Weighted 2SLS: b, its covariance, and a function that gives the clustered one."""
    x, z, y = (np.sqrt(w)[:, None] * np.reshape(a, (len(w), -1)) for a in (x, z, y))
    fitted = z @ np.linalg.pinv(z, 1e-10) @ x
    bread = np.linalg.pinv(fitted.T @ fitted, 1e-12)
    b = bread @ fitted.T @ y
    e = y - x @ b
    df = len(y) - np.linalg.matrix_rank(x) - effects

    def clustered(*ways):
        same = np.any([np.equal.outer(*[np.asarray(way)] * 2) for way in ways], axis=0)
        return bread @ fitted.T @ (e @ e.T * same) @ fitted @ bread

    return b.ravel(), bread * (e**2).sum() / df, clustered


@pytest.mark.parametrize("instrument", ["x1", "z"])
@pytest.mark.parametrize("kind", KINDS)
def test_weights_with_every_model_instruments_and_robust_covariances(kind, instrument):
    d = panel()
    formula = FORMULA + " | z + x2" * (instrument == "z")
    model = plm(formula, d, model=kind, weights="w")
    matrix, w, ids = transformation(model, d)
    ones = (
        np.ones((len(w), 1)) if kind == "fd" else matrix @ np.ones((len(d), int(kind != "within")))
    )
    x, z = (np.hstack([ones, matrix @ d[[name, "x2"]].to_numpy()]) for name in ("x1", instrument))
    b, covariance, clustered = two_stage(x, z, matrix @ d["y"], w, 24 * (kind == "within"))
    assert_allclose(coef(model), b)
    assert_allclose(vcov(model), covariance)
    if kind != "between":
        assert_allclose(vcovHC(model), clustered(ids))
        assert_allclose(vcovHC(model, "white1"), clustered(range(len(w))))
        rows = d.loc[ids.index]
        assert_allclose(vcovHC(model, cluster="time"), clustered(rows["t"]))
        assert_allclose(p.vcovSCC(model, maxlag=0), clustered(rows["t"]))
        both = vcovHC(model, cluster=["region", "shift"])
        assert_allclose(both, clustered(rows["region"], rows["shift"]))


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("instrument", ["x1", "z"])
@pytest.mark.parametrize("absorb", [["region:t"], ["shift", "region:t"], ["region", "t", "shift"]])
def test_absorbed_effects_equal_dummies(absorb, instrument, weights):
    d = panel()
    cells = (d.groupby(term.split(":")).ngroup() for term in ["id", *absorb])
    effects = dummies(*cells)
    x, z = (np.hstack([d[[name, "x2"]], effects]) for name in ("x1", instrument))
    b, covariance, clustered = two_stage(
        x, z, d["y"].to_numpy(), d["w"].to_numpy() ** bool(weights)
    )
    model = plm(FORMULA + " | z + x2" * (instrument == "z"), d, absorb=absorb, weights=weights)
    assert df_residual(model) == len(d) - np.linalg.matrix_rank(x)
    assert_allclose(coef(model), b[:2])
    assert_allclose(vcov(model), covariance[:2, :2])
    assert_allclose(vcovHC(model), clustered(d["id"])[:2, :2])
    assert_allclose(p.predict(model, d), x @ b)


@pytest.mark.parametrize("kind", KINDS)
def test_an_offset_is_taken_from_the_response(kind):
    d = panel()
    model = plm("y ~ x1 + offset(2 * x2)", d, model=kind)
    moved = plm("I(y - 2 * x2) ~ x1", d, model=kind)
    for result in (coef, vcov, p.residuals, p.r_squared, p.logLik, p.panel_r_squared):
        assert_allclose(result(model), result(moved))
    assert_allclose(p.predict(model, d), p.predict(moved, d) + 2 * d["x2"])


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("kind", ["pooling", "within", "between", "fd"])
def test_a_restriction_equals_its_substitution(kind, weights):
    d, options = panel(), {"model": kind, "weights": weights}
    restriction = pd.DataFrame({"x1": [1], "x2": [1]})
    model = plm(FORMULA, d, restrict_matrix=restriction, restrict_rhs=[-1], **options)
    free = plm("I(y + x2) ~ I(x1 - x2)", d, **options)
    size = len(coef(free))
    expand = np.vstack([np.eye(size), -np.eye(size)[-1]])
    assert_allclose(coef(model), expand @ coef(free) - np.eye(size + 1)[-1])
    assert df_residual(model) == df_residual(free)
    assert p.AIC(model) == pytest.approx(p.AIC(free))
    for covariance in (vcov,) if kind == "between" else (vcov, vcovHC):
        assert_allclose(covariance(model), expand @ covariance(free).to_numpy() @ expand.T)


def test_restricted_random_effects_are_restricted_gls():
    d = panel()
    model = plm(FORMULA, d, model="random", restrict_matrix=[[0, 1, 1]], restrict_rhs=[-1])
    matrix, _, _ = transformation(model, d)
    x = matrix @ np.column_stack([np.ones(len(d)), d["x1"] - d["x2"]])
    b, covariance, _ = ols(x, matrix @ (d["y"] + d["x2"]))
    assert_allclose(coef(model), [*b, -1 - b[1]])
    assert_allclose(vcov(model).iloc[:2, :2], covariance)


@pytest.mark.parametrize("missing", [0, 0.2])
def test_two_way_random_effects_with_instruments_are_2sls_after_gls(missing):
    d = simulate(3, 30, 8, missing)
    model = plm("y ~ x1 + x2 | z + x2", d, model="random", effect="twoways")
    s2, individual, time = p.ercomp(model).sigma2
    ids, times = dummies(d["id"]), dummies(d["t"])
    omega = np.eye(len(d)) + (individual * ids @ ids.T + time * times @ times.T) / s2
    root = linalg.inv(linalg.sqrtm(omega).real)
    x, z = (root @ np.column_stack([np.ones(len(d)), d[[name, "x2"]]]) for name in ("x1", "z"))
    assert_allclose(coef(model), two_stage(x, z, root @ d["y"], np.ones(len(d)))[0])


@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize(
    ("effect", "columns"),
    [
        ("individual", ["id"]),
        ("time", ["t"]),
        ("twoways", ["id", "t"]),
        ("nested", ["id", "region"]),
    ],
)
def test_the_random_effects_likelihood_is_the_normal_density(effect, columns, missing):
    d = simulate(3, 24, 6, missing)
    d["y"] += 2 * d["region"] + 2 * (d["t"] % 2)
    options = {"effect": effect, "index": ["id", "t", "region"], "random_method": "amemiya"}
    model = plm(FORMULA, d, model="random", **options)
    idiosyncratic, *variances = p.ercomp(model).sigma2
    assert min(variances) > 0
    omega = idiosyncratic * np.eye(len(d))
    for name, variance in zip(columns, variances, strict=True):
        omega += variance * dummies(d[name]) @ dummies(d[name]).T
    value = stats.multivariate_normal(p.predict(model, d), omega).logpdf(d["y"])
    assert p.logLik(model) == pytest.approx(value, 1e-10)
    assert p.BIC(model) == pytest.approx(-2 * value + (4 + len(columns)) * np.log(len(d)))


def test_the_weighted_likelihood_is_the_normal_density():
    d = panel()
    model = plm(FORMULA, d, weights="w", absorb="shift")
    errors = d["y"] - p.predict(model, d)
    deviations = np.sqrt((d["w"] * errors**2).mean() / d["w"])
    assert p.logLik(model) == pytest.approx(stats.norm.logpdf(errors, 0, deviations).sum())
    assert p.logLik(model).df == 2 + 24 + 2 + 1


def test_where_there_is_no_likelihood():
    with pytest.raises(PlmError, match="instruments"):
        p.AIC(plm("y ~ x1 | z", panel()))
    with pytest.raises(PlmError, match="weights"):
        p.logLik(plm(FORMULA, panel(), model="random", weights="w"))


@pytest.mark.parametrize("kind", KINDS)
def test_the_three_r_squared_are_squared_correlations(kind):
    d = panel()
    model = plm(FORMULA, d, model=kind)
    pair = d[["y"]].assign(fit=d[["x1", "x2"]] @ coef(model)[["x1", "x2"]])
    groups = pair.groupby(d["id"])
    views = {"within": pair - groups.transform("mean"), "between": groups.mean(), "overall": pair}
    expected = {name: view.corr().iloc[0, 1] ** 2 for name, view in views.items()}
    assert p.panel_r_squared(model).to_dict() == pytest.approx(expected)


def test_an_r_squared_without_variation_is_missing(grunfeld):
    trend = p.panel_r_squared(plm("inv ~ I(as.numeric(year) / 7)", grunfeld))
    assert trend.isna().tolist() == [False, True, False]
    assert p.panel_r_squared(plm("inv ~ 1", grunfeld, model="pooling")).isna().all()
    two_way = plm("inv ~ value", grunfeld, effect="twoways")
    assert p.panel_r_squared(two_way)["within"] == pytest.approx(p.r_squared(two_way))
