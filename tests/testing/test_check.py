import json
import shutil

import numpy as np
import pandas as pd
import pytest

from pyplm import PlmError
from pyplm.testing import Mismatch, assert_agrees_with_r, assert_matches, check

needs_r = pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")

# As version 1 of the format wrote it. Every later version must read this.
VERSION_1 = """\
{"format": "pyplm recording", "version": 1, "r": "4.2.2", "plm": "2.6.2"}
{"r": "x <- c(a = 1, b = 2)", "shown": [], "said": [], "variables": {"x": {"kind": "array", \
"shape": [2], "rows": ["a", "b"], "values": [1, 2]}}}
{"r": "sum(x)", "shown": [{"kind": "array", "shape": [1], "values": [3]}], "said": [], \
"variables": {}}
"""


@pytest.fixture
def script(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    (tmp_path / "a.R").write_text("# Comments and spacing are free.\nx <- c(a=1, b=2)\nsum(x)\n")
    (tmp_path / "a.R.recording").write_text(VERSION_1)
    return tmp_path / "a.R"


def recorded(script, old, new):
    script.with_suffix(".R.recording").write_text(VERSION_1.replace(old, new))


def test_a_recording_stands_in_for_r(script):
    report = assert_agrees_with_r(script)
    assert [(x.line, x.status) for x in report.outcomes] == [(2, "agrees"), (3, "agrees")]


def test_reports_a_difference_and_its_size(script):
    recorded(script, "[3]", "[3.003]")
    report = check(script)
    assert [x.status for x in report.outcomes] == ["agrees", "differs"]
    assert report.largest_difference == pytest.approx(1e-3, rel=1e-2)
    assert check(script, tolerance=0.01).ok
    with pytest.raises(AssertionError, match="R has 3.003 where Python has 3"):
        assert_agrees_with_r(script)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sum(x)", "max(x)", "differs from the one recorded .* at line 3"),
        ('"version": 1', '"version": 99', "a later pyplm"),
        ('{"r": "sum', "{sum", "not a recording"),
        ('"variables"', '"other"', "not a recording"),
    ],
)
def test_refuses_a_recording_that_does_not_fit(script, old, new, message):
    recorded(script, old, new)
    with pytest.raises(PlmError, match=message):
        check(script)


def test_says_what_is_missing(script):
    script.with_suffix(".R.recording").unlink()
    with pytest.raises(PlmError, match="Rscript is not on the PATH.* no recording .*a.R.recording"):
        check(script)


@needs_r
def test_records_every_outcome_from_r(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = tmp_path / "it's; a $name.R"
    script.write_text(
        'text <- "é \\" \\\\ $(x)"\nlong <- (1:2000) / 7\nsinpi(1)\nlog(long)[[5000]]\n'
        'paste0 <- 1; c <- 2\ncat("value", 1 / 3, "\\n")\ne <- runif(600)\nmean(e)\n',
        "utf-8",
    )
    statuses = [outcome.status for outcome in check(script, record=True).outcomes]
    assert statuses == [
        *["agrees"] * 2,
        "not ported",
        "fails in R",
        *["agrees"] * 3,
        "not compared",
        "agrees",
    ]
    head = json.loads(script.with_suffix(".R.recording").read_text().splitlines()[0])
    assert head["version"] == 1
    monkeypatch.setenv("PATH", "")
    assert [outcome.status for outcome in check(script).outcomes] == statuses


WANT = {"kind": "array", "shape": [2], "rows": ["a", "b"], "values": [1.0, None]}


@pytest.mark.parametrize("strict", [True, False])
@pytest.mark.parametrize(
    "wrong",
    [
        {"a": 1.001, "b": np.nan},
        {"a": 1.0, "b": 0.0},
        {"b": 1.0, "a": np.nan},
        {"a": 1.0},
        {"a": "x", "b": None},
    ],
)
def test_a_wrong_value_label_or_length_is_a_mismatch(wrong, strict):
    assert assert_matches(pd.Series({"a": 1.0, "b": np.nan}), WANT, strict=strict) == 0
    with pytest.raises(Mismatch):
        assert_matches(pd.Series(wrong), WANT, strict=strict)


def test_only_a_port_may_lack_labels():
    assert assert_matches([1.0, np.nan], WANT, strict=False) == 0
    with pytest.raises(Mismatch, match="rows differ"):
        assert_matches([1.0, np.nan], WANT)
