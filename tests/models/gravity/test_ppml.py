import numpy as np
import pytest
import scipy.optimize
import scipy.stats
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, augment, fixef, logLik, ppml, predict, vcovHC
from pyplm.models.gravity import poisson
from pyplm.models.gravity.separation import unseparated_rows
from pyplm.numerics import absorb
from pyplm.numerics.groups import Groups
from tests.models.gravity.flows import INDEX, assert_estimates, cube, indicators


def dense_poisson(x, y, weights=1.0, offset=0.0):
    """The coefficients, the means, and each row's influence on the coefficients."""
    means = y + 1.0
    for _ in range(40):
        root = np.sqrt(weights * means)
        inverse = np.linalg.pinv(x * root[:, None], rcond=1e-10)
        b = inverse @ (root * (np.log(means) - offset + y / means - 1))
        means = np.exp(x @ b + offset)
    return b, means, inverse * root * (y / means - 1)


@pytest.mark.parametrize("keys", [(), ("i",), ("i", "j"), ("ij", "it", "jt")], ids="+".join)
def test_it_is_poisson_with_dummies_weights_and_an_offset(keys):
    frame = cube(missing=0.1).assign(w=lambda d: 1 + d["y"].abs())
    options = {"effect": [":".join(key) for key in keys]} if keys else {"model": "pooling"}
    m = ppml("count ~ x + offset(-z / 4)", frame, weights="w", index=INDEX, **options)
    y, w = frame["count"].to_numpy(), frame["w"].to_numpy()
    rest = indicators(frame, *keys) if keys else np.ones((len(y), 1))
    x = np.column_stack([rest, frame["x"]])
    b, means, influence = dense_poisson(x, y, w, -frame["z"].to_numpy() / 4)
    b, influence = b[-len(m.coef()) :], influence[-len(m.coef()) :]
    assert_estimates(m, b, influence @ influence.T, 1e-6)
    pairs = influence @ indicators(frame, "ij")
    assert_allclose(vcovHC(m), pairs @ pairs.T, 1e-6)
    assert_allclose(predict(m, frame), means)
    assert_allclose(augment(m)[".fitted"], means)
    assert logLik(m) == pytest.approx(w @ scipy.stats.poisson.logpmf(y, means))
    assert logLik(m).df == np.linalg.matrix_rank(x)
    saturated = w @ scipy.stats.poisson.logpmf(y, y)
    assert m.deviance() == pytest.approx(2 * (saturated - logLik(m)))


def test_the_ways_to_name_the_effects_agree():
    frame = cube()
    m = ppml("count ~ x", frame, index=INDEX)
    assert m.args["effect"] == ["i:j", "i:t", "j:t"]
    listed = ppml("count ~ x", frame, index=["i", "j"], effect=["t:j", "i:t"], absorb="i:j")
    assert_estimates(listed, m.coef(), m.vcov, 1e-6)
    for effect in (None, "twoways", ["individual", "time", "j"]):
        assert ppml("count ~ x", frame, effect=effect).args["effect"] == ["i", "j"]


def test_fixef_rebuilds_the_fit_and_a_new_level_has_no_prediction():
    frame = cube(shape=(6, 5, 1))
    m = ppml("count ~ x", frame)
    importer = fixef(m, "j", "dfirst").reindex(frame["j"], fill_value=0).to_numpy()
    logs = frame["x"] * m.coef()["x"] + fixef(m)[frame["i"]].to_numpy() + importer
    assert_allclose(np.exp(logs), m.fitted())
    assert predict(m, frame.head(2).assign(i=[0, 99])).isna().tolist() == [False, True]


def test_units_change_nothing_and_flows_may_differ_by_many_powers_of_ten(monkeypatch):
    frame = cube()
    frame["count"] *= 10.0 ** (frame["i"] + frame["j"])
    m = ppml("count ~ x", frame, index=INDEX)
    scaled = m.update("I(count / 1e12) ~ I(x * 1e8 + 1e10)")
    assert_estimates(scaled, m.coef() / 1e8, m.vcov.to_numpy() / 1e16, 1e-6)
    monkeypatch.setattr(absorb, "DIRECT_LEVELS", 0)
    assert_estimates(m.update(), m.coef(), m.vcov, 1e-6)


