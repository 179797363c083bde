"""The algebra of a formula's right-hand side: + - : * / ^ %in% over variables.

A term is a set of variables, held as the bits of an integer.
"""

import functools
import operator
from collections.abc import Iterable
from dataclasses import dataclass

from pyplm.errors import PlmError
from pyplm.formula.limits import MAX_COLUMNS
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

_MAX_PRODUCTS = 2_000_000


@dataclass(frozen=True)
class Terms:
    """One part of a formula, expanded.

    `variables` maps labels to expressions in order of appearance. As in R it includes those of
    removed terms, whose missing values still cost rows. `terms` are tuples of labels, main
    effects first.
    """

    variables: dict[str, n.Node]
    terms: tuple[tuple[str, ...], ...]
    intercept: bool
    offsets: tuple[n.Node, ...]

    @staticmethod
    def of(node: n.Node) -> "Terms":
        algebra = _Algebra()
        masks = sorted(algebra.expand(node), key=int.bit_count)
        labels = list(algebra.variables)
        terms = tuple(tuple(labels[bit] for bit in _bits(mask)) for mask in masks)
        return Terms(algebra.variables, terms, algebra.intercept, tuple(algebra.offsets))

    @property
    def labels(self) -> list[str]:
        """R's term.labels."""
        return [":".join(term) for term in self.terms]

    def to_node(self) -> n.Node:
        """The terms written out as a plain sum."""
        products = (
            functools.reduce(
                functools.partial(n.Binary, ":"), map(self.variables.__getitem__, term)
            )
            for term in self.terms
        )
        first, *others = [*products, *self.offsets] or [n.Number(1)]
        rest = [("+", node) for node in others] + ([] if self.intercept else [("-", n.Number(1))])
        return n.Additive(first, tuple(rest)) if rest else first


def _bits(mask: int) -> list[int]:
    found = []
    while mask:
        found.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return found


def _distinct(masks: Iterable[int]) -> list[int]:
    terms = list(dict.fromkeys(masks))
    if len(terms) > MAX_COLUMNS:
        raise PlmError(f"The formula expands to more than {MAX_COLUMNS:,} terms.")
    return terms


def _products(left: list[int], right: list[int]) -> list[int]:
    if len(left) * len(right) > _MAX_PRODUCTS:
        raise PlmError(f"The formula expands to more than {MAX_COLUMNS:,} terms.")
    return _distinct(a | b for a in left for b in right)


def _union(masks: list[int]) -> int:
    return functools.reduce(operator.or_, masks, 0)


class _Algebra:
    def __init__(self) -> None:
        self.variables: dict[str, n.Node] = {}
        self.bits: dict[str, int] = {}
        self.offsets: list[n.Node] = []
        self.intercept = True

    def expand(self, node: n.Node, adding: bool = True) -> list[int]:
        match node:
            case n.Number(0 | 1 as number):
                self.intercept = bool(number) == adding
                return []
            case n.Parenthesis(inner) | n.Unary("+", inner):
                return self.expand(inner, adding)
            case n.Unary("-", removed):
                self.expand(removed, not adding)
                return []
            case n.Additive(first, rest):
                return self.sum(first, rest, adding)
            case n.Binary("^", base, exponent):
                return self.power(self.expand(base, adding), exponent, node)
            case n.Binary(":" | "*" | "/" | "%in%" as symbol, left, right):
                return self.combine(symbol, self.expand(left, adding), self.expand(right, adding))
            case n.Number() | n.String() | n.Constant():
                hint = (
                    "A name with spaces goes in backticks"
                    if isinstance(node, n.String)
                    else "Arithmetic goes inside I()"
                )
                raise PlmError(f"{deparse(node)} is not a term of a formula. {hint}.")
            case n.Call(n.Name("offset"), (n.Argument(_, n.Node()),)):
                self.offsets = [o for o in self.offsets if o != node] + [node] * adding
                return []
        label = deparse(node)
        self.variables.setdefault(label, node)
        return [self.bits.setdefault(label, 1 << len(self.bits))]

    def sum(self, first: n.Node, rest: tuple[tuple[str, n.Node], ...], adding: bool) -> list[int]:
        terms = dict.fromkeys(self.expand(first, adding))
        for sign, node in rest:
            for mask in self.expand(node, adding == (sign == "+")):
                if sign == "+":
                    terms[mask] = None
                else:
                    terms.pop(mask, None)
        return _distinct(terms)

    def power(self, base: list[int], exponent: n.Node, node: n.Node) -> list[int]:
        if not isinstance(exponent, n.Number) or exponent.value < 1 or exponent.value % 1:
            raise PlmError(
                f"In '{deparse(node)}', ^ crosses terms and takes a whole number. For a power, "
                f"write I({deparse(node)})."
            )
        terms = base
        for _ in range(min(int(exponent.value), len(base)) - 1):
            terms = _products(base, terms)
        return terms

    def combine(self, symbol: str, left: list[int], right: list[int]) -> list[int]:
        if symbol == ":":
            return _products(left, right)
        if symbol == "*":
            return _distinct(left + right + _products(left, right))
        if symbol == "/":
            return _distinct(left + _products([_union(left)], right))
        return _products(left, [_union(right)])
