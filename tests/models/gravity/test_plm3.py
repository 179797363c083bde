import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, ercomp, fixef, plm, plm3, predict, ranef, vcovHC
from pyplm.numerics import absorb
from tests.models.gravity.flows import (
    INDEX,
    annihilator,
    assert_estimates,
    cube,
    gls,
    indicators,
    with_intercept,
)
from tests.panels import ols, outside_data

SETS = [c for n in range(1, 5) for c in itertools.combinations(["ij", "it", "jt", "t"], n)]
PATTERNS = {
    "complete": {"shape": (7, 6, 4)},
    "no self-flows": {"self_flows": False},
    "holes": {"missing": 0.25},
}


def fit(frame, keys, **options):
    return plm3("y ~ x + z", frame, index=INDEX, effect=[":".join(k) for k in keys], **options)


def same(frame, key):
    return indicators(frame, key) @ indicators(frame, key).T


def dense_omega(frame, components):
    idios, *_ = components.sigma2
    omega = idios * np.eye(len(frame))
    for name, variance in components.sigma2.iloc[1:].items():
        omega += variance * same(frame, name.split(":"))
    for name, rho in components.rho.items():
        omega += rho * (same(frame, name) - same(frame, "ij"))
    return omega


@pytest.mark.filterwarnings("ignore:The estimated.*negative")
@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize("keys", SETS, ids="+".join)
def test_every_model_is_its_dense_formula(keys, pattern):
    frame = cube(effects=[*keys, "i", "j"], **PATTERNS[pattern])
    x, y = with_intercept(frame, "x", "z"), frame["y"].to_numpy()
    for cross in {False, "ij" in keys}:
        m = fit(frame.sample(frac=1, random_state=0), keys, model="random", cross=cross)
        omega = dense_omega(frame, ercomp(m))
        assert_estimates(m, *gls(x, y, omega))
    inverse = np.linalg.pinv(x)
    assert_estimates(m.update(model="pooling"), inverse @ y, inverse @ omega @ inverse.T)

    design = np.hstack([x[:, 1:], indicators(frame, *keys)])
    b, covariance, df = ols(design, y)
    within = m.update(model="within")
    assert_estimates(within, b[:2], covariance[:2, :2])
    assert within.df_residual == df
    assert_allclose(predict(within, frame), design @ b, atol=1e-9)


def mean_product(residuals, pairs):
    pairs = pairs * (1 - np.eye(len(pairs)))
    return residuals @ pairs @ residuals / pairs.sum()


def test_components_with_holes_are_mean_products_and_the_within_mean_square():
    frame, keys = cube(shape=(8, 8, 4), missing=0.2), ("ij", "it", "jt")
    residuals = annihilator(with_intercept(frame, "x", "z")) @ frame["y"].to_numpy()
    within = annihilator(indicators(frame, *keys))
    expected = [mean_product(residuals, same(frame, key)) for key in keys]
    idios = residuals @ within @ residuals / np.trace(within)
    assert_allclose(ercomp(fit(frame, keys, model="random")).sigma2, [idios, *expected])


@pytest.mark.filterwarnings("ignore:The estimated.*negative")
@pytest.mark.parametrize("pattern", [{}, {"missing": 0.2}])
def test_all_components_and_covariances_are_consistent(pattern):
    keys = ("ij", "it", "jt", "t")
    frame = cube(shape=(70, 70, 40), effects=[*keys, "i", "j"], **pattern)
    components = ercomp(fit(frame, keys, model="pooling", cross=True))
    assert_allclose(components.sigma2, [1, 3, 1, 1, 1], rtol=0.4)
    assert_allclose(components.rho, [1, 1], rtol=0.4)


def test_the_iterative_solver_gives_the_direct_result(monkeypatch):
    frame = cube(missing=0.2)
    direct = fit(frame, ("ij", "it", "jt"), model="random")
    monkeypatch.setattr(absorb, "DIRECT_LEVELS", 0)
    assert_estimates(direct.update(), direct.coef(), direct.vcov)


