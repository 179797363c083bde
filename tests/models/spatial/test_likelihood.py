from dataclasses import replace

import numpy as np
import pytest

from pyplm import PlmWarning, impacts, plm, spml, spreml
from pyplm.models.spatial.likelihood import ERRORS
from pyplm.models.spatial.sample import spatial_sample
from pyplm.models.spatial.search import Search
from tests.gradients import assert_gradient, differenced
from tests.spatial import FORMULA, columns, dense_fit, draw, nearest, use_sparse_factors

W, W2 = nearest(20), nearest(20, 4, seed=1)
FRAME = draw(W)
POINT = {"phi": 0.7, "psi": -0.3, "rho": 0.5, "rho1": -0.4, "rho2": 0.5, "lambda": 0.2}


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("lag", [False, True])
@pytest.mark.parametrize("errors", ERRORS)
def test_value_is_the_dense_one_and_the_gradient_its_derivative(errors, lag, sparse, monkeypatch):
    if sparse:
        use_sparse_factors(monkeypatch)
    data = spatial_sample("test", FORMULA, FRAME, None, {"w": W, "w2": W2})
    search = Search(data, replace(ERRORS[errors], lag=lag))
    point = np.array([POINT[name] for name in search.structure.names])
    likelihood = search.at(point)
    assert likelihood.value == pytest.approx(dense_fit(FRAME, W, errors, likelihood.values, W2)[0])
    if len(point):
        assert_gradient(search.objective, point)


@pytest.mark.parametrize("errors", ["semsrre", "sem2re", "semgre"])
def test_the_fit_is_the_dense_likelihoods_maximum_with_its_curvature(errors):
    m = spreml(FORMULA, FRAME, w=W, lag=True, errors=errors)
    names, point = zip(*m.parameters.items(), strict=True)

    def value(x):
        return dense_fit(FRAME, W, errors, zip(names, x, strict=True))[0]

    _, b, covariance = dense_fit(FRAME, W, errors, m.parameters)
    np.testing.assert_allclose(m.coef(), b)
    np.testing.assert_allclose(m.vcov, covariance)
    np.testing.assert_allclose(differenced(value, point), 0, atol=1e-6)
    inverse = np.linalg.inv(-differenced(lambda x: differenced(value, x, 1e-3), point, 1e-3))
    np.testing.assert_allclose(m.vcov_errcomp, inverse[:-1, :-1], rtol=1e-3, atol=1e-6)
    np.testing.assert_allclose(m.vcov_arcoef, inverse[-1, -1], rtol=1e-3)
    assert m.converged


@pytest.mark.parametrize(("lam", "rho"), [(0.8, -0.3), (-0.3, 0.7)])
def test_the_higher_of_two_maxima_is_found(lam, rho):
    frame = draw(W, lam=lam, rho=rho, psi=0, phi=0).assign(x1=FRAME["x1"][::-1].to_numpy())
    frame["x2"] = np.random.default_rng(5).normal(size=len(frame))
    m = spreml(FORMULA, frame, w=W, lag=True, errors="sem")
    grid = np.linspace(-0.9, 0.9, 10)
    best = max(dense_fit(frame, W, "sem", {"lambda": a, "rho": b})[0] for a in grid for b in grid)
    assert m.logLik >= best


def test_within_standard_errors_are_from_the_gaussian_information():
    m = spml(FORMULA, FRAME, listw=W, listw2=W2, lag=True)
    x = (np.eye(100) - np.kron(np.eye(20), np.ones((5, 5)) / 5)) @ columns(FRAME)[1][:, 1:]

    def law(p):
        a, b = (np.kron(np.eye(20) - c * w, np.eye(5)) for c, w in ((p[0], W), (p[1], W2)))
        return np.linalg.solve(a, x @ p[2:4]), p[4] * np.linalg.inv(a.T @ b.T @ b @ a)

    point = [*m.coef(), m.sigma2]
    inverse, mean = np.linalg.inv(law(point)[1]), differenced(lambda p: law(p)[0], point)
    spread = inverse @ differenced(lambda p: law(p)[1], point)
    information = mean @ inverse @ mean.T + np.einsum("iab,jba->ij", spread, spread) / 2
    np.testing.assert_allclose(np.diag(m.vcov), np.diag(np.linalg.inv(information))[:4], rtol=1e-6)


@pytest.mark.parametrize("model", ["within", "random"])
@pytest.mark.parametrize("w", [W, 1.0 * (W + W.T > 0)], ids=["standardised", "binary"])
def test_sparse_factors_give_what_eigenvalues_give(model, w, monkeypatch):
    dense = spml(FORMULA, FRAME, listw=w, model=model, lag=True)
    use_sparse_factors(monkeypatch)
    sparse = dense.update()
    assert not isinstance(sparse.process.w, np.ndarray)
    for part in (lambda m: m.spat_coef, lambda m: m.vcov, impacts, lambda m: m.predict()):
        np.testing.assert_allclose(part(sparse), part(dense), rtol=1e-6)


@pytest.mark.parametrize("model", ["within", "random"])
def test_units_change_nothing_else(model):
    m = spml(FORMULA, FRAME, listw=W, model=model, lag=True)
    rescaled = m.update(data=FRAME.eval("y = 1e6 * y").eval("x1 = 1e-7 * x1"), listw=5 * W)
    np.testing.assert_allclose(5 * rescaled.spat_coef, m.spat_coef, rtol=1e-7)
    np.testing.assert_allclose(
        rescaled.summary().CoefTable["t-value"], m.summary().CoefTable["t-value"], rtol=1e-6
    )


def test_effects_without_variance_leave_the_smaller_model():
    frame = FRAME - FRAME.groupby("id").transform("mean").assign(id=0, t=0)
    smaller = spreml(FORMULA, frame, ["id", "t"], W, errors="sem")
    with pytest.warns(PlmWarning, match="'rho1' is not identified"):
        general = smaller.update(errors="semgre")
    for m in (smaller.update(errors="semre"), general):
        assert m.errcomp["phi"] == 0
        assert np.isnan(m.vcov_errcomp.loc["phi", "phi"])
        assert m.vcov_errcomp.iloc[-1, -1] == pytest.approx(smaller.vcov_errcomp.iloc[0, 0])
        assert m.logLik == pytest.approx(smaller.logLik)


def test_an_estimate_at_its_limit_is_reported():
    with pytest.warns(PlmWarning, match="'rho' at the limit"):
        m = spreml(FORMULA, draw(W, lam=0, rho=0.9999, phi=0), w=W, errors="sem")
    assert m.errcomp["rho"] == pytest.approx(0.999)


@pytest.mark.parametrize("count", [40, 400])
def test_influence_may_run_one_way_as_down_a_river(count):
    w = np.diag(np.random.default_rng(0).uniform(0.5, 1, count - 1), -1)
    frame = draw(w, lam=0.5, rho=0, psi=0)
    with pytest.warns(PlmWarning, match="no neighbours to id '1'"):
        m = spml(FORMULA, frame, listw=w, lag=True, spatial_error="none")
    # |I - lambda W| is 1, so maximum likelihood is least squares.
    lagged = frame.assign(wy=(w @ frame["y"].to_numpy().reshape(count, 5)).ravel())
    np.testing.assert_allclose(m.coef(), plm("y ~ wy + x1 + x2", lagged).coef(), rtol=1e-7)
