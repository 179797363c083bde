"""Time pgmm and pcce beside R's plm: python benchmarks/dynamic.py"""

import numpy as np
import pandas as pd
from timing import r_seconds, seconds

import pyplm

GMM = "y ~ lag(y) + x1 + x2 | lag(y, 2:99)"
CCE = "y ~ x1 + x2 + x3"


def simulate(individuals: int, periods: int) -> pd.DataFrame:
    """An autoregression with individual effects and a common factor."""
    rng = np.random.default_rng(0)
    effect, loading = rng.normal(size=(2, individuals, 1))
    factor = rng.normal(size=periods)
    x = rng.normal(size=(3, individuals, periods)) + 0.5 * effect + loading * factor
    y = x.sum(axis=0) + effect + factor + rng.normal(size=(individuals, periods))
    for t in range(1, periods):
        y[:, t] += 0.5 * y[:, t - 1]
    i, t = np.divmod(np.arange(y.size), periods)
    regressors = {f"x{j}": values.ravel() for j, values in enumerate(x, 1)}
    return pd.DataFrame({"id": i + 1, "t": t + 1, "y": y.ravel(), **regressors})


def compare(name: str, frame: pd.DataFrame, run, r_code: str) -> None:
    ours, theirs = seconds(lambda: run(frame)), r_seconds(r_code, frame)
    ratio = f"; plm {theirs:.3g} s ({theirs / ours:.0f}x)" if theirs else ""
    print(f"{name}: pyplm {ours:.3g} s{ratio}")


if __name__ == "__main__":
    compare(
        "two-step pgmm + summary, 5,000 x 10",
        simulate(5000, 10),
        lambda d: str(pyplm.pgmm(GMM, d, model="twosteps").summary()),
        f'capture.output(summary(pgmm({GMM}, d, model = "twosteps")))',
    )
    compare(
        "pooled pcce, 1,000 x 50",
        simulate(1000, 50),
        lambda d: pyplm.pcce(CCE, d, model="p"),
        f'pcce({CCE}, d, model = "p")',
    )
