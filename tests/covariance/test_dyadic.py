import numpy as np
import pytest
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, plm, plm3, vcovDC, vcovDyad
from tests.models.gravity.flows import INDEX, cube, incidence, with_intercept
from tests.panels import simulate

FLOWS = cube(shape=(8, 7, 3), missing=0.2).assign(pair=lambda d: 10 * d["i"] + d["j"])


def double_sum(frame, x, residuals):
    influence, members = np.linalg.pinv(x) * np.asarray(residuals), incidence(frame)
    return influence @ (members @ members.T > 0) @ influence.T


def test_it_sums_over_all_rows_with_a_member_in_common():
    m = plm3("y ~ x + z", FLOWS, index=INDEX, model="pooling", effect="i:j")
    expected, rows = double_sum(FLOWS, with_intercept(FLOWS, "x", "z"), m.residuals), len(FLOWS)
    assert_allclose(vcovDyad(m), expected)
    assert_allclose(vcovDyad(m, type="sss"), expected * 8 / 7 * (rows - 1) / (rows - 3))
    assert vcovDyad(m).attrs["clusters"] == 8


@pytest.mark.filterwarnings("ignore:plm takes first differences")
def test_the_members_may_be_any_columns_of_a_model_that_lost_rows():
    shuffled = FLOWS.sample(frac=1, random_state=0).assign(j=lambda d: d["j"].astype(str))
    m = plm("y ~ x", shuffled, index=["pair", "t"], model="fd", subset="i != 2")
    used = FLOWS.set_index(["pair", "t"]).loc[m.residuals.index]
    expected = double_sum(used, m.model_matrix().to_numpy(), m.residuals)
    assert_allclose(vcovDyad(m, dyad=["i", "j"]), expected)


def test_sides_without_a_common_member_give_two_way_clustering():
    m = plm("y ~ x1 + x2", simulate())
    with pytest.warns(PlmWarning, match="two-way clustering"):
        assert_allclose(vcovDyad(m), vcovDC(m))


@pytest.mark.parametrize(
    ("dyad", "message"),
    [("i", "two columns"), (["i", "i"], "two columns"), (["i", "k"], "'k' is missing at")],
)
def test_bad_members_are_refused(dyad, message):
    m = plm("y ~ x", FLOWS.assign(k=FLOWS["j"].where(FLOWS["t"] > 0)), index=["pair", "t"])
    with pytest.raises(PlmError, match=message):
        vcovDyad(m, dyad=dyad)
