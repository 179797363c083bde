"""R's results for a script: getting them from a local R, and keeping them in a file."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from pyplm.errors import PlmError
from pyplm.port.script import Port
from pyplm.rlang.lexer import tokenize

FORMAT = "pyplm recording"
VERSION = 1
SAMPLE = 500
"""How many elements of a value are kept. Random draws are kept whole, for the port to take over."""


def _tokens(code: str) -> list[tuple[str, str]]:
    """Code apart from its comments and layout, which may change without a new recording."""
    return [token[:2] for token in tokenize(code) if token.kind not in ("comment", "newline")]


@dataclass(frozen=True)
class Recording:
    """`statements` has for each its code `r`, and what it had `shown`, `said` and assigned."""

    r_version: str
    plm_version: str | None
    statements: list[dict[str, Any]]

    def save(self, path: Path) -> None:
        head = {"format": FORMAT, "version": VERSION, "r": self.r_version, "plm": self.plm_version}
        try:
            path.write_text(
                "".join(json.dumps(x) + "\n" for x in (head, *self.statements)), "utf-8"
            )
        except OSError as error:
            raise PlmError(f"Cannot write {path}: {error.strerror}.") from None

    @staticmethod
    def load(path: Path, port: Port) -> "Recording":
        """The recording in a file, which must be of this very script."""
        try:
            head, *statements = map(json.loads, path.read_text("utf-8-sig").splitlines())
            if head["format"] != FORMAT:
                raise ValueError(head["format"])
            if head["version"] > VERSION:
                raise PlmError(f"{path} was recorded by a later pyplm. Upgrade, or record again.")
            recorded = [_tokens(statement["r"]) for statement in statements]
            if not all({"shown", "said", "variables"} <= set(x) for x in statements):
                raise ValueError("A statement lacks its results.")
            recording = Recording(head["r"], head["plm"], statements)
        except PlmError:
            raise
        except OSError as error:
            raise PlmError(f"Cannot read {path}: {error.strerror}.") from None
        except (ValueError, LookupError, TypeError):
            raise PlmError(f"{path} is not a recording of R's results, or is damaged.") from None
        current = [_tokens(statement.r) for statement in port.statements]
        if recorded != current:
            changed = (
                s.line
                for s, a, b in zip(port.statements, current, recorded, strict=False)
                if a != b
            )
            where = next((f"at line {line}" for line in changed), "at its end")
            raise PlmError(
                f"The script differs from the one recorded in {path}, {where}. Record again."
            )
        return recording


def find_r() -> str | None:
    return shutil.which("Rscript")


def run_in_r(port: Port, rscript: str) -> Recording:
    """Run the script in the working directory. Its text reaches R in a file, and no shell."""
    with tempfile.TemporaryDirectory() as name:
        driver, script, names, out = (
            Path(name, x) for x in ("record.R", "script.R", "names", "out")
        )
        driver.write_bytes(resources.files("pyplm.testing").joinpath("record.R").read_bytes())
        script.write_text(port.r + "\n", "utf-8")
        rows = (["Inf" if s.is_random else str(SAMPLE), *s.assigned] for s in port.statements)
        names.write_text("".join("\t".join(row) + "\n" for row in rows), "utf-8")
        command = [rscript, "--no-save", "--no-restore", *map(str, (driver, script, names, out))]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        lines = out.read_text("utf-8", "replace").splitlines() if out.exists() else []
    if len(lines) != len(port.statements) + 1:
        reached = port.statements[len(lines) - 1 :][:1] if lines else ()
        where = f" at line {reached[0].line}" if reached else ""
        raise PlmError(f"R stopped{where}:\n{done.stderr.decode(errors='replace')[-1000:].strip()}")
    head, *results = map(json.loads, lines)
    statements = [{"r": s.r, **result} for s, result in zip(port.statements, results, strict=True)]
    return Recording(head["r"], head["plm"], statements)
