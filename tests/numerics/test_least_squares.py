import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import coeftest, plm
from pyplm.numerics import absorb
from pyplm.numerics.groups import Groups
from pyplm.numerics.least_squares import least_squares, least_squares_by_group
from tests.panels import dummies

# NIST Statistical Reference Datasets, Longley (1967): y, then the six predictors.
LONGLEY = np.fromstring(
    """60323 83.0 234289 2356 1590 107608 1947   61122 88.5 259426 2325 1456 108632 1948
       60171 88.2 258054 3682 1616 109773 1949   61187 89.5 284599 3351 1650 110929 1950
       63221 96.2 328975 2099 3099 112075 1951   63639 98.1 346999 1932 3594 113270 1952
       64989 99.0 365385 1870 3547 115094 1953   63761 100.0 363112 3578 3350 116219 1954
       66019 101.2 397469 2904 3048 117388 1955  67857 104.6 419180 2822 2857 118734 1956
       68169 108.4 442769 2936 2798 120445 1957  66513 110.8 444546 4681 2637 121950 1958
       68655 112.6 482704 3813 2552 123366 1959  69564 114.2 502601 3931 2514 125368 1960
       69331 115.7 518173 4806 2572 127852 1961  70551 116.9 554894 4007 2827 130081 1962""",
    sep=" ",
).reshape(16, 7)
CERTIFIED = [
    (-3482258.63459582, 890420.383607373),
    (15.0618722713733, 84.9149257747669),
    (-0.358191792925910e-01, 0.334910077722432e-01),
    (-2.02022980381683, 0.488399681651699),
    (-1.03322686717359, 0.214274163161675),
    (-0.511041056535807e-01, 0.226073200069370),
    (1829.15146461355, 455.478499142212),
]


def test_longley_to_ten_digits():
    frame = pd.DataFrame(LONGLEY, columns=list("yabcdef"))
    table = coeftest(plm("y ~ a + b + c + d + e + f", frame, index=1, model="pooling"))
    assert_allclose(table.iloc[:, :2], CERTIFIED, rtol=1e-10)


def test_the_later_of_collinear_columns_goes_whatever_their_scale():
    a, b, c, y = np.random.default_rng(0).normal(size=(4, 30))
    solution = least_squares(np.column_stack([a * 1e-20, b, 1e20 * (a + b), 0 * a, c]), y)
    assert solution.kept.tolist() == [True, True, False, False, True]
    assert_allclose(solution.residuals, least_squares(np.column_stack([a, b, c]), y).residuals)


def test_regressions_by_group_equal_one_at_a_time():
    rng = np.random.default_rng(1)
    codes = rng.permutation(np.repeat(np.arange(5), [6, 9, 6, 2, 9]))
    x, y = rng.normal(size=(32, 3)), rng.normal(size=32)
    x[codes == 2, 1] = 3 * x[codes == 2, 0]
    batched = least_squares_by_group(x, y, Groups.of(codes))
    assert batched.kept.sum(axis=1).tolist() == [3, 3, 2, 2, 3]
    for group, kept in enumerate(batched.kept):
        rows = codes == group
        expected = np.linalg.lstsq(x[rows][:, kept], y[rows], rcond=None)[0]
        assert_allclose(batched.coefficients[group, kept], expected)


@pytest.mark.parametrize("direct_levels", [2500, 0], ids=["direct", "iterative"])
@pytest.mark.parametrize("levels", [(40, 7), (7, 150), (150, 120), (30, 12, 5)])
@pytest.mark.parametrize("weighted", [False, True])
def test_absorbing_equals_regressing_on_dummies(monkeypatch, direct_levels, levels, weighted):
    monkeypatch.setattr(absorb, "DIRECT_LEVELS", direct_levels)
    rng = np.random.default_rng(2)
    factors = tuple(Groups.of(rng.integers(count, size=300)) for count in levels)
    x, weights = rng.normal(size=300), rng.uniform(0.2, 5, 300) if weighted else None
    d, root = dummies(*(f.codes for f in factors)), np.sqrt(weights) if weighted else np.ones(300)
    expected = x - d @ np.linalg.lstsq(d * root[:, None], x * root, rcond=None)[0]
    absorber = absorb.Absorber(factors, weights)
    assert_allclose(absorber.residuals(x), expected, atol=1e-9)
    assert_allclose(x - d @ np.concatenate(absorber.effects(x)), expected, atol=1e-9)
    assert absorber.rank == np.linalg.matrix_rank(d)
