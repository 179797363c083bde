import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyplm
from pyplm import (
    Between,
    PlmError,
    PlmWarning,
    Within,
    alias,
    between,
    detect_lindep,
    lag,
    make_dummies,
    make_pbalanced,
    model_matrix,
    pdata_frame,
    pdim,
    plm,
    summary,
)


def test_transformations_of_a_matrix_and_of_plain_vectors(grunfeld):
    pooled = model_matrix(plm("inv ~ value + capital", grunfeld, model="pooling"))
    assert_allclose(
        Within(pooled).iloc[:, 1:], model_matrix(plm("inv ~ value + capital", grunfeld))
    )
    by_firm = grunfeld.groupby("firm")["inv"]
    assert_allclose(between(grunfeld["inv"], grunfeld["firm"]), by_firm.mean())
    assert_allclose(
        Between(grunfeld["inv"].to_numpy(), grunfeld["firm"]), by_firm.transform("mean")
    )


def test_lags_of_other_dtypes(grunfeld):
    p = pdata_frame(grunfeld.assign(big=grunfeld["inv"] > 350, word=np.resize(["a", "b"], 200)))
    assert lag(p["big"]).iloc[:3].tolist() == [pd.NA, False, True]
    assert lag(p["word"]).iloc[1:3].tolist() == ["a", "b"]
    with pytest.raises(PlmError, match="'word' holds other values"):
        pyplm.diff(p["word"])


def test_balancing_keeps_a_dropped_index_and_the_group():
    produc = pyplm.data("Produc").iloc[1:]
    p = pdata_frame(produc, ["state", "year", "region"], drop_index=True)
    filled = make_pbalanced(p)
    assert list(filled.columns) == list(p.columns)
    assert pdim(filled).balanced
    assert filled["gsp"].isna().sum() == 1


def test_dummies_are_added_to_a_table():
    males = pyplm.data("Males")
    result = make_dummies(males, col="ethn", base="hisp", base_add=False)
    assert list(result.columns[-2:]) == ["ethnother", "ethnblack"]
    assert result["ethnblack"].tolist() == (males["ethn"] == "black").tolist()


def test_summary_of_a_factor_counts_its_levels():
    assert repr(summary(pdata_frame(pyplm.data("Males"))["union"])) == "  no  yes \n3296 1064 "


def test_dependence_after_demeaning_is_found():
    with pytest.warns(PlmWarning):
        model = plm("lwage ~ exp + ed + wks + time", pyplm.data("Wages"), index=595)
    found = detect_lindep(model, suppressPrint=True)
    assert list(found.index) == ["exp", "ed", *(f"time{t}" for t in range(2, 8))]
    assert_allclose(
        alias(model).Complete.loc["time7"], np.array([1, 0, -1, -2, -3, -4, -5]) / 6, atol=1e-9
    )


def test_rows_without_a_period_are_dropped_before_filling(grunfeld):
    holed = grunfeld.assign(year=grunfeld["year"].mask(grunfeld.index.isin([0, 2])))
    with pytest.warns(PlmWarning, match="Dropped 2 row"):
        assert pyplm.make_pconsecutive(holed)["year"].iloc[:3].tolist() == [1936, 1937, 1938]
    gaps = pyplm.is_pconsecutive(None, id=holed["firm"], time=holed["year"], na_rm_tindex=True)
    assert gaps.tolist() == [False, *[True] * 9]


def test_pvar_counts_the_index_that_it_makes():
    hedonic = pyplm.data("Hedonic")
    assert "time" in pyplm.pvar(hedonic, "townid").id_variation
    assert "townid" not in pyplm.pvar(hedonic, "townid", drop_index=True).id_variation
