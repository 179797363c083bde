"""A piece of Python with the kind of its value, and the ways to put pieces together."""

import ast
import json
import keyword
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pyplm.port import kinds as k
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_LEVELS = [
    "if",
    "or",
    "and",
    "not",
    "== != < > <= >= in is",
    "|",
    "&",
    "+ -",
    "* / // % @",
    "~",
    "**",
]
_POWER = {symbol: power for power, level in enumerate(_LEVELS, 1) for symbol in level.split()}
_ATOM = len(_LEVELS) + 1
_SYMBOLS: dict[type, str] = {
    ast.IfExp: "if",
    ast.Lambda: "if",
    ast.Or: "or",
    ast.And: "and",
    ast.Not: "not",
    ast.Compare: "==",
    ast.BitOr: "|",
    ast.BitAnd: "&",
    **dict.fromkeys([ast.Add, ast.Sub], "+"),
    **dict.fromkeys([ast.Mult, ast.Div, ast.FloorDiv, ast.Mod, ast.MatMult], "*"),
    **dict.fromkeys([ast.Invert, ast.USub, ast.UAdd], "~"),
    ast.Pow: "**",
}


class Untranslatable(Exception):
    """R code without a translation that is known to be right. The message says why."""

    offset: int | None = None


@dataclass(frozen=True)
class Code:
    """Python source. It formats as its text."""

    text: str
    kind: Kind = k.UNKNOWN
    span: "tuple[Code, Code] | None" = None
    """The first and last of a run of integers."""
    negated: "Code | None" = None
    """What this is minus, which as a subscript means "all but"."""
    truth: "tuple[Code, Code] | None" = None
    """Where a condition is TRUE and where FALSE. In R, it may be neither."""
    known: "Code | None" = None
    """Where a condition is one or the other."""
    transposed: "Code | None" = None
    """The vector that this is the row of."""

    def __str__(self) -> str:
        return self.text

    @property
    def shape(self) -> Shape:
        return self.kind.shape

    @property
    def of(self) -> str | None:
        return self.kind.of

    @cached_property
    def tree(self) -> ast.expr:
        try:
            return ast.parse(self.text, mode="eval").body
        except (SyntaxError, RecursionError, MemoryError):
            raise Untranslatable("Python cannot spell this expression") from None

    @cached_property
    def literal(self) -> Any:
        """The value, if the text spells it out, and otherwise None."""
        try:
            return ast.literal_eval(self.tree)
        except (ValueError, TypeError):
            return None

    @property
    def is_missing(self) -> bool:
        return self.text == "np.nan"

    @property
    def is_cheap(self) -> bool:
        """Whether it may be written twice: it calls nothing."""
        return not any(isinstance(node, ast.Call | ast.NamedExpr) for node in ast.walk(self.tree))

    def binding(self, power: int) -> str:
        """The text, in parentheses if it binds less tightly than `power`."""
        symbol = _SYMBOLS.get(type(getattr(self.tree, "op", self.tree)))
        return f"({self.text})" if symbol and _POWER[symbol] < power else self.text

    @property
    def atom(self) -> str:
        """The text, fit to be followed by a dot or a bracket."""
        return f"({self.text})" if type(self.literal) is int else self.binding(_ATOM)

    def then(self, suffix: str, **changes: Any) -> "Code":
        """This value with a method call or subscript, and what that changes of its kind."""
        return Code(self.atom + suffix, self.kind.but(**changes))

    def typed(self, kind: Kind) -> "Code":
        return replace(self, kind=kind)

    def require(self, user: str, *shapes: Shape) -> "Code":
        if self.shape not in shapes:
            raise Untranslatable(f"{user} of {self.shape.value}")
        return self


@dataclass(frozen=True)
class Ready(n.Node):
    """A value that is translated already, in the place of R code."""

    code: Code


