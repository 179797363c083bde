"""The tutorials run and open as notebooks, and every public name has an example."""

import inspect
import re
import runpy
from pathlib import Path

import pytest

import pyplm
import pyplm.testing
from pyplm import PlmWarning
from tests.panels import outside_data

VIGNETTES = sorted((Path(__file__).parents[1] / "vignettes").glob("*.py"))
FUNCTIONS = [getattr(pyplm, name) for name in pyplm.__all__] + [
    thing for _, thing in inspect.getmembers(pyplm.testing, inspect.isfunction)
]


@pytest.mark.parametrize("path", VIGNETTES, ids=lambda path: path.stem)
def test_a_tutorial_runs_plots_and_explains_its_warnings(path, capsys, monkeypatch, recwarn):
    plt = pytest.importorskip("matplotlib.pyplot")
    text, shown = path.read_text("utf-8"), []
    for name, package in re.findall(r'(?m)^[^#\n]*data\("(\w+)", package="(\w+)"\)', text):
        assert path.stem > "06" or package in ("plm", "AER"), "The first ones need no download."
        outside_data(name, package)
    plt.switch_backend("agg")
    monkeypatch.setattr(plt, "show", lambda: (shown.extend(plt.get_fignums()), plt.close("all")))
    runpy.run_path(str(path))
    assert capsys.readouterr().out.count("\n") > 10
    assert shown or path.stem == "quickstart"
    assert " warn" in text or not [x for x in recwarn if x.category is PlmWarning]


@pytest.mark.parametrize("path", VIGNETTES, ids=lambda path: path.stem)
def test_a_tutorial_opens_as_a_notebook(path):
    cells = pytest.importorskip("jupytext").read(path).cells
    assert cells[0].source.startswith("# ")
    assert {cell.cell_type for cell in cells} == {"markdown", "code"}


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_has_an_example(function):
    assert ">>> " in inspect.getdoc(function)
