"""The within spatial lag model, standard errors included, on large panels with sparse weights.

Run it as: python benchmarks/spatial.py
"""

import contextlib
import io
import resource
import sys

import numpy as np
import pandas as pd
import scipy
from timing import seconds

from pyplm import spml

PERIODS = 10


def simulate(individuals, neighbours=6):
    """Points in a square, each tied to its nearest neighbours, and a panel with lambda = 0.5."""
    rng = np.random.default_rng(0)
    points = rng.random((individuals, 2))
    others = scipy.spatial.KDTree(points).query(points, neighbours + 1)[1][:, 1:].ravel()
    rows = np.repeat(np.arange(individuals), neighbours)
    shares = np.full(len(rows), 1 / neighbours)
    w = scipy.sparse.csc_array((shares, (rows, others)), (individuals, individuals))
    x1, x2, e = rng.normal(size=(3, individuals, PERIODS))
    mean = x1 - 2 * x2 + rng.normal(size=(individuals, 1))
    y = scipy.sparse.linalg.spsolve(scipy.sparse.eye_array(individuals) - 0.5 * w, mean + e)
    i, t = np.divmod(np.arange(y.size), PERIODS)
    return pd.DataFrame({"id": i, "t": t, "y": y.ravel(), "x1": x1.ravel(), "x2": x2.ravel()}), w


def fit(frame, w):
    return spml("y ~ x1 + x2", frame, listw=w, lag=True, spatial_error="none")


def at_scale(individuals=10_000):
    frame, w = simulate(individuals)
    elapsed = seconds(lambda: fit(frame, w))
    # The sparse factors are allocated outside Python, so only the process's own peak shows them.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"{individuals:,} x {PERIODS}: {elapsed:.2f} s, {megabytes:.0f} MB for the whole process")


def beside_spreg(individuals=2_000):
    import libpysal
    import spreg

    frame, w = simulate(individuals)
    by_period = frame.sort_values(["t", "id"])
    y, x = by_period[["y"]].to_numpy(), by_period[["x1", "x2"]].to_numpy()
    weights = libpysal.weights.WSP(scipy.sparse.csr_matrix(w)).to_W(silence_warnings=True)
    theirs = []
    with contextlib.redirect_stdout(io.StringIO()):
        their_time = seconds(lambda: theirs.append(spreg.Panel_FE_Lag(y, x, weights)), repeats=1)
    ours = fit(frame, w).summary().CoefTable.loc["lambda"]
    for name, elapsed, estimate, error in (
        ("pyplm", seconds(lambda: fit(frame, w)), ours["Estimate"], ours["Std. Error"]),
        ("spreg", their_time, theirs[0].rho, theirs[0].std_err[-1]),
    ):
        size = f"{individuals:,} x {PERIODS}"
        print(f"{size}, {name}: {elapsed:.2f} s, lambda {estimate:.6f} ({error:.6f})")


if __name__ == "__main__":
    at_scale()
    beside_spreg()
