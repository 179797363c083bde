"""Scripts that use most of what is translated, against what R gave for each statement.

After a change to a script: cd tests/port/scripts && pyplm check --record NAME.R
"""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

from pyplm import port_script
from pyplm.rlang.lexer import tokenize
from pyplm.testing import assert_agrees_with_r

FOLDER = Path(__file__).parent / "scripts"
SCRIPTS = sorted(path.name for path in FOLDER.glob("*.R"))


@pytest.mark.parametrize("name", SCRIPTS)
def test_gives_what_r_gave(name, monkeypatch):
    monkeypatch.chdir(FOLDER)
    report = assert_agrees_with_r(name, recording=f"{name}.recording", tolerance=1e-9)
    assert [x.r for x in report.outcomes if x.status != "agrees" and "rnorm" not in x.r] == []
    assert len(report.outcomes) > 15


@pytest.mark.parametrize("name", SCRIPTS)
def test_keeps_each_comment_once_and_imports_what_it_uses(name):
    port = port_script(FOLDER / name)
    for token in tokenize(port.r):
        assert token.kind != "comment" or port.python.count(token.text) == 1
    nodes = list(ast.walk(ast.parse(port.python)))
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    assert imported <= {node.id for node in nodes if isinstance(node, ast.Name)}


def test_the_written_file_runs(tmp_path):
    (tmp_path / "ported.py").write_text(port_script(FOLDER / "models.R").python, "utf-8")
    code = f"import runpy; runpy.run_path({str(tmp_path / 'ported.py')!r})"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "Random effects, p = 0." in done.stdout
