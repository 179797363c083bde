"""R expressions in a model's coefficients, with their exact gradients."""

import math
import numbers
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted, suggestion
from pyplm.numerics.distributions import normal_tail
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse, spell_name
from pyplm.rlang.lexer import NAME
from pyplm.rlang.parser import parse_expression

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"


def _dnorm(x: float) -> float:
    return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)


def _plogis(x: float) -> float:
    return float(1 / (1 + np.exp(-x)))


_Function = Callable[[float], float]
_WITH_DERIVATIVE: dict[str, tuple[_Function, _Function]] = {
    "exp": (np.exp, np.exp),
    "expm1": (np.expm1, np.exp),
    "log": (np.log, lambda x: 1 / x),
    "log1p": (np.log1p, lambda x: 1 / (1 + x)),
    "log2": (np.log2, lambda x: 1 / (x * math.log(2))),
    "log10": (np.log10, lambda x: 1 / (x * math.log(10))),
    "sqrt": (np.sqrt, lambda x: 0.5 / np.sqrt(x)),
    "abs": (np.abs, np.sign),
    "sin": (np.sin, np.cos),
    "cos": (np.cos, lambda x: -np.sin(x)),
    "tan": (np.tan, lambda x: np.cos(x) ** -2),
    "atan": (np.arctan, lambda x: 1 / (1 + x * x)),
    "tanh": (np.tanh, lambda x: np.cosh(x) ** -2),
    "pnorm": (lambda x: normal_tail(-x), _dnorm),
    "dnorm": (_dnorm, lambda x: -x * _dnorm(x)),
    "plogis": (_plogis, lambda x: _plogis(x) * _plogis(-x)),
}


@dataclass(frozen=True, eq=False)
class Tangent:
    """A value and its gradient. `degree` is 0 for a constant, 1 if linear, and otherwise more."""

    value: float
    gradient: Floats
    degree: int

    def plus(self, other: "Tangent", sign: str = "+") -> "Tangent":
        factor = 1 if sign == "+" else -1
        return Tangent(
            self.value + factor * other.value,
            self.gradient + factor * other.gradient,
            max(self.degree, other.degree),
        )

    def times(self, other: "Tangent") -> "Tangent":
        gradient = self.gradient * other.value + self.value * other.gradient
        return Tangent(self.value * other.value, gradient, self.degree + other.degree)

    def through(self, function: _Function, derivative: _Function) -> "Tangent":
        """The chain rule."""
        x: Any = np.float64(self.value)  # numpy gives inf or NaN where Python would raise.
        gradient = derivative(x) * self.gradient if self.degree else self.gradient
        return Tangent(function(x), gradient, 2 * self.degree)

    def power(self, exponent: "Tangent") -> "Tangent":
        if exponent.degree:
            logarithm = self.through(*_WITH_DERIVATIVE["log"])
            return exponent.times(logarithm).through(*_WITH_DERIVATIVE["exp"])
        p = exponent.value
        return self.through(lambda x: x**p, lambda x: p * x ** (p - 1))


@dataclass(frozen=True, eq=False)
class CoefficientScope:
    """Evaluates expressions at `point`. `places` gives the coefficient that each name means."""

    places: Mapping[str, int]
    point: Floats
    constants: Mapping[str, Any]

    def parse(self, text: str) -> n.Node:
        """Parse text in which names such as `factor(year)1981`, which are not R, stand bare."""
        squeezed = _squeezed(text)
        present = [name for name in self.places if _squeezed(name) in squeezed]
        # Words, numbers and quoted names are passed over whole, so no name is found inside one.
        pattern = (
            rf"(?P<name>{_any_of(present)})|(?P<number>{_NUMBER})(?P<tail>\s*)"
            rf"|`[^`]*`|{NAME}\s*\(?"
        )
        last_number_end = -1

        def quote(match: re.Match[str]) -> str:
            nonlocal last_number_end
            if match["number"]:
                last_number_end = match.end()
            if not match["name"]:
                return match[0]
            # car reads "2 x" as a product.
            return "*" * (match.start() == last_number_end) + spell_name(match["name"])

        return parse_expression(re.sub(pattern, quote, text))

    def evaluate(self, node: n.Node) -> Tangent:
        with np.errstate(all="ignore"):
            return self._evaluate(node)

    def _evaluate(self, node: n.Node) -> Tangent:
        match node:
            case n.Number(value):
                return self._constant(value)
            case n.Name(name):
                return self._named(name)
            case n.Parenthesis(inner):
                return self._evaluate(inner)
            case n.Unary("+" | "-" as sign, operand):
                return self._constant(0).plus(self._evaluate(operand), sign)
            case n.Additive(first, rest):
                total = self._evaluate(first)
                for operator, term in rest:
                    total = total.plus(self._evaluate(term), operator)
                return total
            case n.Binary("*", left, right):
                return self._evaluate(left).times(self._evaluate(right))
            case n.Binary("/", left, right):
                return self._evaluate(left).times(self._evaluate(right).power(self._constant(-1)))
            case n.Binary("^", left, right):
                return self._evaluate(left).power(self._evaluate(right))
            case n.Call(n.Name(name), (n.Argument(None, n.Node() as argument),)) if (
                name in _WITH_DERIVATIVE
            ):
                return self._evaluate(argument).through(*_WITH_DERIVATIVE[name])
        raise self._unknown(deparse(node))

    def _constant(self, value: float) -> Tangent:
        return Tangent(float(value), np.zeros(len(self.point)), 0)

    def _named(self, name: str) -> Tangent:
        alike = [name] if name in self.places else []
        alike = alike or [other for other in self.places if _squeezed(other) == _squeezed(name)]
        if len(alike) == 1:
            place = self.places[alike[0]]
            return Tangent(self.point[place], np.eye(1, len(self.point), place)[0], 1)
        if isinstance(constant := self.constants.get(name), numbers.Real):
            return self._constant(float(constant))
        raise self._unknown(name)

    def _unknown(self, text: str) -> PlmError:
        names = list(self.places)[: len(self.point)]
        return PlmError(
            f"'{text}' is neither a coefficient nor arithmetic on them.{suggestion(text, names)} "
            f"The coefficients are {quoted(names, 10)}."
        )


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _any_of(names: Sequence[str]) -> str:
    """A pattern for the longest of the names, however it is spaced, unless a function's."""
    patterns = [
        r"\s*".join(map(re.escape, re.findall(r"[\w.]+|\S", name)))
        for name in sorted(names, key=len, reverse=True)
    ]
    return rf"(?:{'|'.join(patterns) or '(?!)'})(?![\w.]|\s*\()"
