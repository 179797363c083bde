"""An R expression as a Python expression."""

import functools
from collections.abc import Sequence
from dataclasses import replace

from pyplm.port import kinds as k, operators, subscripts
from pyplm.port.code import FALSE, NAN, NONE, NOTHING, TRUE, Code, Ready, Untranslatable, constant
from pyplm.port.context import ROW_BY_ROW, RULES, Columns, Context, identifier
from pyplm.port.formulas import formula
from pyplm.port.kinds import Kind, Shape
from pyplm.port.results import public
from pyplm.port.rules import library
from pyplm.rlang import nodes as n

_CONSTANTS = {
    "TRUE": TRUE,
    "FALSE": FALSE,
    "NULL": NONE,
    "Inf": Code("np.inf", k.FLOAT),
    "NA_character_": Code("None", k.TEXT.but(complete=False)),
}
_BUILT_IN = {
    "T": TRUE,
    "F": FALSE,
    "pi": Code("np.pi", k.FLOAT),
    "letters": Code("list(string.ascii_lowercase)", k.NAMES),
    "LETTERS": Code("list(string.ascii_uppercase)", k.NAMES),
}
_DOT = n.Name(".")


def piped(operator: str, left: n.Node, right: n.Node) -> n.Node:
    """The call that a pipe stands for."""
    if isinstance(right, n.Name | n.Parenthesis):
        right = n.Call(right, (), start=right.start)
    if not isinstance(right, n.Call):
        raise Untranslatable(f"this right side of {operator}")
    hole = n.Name("_") if operator == "|>" else _DOT
    if any(argument.value == hole for argument in right.arguments):
        arguments = [replace(a, value=left) if a.value == hole else a for a in right.arguments]
    else:
        arguments = [n.Argument(None, left), *right.arguments]
    return replace(right, arguments=tuple(arguments))


