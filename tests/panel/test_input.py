"""Untidy data gives the clean frame's result, or a message that names the cause."""

import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    PlmWarning,
    augment,
    coef,
    is_pconsecutive,
    lag,
    make_pconsecutive,
    nobs,
    pdata_frame,
    plm,
)

FORMULA = "inv ~ lag(value) + capital"


def with_time(frame, periods):
    return frame.assign(year=pd.Index(periods)[frame["year"] - 1935])


FORMS = {
    "polars": pl.from_pandas,
    "arrow": pa.Table.from_pandas,
    "dict": lambda d: d.to_dict("list"),
    "arrow dtypes": lambda d: d.convert_dtypes(dtype_backend="pyarrow"),
    "float32": lambda d: d.astype({"capital": "float32"}),
    "decimals": lambda d: d.assign(inv=d["inv"].map(decimal.Decimal)),
    "unsigned ids": lambda d: d.assign(firm=d["firm"].astype("uint64") + 2**63),
    "blank rows": lambda d: d.reindex(range(203)),
    "padded years": lambda d: d.assign(year=(d["year"] - 1934).astype(str).astype("category")),
    "weeks": lambda d: with_time(d, pd.date_range("2020-11-06", periods=20, freq="7D")),
    "python dates": lambda d: with_time(d, pd.date_range("2020-01-01", periods=20, freq="QS").date),
    "every fifth year": lambda d: with_time(d, pd.date_range("1900", periods=20, freq="5YS")),
    "quarter labels": lambda d: with_time(
        d, pd.period_range("2001Q1", periods=20, freq="Q").astype(str)
    ),
    "twelfths": lambda d: pdata_frame(
        d.assign(year=2000 + (d["year"] - 1935) / 12), time_step=1 / 12
    ),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_the_same_panel_in_another_form(grunfeld, form):
    assert_allclose(coef(plm(FORMULA, form(grunfeld))), coef(plm(FORMULA, grunfeld)), rtol=1e-6)


def test_a_polars_enum_gets_treatment_contrasts(grunfeld):
    size = pl.Series(
        "size", np.where(grunfeld["inv"] > 100, "big", "small"), pl.Enum(["small", "big"])
    )
    assert list(coef(plm("inv ~ size", pl.from_pandas(grunfeld).with_columns(size))).index) == [
        "sizebig"
    ]


@pytest.mark.parametrize("freq", ["YE", "QE", "MS", "W"])
def test_dates_keep_a_gap_that_everyone_shares(grunfeld, freq):
    whole = with_time(grunfeld, pd.date_range("2001", periods=20, freq=freq))
    gappy = whole[grunfeld["year"] != 1940]
    assert nobs(plm(FORMULA, gappy)) == 170
    assert not is_pconsecutive(gappy).any()
    assert make_pconsecutive(gappy)["year"].tolist() == whole["year"].tolist()


@pytest.mark.parametrize(
    ("periods", "cause"),
    [
        ([f"w{k}" for k in range(1, 21)], "alphabetical order: w1, w10"),
        (pd.Categorical([f"w{k}" for k in range(1, 21)]), "alphabetical order"),
        (pd.date_range("2020", periods=20, freq="MS").strftime("%d/%m/%Y"), "alphabetical order"),
        (
            pd.date_range("2020", periods=20, freq="MS").strftime("%Y%m").astype(int),
            "202012 is not",
        ),
    ],
)
def test_misleading_periods_warn_under_a_lag_only(grunfeld, periods, cause):
    frame = with_time(grunfeld, periods)
    plm("inv ~ value", frame)
    with pytest.warns(PlmWarning, match=cause):
        plm(FORMULA, frame)
    with pytest.warns(PlmWarning, match=cause):
        lag(pdata_frame(frame)["inv"])


def test_numbers_with_a_stray_word_are_named(grunfeld):
    typed = grunfeld["capital"].round(-2).astype(str).mask(grunfeld.index == 7, "n/a")
    with pytest.warns(PlmWarning, match="'capital' looks like numbers stored as text.*'n/a'"):
        plm("inv ~ capital", grunfeld.assign(capital=typed), model="pooling")


def test_a_column_of_numbers_and_text_is_refused(grunfeld):
    mixed = grunfeld["capital"].astype(object).mask(grunfeld.index == 7, "..")
    with pytest.raises(PlmError, match="'capital' is neither all numbers nor all text.*'..'"):
        plm("inv ~ capital", grunfeld.assign(capital=mixed))


def test_a_series_with_foreign_labels_is_refused(grunfeld):
    with pytest.raises(PlmError, match="row labels of weights"):
        plm("inv ~ value", grunfeld, weights=pd.Series(1.0, index=range(1000, 1200)))


def test_augment_keeps_the_callers_rows(grunfeld):
    shuffled = grunfeld.sample(frac=1, random_state=0).set_axis(["same"] * 200)
    result = augment(plm(FORMULA, shuffled))
    assert result[".resid"].isna().tolist() == (shuffled["year"] == 1935).tolist()
    assert_allclose(
        (result[".fitted"] + result[".resid"]).dropna(), shuffled.query("year > 1935")["inv"]
    )
    assert ".resid" not in shuffled
