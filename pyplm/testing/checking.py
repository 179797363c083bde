"""A script in R beside its port in Python, statement by statement."""

import contextlib
import copy
import io
import math
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from pyplm.errors import PlmError
from pyplm.port.script import Port, Statement, port_script
from pyplm.printing.display import Printed
from pyplm.testing.comparison import Mismatch, Recorded, assert_matches, assert_same_rows
from pyplm.testing.recording import Recording, find_r, run_in_r

Status = Literal["agrees", "differs", "not compared", "not ported", "fails in R", "fails in Python"]
_Finding = tuple[Status, float | None, str]
FilePath = str | os.PathLike[str]

TOLERANCE = 1e-5
"""The five digits that plm prints."""
_NUMBER = re.compile(r"(?<![\w.])-?\d+\.?\d*(?:e[-+]?\d+)?")


@dataclass(frozen=True)
class Outcome:
    """What came of one statement. `difference` is the largest relative one among its numbers."""

    line: int
    r: str
    status: Status
    difference: float | None = None
    detail: str = ""

    @property
    def ok(self) -> bool:
        return self.status in ("agrees", "not compared")


@dataclass(frozen=True, repr=False)
class Report(Printed):
    """The outcomes of the statements that have results or went wrong, and whose R they met."""

    outcomes: tuple[Outcome, ...]
    reference: str

    @property
    def ok(self) -> bool:
        """Whether all was ported, ran on both sides, and agrees as far as it can be compared."""
        return all(outcome.ok for outcome in self.outcomes)

    @property
    def largest_difference(self) -> float:
        return max((outcome.difference or 0.0 for outcome in self.outcomes), default=0.0)

    def lines(self) -> list[str]:
        lines = [
            f"Compared with {self.reference}",
            "",
            "line  result           difference  statement",
        ]
        for outcome in self.outcomes:
            code = " ".join(outcome.r.split())
            code = code if len(code) <= 60 else f"{code[:57]}..."
            size = "" if outcome.difference is None else f"{outcome.difference:.1e}"
            lines.append(f"{outcome.line:4}  {outcome.status:15}  {size:>10}  {code}")
            lines += [f"        {line}" for line in outcome.detail.splitlines()]
        counts = Counter(outcome.status for outcome in self.outcomes)
        totals = ", ".join(f"{status}: {count}" for status, count in counts.items())
        return [
            *lines,
            "",
            f"{totals or 'No results'}. Largest relative difference: {self.largest_difference:.1e}",
        ]


class _Session:
    """The port's variables, and what its last statement printed."""

    def __init__(self, port: Port) -> None:
        self.names: dict[str, Any] = {"__name__": "__main__", "print": self._print}
        self.printed: list[list[Any]] = []
        """The arguments of each call of print()."""
        self.preamble = port.preamble
        self.has_merged = False
        self.adrift: set[str] = set()
        """The variables that depend on numpy's random numbers."""

    def _print(self, *values: Any, file: Any = None, **options: Any) -> None:
        if file is None:
            self.printed.append([copy.copy(value) for value in values])

    def run(self, python: str) -> None:
        self.printed = []
        # A window would wait for someone to close it.
        python = re.sub(r"(?m)^( *)plt\.show\(\)", r"\1plt.close()", python)
        python = re.sub(r"(?m)^( *)plt\.figure\(\)", r"\1plt.figure('check', clear=True)", python)
        with contextlib.redirect_stdout(io.StringIO()):
            exec(self.preamble + "\n" + python, self.names)
        self.preamble = ""

    def difference(self, got: Any, want: Recorded, tolerance: float) -> float:
        try:
            return assert_matches(got, want, tolerance, strict=False)
        except Mismatch:
            # R's merge() does not say in which order it leaves the rows.
            if not (self.has_merged and want["kind"] == "frame" and isinstance(got, pd.DataFrame)):
                raise
            return assert_same_rows(got, want, tolerance)

    def take_over(self, statement: Statement, result: Recorded) -> None:
        """Put R's random draws in the place of numpy's, so that what follows can be compared."""
        for r_name, name in statement.assigned.items():
            value = _as_recorded(self.names.get(name), result["variables"].get(r_name, {}))
            if value is None:
                self.adrift.add(name)
            else:
                self.names[name] = value


