"""pyplm has every function that plm exports, with its arguments, and the manual lists them all."""

import inspect
import json
import re
from pathlib import Path

import pytest

import pyplm
from pyplm.models.linear.result import PlmModel

ROOT = Path(__file__).parents[1]
EXPORTS = json.loads((ROOT / "compat_data" / "exports.json").read_text())
DEPRECATED = {"dynformula", "pFormula", "plm.data", "pvcovHC"}
BORROWED = {"maxLik"}  # Another package's optimiser, which plm passes on.
CURRENT = sorted(EXPORTS.keys() - DEPRECATED - BORROWED)
# Functions that are not generic in R, so that a script may pass any argument by position.
POSITIONAL = [
    "aneweytest",
    "cipstest",
    "cortab",
    "pcce",
    "pdata.frame",
    "pggls",
    "pgmm",
    "pgrangertest",
    "phansitest",
    "pht",
    "piest",
    "pldv",
    "plm",
    "pmg",
    "purtest",
    "pvcm",
    "sargan",
]


def in_python(name):
    return name.lstrip(".").replace(".", "_")


def parameters(name):
    """A function's own arguments, then those that it passes to a model's method or to plm()."""
    function = getattr(pyplm, in_python(name))
    function = function.__init__ if inspect.isclass(function) else function
    own = [key for key in inspect.signature(function).parameters if key != "self"]
    target = pyplm.plm if "arguments" in own else getattr(PlmModel, in_python(name), None)
    return own + (list(inspect.signature(target).parameters) if callable(target) else [])


@pytest.mark.parametrize("name", CURRENT)
def test_a_function_takes_plms_arguments(name):
    assert {in_python(argument) for argument in EXPORTS[name]} <= set(parameters(name))


@pytest.mark.parametrize("name", POSITIONAL)
def test_the_arguments_are_in_plms_order(name):
    wanted = [in_python(argument) for argument in EXPORTS[name]]
    assert parameters(name)[: len(wanted)] == wanted


def test_the_manual_lists_every_function():
    listed = set(re.findall(r"`([\w.]+)`", (ROOT / "docs" / "r-to-python.md").read_text()))
    assert {*EXPORTS, *pyplm.__all__} <= listed
