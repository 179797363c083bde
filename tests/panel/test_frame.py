"""A pdata_frame is a DataFrame, and its index never comes apart from its rows."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    PlmWarning,
    as_data_frame,
    coef,
    index,
    is_pseries,
    lag,
    pdata_frame,
    pdim,
    plm,
    pseries,
    residuals,
)

SECTORS = pd.DataFrame({"firm": range(10, 0, -1), "sector": list("ababababab")})


def edit_with_loc(p):
    p = p.copy()
    p.loc[:, "year"] = 3889 - p["year"].to_numpy()
    return p


OPERATIONS = {
    "filter": lambda p: p[p["inv"] > 20],
    "sort": lambda p: p.sort_values(["year", "inv"]),
    "sort, renumbered": lambda p: p.sort_values("inv", ignore_index=True),
    "reset": lambda p: p.reset_index(),
    "reset and drop": lambda p: p.reset_index(drop=True).iloc[::-1],
    "merge": lambda p: p.merge(SECTORS, on="firm"),
    "merge from the right": lambda p: pd.merge(p, SECTORS, on="firm", how="right"),
    "concat": lambda p: pd.concat([p.iloc[90:], p.iloc[:50]], ignore_index=True),
    "groupby": lambda p: p.groupby("firm").tail(5),
    "rename": lambda p: (
        p.rename(columns={"firm": "f"}).reset_index(drop=True).rename(columns={"f": "firm"})
    ),
    "reset one level": lambda p: p.reset_index("year"),
    "pickle": lambda p: pickle.loads(pickle.dumps(p)),
    "assign to the index": lambda p: p.assign(year=3889 - p["year"]),
    "edit the index": edit_with_loc,
    "replace in the index": lambda p: p.replace({"year": {1940: 1960}}),
}


@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_pandas_operations_keep_the_index_true(grunfeld, operation):
    q = operation(pdata_frame(grunfeld[["inv", "year", "value", "firm"]], ["firm", "year"]))
    plain = pd.DataFrame({name: q[name].to_numpy() for name in ["firm", "year", "inv", "value"]})
    earlier = plain.assign(year=plain["year"] + 1)
    expected = plain[["firm", "year"]].merge(earlier, how="left")["value"]
    assert isinstance(q, pdata_frame)
    assert_allclose(lag(2 * q["value"]), 2 * expected)
    assert index(q, "time").tolist() == plain["year"].tolist()
    assert_allclose(coef(plm("inv ~ lag(value)", q)), coef(plm("inv ~ lag(value)", plain)))


def test_a_renamed_index_column_stays_the_index(grunfeld):
    p = (
        pdata_frame(grunfeld)
        .rename(columns=str.upper)
        .merge(SECTORS, left_on="FIRM", right_on="firm")
    )
    assert list(index(p)) == ["FIRM", "YEAR"]
    assert lag(p["INV"]).isna().sum() == 10
    assert lag(p.head(0)["INV"]).empty


def test_a_series_that_lost_its_index_is_refused(grunfeld):
    p = pdata_frame(grunfeld)
    for lost in (
        p["inv"].reset_index(drop=True),
        p.merge(SECTORS)["inv"].sort_values(ignore_index=True),
    ):
        assert not is_pseries(lost)
        with pytest.raises(PlmError, match="no panel index"):
            lag(lost)


@pytest.mark.parametrize("row_names", [True, False])
def test_residuals_are_assigned_to_their_own_rows(grunfeld, row_names):
    p = pdata_frame(grunfeld, row_names=row_names)
    p["e"] = residuals(plm("inv ~ lag(value)", p))
    assert p["e"].isna().tolist() == (p["year"] == 1935).tolist()


def test_the_time_step_survives_operations(grunfeld):
    p = pdata_frame(grunfeld.assign(year=5 * grunfeld["year"]), time_step=5)
    q = pickle.loads(pickle.dumps(pd.concat([p.head(50), p.tail(50)]).merge(SECTORS)))
    assert lag(np.log(q["inv"])).isna().sum() == 6


def test_a_dropped_index_still_follows_the_rows(grunfeld):
    p = pdata_frame(grunfeld, drop_index=True).query("inv > 50").sort_values("inv")
    assert isinstance(p["inv"], pseries)
    assert_allclose(
        coef(plm("inv ~ value", p)), coef(plm("inv ~ value", grunfeld, subset="inv > 50"))
    )


def test_to_csv_round_trips(grunfeld):
    text = pdata_frame(grunfeld).to_csv()
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(text)), grunfeld)
    pd.testing.assert_frame_equal(as_data_frame(pdata_frame(grunfeld)), grunfeld)


def test_the_callers_frame_is_not_shared(grunfeld):
    before = grunfeld.copy()
    p, model = pdata_frame(grunfeld), plm("inv ~ value", grunfeld)
    p.iloc[0, 2] = -1
    pd.testing.assert_frame_equal(grunfeld, before)
    grunfeld.loc[:, "value"] = 0.0
    assert p["value"].all()
    assert_allclose(coef(model.update()), coef(model))


def test_tidying_arguments(grunfeld):
    untidy = grunfeld.assign(
        blank=np.nan,
        one=1,
        word=np.resize(["b", "a"], 200),
        value=grunfeld["value"].replace(3078.5, np.inf),
    )
    untidy["kind"] = pd.Categorical(untidy["word"], ["b", "c", "a"])
    with pytest.warns(PlmWarning) as caught:
        p = pdata_frame(
            untidy,
            stringsAsFactors=True,
            replace_non_finite=True,
            drop_NA_series=True,
            drop_const_series=True,
            drop_unused_levels=True,
        )
    assert [str(w.message) for w in caught] == [
        "Removed as all missing: 'blank'.",
        "Removed as constant: 'one'.",
    ]
    assert list(p["word"].cat.categories) == ["a", "b"]
    assert list(p["kind"].cat.categories) == ["b", "a"]
    assert p["value"].isna().sum() == 1


def test_a_missing_index_value_warns_and_then_fails(grunfeld):
    with pytest.warns(PlmWarning, match="'year' is missing in rows 3"):
        p = pdata_frame(grunfeld.assign(year=grunfeld["year"].mask(grunfeld.index == 3)))
    with pytest.raises(PlmError, match="'year' is missing"):
        pdim(p)