def _as_recorded(like: Any, want: Recorded) -> Any:
    """R's numbers in the Python type of `like`, or None if they do not fit it."""
    if isinstance(like, pd.DataFrame) and set(want.get("items", ())) == set(like.columns):
        numeric = {key: x for key, x in want["items"].items() if x["kind"] == "array"}
        columns = {key: _as_recorded(like[key].to_numpy(), x) for key, x in numeric.items()}
        return None if any(x is None for x in columns.values()) else like.assign(**columns)
    if want.get("kind") != "array" or "at" in want or np.size(like) != len(want["values"]):
        return None
    values = np.reshape(np.array(want["values"], float), np.shape(like))
    values = values.astype(int) if np.asarray(like).dtype.kind == "i" else values
    if isinstance(like, pd.Series):
        return like.mask(np.ones(len(like), bool), values)
    return values if isinstance(like, np.ndarray) else values.tolist()


def _is_single(value: Any) -> bool:
    """Whether a value is one text or number, which R may hold as a vector of length one."""
    if isinstance(value, list | pd.Series | np.ndarray):
        return np.size(value) == 1
    return np.isscalar(value)


def _unknown(want: Recorded) -> Iterator[str]:
    """The classes of the parts of a value that R's side could not record."""
    if want["kind"] in ("unknown", "formula"):
        yield want.get("class", "formula")
    for part in want["values"] if want["kind"] == "list" else want.get("items", {}).values():
        yield from _unknown(part)


def _printed_pairs(printed: list[list[Any]], result: Recorded) -> list[tuple[Any, Recorded]]:
    """What Python printed beside what R printed."""
    if not result["said"]:
        values, shown, spoken = [x for call in printed for x in call], result["shown"], []
    else:
        # Here print() stands for cat() as well, so texts and single values are taken together.
        values = [call[0] for call in printed if len(call) == 1 and not _is_single(call[0])]
        shown = [want for want in result["shown"] if math.prod(want.get("shape", [0])) != 1]
        theirs = [*result["said"], *(x["values"][0] for x in result["shown"] if x not in shown)]
        ours = [x for call in printed for x in call if len(call) > 1 or _is_single(x)]
        spoken = _numbers_in([np.ravel(x)[0] if _is_single(x) else x for x in ours], theirs)
    if len(values) != len(shown):
        raise Mismatch(f"R prints {len(shown)} value(s), and Python prints {len(values)}")
    return [*zip(values, shown, strict=True), *spoken]


def _numbers_in(ours: list[Any], theirs: list[Any]) -> list[tuple[Any, Recorded]]:
    """The numbers in some text, of which R's cat() gives seven digits."""
    got, want = (sorted(map(float, _NUMBER.findall(" ".join(map(str, x))))) for x in (ours, theirs))
    if len(got) == len(want):
        got = [b if f"{a:.7g}" == f"{b:.7g}" else a for a, b in zip(got, want, strict=True)]
    return [(got, {"kind": "array", "shape": [len(want)], "values": want})] if got or want else []


def _compared(
    statement: Statement, session: _Session, result: Recorded, tolerance: float
) -> _Finding | None:
    variables = result["variables"].items()
    pairs = [(session.names.get(statement.assigned[name]), want) for name, want in variables]
    try:
        pairs += _printed_pairs(session.printed, result)
        # A formula shows in the models that use it.
        pairs = [(got, want) for got, want in pairs if want["kind"] != "formula"]
        known = [(got, want) for got, want in pairs if not any(_unknown(want))]
        differences = [session.difference(got, want, tolerance) for got, want in known]
    except Mismatch as error:
        return "differs", error.difference, str(error)
    except (AttributeError, TypeError, ValueError) as error:
        return "differs", None, f"Python's value is of another kind than R's ({error})"
    if unknown := [name for _, want in pairs for name in _unknown(want)]:
        return "not compared", max(differences, default=None), f"R's {unknown[0]} is not recorded"
    return ("agrees", max(differences), "") if differences else None


