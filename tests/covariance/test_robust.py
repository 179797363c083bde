"""Each covariance against X' (K * ee') X with the n x n matrix K written out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    model_matrix,
    plm,
    residuals,
    vcovBK,
    vcovDC,
    vcovG,
    vcovHC,
    vcovNW,
    vcovSCC,
)
from tests.panels import simulate

D = simulate(individuals=16, missing=0.2)
SAME = {name: np.equal.outer(*[D[name].to_numpy()] * 2) for name in ("id", "t", "region")}
BARTLETT = np.maximum(1 - np.abs(np.subtract.outer(*[D["t"].to_numpy()] * 2)) / 3, 0)


def dense(model, middle):
    x = model_matrix(model).to_numpy()
    half = np.linalg.solve(x.T @ x, x.T)
    return half @ middle @ half.T


@pytest.mark.parametrize("model", ["pooling", "within", "random"])
@pytest.mark.parametrize(
    ("covariance", "kept"),
    [
        (vcovHC, SAME["id"]),
        (lambda m: vcovHC(m, "white1"), np.eye(len(D))),
        (lambda m: vcovHC(m, cluster="time"), SAME["t"]),
        (lambda m: vcovHC(m, cluster="region"), SAME["region"]),
        (lambda m: vcovHC(m, cluster="region:t"), SAME["region"] & SAME["t"]),
        (lambda m: vcovHC(m, cluster=["region", "t"]), SAME["region"] | SAME["t"]),
        (lambda m: vcovG(m, inner=np.outer), SAME["id"]),
        (vcovDC, SAME["id"] | SAME["t"]),
        (lambda m: vcovSCC(m, maxlag=2), BARTLETT),
        (lambda m: vcovNW(m, maxlag=2), BARTLETT * SAME["id"]),
    ],
)
def test_sandwiches(model, covariance, kept):
    fit = plm("y ~ x1 + x2", D, model=model)
    e = residuals(fit).to_numpy()
    assert_allclose(covariance(fit), dense(fit, kept * np.outer(e, e)))


@pytest.mark.usefixtures("fixed")
@pytest.mark.parametrize("missing", [0, 0.2])
@pytest.mark.parametrize(("cluster", "by", "place"), [("group", "id", "t"), ("time", "t", "id")])
def test_beck_katz(cluster, by, place, missing):
    d = simulate(individuals=16, missing=missing)
    fit = plm("y ~ x1 + x2", d)
    wide = d.assign(e=residuals(fit).to_numpy()).pivot(index=by, columns=place, values="e")
    average = (wide.fillna(0).T @ wide.fillna(0)) / (
        wide.notna().T.astype(float) @ wide.notna().astype(float)
    )
    middle = average.loc[d[place], d[place]].to_numpy() * np.equal.outer(*[d[by].to_numpy()] * 2)
    assert_allclose(vcovBK(fit, cluster=cluster), dense(fit, middle))


@pytest.mark.parametrize(
    ("covariance", "cause"),
    [
        (lambda m: vcovHC(m, cluster="regoin"), "Did you mean 'region'"),
        (lambda m: vcovHC(m, type="HC5"), "'HC4'"),
        (lambda m: vcovHC(m, "white1", cluster="region"), "arellano"),
        (lambda m: vcovSCC(m, maxlag=7), "lag of 7"),
        (lambda m: vcovSCC(m, lags=2), "no argument 'lags'"),
    ],
)
def test_bad_options(covariance, cause):
    with pytest.raises(PlmError, match=cause):
        covariance(plm("y ~ x1", D))
