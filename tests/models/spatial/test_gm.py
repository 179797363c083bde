import numpy as np
import pytest
import scipy

from pyplm import PlmError, PlmWarning, plm, spgm
from tests.spatial import FORMULA, columns, draw, nearest

W = nearest(30)
FRAME = draw(W, psi=0)
BIG = np.kron(W, np.eye(5))


@pytest.mark.parametrize(("model", "method"), [("within", "w2sls"), ("between", "b2sls")])
def test_the_lag_alone_is_plm_with_instruments(model, method):
    lags = "slag(x1, W) + slag(x2, W) + slag(slag(x1, W), W) + slag(slag(x2, W), W)"
    expected = plm(f"y ~ slag(y, W) + x1 + x2 | x1 + x2 + {lags}", FRAME, model=model)
    kind = "within" if model == "within" else "random"
    m = spgm(FORMULA, FRAME, listw=W, model=kind, lag=True, spatial_error=False, method=method)
    renamed = expected.coef().rename({"slag(y, W)": "lambda"})
    np.testing.assert_allclose(m.coef(), renamed[m.coef().index])


@pytest.mark.parametrize("moments", ["initial", "weights", "fullweights"])
def test_the_moments_are_minimised(moments):
    y, x = columns(FRAME)
    u = y - x @ np.linalg.lstsq(x, y, rcond=None)[0]
    q1, t = np.kron(np.eye(30), np.ones((5, 5)) / 5), np.trace(W.T @ W) / 30

    def gaps(rho, variance, part, n):
        e = part - rho * BIG @ part
        return np.array([e @ e, e @ BIG.T @ BIG @ e, e @ BIG @ e]) / n - variance * np.array(
            [1, t, 0]
        )

    def solve(function, start):
        return scipy.optimize.least_squares(function, start, xtol=1e-14, ftol=1e-14, gtol=1e-14).x

    rho, within = solve(lambda p: gaps(*p, u - q1 @ u, 120), [0, 1])
    expected = [rho, within, gaps(rho, 0, q1 @ u, 30)[0]]
    if moments != "initial":
        s = np.trace(W.T @ W @ (W + W.T)) / 30
        middle, last = 2 * np.trace(W.T @ W @ W.T @ W) / 30, np.trace(W @ W + W.T @ W) / 30
        full = [[2, 2 * t, 0], [2 * t, middle, s], [0, s, last]]
        spread = np.diag([within**2 / 4, expected[2] ** 2])
        root = np.linalg.cholesky(np.kron(spread, full if moments == "fullweights" else np.eye(3)))
        expected = solve(
            lambda p: np.linalg.solve(
                root, [*gaps(p[0], p[1], u - q1 @ u, 120), *gaps(p[0], p[2], q1 @ u, 30)]
            ),
            expected,
        )
    m = spgm(FORMULA, FRAME, listw=W, model="random", moments=moments)
    np.testing.assert_allclose(m.errcomp.iloc[:3], expected, rtol=1e-5)
    for units in (1e-8, 1e8):
        rescaled = m.update(data=FRAME.assign(y=units * y))
        assert rescaled.errcomp["rho"] == pytest.approx(m.errcomp["rho"])


def test_a_second_matrix_belongs_to_the_errors():
    w, w2 = nearest(400), nearest(400, seed=1)
    frame = draw(w2, lam=0, rho=0.6, psi=0, phi=0)
    frame["y"] = np.linalg.solve(
        np.eye(400) - 0.4 * w, frame["y"].to_numpy().reshape(400, 5)
    ).ravel()
    m = spgm(FORMULA, frame, listw=w, listw2=w2, lag=True)
    np.testing.assert_allclose(m.spat_coef, [0.4, 0.6], atol=0.05)


def test_rounding_error_is_no_instrument():
    frame = FRAME.assign(level=np.sqrt(FRAME["id"]) / 7)
    m = spgm("y ~ x1 + level + t", frame, listw=W, model="random", lag=True)
    shifted = m.update(data=frame.eval("level = level + 0.1"))
    np.testing.assert_allclose(shifted.errcomp, m.errcomp, rtol=1e-9)


def test_the_between_estimator_names_what_it_drops():
    with pytest.warns(PlmWarning, match="b2sls cannot estimate: 't2'"):
        m = spgm(
            "y ~ x1 + t", FRAME, listw=W, model="random", lag=True, spatial_error=False, method="b"
        )
    assert list(m.coef().index) == ["lambda", "(Intercept)", "x1"]


def test_a_lag_needs_instruments():
    with pytest.raises(PlmError, match="cannot be instrumented"):
        spgm("y ~ t", FRAME, listw=W, lag=True)


def test_moments_without_effect_are_reported():
    with pytest.warns(PlmWarning, match="no effect"):
        spgm(FORMULA, FRAME, listw=W, moments="full")
