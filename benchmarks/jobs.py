"""The benchmark jobs, each from a plain DataFrame to standard errors, for pyplm and its peers."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import pyplm

REGRESSORS = [f"x{j}" for j in range(1, 6)]
FORMULA = "y ~ " + " + ".join(REGRESSORS)


def simulate(individuals: int, periods: int, missing: float = 0.0) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    i, t = np.divmod(np.arange(individuals * periods), periods)
    effect = rng.normal(size=individuals)[i]
    x = {name: rng.normal(size=len(i)) + 0.5 * effect for name in REGRESSORS}
    y = sum(x.values()) + effect + rng.normal(size=periods)[t] + rng.normal(size=len(i))
    frame = pd.DataFrame({"id": i + 1, "t": t + 1, "y": y, **x})
    return frame[rng.random(len(i)) >= missing].reset_index(drop=True) if missing else frame


@dataclass(frozen=True)
class Job:
    """`r` is R code on the data frame `d`; the rest are functions of the pandas frame."""

    name: str
    frame: Callable[[], pd.DataFrame]
    pyplm: Callable[[pd.DataFrame], object]
    r: str | None = None
    peers: dict[str, Callable[[pd.DataFrame], object]] = field(default_factory=dict)


def within(d):
    return np.sqrt(np.diag(pyplm.vcovHC(pyplm.plm(FORMULA, d))))


def within_linearmodels(d):
    from linearmodels import PanelOLS

    model = PanelOLS.from_formula(f"{FORMULA} + EntityEffects", d.set_index(["id", "t"]))
    return model.fit(cov_type="clustered", cluster_entity=True).std_errors


def within_pyfixest(d):
    from pyfixest import feols

    return feols(f"{FORMULA} | id", d, vcov={"CRV1": "id"}).se()


JOBS = [
    Job(
        "within + vcovHC, 100,000 x 10",
        lambda: simulate(100_000, 10),
        within,
        f"sqrt(diag(vcovHC(plm({FORMULA}, d))))",
        {"linearmodels": within_linearmodels, "pyfixest": within_pyfixest},
    ),
]
