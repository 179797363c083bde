"""Formulas and expressions, parsed, with the caller's variables that they mention."""

import inspect
from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import private_copy
from pyplm.callers import user_variables
from pyplm.errors import PlmError
from pyplm.formula.evaluate import python_name
from pyplm.formula.functions import CALLBACKS, FUNCTIONS
from pyplm.formula.limits import MAX_CHARACTERS
from pyplm.formula.terms import Terms
from pyplm.printing.display import Printed
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse, deparse_lines
from pyplm.rlang.parser import parse_expression

DOT = n.Name(".")


def _parse(text: str) -> n.Node:
    if len(text) > MAX_CHARACTERS:
        raise PlmError(
            f"The formula has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}."
        )
    return parse_expression(text)


def _capture(node: n.Node, columns: Container[str]) -> dict[str, Any]:
    """The caller's variables and functions that an expression names, as they are now."""
    nodes = list(n.walk(node))
    heads = {id(call.function) for call in nodes if isinstance(call, n.Call)}
    wanted = {
        name.name
        for name in nodes
        if isinstance(name, n.Name)
        and name.name not in (FUNCTIONS if id(name) in heads else columns)
    }
    called = {name.name for name in nodes if isinstance(name, n.Name) and id(name) in heads}
    visible = user_variables() if wanted else {}
    captured = {}
    for name in wanted:
        thing = visible.get(name, visible.get(python_name(name)))
        if name in called and name in CALLBACKS and not callable(thing):
            thing = CALLBACKS[name]
        if thing is not None and not inspect.ismodule(thing):
            mutable = isinstance(thing, list | dict | np.ndarray | pd.Series | pd.DataFrame)
            captured[name] = private_copy(thing) if mutable or hasattr(thing, "tocsr") else thing
    return captured


@dataclass(frozen=True, eq=False)
class Expression:
    """R text that is evaluated in the data, such as `subset="year > 1980"`."""

    node: n.Node
    variables: dict[str, Any]

    @staticmethod
    def of(text: str, columns: Container[str] = ()) -> "Expression":
        node = n.Name(text) if text in columns else _parse(text)
        if isinstance(node, n.Unary) and node.operator == "~":
            node = node.operand
        return Expression(node, _capture(node, columns))


@dataclass(frozen=True, repr=False)
class Formula(Printed):
    """`response ~ part | part | ...`. str() gives it in R's spelling."""

    response: n.Node | None
    parts: tuple[n.Node, ...]
    variables: dict[str, Any] = field(default_factory=dict, compare=False)

    @staticmethod
    def of(formula: object, columns: Container[str] = ()) -> "Formula":
        """Parse a formula. Names that are not in `columns` are taken from the calling code."""
        if isinstance(formula, Formula):
            return formula
        if not isinstance(formula, str):
            raise PlmError(
                f'A formula is a string such as "y ~ x", not a {type(formula).__name__}.'
            )
        match node := _parse(formula):
            case n.Binary("~", response, right) if not _has_tilde(response, right):
                return Formula(response, _split_parts(right), _capture(node, columns))
            case n.Unary("~", right) if not _has_tilde(right):
                return Formula(None, _split_parts(right), _capture(node, columns))
        raise PlmError(f"'{formula[:200]}' is not a formula: it needs one '~', as in \"y ~ x\".")

    def to_node(self) -> n.Node:
        right = self.parts[0]
        for part in self.parts[1:]:
            right = n.Binary("|", right, part)
        return n.Unary("~", right) if self.response is None else n.Binary("~", self.response, right)

    def __str__(self) -> str:
        return deparse(self.to_node())

    def lines(self) -> list[str]:
        return deparse_lines(self.to_node())

    def terms(self, columns: Sequence[str] = ()) -> tuple[Terms, ...]:
        """Each part expanded.

        A dot in the first part is every column that the response does not use; in a later part
        it is the part before.
        """
        used = {x.name for x in n.walk(self.response or DOT) if isinstance(x, n.Name)}
        names = [("+", n.Name(name)) for name in columns if name not in used]
        previous: n.Node = n.Additive(n.Number(1), tuple(names))
        expanded = []
        for part in self.parts:
            expanded.append(Terms.of(_fill_dot(part, previous)))
            previous = expanded[-1].to_node() if len(self.parts) > 1 else part
        return tuple(expanded)

    def with_dot_written_out(self, columns: Sequence[str]) -> "Formula":
        """The same formula with the first part's dot replaced by its columns."""
        if not _has_dot(self.parts[0]):
            return self
        return replace(self, parts=(self.terms(columns)[0].to_node(), *self.parts[1:]))

    def updated(self, new: "Formula") -> "Formula":
        """R's update(): a dot is the old formula's matching piece, and absent pieces stay."""
        response = self.response
        if new.response is not None and response is not None:
            response = n.rewrite(new.response, lambda x: self.response if x == DOT else None)
        parts = [*self.parts, *new.parts[len(self.parts) :]]
        for place, (old, part) in enumerate(zip(self.parts, new.parts, strict=False)):
            if part != DOT:
                filled = _fill_dot(part, old)
                # A dot that remains means the part before, and cannot be simplified yet.
                parts[place] = filled if _has_dot(filled) else Terms.of(filled).to_node()
        return Formula(response or new.response, tuple(parts), self.variables | new.variables)


def _has_tilde(*nodes: n.Node) -> bool:
    return any(isinstance(node, n.Binary | n.Unary) and node.operator == "~" for node in nodes)


def _split_parts(node: n.Node) -> tuple[n.Node, ...]:
    if isinstance(node, n.Binary) and node.operator == "|":
        return (*_split_parts(node.left), node.right)
    return (node,)


def _has_dot(node: n.Node) -> bool:
    return DOT in n.walk(node)


def _fill_dot(node: n.Node, meaning: n.Node) -> n.Node:
    if not _has_dot(node):
        return node
    return n.rewrite(node, lambda x: n.Parenthesis(meaning) if x == DOT else None)
