"""Time and memory of limited dependent variable models: python benchmarks/limited.py [all]

The target is a random-effects probit on 200,000 rows in under 30 s and 2 GB.
"""

import sys
from functools import partial

import numpy as np
import pandas as pd
from timing import peak_megabytes, seconds

from pyplm import binomial, pglm, pldv

INDIVIDUALS, PERIODS = 20_000, 10
REGRESSORS = "x1 + x2 + x3 + x4 + x5"
JOBS = {
    "random-effects probit": (pglm, "binary", {"family": binomial("probit")}),
    "conditional logit": (pglm, "binary", {"family": binomial("logit"), "model": "within"}),
    "random-effects negbin": (pglm, "count", {"family": "negbin"}),
    "random-effects tobit": (pldv, "censored", {"model": "random"}),
    "trimmed least squares": (pldv, "censored", {}),
}


def simulate() -> pd.DataFrame:
    rng = np.random.default_rng(0)
    i, t = np.divmod(np.arange(INDIVIDUALS * PERIODS), PERIODS)
    x = rng.normal(size=(len(i), 5))
    latent = x @ [0.5, -0.5, 0.25, 0.1, 0] + 0.7 * rng.normal(size=INDIVIDUALS)[i]
    latent += rng.normal(size=len(i))
    frame = pd.DataFrame({"id": i, "t": t, **{f"x{j + 1}": x[:, j] for j in range(5)}})
    return frame.assign(
        binary=latent > 0, censored=latent.clip(0), count=rng.poisson(np.exp(latent))
    )


if __name__ == "__main__":
    frame = simulate()
    for name in list(JOBS)[: None if "all" in sys.argv else 1]:
        fit, response, arguments = JOBS[name]
        run = partial(fit, f"{response} ~ {REGRESSORS}", frame, **arguments)
        print(f"{name}, {len(frame):,} rows: {seconds(run, 1):.3g} s, {peak_megabytes(run):.0f} MB")
