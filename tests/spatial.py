"""Spatial weights, panels drawn from spatial models, and the dense algebra to test against."""

import numpy as np
import pandas as pd
import scipy

FORMULA = "y ~ x1 + x2"


def nearest(count, neighbours=3, seed=0):
    """Row-standardised nearest neighbours: asymmetric, with complex eigenvalues."""
    points = np.random.default_rng(seed).random((count, 2))
    others = scipy.spatial.KDTree(points).query(points, neighbours + 1)[1][:, 1:]
    w = np.zeros((count, count))
    np.put_along_axis(w, others, 1 / neighbours, axis=1)
    return w


def draw(w, periods=5, lam=0.3, rho=0.4, psi=0.4, phi=1.5, seed=0):
    """Columns id, t, y, x1 and x2, individual by individual."""
    rng, count = np.random.default_rng(seed), len(w)
    x1, x2, v = rng.normal(size=(3, count, periods))
    x1 += rng.normal(size=(count, 1))
    for t in range(1, periods):
        v[:, t] += psi * v[:, t - 1]
    u = np.linalg.solve(np.eye(count) - rho * w, v) + phi**0.5 * rng.normal(size=(count, 1))
    y = np.linalg.solve(np.eye(count) - lam * w, 1 + x1 - 2 * x2 + u)
    i, t = np.divmod(np.arange(count * periods), periods)
    return pd.DataFrame(
        {"id": i + 1, "t": t + 1, "y": y.ravel(), "x1": x1.ravel(), "x2": x2.ravel()}
    )


def columns(frame):
    """The response, and the regressors with an intercept."""
    return frame["y"].to_numpy(), np.column_stack([np.ones(len(frame)), frame[["x1", "x2"]]])


def covariance(w, periods, errors, phi=0, psi=0, rho=0, rho1=0, rho2=0):
    """The errors' NT x NT covariance over s2, for rows that go individual by individual."""

    def spread(a):
        b = np.eye(len(w)) - a * w
        return np.linalg.inv(b.T @ b)

    effects = spread(rho if errors.startswith("sem2") else rho1)
    serial = scipy.linalg.toeplitz(psi ** np.arange(periods)) / (1 - psi**2)
    return phi * np.kron(effects, np.ones((periods, periods))) + np.kron(spread(rho + rho2), serial)


def dense_fit(frame, w, errors, values, w2=None):
    """The log-likelihood, the GLS coefficients and their covariance, from NT x NT matrices."""
    (y, x), periods, values = columns(frame), frame["t"].nunique(), dict(values)
    a = np.eye(len(y)) - values.pop("lambda", 0) * np.kron(w, np.eye(periods))
    omega = covariance(w if w2 is None else w2, periods, errors, **values)
    inverse = np.linalg.inv(omega)
    unscaled = np.linalg.inv(x.T @ inverse @ x)
    b = unscaled @ x.T @ inverse @ a @ y
    u = a @ y - x @ b
    variance = u @ inverse @ u / len(y)
    jacobian = np.linalg.slogdet(a)[1] - np.linalg.slogdet(omega)[1] / 2
    return jacobian - len(y) * (np.log(2 * np.pi * variance) + 1) / 2, b, variance * unscaled


def use_sparse_factors(monkeypatch):
    """Send small problems down the path of large ones."""
    monkeypatch.setattr("pyplm.models.spatial.process._SMALL", 0)
    monkeypatch.setattr("pyplm.models.spatial.process._CROWDED", 1)
