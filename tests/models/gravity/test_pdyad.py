import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, ercomp, fixef, pdyad, phtest, predict, ranef
from tests.models.gravity.flows import (
    annihilator,
    assert_estimates,
    cube,
    gls,
    incidence,
    indicators,
    undirected,
    with_intercept,
)
from tests.panels import ols


def untidy():
    """Missing pairs, three repeated ones of which two are reversed, and a self-pair."""
    frame = undirected(missing=0.2)
    extra = undirected(seed=1).iloc[:4].assign(i=[1, 2, 0, 4], j=[0, 0, 3, 4])
    return pd.concat([frame, extra]).sort_values(["i", "j"], ignore_index=True)


def fitting_constants(y, x, sets):
    """Henderson's method III with dense projections."""
    full = annihilator(np.hstack([x, *sets]))
    idios = y @ full @ y / np.trace(full)
    variances = []
    for z in sets:
        q = annihilator(np.hstack([x, *(other for other in sets if other is not z)]))
        variances.append((y @ q @ y - np.trace(q) * idios) / np.trace(z.T @ q @ z))
    return idios, variances


CASES = {
    "complete": (undirected(), False),
    "untidy": (untidy(), False),
    "directed": (cube(shape=(9, 9, 1), missing=0.2, self_flows=False, effects="ij"), True),
    "directed and repeated": (cube(shape=(7, 5, 2), missing=0.2, effects="ij"), True),
}


@pytest.mark.parametrize(("frame", "directed"), CASES.values(), ids=CASES)
def test_the_three_models_are_their_dense_formulas(frame, directed):
    second = "z" if directed else "size"
    sets = [indicators(frame, side) for side in "ij"] if directed else [incidence(frame)]
    x, y = with_intercept(frame, "x", second), frame["y"].to_numpy()
    idios, variances = fitting_constants(y, x, sets)
    omega = idios * np.eye(len(y)) + sum(v * z @ z.T for v, z in zip(variances, sets, strict=True))

    m = pdyad(f"y ~ x + {second}", frame, model="random", index=["i", "j"], directed=directed)
    assert_allclose(ercomp(m).sigma2, [idios, *variances])
    assert_estimates(m, *gls(x, y, omega))
    assert_allclose(ranef(m), variances[0] * sets[0].T @ np.linalg.solve(omega, m.residuals))

    inverse = np.linalg.pinv(x)
    assert_estimates(m.update(model="pooling"), inverse @ y, inverse @ omega @ inverse.T)

    b, covariance, df = ols(np.hstack([frame[["x"]], *sets]), y)
    within = m.update("y ~ x", model="within")
    assert_estimates(within, b[:1], covariance[:1, :1])
    assert within.df_residual == df
    assert_allclose(predict(within, frame), np.hstack([frame[["x"]], *sets]) @ b)


def test_fixef_has_one_effect_for_each_country():
    frame = untidy()
    b, _, _ = ols(np.hstack([frame[["x"]], incidence(frame)]), frame["y"])
    effects = fixef(pdyad("y ~ x", frame))
    assert_allclose(effects, b[1:])
    assert list(effects.index) == list(range(9))


def test_two_sides_that_never_mix_lose_one_effect():
    frame = cube(shape=(5, 6, 1)).assign(j=lambda d: d["j"] + 10)
    with pytest.warns(PlmWarning, match="No value of 'i' occurs in 'j'"):
        assert pdyad("y ~ x", frame).df_residual == 30 - 1 - 10


def test_countries_are_matched_by_label_in_either_order():
    frame = undirected(missing=0.2)
    flip = np.random.default_rng(0).random(len(frame)) < 0.5
    i, j = np.where(flip, frame["j"], frame["i"]), np.where(flip, frame["i"], frame["j"])
    other = frame.assign(i=i.astype(str), j=pd.Categorical(j, range(12, -1, -1)))
    m = pdyad("y ~ x + size", frame, model="random")
    assert_estimates(m.update(data=other.sample(frac=1, random_state=0)), m.coef(), m.vcov)


def test_a_sum_over_the_members_is_dropped_from_the_within_model():
    random = pdyad("y ~ x + size", undirected(), model="random")
    with pytest.warns(PlmWarning, match="do not vary.*'size'"):
        within = random.update(model="within")
    difference = within.coef()["x"] - random.coef()["x"]
    variance = within.vcov.loc["x", "x"] - random.vcov.loc["x", "x"]
    assert phtest(within, random).statistic == pytest.approx(difference**2 / variance)


def test_a_negative_variance_gives_least_squares():
    frame = undirected()
    frame["y"] = frame["x"] + annihilator(incidence(frame)) @ frame["y"]
    with pytest.warns(PlmWarning, match="negative.*set to zero"):
        m = pdyad("y ~ x", frame, model="random")
    assert_allclose(m.coef(), ols(with_intercept(frame, "x"), frame["y"])[0])


def test_directed_data_in_the_undirected_model_is_pointed_out():
    with pytest.warns(PlmWarning, match="both orders"):
        pdyad("y ~ x", cube(shape=(6, 6, 1), self_flows=False))


@pytest.mark.parametrize(
    ("formula", "frame", "message"),
    [
        ("y ~ x", undirected(countries=3), "too few"),
        ("I(2 * x) ~ x", undirected(), "exactly"),
        ("y ~ i + j", undirected(), "spans them"),
    ],
)
def test_what_cannot_be_estimated_is_refused(formula, frame, message):
    with pytest.raises(PlmError, match=message):
        pdyad(formula, frame, model="random")
