import numpy as np
import pytest

from tests.panels import simulate


@pytest.fixture
def panel():
    """An unbalanced panel with singletons, and a response of each kind."""
    frame = simulate(3, individuals=90, periods=5, missing=0.3)
    rng = np.random.default_rng(0)
    latent = frame["y"] + 2 * rng.normal(size=len(frame))
    return frame.assign(
        y=latent,
        binary=(latent > 1).astype(float),
        grade=np.digitize(latent, [-2, 1, 3]) + 1,
        floored=latent.clip(lower=0),
        boxed=latent.clip(-1, 5),
        count=rng.poisson(np.exp(latent / 3)),
    )
