"""Formulas, subsets and weights, which stay R code inside a Python string."""

from dataclasses import replace

from pyplm.formula.evaluate import python_name
from pyplm.formula.functions import FUNCTIONS
from pyplm.port import kinds as k
from pyplm.port.code import Code, Ready, Untranslatable, quote
from pyplm.port.context import Context
from pyplm.port.kinds import Kind, Shape
from pyplm.port.results import public
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

_COLUMN = Kind(Shape.SERIES, "float", panel=True, rows="formula")


def formula(t: Context, node: n.Node) -> Code:
    for part in n.walk(node):
        if isinstance(part, n.Call):
            _check_call(t, part)
        elif isinstance(part, n.Subscript | n.Function | n.Block | n.If | Ready):
            raise Untranslatable("a subscript or other code that a formula cannot hold")
    return Code(quote(deparse(n.rewrite(node, lambda part: _renamed(t, part)))), k.FORMULA)


def _check_call(t: Context, call: n.Call) -> None:
    if not isinstance(call.function, n.Name):
        raise Untranslatable("a computed function in a formula")
    name, package = call.function.name, call.function.package
    if name in ("lag", "lead") and (
        package == "dplyr" or (not package and t.masks("dplyr", "plm"))
    ):
        raise Untranslatable(
            f"{name}() here is dplyr's, which runs across individuals; plm::{name}() does not"
        )
    if t.variables.get(name, k.UNKNOWN).shape is Shape.FUNCTION:
        constants = (n.Number, n.String, n.Constant)
        given = [
            a if isinstance(a.value, constants) else replace(a, value=Ready(Code("x", _COLUMN)))
            for a in call.arguments
        ]
        t.applied(call.function, given)
    elif name not in FUNCTIONS and name not in ("cbind", "offset") and not public(name):
        raise Untranslatable(f"{name}() in a formula")


def _renamed(t: Context, node: n.Node) -> n.Node | None:
    """pyplm finds `a.b` under the name a_b, but not a variable that had to give up its name."""
    match node:
        case n.Binary("$", n.Name(name) as owner) if t.spelled(name) != python_name(name):
            return replace(node, left=replace(owner, name=t.spelled(name)))
    return None
