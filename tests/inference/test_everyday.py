import numpy as np
import pytest

from pyplm import (
    PlmError,
    PlmWarning,
    coeftest,
    pcdtest,
    pFtest,
    phtest,
    plm,
    plmtest,
    residuals,
    vcovHC,
)
from pyplm.inference import dependence
from tests.panels import simulate

FORMULA = "y ~ x1 + x2"


def test_cd_in_blocks_equals_pandas_pairwise_correlations(monkeypatch):
    monkeypatch.setattr(dependence, "_BLOCK_CELLS", 100)
    model = plm(FORMULA, simulate(individuals=30, periods=15, missing=0.2))
    wide = residuals(model).unstack("id")
    shared = wide.notna().T.astype(float) @ wide.notna().astype(float)
    terms = (np.sqrt(shared) * wide.corr()).to_numpy()[np.tril_indices(30, -1)]
    assert pcdtest(model).statistic == pytest.approx(terms.sum() / np.sqrt(len(terms)))


def test_pairs_without_shared_periods_are_left_out_with_a_warning():
    d = simulate(individuals=4, periods=8).query("id > 2 or (id == 1) == (t < 2005)")
    with pytest.warns(PlmWarning, match="1 of 6 pairs"):
        assert pcdtest(plm(FORMULA, d), "lm").parameter == {"df": 5}


def test_a_model_takes_its_options_by_position_as_in_r():
    d = simulate()
    assert plmtest(plm(FORMULA, d), "time", "bp") == plmtest(FORMULA, d, effect="time", type="bp")


def test_hausman_does_not_depend_on_the_order_of_the_models():
    d = simulate(individuals=60).assign(x1=lambda d: d["z"])
    fits = plm(FORMULA, d), plm(FORMULA, d, model="between")
    assert phtest(*fits).statistic == pytest.approx(phtest(*fits[::-1]).statistic)


@pytest.mark.parametrize(
    ("test", "cause"),
    [
        (lambda m, d: pFtest(m.update(model="pooling"), m), "more effects first"),
        (lambda m, d: pFtest(m, plm(FORMULA, d.iloc[7:], model="pooling")), "same rows"),
        (lambda m, d: phtest(FORMULA, d, vcov=vcovHC), "aux"),
        (lambda m, d: phtest(m, m), "singular"),
        (lambda m, d: plmtest(m, type="ghm"), "twoways"),
        (lambda m, d: plmtest(m, subset="id > 3"), "no argument 'subset'"),
        (lambda m, d: plmtest(FORMULA), "needs data"),
        (lambda m, d: coeftest(m, vcov=np.eye(3)), "2 x 2"),
        (lambda m, d: coeftest(d), "fitted model"),
    ],
)
def test_bad_calls_name_their_cause(test, cause):
    d = simulate()
    with pytest.raises(PlmError, match=cause):
        test(plm(FORMULA, d), d)
