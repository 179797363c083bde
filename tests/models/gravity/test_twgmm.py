import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, fixef, predict, twgmm, vcovHC
from tests.models.gravity.flows import assert_estimates, cube
from tests.panels import outside_data

ARRAYS = {
    "self-links": cube(shape=(6, 6, 1)),
    "no self-links": cube(shape=(6, 6, 1), self_flows=False),
    "missing cells": cube(shape=(7, 7, 1), missing=0.2),
    "tall": cube(shape=(7, 5, 1)),
    "wide": cube(shape=(5, 7, 1)),
}


def quadruple_loop(frame, b, moments):
    """For each cell, the sum of the moments of the quads that hold it."""
    x, y = frame[["x", "z"]].to_numpy(), frame["count"].to_numpy()
    p, rows = np.exp(x @ b), {cell: r for r, cell in enumerate(zip(frame.i, frame.j, strict=True))}
    u, scores = y / p, np.zeros(x.shape)
    for (i, k), (j, l) in itertools.product(itertools.combinations(range(7), 2), repeat=2):
        quad = [rows.get(cell) for cell in ((i, j), (i, l), (k, j), (k, l))]
        if None not in quad:
            ij, il, kj, kl = quad
            weight = p[quad].prod() if moments == "gmm2" else 1
            scores[quad] += (
                (x[ij] - x[il] - x[kj] + x[kl]) * (u[ij] * u[kl] - u[il] * u[kj]) * weight
            )
    return scores


@pytest.mark.parametrize("moments", ["gmm1", "gmm2"])
@pytest.mark.parametrize("frame", ARRAYS.values(), ids=ARRAYS)
def test_the_root_and_covariance_are_those_of_the_quadruple_loop(frame, moments):
    frame = frame.assign(count=frame["count"].mask(frame.index == 3, 0))
    m = twgmm("count ~ x + z", frame, moments=moments)
    b = m.coef().to_numpy()

    def total(at):
        return quadruple_loop(frame, at, moments).sum(axis=0) / 4

    jacobian = np.column_stack([(total(b + h) - total(b - h)) / 2e-6 for h in 1e-6 * np.eye(2)])
    influence = np.linalg.solve(jacobian, quadruple_loop(frame, b, moments).T)
    assert m.converged
    assert_estimates(m, b - np.linalg.solve(jacobian, total(b)), influence @ influence.T, 1e-7)


def test_a_zero_flow_is_data_and_a_missing_one_is_not():
    frame = ARRAYS["self-links"]
    zero, missing = (
        frame.assign(count=frame["count"].mask(frame.index == 8, v)) for v in (0, None)
    )
    absent = twgmm("count ~ x", frame.drop(8))
    assert_estimates(twgmm("count ~ x", missing), absent.coef(), absent.vcov)
    assert abs(twgmm("count ~ x", zero).coef()["x"] - absent.coef()["x"]) > 1e-3


@pytest.mark.parametrize("moments", ["gmm1", "gmm2"])
def test_units_origins_roles_and_the_start_change_nothing(moments):
    frame = ARRAYS["tall"]
    m = twgmm("count ~ x", frame, moments=moments)
    other = m.update("I(count * 1e150) ~ I(1e6 * (x + 1000))", index=["j", "i"], start=[0])
    assert_estimates(other, m.coef() / 1e6, m.vcov.to_numpy() / 1e12)


def test_the_effects_match_the_totals_even_with_a_country_that_exports_nothing():
    frame = ARRAYS["missing cells"]
    frame = frame.assign(count=frame["count"] * (frame["i"] != 2))
    m = twgmm("count ~ x", frame)
    for side in "ij":
        assert_allclose(m.residuals.groupby(side).sum(), 0, atol=1e-8)
    assert 2 not in fixef(m, type="dmean").index
    exports = frame["i"] != 2
    assert_allclose(predict(m, frame[exports]), m.fitted().to_numpy()[exports])


def test_a_search_that_finds_no_root_says_so():
    with pytest.warns(PlmWarning, match="no root"):
        m = twgmm("count ~ x", ARRAYS["tall"], start={"x": 1e4})
    assert not m.converged
    assert m.vcov.isna().all(axis=None)


@pytest.mark.parametrize("year", [1986, 2006])
def test_large_self_flows_do_not_hide_the_root(year):
    trade = outside_data("agtpa_trade", "papers")
    m = twgmm("trade ~ log(dist) + cntg + lang + clny", trade, subset=f"year == {year}")
    assert_allclose(m.update(start=[-1, 0, 0, 0]).coef(), m.coef())
    assert -2 < m.coef()["log(dist)"] < -1


def test_a_sum_of_a_row_and_a_column_term_is_dropped():
    frame = ARRAYS["tall"].assign(mass=lambda d: d["i"] ** 2 + d["j"])
    with pytest.warns(PlmWarning, match="do not vary.*'mass'"):
        assert list(twgmm("count ~ mass + x", frame).coef().index) == ["x"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"data": cube()}, "duplicate"),
        ({"index": ["i", "j", "t"]}, r"needs index=\[exporter, importer\]"),
        ({"formula": "y ~ x"}, "negative"),
        ({"formula": "I(count * (x < 1)) ~ I(x >= 1)"}, "separation"),
        ({"subset": "i < 3 & j < 3 & i != j"}, "Too few pairs"),
        ({"start": [1, 2]}, "one finite number for each of 'x'"),
    ],
)
def test_bad_calls_are_refused(options, message):
    with pytest.raises(PlmError, match=message):
        twgmm(**({"formula": "count ~ x", "data": ARRAYS["self-links"]} | options))


def test_it_has_no_second_robust_covariance():
    with pytest.raises(PlmError, match="robust already"):
        vcovHC(twgmm("count ~ x", ARRAYS["tall"]))
