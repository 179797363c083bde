"""The call that fitted a model: what `update` repeats and what a summary echoes."""

import functools
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, ParamSpec, TypeVar

import pandas as pd

from pyplm.arguments import bind
from pyplm.arrays import private_copy
from pyplm.callers import name_of
from pyplm.formula.formula import Expression, Formula
from pyplm.panel.indexing import is_table, snapshot, to_pandas
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse_lines

_P = ParamSpec("_P")
_M = TypeVar("_M")

_IN_DATA = ("subset", "weights")
_refitting = ContextVar("refitting", default=False)


def is_refit() -> bool:
    """Whether `update` is calling, so that arguments may be left over from another model."""
    return _refitting.get()


@dataclass(frozen=True, eq=False)
class Call:
    """`arguments` are those that were given, parsed and copied. `echo` spells each as R would."""

    estimator: Callable[..., Any]
    arguments: dict[str, Any]
    echo: dict[str, n.Node]

    @staticmethod
    def record(estimator: Callable[..., Any], given: Mapping[str, Any]) -> "Call":
        arguments = dict(given)
        columns: set[Any] = set()
        if is_table(given.get("data")):
            frame = arguments["data"] = snapshot(to_pandas(given["data"]))
            columns = {*frame.columns, *frame.index.names}
        elif given.get("data") is not None:
            columns = set(given["data"].columns)
            arguments["data"] = given["data"].copy()
        for name, value in given.items():
            if name == "formula":
                arguments[name] = _parsed(value, columns)
            elif name in _IN_DATA and isinstance(value, str):
                arguments[name] = Expression.of(value, columns)
            elif name != "data":
                arguments[name] = private_copy(value)
        echo = {name: _spelled(arguments[name], given[name], name) for name in given}
        return Call(estimator, arguments, echo)

    def repeated(self, changes: Mapping[str, Any]) -> Any:
        """Fit again with some arguments changed. The others are echoed as before."""
        token = _refitting.set(True)
        try:
            model = self.estimator(**(self.arguments | dict(changes)))
        finally:
            _refitting.reset(token)
        kept = {name: node for name, node in self.echo.items() if name not in changes}
        return replace(model, call=replace(model.call, echo=model.call.echo | kept))

    def lines(self) -> list[str]:
        arguments = (n.Argument(name.replace("_", "."), node) for name, node in self.echo.items())
        return deparse_lines(n.Call(n.Name(self.estimator.__name__), tuple(arguments)))

    def __repr__(self) -> str:
        return "\n".join(self.lines())


def _parsed(formula: Any, columns: set[Any]) -> Any:
    """A formula, or a system's dict or list of them."""
    if isinstance(formula, Mapping):
        return {name: Formula.of(text, columns) for name, text in formula.items()}
    if isinstance(formula, list | tuple):
        return [Formula.of(text, columns) for text in formula]
    return Formula.of(formula, columns)


def _spelled(value: Any, original: Any, default: str) -> n.Node:
    match value:
        case Expression():
            return value.node
        case None | bool():
            return n.Constant("NULL" if value is None else str(value).upper())
        case str():
            return n.String(value)
        case int() | float():
            return n.Number(value)
        case list() | tuple() | dict() if len(value) <= 12:
            items = value.items() if isinstance(value, dict) else [(None, item) for item in value]
            arguments = (n.Argument(key and str(key), _spelled(x, x, "...")) for key, x in items)
            return n.Call(n.Name("list" if default == "formula" else "c"), tuple(arguments))
    if hasattr(value, "to_node"):
        return value.to_node()  # type: ignore[no-any-return]
    return n.Name(name_of(original, "data" if isinstance(value, pd.DataFrame) else default))


def estimator(fit: Callable[_P, _M]) -> Callable[_P, _M]:
    """Make a function that returns a Model a public estimator.

    The function receives its `formula` parsed, string `subset` and `weights` as Expressions, and
    a private pandas copy of `data`. Its result gains the `call` from which `update` refits.
    """

    @functools.wraps(fit)
    def public(*args: _P.args, **kwargs: _P.kwargs) -> _M:
        call = Call.record(public, bind(fit, args, kwargs))
        model: Any = fit(**call.arguments)  # type: ignore[call-arg]
        return replace(model, call=call)  # type: ignore[no-any-return]

    return public