def test_all_zero_groups_are_dropped():
    frame = cube()
    empty = (frame["i"] == 1) & (frame["j"] == 2)
    frame.loc[empty, "count"] = 0
    with pytest.warns(PlmWarning, match=r"Dropped 4 row.* all zero: \(i:j 1-2, t 0\)"):
        m = ppml("count ~ x", frame, index=INDEX)
    expected = ppml("count ~ x", frame[~empty], index=INDEX)
    assert_estimates(m, expected.coef(), expected.vcov)
    assert augment(m)[".fitted"].isna().equals(empty)


def test_a_combination_of_regressors_that_separates_is_found():
    frame = cube()
    frame.loc[[3, 50, 99], "count"] = 0
    frame["u"] = frame["x"] + frame["i"] + frame.index.isin([3, 50, 99]) * frame.index / 7
    with pytest.warns(PlmWarning) as caught:
        m = ppml("count ~ x + u", frame)
    assert "3 row(s) that are separated" in str(caught[0].message)
    assert "collinear with earlier regressors: 'u'" in str(caught[1].message)
    expected = ppml("count ~ x", frame.drop([3, 50, 99]))
    assert_estimates(m, expected.coef(), expected.vcov)


@pytest.mark.parametrize("seed", range(20))
def test_separation_agrees_with_a_linear_program_for_each_row(seed):
    frame = cube(seed, shape=(4, 4, 3), missing=0.1)
    keys = [("ij", "it", "jt"), ("it", "jt"), ("t",), ()][seed % 4]
    rng = np.random.default_rng(seed)
    y = 1.0 * (rng.random(len(frame)) < [0.6, 0.45, 0.1, 0.05][seed % 4])
    x = np.column_stack([frame["x"], rng.random((len(y), 2)) < 0.1])
    design = np.hstack([x, *(indicators(frame, key) for key in keys)])
    zeros, constraints = design[y == 0], {"A_eq": design[y > 0], "b_eq": y[y > 0] * 0}
    constraints |= {"A_ub": np.vstack([-zeros, zeros]), "b_ub": np.repeat([0, 1], len(zeros))}
    reach = [scipy.optimize.linprog(-row, bounds=(None, None), **constraints).fun for row in zeros]
    expected = np.delete(np.arange(len(y)), np.flatnonzero(y == 0)[np.array(reach) < -1e-6])
    factors = tuple(Groups.of(indicators(frame, key).argmax(axis=1)) for key in keys)
    assert unseparated_rows(y, x, factors).tolist() == expected.tolist()


def test_rows_without_weight_or_without_a_group_are_left_out():
    frame = cube().assign(
        w=lambda d: (d["t"] > 0) * 1, bloc=lambda d: (d["i"] // 2).where(d["j"] > 0)
    )
    m = ppml("count ~ x", frame, weights="w", effect="bloc:t")
    expected = ppml("count ~ x", frame.query("t > 0 and j > 0"), effect="bloc:t")
    assert_estimates(m, expected.coef(), expected.vcov)
    assert m.nobs() == expected.nobs()


def test_a_fit_that_stops_early_says_so(monkeypatch):
    monkeypatch.setattr(poisson, "MAX_ITERATIONS", 1)
    with pytest.warns(PlmWarning, match="did not converge"):
        assert not ppml("count ~ x", cube()).converged


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("y ~ x", {}, "negative at .* not in logs"),
        ("I(0 * count) ~ x", {}, "zero in every row"),
        ("count ~ i", {}, "nothing to estimate"),
        ("count ~ x", {"effect": "i + j"}, "as a list"),
        ("count ~ x", {"effect": "sector"}, "'sector' is not a column"),
        ("count ~ x", {"effect": "i", "model": "pooling"}, "no fixed effects"),
        ("count ~ x", {"data": cube(shape=(2, 2, 1))}, "too few"),
    ],
)
def test_bad_calls_are_refused(formula, options, message):
    with pytest.raises(PlmError, match=message):
        ppml(formula, **({"data": cube()} | options))
