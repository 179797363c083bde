import numpy as np
import pytest
import scipy

from pyplm.numerics.traces import Inverse


@pytest.mark.parametrize("kind", [np.asarray, scipy.sparse.csr_array])
@pytest.mark.parametrize("units", [1e-12, 1, 1e12])
def test_agrees_with_the_explicit_inverse(kind, units):
    rng = np.random.default_rng(0)
    m, l, c, d = rng.normal(size=(4, 12, 12)) * (rng.random((4, 12, 12)) < 0.4)
    m, l, c = m + np.eye(12), l - 2 * np.eye(12), units * c
    inverse, table = Inverse(kind(m)), rng.normal(size=(12, 3, 2))
    assert inverse.log_determinant() == pytest.approx(np.linalg.slogdet(m)[1])
    assert inverse.trace(kind(c)) / units == pytest.approx(np.trace(np.linalg.solve(m, c)) / units)
    product = np.trace(np.linalg.solve(m, c) @ np.linalg.solve(l, d))
    assert inverse.double_trace(kind(c), Inverse(kind(l)), kind(d)) / product == pytest.approx(1)
    np.testing.assert_allclose(np.tensordot(m, inverse.times(table), 1), table)
