"""The benchmark jobs, each from a plain DataFrame to standard errors, for pyplm and its peers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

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


def errors(covariance):
    return np.sqrt(np.diag(covariance))


def within(d, effect="individual", vcov=pyplm.vcovHC):
    return errors(vcov(pyplm.plm(FORMULA, d, effect=effect)))


def bare_numpy(d):
    """The first job for sorted, complete rows, with no formula and no checks."""
    starts = np.flatnonzero(np.diff(d["id"].to_numpy(), prepend=0))
    sizes = np.diff(starts, append=len(d))
    z = np.array([d[name].to_numpy() for name in ["y", *REGRESSORS]])
    z -= np.repeat(np.add.reduceat(z, starts, axis=1) / sizes, sizes, axis=1)
    y, x = z[0], z[1:]
    bread = np.linalg.inv(x @ x.T)
    scores = np.add.reduceat(x * (y - bread @ (x @ y) @ x), starts, axis=1)
    return errors(bread @ scores @ scores.T @ bread)


def panel_ols(d, effects="EntityEffects", **covariance):
    from linearmodels import PanelOLS

    return PanelOLS.from_formula(f"{FORMULA} + {effects}", d.set_index(["id", "t"])).fit(
        **covariance
    )


def clustered_panel_ols(d, effects="EntityEffects"):
    return panel_ols(d, effects, cov_type="clustered", cluster_entity=True).std_errors


def random_effects(d):
    from linearmodels import RandomEffects

    return (
        RandomEffects.from_formula(FORMULA.replace("~", "~ 1 +"), d.set_index(["id", "t"]))
        .fit()
        .summary
    )


def feols(d, effects="id"):
    import pyfixest

    return pyfixest.feols(f"{FORMULA} | {effects}", d, vcov={"CRV1": "id"}).se()


def untidy(frame):
    """Shuffled rows and text ids."""
    frame = frame.assign(id="firm " + frame["id"].astype(str))
    return frame.sample(frac=1, random_state=0).reset_index(drop=True)


@dataclass(frozen=True)
class Job:
    """`r` is R code on the data frame `d`; `pyplm` and the peers are functions of the frame."""

    name: str
    shape: tuple[int, int]
    pyplm: Callable[[pd.DataFrame], object]
    r: str | None
    peers: dict[str, Callable[[pd.DataFrame], object]] = field(default_factory=dict)
    missing: float = 0.0
    prepare: Callable[[pd.DataFrame], pd.DataFrame] = lambda frame: frame

    def frame(self, times: int = 1) -> pd.DataFrame:
        return self.prepare(simulate(self.shape[0] * times, self.shape[1], self.missing))


WITHIN = f"plm({FORMULA}, d)"
JOBS = [
    Job(
        "within + vcovHC",
        (100_000, 10),
        within,
        f"vcovHC({WITHIN})",
        {"linearmodels": clustered_panel_ols, "pyfixest": feols, "bare numpy": bare_numpy},
    ),
    Job(
        "within + vcovHC, shuffled rows and text ids",
        (100_000, 10),
        within,
        f"vcovHC({WITHIN})",
        {"linearmodels": clustered_panel_ols, "pyfixest": feols},
        prepare=untidy,
    ),
    Job(
        "two-way + vcovHC, a tenth missing",
        (20_000, 55),
        partial(within, effect="twoways"),
        f'vcovHC(plm({FORMULA}, d, effect = "twoways"))',
        {
            "linearmodels": partial(clustered_panel_ols, effects="EntityEffects + TimeEffects"),
            "pyfixest": partial(feols, effects="id + t"),
        },
        missing=0.1,
    ),
    Job(
        "random + summary",
        (100_000, 10),
        lambda d: pyplm.summary(pyplm.plm(FORMULA, d, model="random")),
        f'summary(plm({FORMULA}, d, model = "random"))',
        {"linearmodels": random_effects},
    ),
    Job(
        "within + vcovSCC",
        (10_000, 100),
        partial(within, vcov=pyplm.vcovSCC),
        None,
        {"linearmodels": lambda d: panel_ols(d, cov_type="kernel", bandwidth=3).std_errors},
    ),
    Job(
        "within + printed summary",
        (10, 20),
        lambda d: str(pyplm.summary(pyplm.plm(FORMULA, d))),
        f"capture.output(print(summary({WITHIN})))",
        {"linearmodels": lambda d: str(panel_ols(d).summary)},
    ),
    Job(
        "pggls within",
        (10_000, 10),
        lambda d: errors(pyplm.vcov(pyplm.pggls(FORMULA, d))),
        f"vcov(pggls({FORMULA}, d))",
    ),
    Job(
        "within + pcdtest, a tenth missing",
        (2_000, 50),
        lambda d: pyplm.pcdtest(pyplm.plm(FORMULA, d)),
        f"pcdtest({WITHIN})",
        missing=0.1,
    ),
]
