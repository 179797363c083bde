"""The lines of the Python script, before they are text."""

from collections import ChainMap
from collections.abc import Sequence
from dataclasses import dataclass, field

from pyplm.port.kinds import Kind
from pyplm.port.layout import INDENT, WIDTH, wrapped
from pyplm.rlang import nodes as n


@dataclass(eq=False)
class Definition:
    """One of the script's functions. Its first call tells the kinds of its parameters."""

    name: str
    node: n.Function
    outer: ChainMap[str, Kind]
    lines: "list[Line] | None" = None
    is_running: bool = False


@dataclass
class Line:
    """A statement or a comment, or the place of a function whose text is not known yet."""

    text: str | Definition
    comment: str = ""
    body: "list[Line]" = field(default_factory=list)

    @property
    def is_code(self) -> bool:
        return isinstance(self.text, Definition) or self.text[:1] not in ("", "#")


def comment(text: str) -> Line:
    """A comment that stays one, whatever the script's names and texts hold."""
    return Line(" ".join(text.splitlines()).replace("\0", " ").rstrip())


def commented(lines: list[Line], trailing: str) -> list[Line]:
    """A statement's lines with the comment that followed it."""
    if not trailing:
        return lines
    if not lines or lines[-1].body:
        return [*lines, Line(trailing)]
    return [*lines[:-1], Line(lines[-1].text, trailing)]


def rendered(lines: Sequence[Line], indent: str = "") -> list[str]:
    texts = []
    for line in lines:
        if isinstance(line.text, Definition):
            code = rendered(line.text.lines or [], indent)
        else:
            code = wrapped(indent + line.text) if line.text else [""]
        if line.comment and len(code) == 1 and len(code[0] + line.comment) < WIDTH + 10:
            code = [f"{code[0]}  {line.comment}"]
        elif line.comment:
            code.insert(0, indent + line.comment)
        texts += code + rendered(line.body, indent + INDENT)
    return texts


def definitions_in(lines: Sequence[Line]) -> list[Definition]:
    own = [line.text for line in lines if isinstance(line.text, Definition)]
    bodies = [*(line.body for line in lines), *(definition.lines or [] for definition in own)]
    return own + [definition for body in bodies for definition in definitions_in(body)]
