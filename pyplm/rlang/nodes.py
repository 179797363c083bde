"""The syntax tree. Two nodes are equal when they spell the same expression, wherever they stand."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields, replace
from typing import Any


@dataclass(frozen=True)
class Node:
    """`start` and `end` are offsets in the source text."""

    start: int = field(default=0, compare=False, kw_only=True, repr=False)
    end: int = field(default=0, compare=False, kw_only=True, repr=False)


@dataclass(frozen=True)
class Number(Node):
    value: float
    integer: bool = False


@dataclass(frozen=True)
class String(Node):
    value: str


@dataclass(frozen=True)
class Constant(Node):
    """TRUE, FALSE, NULL, Inf, NaN, or one of the NAs."""

    word: str


@dataclass(frozen=True)
class Name(Node):
    """A name, with its package when written `plm::lag`."""

    name: str
    package: str | None = None


@dataclass(frozen=True)
class Parenthesis(Node):
    inner: Node


@dataclass(frozen=True)
class Unary(Node):
    operator: str
    operand: Node


@dataclass(frozen=True)
class Binary(Node):
    """Any infix operator but + and -, assignment, `$` and pipes included."""

    operator: str
    left: Node
    right: Node


@dataclass(frozen=True)
class Additive(Node):
    """A run of + and -, kept flat so that a formula of 5,000 terms is not 5,000 levels deep."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


@dataclass(frozen=True)
class Argument(Node):
    """An argument of a call or a parameter of a function. `x[, 1]` has one with no value."""

    name: str | None
    value: Node | None


@dataclass(frozen=True)
class Call(Node):
    function: Node
    arguments: tuple[Argument, ...]


@dataclass(frozen=True)
class Subscript(Node):
    """`x[...]`, or `x[[...]]` when `double`."""

    target: Node
    arguments: tuple[Argument, ...]
    double: bool


@dataclass(frozen=True)
class Block(Node):
    statements: tuple[Node, ...]


@dataclass(frozen=True)
class Function(Node):
    parameters: tuple[Argument, ...]
    body: Node


@dataclass(frozen=True)
class If(Node):
    condition: Node
    then: Node
    otherwise: Node | None


@dataclass(frozen=True)
class For(Node):
    variable: str
    sequence: Node
    body: Node


@dataclass(frozen=True)
class While(Node):
    """`repeat` is a While without a condition."""

    condition: Node | None
    body: Node


@dataclass(frozen=True)
class Jump(Node):
    """`break` or `next`."""

    word: str


def _nodes_in(value: object) -> Iterator[Node]:
    if isinstance(value, Node):
        yield value
    elif isinstance(value, tuple):
        for item in value:
            yield from _nodes_in(item)


def children(node: Node) -> Iterator[Node]:
    return _nodes_in(tuple(vars(node).values()))


def walk(node: Node) -> Iterator[Node]:
    """A node and all below it, in the order of the text."""
    pending = [node]
    while pending:
        yield (current := pending.pop())
        pending.extend(reversed(list(children(current))))


def rewrite(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """A copy of the tree in which `change` has replaced the nodes that it answers for."""

    def visit(value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(visit, value))
        return rewrite(value, change) if isinstance(value, Node) else value

    changed = change(node)
    if changed is not None:
        return changed
    return replace(node, **{f.name: visit(getattr(node, f.name)) for f in fields(node)})


def called_name(node: Node) -> str | None:
    """The name of the function that a node calls, if it is such a call."""
    return (
        node.function.name if isinstance(node, Call) and isinstance(node.function, Name) else None
    )