class Expressions(Context):
    """The part of the translator that needs no statements."""

    def translate(self, node: n.Node) -> Code:
        try:
            return self._translate(node)
        except Untranslatable as error:
            error.offset = error.offset or node.start
            raise

    def _translate(self, node: n.Node) -> Code:
        match node:
            case Ready(code):
                return code
            case n.Number(value):
                exact = value % 1 == 0 and value < 2**31
                return (
                    constant(int(value) if exact else value) if value < 1e309 else _CONSTANTS["Inf"]
                )
            case n.String(text):
                return constant(text)
            case n.Constant(word) if word.endswith("i"):
                raise Untranslatable("a complex number")
            case n.Constant(word):
                return _CONSTANTS.get(word, NAN)
            case n.Name():
                return self._name(node)
            case n.Parenthesis(inner) | n.Block((inner,)):
                return self.translate(inner)
            case n.Call(n.Binary("$", n.Name("opts_chunk" | "opts_knit"), n.Name("set"))):
                return NOTHING
            case n.Call(function, arguments):
                return self.applied(function, arguments)
            case n.Subscript():
                return subscripts.subscript(self, node)
            case n.Function():
                return self.callback(node)
            case n.If(test, then, otherwise) if otherwise:
                a, b = self.value(then), self.value(otherwise)
                return Code(f"{a.binding(2)} if {self.test(test)} else {b}", k.join(a.kind, b.kind))
        return self._operation(node)

    def test(self, node: n.Node) -> Code:
        """The condition of an `if` or `while`."""
        return self.value(node).require("a condition made", Shape.SCALAR)

    def _operation(self, node: n.Node) -> Code:
        match node:
            case n.Unary("~") | n.Binary("~"):
                return formula(self, node)
            case n.Unary("!", operand):
                return operators.negation(self.value(operand))
            case n.Unary("-", operand):
                return operators.minus(self.value(operand))
            case n.Unary("+", operand):
                return self.value(operand)
            case n.Additive(first, rest):
                total = self.value(first)
                for sign, term in rest:
                    total = operators.arithmetic(self, sign, total, self.value(term))
                return total
            case n.Binary("$", owner, n.Name(name)):
                return subscripts.member(self.value(owner), name)
            case n.Binary("%>%" | "|>" as operator, left, right):
                return self.translate(piped(operator, left, right))
            case n.Binary("<-", n.Name(name), right):
                # Other values would need a copy wherever the script changes them later.
                shapes = (Shape.SCALAR, Shape.RESULT, *(() if self.edited else k.MUTABLE))
                value = self.value(right).require("an assignment within an expression", *shapes)
                return Code(f"({self.bind(name, value.kind)} := {value})", value.kind)
            case n.Binary(operator, left, right):
                return self._binary(operator, left, right)
        raise Untranslatable("this construct within an expression")

    def _binary(self, operator: str, left: n.Node, right: n.Node) -> Code:
        simple = {":": operators.run, "%in%": operators.member, "%*%": operators.product}
        if operator in operators.ARITHMETIC:
            return operators.arithmetic(self, operator, self.value(left), self.value(right))
        if operator in operators.OPPOSITES:
            return operators.compare(operator, self.value(left), self.value(right))
        if operator in ("&", "|", "&&", "||"):
            return operators.logic(operator, self.value(left), self.value(right))
        if operator not in simple:
            raise Untranslatable(f"the operator {operator}")
        return simple[operator](self.value(left), self.value(right))

    @functools.cached_property
    def _column_names(self) -> set[str]:
        """The names that the script uses for columns somewhere."""
        dollars = (x.right for x in self.nodes if isinstance(x, n.Binary) and x.operator == "$")
        return {name.name for name in dollars if isinstance(name, n.Name)}

    def _is_column(self, name: str, columns: Columns) -> bool:
        frame, scopes = columns.frame.kind, self.variables.maps
        if any(name in scope for scope in scopes[: len(scopes) - columns.outer_locals]):
            return False
        if name in frame.members or frame.closed:
            return name in frame.members
        if name not in self.variables:
            return name not in _BUILT_IN and name != "."
        if self.variables[name].shape in (Shape.RESULT, Shape.FUNCTION):
            return True
        if name in self._column_names:
            raise Untranslatable(f"{name} may be a column or the script's variable")
        return False

    def _name(self, node: n.Name) -> Code:
        name = node.name
        if self.columns and not node.package and self._is_column(name, self.columns):
            return self.columns[name]
        if name in self.variables and not node.package:
            return Code(self.spelled(name), self.variables[name])
        for frame, kind in reversed(self.attached.items()):
            if name in kind.members or not (kind.closed or name in _BUILT_IN):
                now = self.variables[frame]
                if now.rows != kind.rows or now.members.get(name) is not kind.members.get(name):
                    raise Untranslatable(f"{name} of {frame} as it was when it was attached")
                return Columns(Code(self.spelled(frame), kind))[name]
        if name in _BUILT_IN:
            return _BUILT_IN[name]
        if public(name):
            return Code(identifier(name), Kind(Shape.FUNCTION, candidates=(node,)))
        if name in (".", "..."):
            raise Untranslatable(f"'{name}' in this place")
        self.remarks.undefined.append(name)
        return Code(self.spelled(name))

    def known_call(self, function: n.Name, arguments: Sequence[n.Argument]) -> Code:
        """A call of a function of R or of a package."""
        name, package = function.name, function.package
        from_dplyr = package == "dplyr" or (package is None and self.masks("dplyr", "plm"))
        if from_dplyr and f"dplyr::{name}" in RULES:
            name = f"dplyr::{name}"
        if name not in RULES and not public(name):
            raise Untranslatable(f"no translation for {name}()")
        if self.groups and name not in ROW_BY_ROW:
            raise Untranslatable(f"{name}() within groups")
        if name in RULES:
            return self.by_rule(name, arguments)
        return library.pyplm_call(self, name, arguments)