def quote(text: str) -> str:
    if not text.isprintable() and not text.replace("\n", "").replace("\t", "").isprintable():
        return ascii(text)
    if '"' in text and "'" not in text:
        return repr(text)
    return json.dumps(text, ensure_ascii=False)


def constant(value: Any) -> Code:
    """A number, text, flag, None, or list of these."""
    if isinstance(value, list | tuple):
        return vector([constant(item) for item in value])
    if isinstance(value, str):
        return Code(quote(value), k.TEXT)
    kinds = {bool: k.LOGICAL, int: k.INT, float: k.FLOAT.but(complete=True)}
    return Code(repr(value), kinds.get(type(value), k.NULL))


NONE, TRUE, FALSE, ZERO, ONE = map(constant, (None, True, False, 0, 1))
NAN = Code("np.nan", k.FLOAT)
NOTHING = Code("", k.ACTION)


def commas(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))


def call(function: str, /, *args: object, **keywords: object) -> str:
    """The text of a call. Keywords that are None are left out."""
    named = (f"{name}={value}" for name, value in keywords.items() if value is not None)
    return f"{function}({commas([*args, *named])})"


def vector(items: list[Code]) -> Code:
    known = k.join_all(item.kind.element() for item in items if not item.is_missing)
    complete = all(item.kind.complete for item in items)
    of = known.of if complete or known.of == "text" else known.of and "float"
    return Code(f"[{commas(items)}]", Kind(Shape.VECTOR, of, complete, len(items)))


def dictionary(items: Mapping[str, object]) -> str:
    return "{" + commas(f"{quote(name)}: {value}" for name, value in items.items()) + "}"


def keywords(items: Mapping[str, object]) -> str:
    """Columns as the arguments of assign, whatever their names."""
    if all(x.isidentifier() and x.isascii() and not keyword.iskeyword(x) for x in items):
        return commas(f"{name}={value}" for name, value in items.items())
    return f"**{dictionary(items)}"


def infix(left: Code, symbol: str, right: Code, kind: Kind = k.UNKNOWN) -> Code:
    power = _POWER[symbol]
    tight_left = symbol == "**" or power == _POWER["=="]
    associative = symbol in ("**", "&", "|", "and", "or")
    text = f"{left.binding(power + tight_left)} {symbol} {right.binding(power + (not associative))}"
    return Code(text, kind)


def prefix(symbol: str, operand: Code) -> Code:
    text = (
        f"not {operand.binding(_POWER['not'])}"
        if symbol == "not"
        else symbol + operand.binding(_POWER["~"])
    )
    return Code(text, operand.kind)


def whole(x: Code) -> Code:
    """A number that Python takes as a count or position."""
    x.require("a count or position made", Shape.SCALAR)
    if x.of not in (*k.NUMBERS, "plain"):
        raise Untranslatable("a count or position that is not known to be a number")
    return x if x.of == "int" else Code(f"int({x})", k.INT)


def shifted(x: Code, step: int) -> Code:
    """An integer plus a constant, with `n + 1 - 1` tidied to `n`."""
    x = whole(x)
    if isinstance(x.literal, int):
        return constant(x.literal + step)
    match x.tree:
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, ast.Constant(int(last))):
            step += last if isinstance(op, ast.Add) else -last
            x = Code(ast.get_source_segment(x.text, left) or "", k.INT)
    return infix(x, "+" if step > 0 else "-", constant(abs(step)), k.INT) if step else x


def flag(x: Code, name: str) -> bool:
    """An option that decides the translation, and so must be written out."""
    if not isinstance(x.literal, bool):
        raise Untranslatable(f"{name}= is not a plain TRUE or FALSE")
    return x.literal


def word(x: Code, name: str) -> str:
    if not isinstance(x.literal, str):
        raise Untranslatable(f"{name}= is not a plain text")
    return x.literal


def words(x: Code) -> list[str] | None:
    """The texts that a value spells out, if it does."""
    items = x.literal if isinstance(x.literal, list) else [x.literal]
    return items if all(isinstance(item, str) for item in items) else None
