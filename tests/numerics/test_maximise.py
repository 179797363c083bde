import io
import sys

import numpy as np
import pytest

from pyplm import PlmError, PlmWarning
from pyplm.numerics import progress
from pyplm.numerics.maximise import maximise
from tests.gradients import assert_gradient, assert_hessian


def valley(p):
    x, y = p
    value = -100 * (y - x**2) ** 2 - (1 - x) ** 2
    return value, np.array([400 * x * (y - x**2) + 2 * (1 - x), -200 * (y - x**2)])


def valley_hessian(p):
    x, y = p
    return np.array([[400 * y - 1200 * x**2 - 2, 400 * x], [400 * x, -200]])


def test_the_checks_tell_right_derivatives_from_wrong_ones():
    assert_gradient(valley, [0.3, -2])
    assert_hessian(valley, valley_hessian, [0.3, -2])
    with pytest.raises(AssertionError):
        assert_gradient(lambda p: (valley(p)[0], 1.0001 * valley(p)[1]), [0.3, -2])


@pytest.mark.parametrize("units", [(1, 1), (1e-12, 1e9), (1e14, 1e-7)])
@pytest.mark.parametrize("start", [(-1.2, 1), (0, 0)])
@pytest.mark.parametrize("analytic", [False, True])
def test_units_do_not_matter(units, start, analytic):
    units = np.array(units, dtype=float)

    def objective(p):
        value, gradient = valley(p / units)
        return value, gradient / units

    def hessian(p):
        return valley_hessian(p / units) / np.outer(units, units)

    found = maximise(objective, start * units, hessian=hessian if analytic else None)
    assert found.converged
    np.testing.assert_allclose(found.parameters, units, rtol=1e-10)
    np.testing.assert_allclose(found.hessian, hessian(units), rtol=1e-5)


@pytest.mark.parametrize("hessian", [None, valley_hessian])
def test_bounds_hold_even_while_differencing(hessian):
    def objective(p):
        assert p[0] <= 0.5
        return valley(p)

    found = maximise(objective, [0, 0], bounds=[(None, 0.5), (-1, None)], hessian=hessian)
    assert found.converged
    np.testing.assert_allclose(found.parameters, [0.5, 0.25], rtol=1e-10)
    np.testing.assert_allclose(found.hessian, valley_hessian([0.5, 0.25]), rtol=1e-6)


def test_it_steps_back_from_impossible_points():
    found = maximise(lambda p: (np.log(p[0]) - 50 * p[0], 1 / p - 50), [30.0])
    assert found.parameters[0] == pytest.approx(0.02, rel=1e-10)


def test_it_leaves_a_stationary_point_that_is_no_maximum():
    found = maximise(lambda p: (-((p[0] ** 2 - 4) ** 2), -4 * p * (p**2 - 4)), [0.0])
    assert abs(found.parameters[0]) == pytest.approx(2)


def test_a_parameter_without_effect_stays_where_it_is():
    found = maximise(lambda p: (-((p[0] - 1) ** 2), np.array([2 - 2 * p[0], 0])), [0, 7])
    assert found.converged
    np.testing.assert_allclose(found.parameters, [1, 7])


def test_no_parameters():
    assert maximise(lambda p: (-3.0, p), []).value == -3


def test_failure_warns_unless_quiet():
    def endless(p):
        return p[0], np.ones(1)

    assert not maximise(endless, [0.0], quiet=True).converged
    with pytest.warns(PlmWarning, match="The climb did not converge"):
        maximise(endless, [0.0], what="The climb")
    with pytest.raises(PlmError, match="not finite"):
        maximise(lambda p: (np.log(p[0]), 1 / p), [-1.0])


@pytest.mark.parametrize(
    ("terminal", "patience", "shown"), [(True, 0, True), (False, 0, False), (True, 1e6, False)]
)
def test_progress_shows_only_for_long_work_on_a_terminal(monkeypatch, terminal, patience, shown):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    assert list(progress.tracked(range(3), "Permuting")) == [0, 1, 2]
    assert ("Permuting" in screen.getvalue()) is shown


def test_a_maximum_on_a_bound_is_found_exactly():
    def slope(p):
        return -((p[0] + 1) ** 2) - 3 * (p[1] - p[0]) ** 2, np.array(
            [-2 * (p[0] + 1) + 6 * (p[1] - p[0]), -6 * (p[1] - p[0])]
        )

    for start in np.random.default_rng(0).uniform(0.01, 3, (200, 2)):
        found = maximise(slope, start, bounds=[(0, None), (None, None)])
        assert found.converged
        assert found.parameters[0] == 0
