"""Simulated flows, and dense textbook computations to test against."""

import numpy as np
import pandas as pd

from tests.panels import dummies

INDEX = ["i", "j", "t"]


def undirected(seed=0, countries=9, missing=0.0):
    """Columns i < j, y, x, and size, which is a sum over the two countries."""
    rng = np.random.default_rng(seed)
    i, j = np.triu_indices(countries, 1)
    a, size = rng.normal(size=(2, countries))
    x, noise = rng.normal(size=(2, len(i)))
    frame = pd.DataFrame({"i": i, "j": j, "x": x, "size": size[i] + size[j]})
    frame["y"] = 1 + x + frame["size"] + a[i] + a[j] + noise
    return frame[rng.random(len(i)) >= missing].reset_index(drop=True)


def cube(seed=0, shape=(6, 6, 4), missing=0.0, self_flows=True, effects=("ij", "it", "jt")):
    """Columns i, j, t, x, z, a linear response y, and a count with log mean x / 2 + ..."""
    rng = np.random.default_rng(seed)

    def draw(key):
        sizes = [size if axis in key else 1 for axis, size in zip("ijt", shape, strict=True)]
        return np.broadcast_to(rng.normal(size=sizes), shape).ravel()

    frame = pd.DataFrame(np.indices(shape).reshape(3, -1).T, columns=INDEX)
    x, z, total = draw("ijt"), draw("ijt") + draw("ij"), sum(draw(key) for key in effects)
    frame = frame.assign(x=x, z=z, y=1 + x - z + total + draw("ijt"))
    frame["count"] = rng.poisson(np.exp(2 + x / 2 - z / 4 + total / 3))
    kept = (rng.random(len(frame)) >= missing) & (self_flows | (frame["i"] != frame["j"]))
    return frame[kept].reset_index(drop=True)


def indicators(frame, *keys):
    """The dummies of sets of effects that are written by their indices, such as "it"."""
    return dummies(*(frame.groupby(list(key)).ngroup() for key in keys))


def incidence(frame):
    """L: how often each country is in each row's pair."""
    countries = np.union1d(frame["i"], frame["j"])
    return sum((frame[side].to_numpy()[:, None] == countries) * 1.0 for side in "ij")


def with_intercept(frame, *names):
    return np.column_stack([np.ones(len(frame)), frame[list(names)]])


def annihilator(x):
    return np.eye(len(x)) - x @ np.linalg.pinv(x, rcond=1e-10)


def gls(x, y, omega):
    weighted = np.linalg.solve(omega, x)
    covariance = np.linalg.inv(x.T @ weighted)
    return covariance @ weighted.T @ np.asarray(y), covariance


def assert_estimates(model, coefficients, covariance, rtol=1e-8):
    np.testing.assert_allclose(model.coefficients, coefficients, rtol)
    scale = np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    np.testing.assert_allclose(model.vcov / scale, covariance / scale, atol=rtol)
