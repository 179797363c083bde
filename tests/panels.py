"""Simulated panels and dense textbook computations to test against."""

import os

import numpy as np
import pandas as pd
import pytest

import pyplm


def simulate(seed=0, individuals=12, periods=7, missing=0.0):
    """Columns id, t, y, x1, x2, an instrument z, a weight w and a region, with both effects."""
    rng = np.random.default_rng(seed)
    i, t = np.divmod(np.arange(individuals * periods), periods)
    mu, lam = rng.normal(size=individuals)[i], rng.normal(size=periods)[t]
    z, x2, noise, extra = rng.normal(size=(4, len(i)))
    x1 = z + 0.5 * mu + extra
    frame = pd.DataFrame({"id": i + 1, "t": t + 2001, "x1": x1, "x2": x2, "z": z})
    frame = frame.assign(y=1 + x1 - 2 * x2 + 2 * mu + lam + noise)
    frame = frame.assign(w=rng.uniform(0.5, 3, len(i)), region=i % 4)
    return frame[rng.random(len(i)) >= missing].reset_index(drop=True)


def dummies(*columns):
    return np.hstack([pd.get_dummies(column).to_numpy(float) for column in columns])


def ols(x, y, weights=None):
    """Coefficients, their covariance and the residual degrees of freedom, by pseudo-inverse."""
    root = np.sqrt(np.ones(len(y)) if weights is None else np.asarray(weights))
    x, y = np.asarray(x, float) * root[:, None], np.asarray(y, float) * root
    inverse = np.linalg.pinv(x, rcond=1e-10)
    df = len(y) - np.linalg.matrix_rank(x)
    residuals = y - x @ (inverse @ y)
    return inverse @ y, inverse @ inverse.T * (residuals @ residuals) / df, df


def outside_data(name, package):
    """A data set that may not be on this machine. Without it a test skips, but fails in CI."""
    try:
        return pyplm.data(name, package)
    except pyplm.PlmError as error:
        if os.environ.get("PYPLM_REQUIRE_DATA"):
            raise
        pytest.skip(f"needs {package}/{name}: {error}")