def test_ranef_and_the_robust_covariance_of_gls():
    frame = cube(missing=0.2)
    m = fit(frame, ("ij", "it"), model="random")
    x, precision = with_intercept(frame, "x", "z"), np.linalg.inv(dense_omega(frame, ercomp(m)))
    e = frame["y"].to_numpy() - x @ m.coef().to_numpy()
    expected = ercomp(m).sigma2["i:t"] * indicators(frame, "it").T @ precision @ e
    assert_allclose(ranef(m, effect="t:i"), expected)
    influence = np.linalg.solve(x.T @ precision @ x, x.T @ precision) * e
    assert_allclose(vcovHC(m), influence @ same(frame, "ij") @ influence.T)


def test_the_pair_is_the_individual_of_lags_clusters_and_fixef():
    frame = cube(missing=0.1).assign(pair=lambda d: 10 * d["i"] + d["j"])
    m = plm3("y ~ x + lag(z)", frame.set_index(INDEX), effect="i:j")
    expected = plm("y ~ x + lag(z)", frame, index=["pair", "t"])
    assert_estimates(m, expected.coef(), expected.vcov)
    assert_allclose(vcovHC(m), vcovHC(expected))
    assert_allclose(fixef(m, type="dmean"), fixef(expected, type="dmean"))
    assert_allclose(predict(m, frame), predict(expected, frame))
    assert m.residuals.index.names == INDEX
    assert fixef(m).index.names == ["i", "j"]


@pytest.fixture(scope="module")
def union():
    d = outside_data("agtpa_eu14", "papers")
    totals = (d.groupby([s, "year"])["trade"].transform("sum") for s in ("exporter", "importer"))
    newcomer = d["exporter"].isin(["HUN", "POL"]) | d["importer"].isin(["HUN", "POL"])
    d = d.assign(y=np.log(d["trade"] / np.prod(list(totals), axis=0)))
    d = d.assign(eu=((d["year"] >= 2004) | ~newcomer) * 1)
    return d[d["exporter"].astype(str) != d["importer"].astype(str)]


def test_the_estimators_without_self_flows(union):
    index, effect = ["exporter", "importer", "year"], ["exporter:year", "importer:year"]
    m = plm3("y ~ eu + log(dist)", union, index=index, effect=effect, model="random")
    assert_allclose(ercomp(m).sigma2, [0.12393838, 0.11928030, 0.068830452], 1e-6)
    assert_allclose(m.coef(), [-7.4779658, 0.21020766, -1.3228795], 1e-6)
    assert_allclose(np.sqrt(np.diag(m.vcov)), [0.21847600, 0.085453519, 0.027567173], 1e-6)
    with pytest.warns(PlmWarning, match=r"idiosyncratic variance is negative \(-0.1333\)"):
        assert ercomp(m.update(effect=None)).sigma2.min() > 0


def test_a_negative_variance_is_set_to_zero():
    frame = cube(effects=["ij"])
    frame["y"] -= (frame["y"] - frame["x"] + frame["z"]).groupby(frame["t"]).transform("mean")
    with pytest.warns(PlmWarning, match="'t' is negative"):
        assert ercomp(fit(frame, ("ij", "t"), model="random")).sigma2["t"] == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"index": ["i", "j"]}, r"needs index=\[exporter, importer, year\]"),
        ({"effect": "i"}, "no effects 'i'. List any of 'i:j', 'i:t', 'j:t', 't'"),
        ({"effect": []}, "no set of effects"),
        ({"effect": [3]}, "is text"),
        ({"cross": True}, "needs random pair effects"),
        ({"cross": True, "model": "random", "effect": "t"}, "needs random pair effects"),
        ({"data": pd.concat([cube(), cube().tail(1)])}, r"duplicate flows: \(i:j 5-5, t 3\)"),
        ({"subset": "t == 0", "model": "random"}, "too few"),
        ({"subset": "i == j", "model": "random", "effect": ["i:j", "t"], "cross": True}, "no two"),
    ],
)
def test_bad_calls_are_refused(options, message):
    with pytest.raises(PlmError, match=message):
        plm3("y ~ x", **({"data": cube(), "index": INDEX} | options))
