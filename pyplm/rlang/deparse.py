"""A tree back to text, spaced as R's deparse() spaces it. R's labels are made this way."""

import math
import re
from collections.abc import Sequence

from pyplm.printing.numbers import format_number
from pyplm.rlang import nodes as n
from pyplm.rlang.lexer import CONSTANTS, KEYWORDS, NAME

_TIGHT = {"/", "^", ":", "%%", "%/%", "$", "@"}
_ESCAPES = str.maketrans({"\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r"})


def deparse(node: n.Node) -> str:
    """The expression on one line."""
    return deparse_lines(node, math.inf)[0]


def deparse_lines(node: n.Node, cutoff: float = 60) -> list[str]:
    """The expression as R prints it: a line ends at the first chance after `cutoff` characters."""
    writer = _Writer(cutoff)
    writer.write(node)
    return ["".join(pieces) for pieces in writer.lines]


def _quote(text: str, mark: str) -> str:
    return mark + text.translate(_ESCAPES).replace(mark, "\\" + mark) + mark


def spell_name(name: str) -> str:
    """A name, in backticks if R needs them."""
    plain = re.fullmatch(NAME, name) and name not in KEYWORDS and name not in CONSTANTS
    return name if plain else _quote(name, "`")


class _Writer:
    def __init__(self, cutoff: float) -> None:
        self.cutoff = cutoff
        self.lines: list[list[str]] = [[]]
        self.width = 0
        self.indent = 0

    def write(self, *pieces: str | n.Node) -> None:
        for piece in pieces:
            if isinstance(piece, str):
                self.lines[-1].append(piece)
                self.width += len(piece)
            else:
                self.expression(piece)

    def may_break(self, outer_indent: int) -> None:
        if self.width > self.cutoff:
            self.lines.append([])
            self.width, self.indent = 0, outer_indent + 1
            self.write("    " * self.indent)

    def infix(self, operator: str, right: n.Node) -> None:
        outer = self.indent
        self.write(operator if operator in _TIGHT else f" {operator} ")
        if operator not in _TIGHT:
            self.may_break(outer)
        self.write(right)
        self.indent = outer

    def arguments(self, opener: str, arguments: Sequence[n.Argument], closer: str) -> None:
        outer = self.indent
        self.write(opener)
        for place, argument in enumerate(arguments):
            if place:
                self.write(", ")
                self.may_break(outer)
            if argument.name is not None:
                self.write(spell_name(argument.name), "" if argument.value is None else " = ")
            self.write(argument.value or "")
        self.indent = outer
        self.write(closer)

    def expression(self, node: n.Node) -> None:
        match node:
            case n.Number(value, integer):
                self.write(
                    f"{value:.0f}L" if integer and value % 1 == 0 else format_number(value, 15)
                )
            case n.String(text):
                self.write(_quote(text, '"'))
            case n.Constant(word) | n.Jump(word):
                self.write(word)
            case n.Name(name, package):
                self.write("" if package is None else f"{package}::", spell_name(name))
            case n.Parenthesis(inner):
                self.write("(", inner, ")")
            case n.Unary(operator, operand):
                self.write(operator, operand)
            case n.Binary(operator, left, right):
                self.write(left)
                self.infix(operator, right)
            case n.Additive(first, rest):
                self.write(first)
                for sign, term in rest:
                    self.infix(sign, term)
            case n.Call(function, arguments):
                self.write(function)
                self.arguments("(", arguments, ")")
            case n.Subscript(target, arguments, double):
                self.write(target)
                self.arguments("[" * (1 + double), arguments, "]" * (1 + double))
            case _:
                self.statement(node)

    def statement(self, node: n.Node) -> None:
        match node:
            case n.Block(statements):
                self.write("{ ", "; ".join(map(deparse, statements)), " }")
            case n.Function(parameters, body):
                self.arguments("function(", parameters, ") ")
                self.write(body)
            case n.If(condition, then, otherwise):
                self.write(
                    "if (", condition, ") ", then, *((" else ", otherwise) if otherwise else ())
                )
            case n.For(variable, sequence, body):
                self.write(f"for ({spell_name(variable)} in ", sequence, ") ", body)
            case n.While(condition, body):
                self.write(*(("while (", condition, ") ") if condition else ("repeat ",)), body)
