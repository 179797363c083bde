"""Comparing a Python value with what was recorded from R. compat_data/README.md has the format."""

import re

import numpy as np
import pandas as pd


def as_floats(value):
    """A flat array in which everything that is missing or infinite is NaN."""
    cells = [np.nan if pd.isna(cell) else cell for cell in np.asarray(value, object).ravel()]
    numbers = np.array(cells, float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def assert_close(got, want, tolerance):
    """Relative to each value, with a floor for values that are tiny beside their neighbours."""
    got, want = as_floats(got), as_floats(want)
    assert got.shape == want.shape
    floor = 1e-5 * np.nanmax(np.abs(want), initial=0) + 1e-7
    np.testing.assert_allclose(got, want, rtol=tolerance, atol=tolerance * floor)


def comparable_lines(text):
    """Printed lines without blank ones and without R's echo of the caller's source."""
    text = re.sub(r"^Call:\s*?\n(.+\n)*", "", text + "\n", flags=re.MULTILINE)
    text = re.sub(r"^data:.*|(?<=supplied: ).*|(?<=vcov: ).*", "", text, flags=re.MULTILINE)
    return [line.rstrip() for line in text.splitlines() if line.strip()]


def assert_matches(got, want, tolerance):
    if want["kind"] == "htest":
        assert_close(got.statistic, want["statistic"], tolerance)
        if want["parameter"]:
            assert_close(list(got.parameter.values()), want["parameter"], 1e-7)
        if want["p_value"] is not None:
            # Far in a tail, a p-value magnifies its statistic's relative error.
            assert_close(got.p_value, want["p_value"], min(0.2, 200 * tolerance))
    elif "items" in want:
        assert want["kind"] == "dict" or list(got.columns) == list(want["items"])
        for key, item in want["items"].items():
            assert_matches(got[key], item, tolerance)
    else:
        _assert_array_matches(got, want, tolerance)


def _assert_array_matches(got, want, tolerance):
    cells = np.asarray(got, object)
    assert np.squeeze(cells).shape == tuple(size for size in want["shape"] if size != 1)
    if "rows" in want:
        assert list(map(str, got.index)) == want["rows"]
    if "columns" in want:
        assert list(map(str, got.columns)) == want["columns"]
    sample = cells.ravel()[want["at"]] if "at" in want else cells.ravel()
    if want["kind"] == "strings":
        assert [None if pd.isna(cell) else str(cell) for cell in sample] == want["values"]
        return
    assert_close(sample, want["values"], tolerance)
    if "sums" in want:
        values = as_floats(cells)
        sizes, ramp = np.nan_to_num(np.abs(values)), np.arange(1, len(values) + 1) / len(values)
        assert_close([np.isnan(values).sum(), sizes.sum(), sizes @ ramp], want["sums"], tolerance)
