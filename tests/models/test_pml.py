import pickle

import numpy as np
import pytest
import scipy.stats

from pyplm import PlmError, coef, logLik, plm, pml, predict, ranef, summary, vcov, vcovHC
from pyplm.models.mixed.likelihood import Likelihood
from pyplm.numerics.groups import Groups
from tests.gradients import assert_gradient
from tests.panels import simulate

FORMULA = "y ~ x1 + x2"
GAPPY = simulate(2, 15, 8, missing=0.25)
X = np.column_stack([np.ones(len(GAPPY)), GAPPY.x1, GAPPY.x2])


@pytest.mark.parametrize("method", ["ML", "REML"])
def test_the_fit_is_dense_gls_with_the_dense_likelihood(method):
    model = pml(FORMULA, GAPPY, correlation="ar1", method=method)
    i, t, y = GAPPY.id.to_numpy(), GAPPY.t.to_numpy(), GAPPY.y.to_numpy()
    idios, effect = model.sigma2
    omega = (i[:, None] == i) * (idios * model.phi ** np.abs(t[:, None] - t) + effect)
    weighted = np.linalg.solve(omega, X)
    covariance = np.linalg.inv(X.T @ weighted)
    b = covariance @ weighted.T @ y
    density = scipy.stats.multivariate_normal(X @ b, omega).logpdf(y)
    if method == "REML":
        density += np.linalg.slogdet(2 * np.pi * covariance).logabsdet / 2
    np.testing.assert_allclose(coef(model), b)
    np.testing.assert_allclose(vcov(model), covariance)
    np.testing.assert_allclose(predict(model, GAPPY), X @ b)
    assert logLik(model) == pytest.approx(density)
    scores = np.linalg.solve(omega, y - X @ b)
    np.testing.assert_allclose(ranef(model), effect * np.bincount(i, scores)[1:])
    sums = np.array([np.bincount(i, column * scores) for column in X.T])
    np.testing.assert_allclose(vcovHC(model), covariance @ sums @ sums.T @ covariance)


@pytest.mark.parametrize("restricted", [True, False])
@pytest.mark.parametrize("free", [(True, True), (True, False), (False, True)])
def test_the_gradient(free, restricted):
    steps = GAPPY.groupby("id").t.diff().fillna(0).to_numpy(np.intp)
    groups, free = Groups.of(GAPPY.id.to_numpy()), np.array(free)
    likelihood = Likelihood(X, GAPPY.y.to_numpy(), groups, steps, free, restricted)
    for point in ([0.7, 0.4], [2.0, -0.6]):
        assert_gradient(likelihood, np.array(point)[free])


def test_without_either_it_is_least_squares():
    model, pooled = pml(FORMULA, GAPPY, effect=None, method="ML"), plm(FORMULA, GAPPY, model="pool")
    np.testing.assert_allclose(vcov(model), vcov(pooled))
    assert (logLik(model), logLik(model).df) == (pytest.approx(logLik(pooled)), 4)


def test_a_variance_can_be_zero():
    frame = GAPPY.assign(y=GAPPY.z - GAPPY.groupby("id").z.transform("mean"))
    model = pml(FORMULA, frame)
    assert model.converged
    assert model.sigma2["id"] == 0


def test_units_row_order_and_the_spacing_of_periods_change_nothing():
    model = pml(FORMULA, GAPPY, correlation="ar1")
    frame = GAPPY.assign(y=GAPPY.y * 1e8, x1=GAPPY.x1 / 1e5, t=GAPPY.t * 2).iloc[::-1]
    other = pickle.loads(pickle.dumps(model.update(data=frame)))
    assert other.phi == pytest.approx(model.phi, 1e-6)
    np.testing.assert_allclose(coef(other), coef(model) * [1e8, 1e13, 1e8], 1e-6)
    assert "AR(1) errors, by REML" in repr(summary(other))


@pytest.mark.parametrize(
    ("frame", "arguments", "words"),
    [
        (simulate(periods=1), {}, "at least 2 periods"),
        (simulate(periods=2), {"correlation": "ar1"}, "at least 3 periods"),
        (simulate(individuals=1), {}, "two individuals"),
        (GAPPY.assign(y=GAPPY.x1), {}, "fits perfectly"),
        (GAPPY.assign(y=GAPPY.region), {}, "fits perfectly"),
        (GAPPY, {"correlation": "ma1"}, "not an option"),
    ],
)
def test_messages(frame, arguments, words):
    with pytest.raises(PlmError, match=words):
        pml(FORMULA, frame, **arguments)
