"""A whole script: its statements in order, the imports, and the list of what is left over."""

import os
import re
import symtable
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

from pyplm.arguments import checked
from pyplm.errors import PlmError
from pyplm.port import kinds as k
from pyplm.port.assignments import changed_names
from pyplm.port.code import Untranslatable, commas
from pyplm.port.context import Remarks
from pyplm.port.gaps import Gaps, new_column
from pyplm.port.kinds import Shape
from pyplm.port.layout import WIDTH
from pyplm.port.lines import Line, comment, commented, definitions_in, rendered
from pyplm.port.results import public
from pyplm.port.rules.graphics import NEW_FIGURE
from pyplm.port.source import read_script
from pyplm.port.statements import Translator
from pyplm.rlang import nodes as n
from pyplm.rlang.parser import parse_script

MARK = "# TODO(port)"
_IMPORTS = [
    {
        "os": "import os",
        "re": "import re",
        "sys": "import sys",
        "string": "import string",
        "Path": "from pathlib import Path",
    },
    {
        "plt": "import matplotlib.pyplot as plt",
        "np": "import numpy as np",
        "pd": "import pandas as pd",
        "rdata": "import rdata",
        "stats": "from scipy import stats",
    },
]


@dataclass(frozen=True)
class Statement:
    """One top-level statement of the script, and what became of it."""

    line: int
    r: str
    python: str
    """Empty if it is left over, or needs no code."""
    problem: str | None
    """Why it is left over."""
    assigned: dict[str, str]
    """The Python name of each variable that it assigns."""
    unlike_r: str | None
    """Why its results cannot be compared with R's."""
    is_random: bool
    """It draws random numbers."""


@dataclass(frozen=True)
class Port:
    """A translated script. `python` is the text, and `left_over` the statements not in it."""

    python: str
    r: str
    preamble: str
    statements: tuple[Statement, ...]

    @property
    def left_over(self) -> tuple[Statement, ...]:
        return tuple(statement for statement in self.statements if statement.problem)

    def __str__(self) -> str:
        return self.python


@dataclass
class _Draft:
    node: n.Node
    line: int
    lines: list[Line] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    problem: str | None = None


