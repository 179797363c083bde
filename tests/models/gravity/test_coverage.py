"""Seeded simulations: nominal 80% intervals cover the true slope about four times in five."""

import numpy as np
import pandas as pd
import pytest

from pyplm import confint, pdyad, plm3, ppml, psur, twgmm, vcovDyad
from tests.models.gravity.flows import INDEX, cube, undirected

DRAWS, LEVEL = 100, 0.8


def dyads(model, vcov=None):
    def interval(seed):
        m = pdyad("y ~ x + size", undirected(seed, 60, missing=0.3), model=model)
        return confint(m, "size", LEVEL, vcov) - 1

    return interval


def dyads_within(seed):
    return confint(pdyad("y ~ x", undirected(seed, 20, missing=0.3)), "x", LEVEL) - 1


def three_indices(model, **pattern):
    def interval(seed):
        m = plm3("y ~ x + z", cube(seed, (10, 10, 5), **pattern), index=INDEX, model=model)
        return confint(m, "z", LEVEL) + 1

    return interval


def multiplicative(estimator, **options):
    def interval(seed):
        frame = cube(seed, (30, 30, 1), self_flows=False, effects="ij")
        frame["count"] *= np.random.default_rng([seed, 1]).gamma(4, 1 / 4, len(frame))
        return confint(estimator("count ~ x + z", frame, **options), "x", LEVEL) - 0.5

    return interval


def equations(seed):
    rng = np.random.default_rng(seed)
    i, t = np.indices((3, 60)).reshape(2, -1)
    x, noise = rng.normal(size=(2, len(i)))
    frame = pd.DataFrame({"i": i, "t": t, "x": x, "y": i * x + noise + rng.normal(size=60)[t]})
    return confint(psur("y ~ x", frame), "2_x", LEVEL) - 2


INTERVALS = {
    "pdyad pooling": dyads("pooling"),
    "pdyad random": dyads("random"),
    "pdyad within": dyads_within,
    "vcovDyad": dyads("pooling", vcovDyad),
    "plm3 within": three_indices("within"),
    "plm3 random with holes": three_indices("random", missing=0.2),
    "ppml": multiplicative(ppml),
    "gmm1": multiplicative(twgmm, moments="gmm1"),
    "gmm2": multiplicative(twgmm),
    "psur": equations,
}


@pytest.mark.filterwarnings("ignore:The estimated.*negative")
@pytest.mark.parametrize("interval", INTERVALS.values(), ids=INTERVALS)
def test_coverage(interval):
    low, high = np.vstack([interval(seed) for seed in range(DRAWS)]).T
    # Three standard errors of the simulation. Intervals half as wide again would fail.
    margin = 3 * np.sqrt(LEVEL * (1 - LEVEL) / DRAWS)
    assert ((low < 0) & (high > 0)).mean() == pytest.approx(LEVEL, abs=margin)
