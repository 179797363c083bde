"""R text to tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from pyplm.errors import PlmError

CONSTANTS = frozenset(
    ["TRUE", "FALSE", "NULL", "Inf", "NaN", "NA", "NA_integer_", "NA_real_", "NA_character_"]
)
KEYWORDS = frozenset(["if", "else", "for", "in", "while", "repeat", "function", "break", "next"])
NAME = r"(?:[^\W\d]|\.(?!\d))[\w.]*"

_TOKEN = re.compile(
    rf"""(?P<space>[^\S\n]+)
      | (?P<comment>\#[^\n]*)
      | (?P<newline>\n)
      | (?P<constant>(?:[0-9]+\.?[0-9]*|\.[0-9]+)i)
      | (?P<number>(?:0[xX][0-9a-fA-F]{{1,64}}|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)L?)
      | (?P<raw>[rR](?P<quote>["'])(?P<dashes>-*)[(\[{{](?P<body>.*?)[)\]}}](?P=dashes)(?P=quote))
      | (?P<string>"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')
      | (?P<backticked>`(?:[^`\\]|\\.)++`)
      | (?P<name>{NAME})
      | (?P<operator>%[^%\n]*%|<<-|->>|:::|<-|->|<=|>=|==|!=|&&|\|\||\|>|::|:=|\*\*|\[\[
                     |[-+*/^<>=!&|~?:$@()\[\]{{}},;\\])""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPE = re.compile(
    r"\\(?:x([0-9a-fA-F]{1,2})|u\{?([0-9a-fA-F]{1,4})\}?|U\{?([0-9a-fA-F]{1,8})\}?|([0-7]{1,3})|(.))",
    re.DOTALL,
)
_CONTROL = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))


class RSyntaxError(PlmError):
    """Text that is not R. `line` and `column` count from 1."""

    line: int
    column: int


def syntax_error(problem: str, text: str, offset: int) -> RSyntaxError:
    """An error that shows the place."""
    line_start = text.rfind("\n", 0, offset) + 1
    line, column = text.count("\n", 0, offset) + 1, offset - line_start + 1
    shown_from = max(line_start, offset - 60)
    excerpt = text[shown_from : offset + 30].partition("\n")[0].replace("\t", " ").rstrip()
    pointer = " " * (offset - shown_from) + "^"
    error = RSyntaxError(f"{problem} at line {line}, column {column}:\n  {excerpt}\n  {pointer}")
    error.line, error.column = line, column
    return error


class Token(NamedTuple):
    """`kind` is number, string, name, constant, comment, newline, end, or the operator's or
    keyword's own text."""

    kind: str
    text: str
    start: int
    end: int


def _unescaped(match: re.Match[str]) -> str:
    *hexadecimal, octal, other = match.groups()
    if other is not None:
        return _CONTROL.get(other, other)
    code = int(octal, 8) if octal else int("".join(filter(None, hexadecimal)), 16)
    return chr(min(code, 0x10FFFF))


def tokenize(text: str) -> Iterator[Token]:
    """Every token but white space, then an `end` token."""
    offset = 0
    while offset < len(text):
        match = _TOKEN.match(text, offset)
        if match is None:
            character = text[offset]
            problem = "Unclosed quote" if character in "\"'`" else "Unexpected character"
            raise syntax_error(f"{problem} {character!r}", text, offset)
        kind, word = match.lastgroup or "", match.group()
        if kind in ("string", "backticked"):
            kind = "string" if kind == "string" else "name"
            word = _ESCAPE.sub(_unescaped, word[1:-1])
        elif kind == "raw":
            kind, word = "string", match["body"]
        elif kind == "operator" or (kind == "name" and word in KEYWORDS):
            kind = word = "^" if word == "**" else word
        elif kind == "name" and word in CONSTANTS:
            kind = "constant"
        if kind != "space":
            yield Token(kind, word, offset, match.end())
        offset = match.end()
    yield Token("end", "", len(text), len(text))
