"""Instrumental-variable algebra with full n x n matrices, to test against."""

import numpy as np

from tests.panels import dummies, simulate


def instrumented_panel(seed=0, missing=0.0, individuals=20):
    """`simulate` with a second response, more instruments, and time-invariant c1 and c2."""
    frame = simulate(seed, individuals, 6, missing)
    rng = np.random.default_rng(seed + 1)
    z2, z3, noise = rng.normal(size=(3, len(frame)))
    c1, c2, effect = rng.normal(size=(3, individuals))[:, frame["id"] - 1]
    frame = frame.assign(z2=z2, z3=z3, x1=frame["x1"] + z2 / 2, c1=c1, one=1.0)
    frame["c2"] = c2 + 3 * frame.groupby("id")["x2"].transform("mean")
    return frame.assign(y2=0.3 * frame["y"] + frame["x1"] + z3 + effect + noise)


def columns(frame, names):
    return frame[names.split()].to_numpy(float)


def projector(z):
    return z @ np.linalg.pinv(z, rcond=1e-10)


def averager(frame, *keys):
    """The projector on the dummies of some columns."""
    return projector(dummies(*(frame[key] for key in keys)))


def inverse_root(matrix):
    values, vectors = np.linalg.eigh(matrix)
    return vectors / np.sqrt(values) @ vectors.T


def two_sls(x, y, z):
    """Coefficients, (X'PX)^-1 and residuals."""
    p = projector(z)
    unscaled = np.linalg.inv(x.T @ p @ x)
    b = unscaled @ x.T @ p @ y
    return b, unscaled, y - x @ b