class _Script:
    """One run of the translator over a script."""

    def __init__(self, text: str, nodes: Sequence[n.Node], reserved: set[str] | None) -> None:
        self.text = text
        self.translator = Translator(text, nodes, reserved)
        self.gaps = Gaps()
        self.drafts = [self._draft(node) for node in nodes]
        for draft in self.drafts:
            self._finish(draft)

    def _line(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def _reason(self, error: Untranslatable, draft: _Draft) -> str:
        line = self._line(error.offset) if error.offset else draft.line
        return str(error) + f" (line {line})" * (line != draft.line)

    def _draft(self, node: n.Node) -> _Draft:
        t, draft = self.translator, _Draft(node, self._line(node.start))
        t.remarks, before = draft.remarks, dict(t.variables)
        try:
            draft.lines = _valid(t.statement(node, "print"))
        except Untranslatable as error:
            draft.problem = self._reason(error, draft)
            t.variables.maps[0].update(before)
            self._forget(node)
        # What is missing is the reason, unless there is one that would stay.
        if draft.problem is None or Shape.UNKNOWN.value in draft.problem:
            undefined = (
                f"{name} is not defined in this script" for name in draft.remarks.undefined
            )
            draft.problem = self.gaps.need(node, t.attached) or next(undefined, draft.problem)
        self.gaps.update(node, draft.line if draft.problem else None, t.variables)
        return draft

    def _forget(self, node: n.Node) -> None:
        """After a statement that is left over, nothing is known of what it assigns."""
        t, column = self.translator, new_column(node)
        for name in changed_names(node):
            frame = t.variables.get(name, k.UNKNOWN)
            t.bind(name, frame.with_column(column, k.UNKNOWN) if column else k.UNKNOWN)

    def _finish(self, draft: _Draft) -> None:
        """Translate the functions that no translated statement has called."""
        t = self.translator
        t.remarks, t.in_unused_function = draft.remarks, True
        try:
            while pending := [d for d in definitions_in(draft.lines) if d.lines is None]:
                t.define(pending[0], {})
            _valid(draft.lines)
        except Untranslatable as error:
            draft.problem, draft.lines = self._reason(error, draft), []

    def names(self) -> set[str]:
        """The names that the Python uses, apart from those of its lambdas and comprehensions."""
        code = "\n".join(text for draft in self.drafts for text in rendered(draft.lines))
        tables = [symtable.symtable(code, "port", "exec")]
        for table in tables:
            tables += table.get_children()
        symbols = (symbol for table in tables for symbol in table.get_symbols())
        return {x.get_name() for x in symbols if x.is_global() and x.is_referenced()}

    def statement(self, draft: _Draft) -> Statement:
        assigned = {name: self.translator.spelled(name) for name in changed_names(draft.node)}
        python = "" if draft.problem else "\n".join(rendered(draft.lines))
        source = self.text[draft.node.start : draft.node.end]
        return Statement(
            draft.line,
            source,
            python,
            draft.problem,
            assigned,
            draft.remarks.unlike_r,
            draft.remarks.is_random,
        )

    def body(self) -> tuple[list[str], list[str]]:
        """The comments that open the script, and the rest."""
        starts = [*(draft.node.start for draft in self.drafts), len(self.text)]
        opening = rendered(self.translator.gap(0, starts[0], after_code=False)[1])
        texts: list[str] = []
        for draft, following in zip(self.drafts, starts[1:], strict=True):
            trailing, between = self.translator.gap(draft.node.end, following)
            own = rendered(commented(self._shown(draft), trailing))
            texts += [*own, *rendered(between)]
        # Python would take these two for instructions to itself.
        opening = [x for x in opening if not re.match(r"#!|#.*coding[:=]", x)]
        # Comments directly above the first statement are about it, unless it only loads a package.
        split = len(opening)
        while split and opening[split - 1] and self.drafts and self._shown(self.drafts[0]):
            split -= 1
        return opening[:split], opening[split:] + texts

    def _shown(self, draft: _Draft) -> list[Line]:
        if not draft.problem:
            notes = (textwrap.wrap(f"Note: {note}", WIDTH - 2) for note in draft.remarks.notes)
            return [*(comment(f"# {row}") for note in notes for row in note), *draft.lines]
        source = self.text[draft.node.start : draft.node.end].split("\n")
        texts = [f"{MARK} line {draft.line}: {draft.problem}", *(f"#   {row}" for row in source)]
        if draft.lines:
            texts += ["# With that, it becomes:", *(f"#   {row}" for row in rendered(draft.lines))]
        return list(map(comment, texts))


def _valid(lines: list[Line]) -> list[Line]:
    """R allows some things that Python does not, such as an argument given twice."""
    pending = [x for x in definitions_in(lines) if x.lines is None]
    try:
        if not pending:
            compile("\n".join(rendered(lines)), "port", "exec")
    except (SyntaxError, ValueError, RecursionError) as error:
        raise Untranslatable(f"Python cannot spell this: {getattr(error, 'msg', error)}") from None
    return lines


def _preamble(names: set[str]) -> list[str]:
    groups = [[line for name, line in group.items() if name in names] for group in _IMPORTS]
    ours = sorted((name for name in names if public(name)), key=lambda x: (not x.isupper(), x))
    if ours:
        line = f"from pyplm import {commas(ours)}"
        stacked = ["from pyplm import (", *(f"    {name}," for name in ours), ")"]
        groups.append([line] if len(line) <= WIDTH else stacked)
    if "rng" in names:
        groups.append(["rng = np.random.default_rng()"])
    return [line for group in groups if group for line in (*group, "")]


def _spaced(lines: list[str]) -> str:
    """One blank line between paragraphs, and two around a function."""
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines).strip("\n"))
    text = re.sub(r"\n+((?:#.*\n)*def )", r"\n\n\n\1", text)
    return re.sub(r"(?m)^(def .*\n(?:\n*[ )].*\n)++)\n*(?=.)", r"\1\n\n", text + "\n")


def port_text(text: str) -> Port:
    nodes = parse_script(text)
    # A trial run shows which names the Python needs, so that only variables that clash are renamed.
    trial = _Script(text, nodes, None)
    needed = trial.names() - set(trial.translator.spellings.values())
    needed |= {"np"} if "rng" in needed else set()
    script = _Script(text, nodes, needed)
    statements = tuple(map(script.statement, script.drafts))
    preamble, (opening, body) = _preamble(needed), script.body()
    listing = rendered(
        [comment(f"#   line {s.line}: {s.problem}") for s in statements if s.problem]
    )
    ending = ["", "# Not translated:", *listing] if listing else []
    # R shows a plot at once, and may add to it later. matplotlib shows them when they are finished.
    showing = ["", "plt.show()"] * any(NEW_FIGURE in s.python for s in statements)
    python = _spaced([*opening, "", *preamble, *body, *showing, *ending])
    return Port(python, text, "\n".join(preamble), statements)


@checked
def port_script(path: str | os.PathLike[str] | None = None, *, text: str | None = None) -> Port:
    """Translate an R script, or the R chunks of an .Rmd or .qmd file, to Python.

    None of it is run. A statement without a certain translation stays as a marked comment, and is
    listed in the result's `left_over`. docs/porting.md says what is covered.

    Parameters
    ----------
    path : str or path
        The file, in UTF-8, UTF-16 or Latin-1.
    text : str
        R code, instead of a file.

    Examples
    --------
    >>> print(port_script(text='data(Grunfeld); summary(plm(inv ~ value, Grunfeld))$r.squared[1]'))
    from pyplm import data, plm, summary
    <BLANKLINE>
    Grunfeld = data("Grunfeld")
    print(summary(plm("inv ~ value", Grunfeld)).r_squared.iloc[0])
    """
    if (path is None) == (text is None):
        raise PlmError("port_script() takes either the path of a file or text=.")
    return port_text(read_script(path) if path is not None else re.sub(r"\r\n?", "\n", text or ""))
