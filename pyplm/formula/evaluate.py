"""The value of an expression in the data."""

import functools
import inspect
import keyword
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Bools, side_by_side
from pyplm.errors import PlmError, quoted, suggestion
from pyplm.formula import operators, values as v
from pyplm.formula.functions import FUNCTIONS
from pyplm.formula.functions.context import Context
from pyplm.formula.values import Logical, Matrix, Value
from pyplm.panel.data import PanelData
from pyplm.panel.factors import Factor
from pyplm.panel.frame import as_pdata_frame, as_pseries
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

_CONSTANTS = {"TRUE": 1.0, "FALSE": 0.0, "Inf": np.inf, "NaN": np.nan}
_R_VARIABLES = {"T": True, "F": False, "pi": np.pi}


class _TermError(PlmError):
    """An error that already says which part of the formula it is about."""


@dataclass(eq=False)
class Scope:
    """Where names are looked up: the data's columns, then the caller's variables.

    Values come in the panel's row order. `memory` holds, for each call of poly, scale or cut, what
    it learned from the data; a scope given a fit's memory reproduces the fit's columns.
    """

    data: PanelData
    variables: Mapping[str, Any] = field(default_factory=dict)
    memory: dict[str, dict[str, Any]] = field(default_factory=dict)
    is_panel: bool = True
    undefined: Bools | None = None
    """The rows in which the last variable met a result such as log(-1) or 0/0."""

    def variable(self, node: n.Node) -> Value:
        """The value of an expression that must have a value in every row."""
        self.undefined = None
        try:
            value = self.evaluate(node)
        except _TermError as error:
            # The user needs the message, not a traceback through the expression's every level.
            raise PlmError(str(error)) from error.__cause__
        if v.length(value) != len(self.data.index):
            raise PlmError(
                f"'{deparse(node)}' has {v.length(value)} value(s), but the data has "
                f"{len(self.data.index)} rows."
            )
        return value

    def evaluate(self, node: n.Node) -> Value:
        try:
            with np.errstate(all="ignore"):
                return self._evaluate(node)
        except _TermError:
            raise
        except PlmError as error:
            if isinstance(node, n.Name):
                raise _TermError(str(error)) from None
            raise _TermError(
                f"In '{deparse(node)[:200]}': {str(error).rstrip('.')}."
            ) from error.__cause__

    def _evaluate(self, node: n.Node) -> Value:
        match node:
            case n.Number(number):
                return np.array([number])
            case n.String(string):
                return v.text([string])
            case n.Constant(word) if word != "NULL" and not word.endswith("i"):
                constant = np.array([_CONSTANTS.get(word, np.nan)])
                return Logical(constant) if word in ("TRUE", "FALSE", "NA") else constant
            case n.Name(name):
                return self._lookup(name)
            case n.Parenthesis(inner):
                return self.evaluate(inner)
            case n.Unary("+" | "-" | "!" as symbol, operand):
                return operators.unary(symbol, self.evaluate(operand))
            case n.Additive(first, rest):
                total = self.evaluate(first)
                for sign, term in rest:
                    total = operators.binary(sign, total, self.evaluate(term))
                return total
            case n.Binary("$", n.Name(owner), n.Name(name)):
                return self._field(owner, name)
            case n.Binary(symbol, left, right) if symbol in operators.INFIX:
                operands = [self.evaluate(left), self.evaluate(right)]
                return self._noting_nan(operators.binary(symbol, *operands), operands)
            case n.Call(n.Name("cbind"), arguments) if arguments:
                return self._bound(arguments)
            case n.Call(n.Name(name, package), arguments):
                return self._call(node, name, package, arguments)
        hint = (
            "; use & or |" if isinstance(node, n.Binary) and node.operator in ("&&", "||") else ""
        )
        raise PlmError(f"this is not something that a formula can compute{hint}")

    def _bound(self, arguments: tuple[n.Argument, ...]) -> Matrix:
        """cbind(), whose columns take their names from the code."""
        values = v.recycled(*(self.evaluate(a.value or n.Constant("NULL")) for a in arguments))
        names: list[str] = []
        for argument, value in zip(arguments, values, strict=True):
            bare = argument.value.name if isinstance(argument.value, n.Name) else ""
            names += value.names if isinstance(value, Matrix) else [argument.name or bare]
        if not any(names):
            names = [str(place + 1) for place in range(len(names))]
        if len(set(names)) < len(names):
            raise PlmError("its columns need distinct names, as in cbind(a = log(x), b = log(z))")
        if any(isinstance(value, Factor) for value in values):
            raise PlmError("it takes numbers, and not factors, text or index variables")
        return Matrix(side_by_side(*map(v.numbers, values)), tuple(names))

    def _noting_nan(self, result: Value, operands: list[Value]) -> Value:
        if isinstance(result, np.ndarray) and len(result) == len(self.data.index):
            fresh = np.isnan(result)
            if fresh.any():
                for operand in operands:
                    fresh &= ~v.missing(operand) if v.length(operand) in (1, len(fresh)) else True
                self.undefined = fresh if self.undefined is None else self.undefined | fresh
        return result

    def _lookup(self, name: str) -> Value:
        index = self.data.index
        if self.is_panel and name in index.names:
            return index.dimensions[index.names.index(name)].factor
        if name in self.data.frame.columns:
            return self._in_panel_order(self.data.column(name))
        if name in self.variables or name in _R_VARIABLES:
            return self.outside(self.variables.get(name, _R_VARIABLES.get(name)), f"'{name}'")
        raise PlmError(
            f"'{name}' is not a column of the data, nor a variable of the calling code."
            f"{suggestion(name, [*self.data.names, *index.names])}"
        )

    def _field(self, owner: str, name: str) -> Value:
        table = self.variables.get(owner)
        if not isinstance(table, pd.DataFrame | Mapping) or name not in table:
            raise PlmError(f"'{owner}' is not a table of the calling code with a column '{name}'")
        return self.outside(table[name], f"'{owner}${name}'")

    def _in_panel_order(self, column: "pd.Series[Any]") -> Value:
        value = v.from_pandas(column)
        return value if self.data.order is None else v.take(value, self.data.order)

    def _is_per_row(self, thing: object) -> bool:
        if isinstance(thing, pd.Series) and isinstance(thing.index, pd.MultiIndex):
            return True
        return hasattr(thing, "__len__") and np.shape(thing)[:1] == (len(self.data.frame),)  # type: ignore[call-overload]

    def outside(self, thing: Any, what: str) -> Value:
        """A Python object as a value: a constant, a short vector, or one value for each row."""
        try:
            shape = np.shape(thing)
        except ValueError:
            shape = (0, 0, 0)
        if len(shape) == 2 and shape[1] and self._is_per_row(thing):
            table = pd.DataFrame(thing)
            names = table.columns if isinstance(thing, pd.DataFrame) else range(1, shape[1] + 1)
            columns = (
                c if isinstance(thing, pd.DataFrame) else c.to_numpy() for _, c in table.items()
            )
            values = side_by_side(*(v.vector(self.outside(column, what)) for column in columns))
            return Matrix(values, tuple(map(str, names)))
        if len(shape) == 1 and shape[0]:
            if self._is_per_row(thing) or (
                isinstance(thing, pd.Series) and shape[0] > len(self.data.frame)
            ):
                return self._in_panel_order(self.data.outside_column(thing, what))
            return v.from_pandas(pd.Series(thing, name=what))
        if not shape and (np.isscalar(thing) or isinstance(thing, pd.Timestamp | np.ndarray)):
            return v.from_pandas(pd.Series([np.asarray(thing).item()], name=what))
        raise PlmError(f"{what} is a {type(thing).__name__}, not a number, a text or a column.")

    def _call(
        self, node: n.Node, name: str, package: str | None, arguments: tuple[n.Argument, ...]
    ) -> Value:
        given = [
            (a.name and python_name(a.name), a.value) for a in arguments if a.value is not None
        ]
        if name not in FUNCTIONS:
            if not callable(self.variables.get(name)):
                hint = " Write R's name for it." if name.startswith(("np.", "math.")) else ""
                raise _TermError(
                    f"The formula calls '{name}', which is not a known "
                    f"function.{hint}{suggestion(name, FUNCTIONS)}"
                )
            return self._call_back(name, given)
        operands = [(key, self.evaluate(value)) for key, value in given]
        function = FUNCTIONS[name]
        args, kwargs = _match_arguments(function, operands)
        if "context" in _signature(function).parameters:
            memory = self.memory.setdefault(deparse(node), {})
            return function(
                *args, **kwargs, context=Context(self.data.index if self.is_panel else None, memory)
            )
        result = function(*args, **kwargs)
        return (
            result
            if name in _MAKE_NA
            else self._noting_nan(result, [value for _, value in operands])
        )

    def _call_back(self, name: str, given: list[tuple[str | None, n.Node]]) -> Value:
        """Call one of the caller's own functions, with columns as pseries."""
        args = [self._for_python(node) for key, node in given if key is None]
        kwargs = {key: self._for_python(node) for key, node in given if key is not None}
        try:
            result = self.variables[name](*args, **kwargs)
        except PlmError:
            raise
        except Exception as error:
            raise PlmError(f"the function raised {type(error).__name__}: {error}") from error
        # The result lines up with the sorted rows that the function was given.
        rows = PanelData(pd.DataFrame(index=self.data.index.keys()), self.data.index, None)
        if isinstance(result, pd.Series | pd.DataFrame) and isinstance(result.index, pd.RangeIndex):
            result = result.set_axis(rows.frame.index) if len(result) == len(rows.frame) else result
        return Scope(rows).outside(result, "its result")

    def _for_python(self, node: n.Node) -> Any:
        if isinstance(node, n.Name) and node.name not in self.data and node.name in self.variables:
            thing = self.variables[node.name]
            if not (
                isinstance(thing, pd.Series | np.ndarray)
                and thing.ndim == 1
                and self._is_per_row(thing)
            ):
                return thing
        value = self.evaluate(node)
        if isinstance(value, Matrix):
            return as_pdata_frame(value.values, self.data.index, value.names)
        if v.length(value) == len(self.data.index):
            return as_pseries(v.to_pandas(value), self.data.index, deparse(node))
        items = v.strings(value) if isinstance(value, Factor) else v.to_pandas(value).tolist()
        items = [int(x) if isinstance(x, float) and x % 1 == 0 else x for x in items]
        return items[0] if len(items) == 1 else items


