import shutil
import subprocess
import sys

import pytest

from pyplm.cli import main
from tests.port.test_scripts import FOLDER


@pytest.fixture
def script(tmp_path):
    return tmp_path / "a.R"


def test_port_prints_or_writes(script, tmp_path, capsys):
    script.write_text("x <- 1\n")
    assert main(["port", str(script)]) == 0
    assert main(["port", str(script), "-o", str(tmp_path / "a.py")]) == 0
    assert capsys.readouterr().out == (tmp_path / "a.py").read_text() == "x = 1\n"


def test_what_is_left_over_is_listed_and_fails(script, capsys):
    script.write_text("x <- 1\nodd(x)\n")
    assert main(["port", str(script)]) == 1
    assert "line 2: no translation for odd()" in capsys.readouterr().err


def test_never_overwrites_the_script(script, capsys):
    script.write_text("x <- 1\n")
    assert main(["port", str(script), "-o", str(script)]) == 2
    assert script.read_text() == "x <- 1\n"
    assert "the script itself" in capsys.readouterr().err


def test_a_syntax_error_gives_its_place_and_no_traceback(script):
    script.write_text("x <- 1\ny <- (2 +* 3)\n")
    command = [sys.executable, "-m", "pyplm", "port", str(script)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "line 2, column 10" in done.stderr
    assert "Traceback" not in done.stderr


def test_check_from_a_recording(script, capsys):
    shutil.copy(FOLDER / "vectors.R", script)
    assert main(["check", str(script), "--recording", str(FOLDER / "vectors.R.recording")]) == 0
    assert "Largest relative difference" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["port", "check"])
def test_a_guessed_encoding_is_reported_before_a_syntax_error(tmp_path, capsys, command):
    script = tmp_path / "a.R"
    script.write_bytes('x <- "Zürich" )\n'.encode("latin-1"))
    assert main([command, str(script)]) == 2
    warning, error, *_ = capsys.readouterr().err.splitlines()
    assert warning.startswith(f"pyplm: {script} is not UTF-8")
    assert error.startswith(f"{script}: ")