def _outcome(
    statement: Statement, session: _Session, result: Recorded, tolerance: float
) -> _Finding | None:
    if statement.problem:
        return "not ported", None, statement.problem
    if not statement.python:
        return None
    session.has_merged |= bool(re.search(r"\bmerge\(", statement.r))
    try:
        session.run(statement.python)
    except Exception as error:
        if "error" not in result:
            return "fails in Python", None, f"{type(error).__name__}: {error}"
    if statement.unlike_r:
        return "not compared", None, statement.unlike_r
    if "error" in result:
        return "fails in R", None, result["error"]
    if statement.is_random:
        session.take_over(statement, result)
        return "not compared", None, "numpy draws other random numbers than R"
    if adrift := session.adrift & set(re.findall(r"\w+", statement.python)):
        session.adrift.update(statement.assigned.values())
        return "not compared", None, f"{min(adrift)} depends on random numbers"
    return _compared(statement, session, result, tolerance)


def _recording(port: Port, path: Path, record: bool, required: bool) -> tuple[Recording, str]:
    if not record and (required or path.exists()):
        return Recording.load(path, port), f", as recorded in {path}"
    if (rscript := find_r()) is None:
        missing = "" if record else f", and there is no recording {path}"
        raise PlmError(
            f"R is missing (Rscript is not on the PATH){missing}. Install R and plm, or run "
            "'pyplm check --record' where they are, and bring the recording here."
        )
    recording = run_in_r(port, rscript)
    if record:
        recording.save(path)
    return recording, ""


def check(
    script: FilePath,
    *,
    record: bool = False,
    recording: FilePath | None = None,
    tolerance: float = TOLERANCE,
) -> Report:
    """Run an R script and its port, both in the working directory, and compare their results.

    Parameters
    ----------
    script : path
        An .R, .Rmd or .qmd file. Unlike `port_script`, this runs it.
    record : bool
        Run R, and save its results. Otherwise a recording is used if there is one, and R if not.
    recording : path, optional
        Where the results are kept; by default beside the script, with ".recording" after its name.
    tolerance : float
        The largest relative difference at which two numbers agree.

    Examples
    --------
    >>> report = check(recorded_script)
    >>> report.ok, report.outcomes[0].status
    (True, 'agrees')
    """
    if not tolerance >= 0:
        raise PlmError(f"tolerance must be zero or more, not {tolerance}.")
    port = port_script(script)
    path = Path(recording or f"{os.fspath(script)}.recording")
    results, origin = _recording(port, path, record, required=recording is not None)
    session, outcomes = _Session(port), []
    # The script may call setwd().
    with contextlib.chdir(Path.cwd()), warnings.catch_warnings(action="ignore"):
        for statement, result in zip(port.statements, results.statements, strict=True):
            if found := _outcome(statement, session, result, tolerance):
                outcomes.append(Outcome(statement.line, statement.r, *found))
    return Report(tuple(outcomes), f"R {results.r_version} and plm {results.plm_version}{origin}")


def assert_agrees_with_r(
    script: FilePath, *, recording: FilePath | None = None, tolerance: float = TOLERANCE
) -> Report:
    """`check` for pytest: fail, with the report, unless the port gives R's results.

    Examples
    --------
    >>> assert_agrees_with_r(recorded_script).largest_difference < 1e-9
    True
    """
    __tracebackhide__ = True
    report = check(script, recording=recording, tolerance=tolerance)
    if not report.ok:
        raise AssertionError(f"The port of {os.fspath(script)} does not agree with R.\n{report}")
    return report
