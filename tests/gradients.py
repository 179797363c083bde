"""Checks of analytic derivatives against finite differences."""

import numpy as np


def differenced(function, point, step=1e-4):
    """The derivative of a scalar or vector function, a row for each parameter.

    The five-point rule, with steps of `step` times each parameter's size (or 0.1 if that is more).
    """
    point = np.asarray(point, dtype=float)
    rows = []
    for shift in np.diag(step * np.maximum(np.abs(point), 0.1)):
        f = {k: np.asarray(function(point + k * shift)) for k in (-2, -1, 1, 2)}
        rows.append((8 * (f[1] - f[-1]) - (f[2] - f[-2])) / (12 * shift.sum()))
    return np.array(rows)


def assert_gradient(objective, point, rtol=1e-6):
    """`objective` returns a value and its gradient. Check it away from the maximum."""
    gradient = objective(np.asarray(point, dtype=float))[1]
    _assert_close(gradient, differenced(lambda x: objective(x)[0], point), rtol)


def assert_hessian(objective, hessian, point, rtol=1e-6):
    """`hessian` returns the derivative of the gradient that `objective` returns."""
    matrix = hessian(np.asarray(point, dtype=float))
    _assert_close(matrix, differenced(lambda x: objective(x)[1], point), rtol)


def _assert_close(analytic, numeric, rtol):
    assert np.isfinite(numeric).all()
    np.testing.assert_allclose(analytic, numeric, rtol, 1e-3 * rtol * np.abs(numeric).max())
