"""Replay the results recorded from R: one test a case, with no R installed."""

import functools
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyplm
from pyplm.testing.comparison import assert_matches, comparable_lines
from tests.panels import outside_data

FOLDER = Path(__file__).parents[2] / "compat_data"


def cases():
    for path in sorted(FOLDER.glob("expected/*.jsonl")):
        listed = FOLDER / "unmet" / f"{path.stem}.json"
        unmet = json.loads(listed.read_text("utf-8")) if listed.exists() else {}
        for case in map(json.loads, path.read_text("utf-8").splitlines()):
            name = case["case"]
            marks = [pytest.mark.xfail(reason=unmet[name], strict=True)] if name in unmet else []
            yield pytest.param(case["steps"], id=f"{path.stem}: {name}", marks=marks)


load = functools.cache(outside_data)


def fixed(compute):
    with pyplm.options(quirks="fixed"):
        return compute()


def assert_mentions(message, words):
    assert message
    assert [word for word in words if word.lower() not in message.lower()] == []


def check(step, names, capsys):
    want = step["expect"]
    if want["kind"] == "error":
        with pytest.raises(pyplm.PlmError) as raised:
            eval(step["py"], names)
        assert_mentions(str(raised.value), want["mentions"])
    elif want["kind"] == "warning":
        with pytest.warns(pyplm.PlmWarning) as caught:
            eval(step["py"], names)
        assert_mentions(" ".join(str(warning.message) for warning in caught), want["mentions"])
    elif want["kind"] == "text":
        capsys.readouterr()
        eval(step["py"], names)
        assert comparable_lines(capsys.readouterr().out) == comparable_lines(
            "\n".join(want["lines"])
        )
    else:
        assert_matches(eval(step["py"], names), want, step["tolerance"])


@pytest.mark.parametrize("steps", list(cases()))
def test_gives_what_r_gave(steps, capsys):
    names = {name: getattr(pyplm, name) for name in pyplm.__all__}
    names.update(np=np, pd=pd, fixed=fixed, data=lambda name, package: load(name, package).copy())
    for step in steps:
        with warnings.catch_warnings(action="ignore", category=pyplm.PlmWarning):
            try:
                check(step, names, capsys) if "expect" in step else exec(step["py"], names)
            except Exception as error:
                error.add_note(f"in the step: {step['py']}")
                raise