# These give NA on purpose, or warn of it themselves.
_MAKE_NA = {"as.numeric", "as.double", "as.integer", "ave", "cumsum"}
_signature = functools.cache(inspect.signature)


def python_name(name: str) -> str:
    """An R name as Python spells it: na.rm is na_rm, and lambda is lambda_."""
    name = name.removeprefix(".").replace(".", "_")
    return f"{name}_" if keyword.iskeyword(name) else name


def _match_arguments(
    function: Callable[..., Value], operands: list[tuple[str | None, Value]]
) -> tuple[list[Value], dict[str, Value]]:
    """R's matching: names first, which may be abbreviated, then the rest by position."""
    parameters = {k: p for k, p in _signature(function).parameters.items() if k != "context"}
    nameable = [
        k for k, p in parameters.items() if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    ]
    kwargs: dict[str, Value] = {}
    for key, value in operands:
        if key is not None:
            matches = [key] if key in nameable else [k for k in nameable if k.startswith(key)]
            if len(matches) != 1 or matches[0] in kwargs:
                raise PlmError(
                    f"'{key}' is repeated, or is not one of its arguments {quoted(nameable, 9)}"
                )
            kwargs[matches[0]] = value
    args = [value for key, value in operands if key is None]
    if not any(p.kind == p.VAR_POSITIONAL for p in parameters.values()):
        free = [k for k in nameable if k not in kwargs]
        if len(args) > len(free):
            raise PlmError("it has too many arguments")
        args, kwargs = [], kwargs | dict(zip(free, args, strict=False))
    try:
        inspect.Signature(list(parameters.values())).bind(*args, **kwargs)
    except TypeError as error:
        raise PlmError(f"it is {error}") from None
    return args, kwargs
