"""The script's own functions, as `def`s and lambdas, and functions as values."""

from abc import abstractmethod
from collections.abc import Container, Sequence
from typing import Literal

from pyplm.port import convert, kinds as k
from pyplm.port.assignments import assignment, changed_names
from pyplm.port.code import NONE, Code, Ready, Untranslatable, call, commas
from pyplm.port.context import DOTS, identifier, parameter_for
from pyplm.port.expressions import Expressions
from pyplm.port.kinds import Kind, Shape
from pyplm.port.lines import Definition, Line, rendered
from pyplm.rlang import nodes as n

Use = Literal["print", "discard", "return"]
"""What becomes of a statement's value."""


class Functions(Expressions):
    """A function's kind lists what it may be: Definitions, anonymous functions, or R's names."""

    def __init__(self, script: Sequence[n.Node], reserved: Container[str] | None) -> None:
        super().__init__(script, reserved)
        self.definitions: list[Definition] = []
        self.returned: list[Kind] | None = None
        """What the function at hand returns; None at top level."""

    @abstractmethod
    def block(self, node: n.Node, use: Use) -> list[Line]:
        """The statements of a body."""

    def definition(self, name: str, node: n.Function) -> Definition:
        for known in self.definitions:
            if known.node is node and known.outer.maps[0] is self.variables.maps[0]:
                return known
        self.definitions.append(Definition(name, node, self.variables))
        return self.definitions[-1]

    def define(self, definition: Definition, given: dict[str, Kind]) -> Kind:
        """Translate a function for arguments of these kinds, and give the kind of its value."""
        if definition.is_running:
            raise Untranslatable("a function that calls itself")
        node = definition.node
        returned: list[Kind] = []
        state = self.variables, self.columns, self.inline, self.returned
        self.variables, self.columns = definition.outer.new_child(), None
        self.inline, self.returned, definition.is_running = 0, returned, True
        try:
            head = f"def {definition.name}({self._parameters(node, given)}):"
            _check_locals(node, definition.outer)
            own = [name for name in changed_names(node.body) if name in self.variables.maps[0]]
            lines = [Line(head, body=self.own_copies(own) + self.block(node.body, "return"))]
        finally:
            self.variables, self.columns, self.inline, self.returned = state
            definition.is_running = False
        if definition.lines and rendered(definition.lines) != rendered(lines):
            raise Untranslatable(f"{definition.name}() was translated for other kinds of arguments")
        definition.lines = lines
        return k.join_all(returned) if returned else k.ACTION

    def own_copies(self, names: Sequence[str]) -> list[Line]:
        """In R, a change to a parameter or to a loop's variable leaves its source as it was."""
        values = (Code(self.spelled(name), self.variables[name]) for name in names)
        return [Line(f"{x} = {self.kept(x)}") for x in values if self.kept(x) != x]

    def _parameters(self, node: n.Function, given: dict[str, Kind]) -> str:
        """Bind a function's parameters in the current scope, and spell them."""
        own = [n.Name(parameter.name or "") for parameter in node.parameters]
        texts: list[str] = []
        for parameter in node.parameters:
            name = parameter.name or ""
            if name == "...":
                texts.append(f"**{self.bind(DOTS, k.UNKNOWN)}")
                continue
            if parameter.value and any(x in own for x in n.walk(parameter.value)):
                raise Untranslatable("a default that depends on another argument")
            default = _as_argument(self.value(parameter.value)) if parameter.value else None
            if default is None and any("=" in text for text in texts):
                default = NONE
            code = self.bind(name, given.get(name, default.kind if default else k.UNKNOWN))
            texts.append(f"{code}={default}" if default else code.text)
        return commas(texts)

    def _arguments(self, node: n.Function, arguments: Sequence[n.Argument]) -> dict[str, Code]:
        names = {identifier(p.name or ""): p.name or "" for p in node.parameters}
        has_dots = names.pop(identifier("..."), None)
        keys = [a.name and parameter_for(a.name, list(names), names) for a in arguments]
        for place, argument in enumerate(arguments):
            if has_dots and argument.name and keys[place] is None:
                keys[place] = names[argument.name] = argument.name
        free = iter([key for key in names if key not in keys])
        keys = [key if a.name else next(free, None) for a, key in zip(arguments, keys, strict=True)]
        if None in keys or len(set(keys)) < len(keys):
            raise Untranslatable("arguments that do not match the function's parameters")
        values = (_as_argument(self.value(argument.value)) for argument in arguments)
        return {names[key or ""]: value for key, value in zip(keys, values, strict=True)}

    def _spelled_arguments(self, node: n.Function, arguments: Sequence[n.Argument]) -> str:
        by_place = next((i for i, a in enumerate(arguments) if a.name), len(arguments))
        order = [parameter.name for parameter in node.parameters]
        spell = {name: self.spelled(name or "") for name in order}
        texts = []
        for place, (name, code) in enumerate(self._arguments(node, arguments).items()):
            by_place = min(by_place, place) if order[place : place + 1] != [name] else by_place
            texts.append(
                code.text if place < by_place else f"{spell.get(name) or identifier(name)}={code}"
            )
        return commas(texts)

    def _variable(self, function: n.Node) -> Code | None:
        """The script's function that a node names. R passes over other variables."""
        if isinstance(function, n.Function) and _single_expression(function) is None:
            return self._hoisted(function)
        if not isinstance(function, n.Name) or function.package:
            return None
        kinds = (scope.get(function.name, k.UNKNOWN) for scope in self.variables.maps)
        kind = next((kind for kind in kinds if kind.shape is Shape.FUNCTION), None)
        return Code(self.spelled(function.name), kind) if kind else None

    def _hoisted(self, function: n.Function) -> Code:
        """An anonymous function of several statements gets a name, above the statement at hand."""
        if self.inline > 1 or self.columns:
            raise Untranslatable("a function of several statements in this place")
        others = [x.text for x in self.remarks.before if x.text.node is not function]
        first = function.parameters[0].name if function.parameters else "nothing"
        name = self.spelled(f"for_{first}{len(others) or ''}")
        earlier = (x.text for x in self.remarks.before if x.text.node is function)
        definition = next(earlier, None) or self.definition(name, function)
        self.remarks.before += [Line(definition)] * (Line(definition) not in self.remarks.before)
        return Code(definition.name, Kind(Shape.FUNCTION, candidates=(definition,)))

    def _outcome(self, function: Kind, arguments: Sequence[n.Argument]) -> Kind:
        """The kind of a call's value, whichever of its candidates the function is."""
        kinds = []
        for candidate in function.candidates:
            if isinstance(candidate, Definition):
                given = self._arguments(candidate.node, arguments)
                kinds.append(self.define(candidate, {name: x.kind for name, x in given.items()}))
            else:
                kinds.append(self.applied(candidate, arguments).kind)
        return k.join_all(kinds) if kinds else k.UNKNOWN

    def applied(self, function: n.Node, arguments: Sequence[n.Argument]) -> Code:
        while isinstance(function, n.Parenthesis):
            function = function.inner
        function = n.Name(function.value) if isinstance(function, n.String) else function
        held = self._variable(function)
        if held is None and isinstance(function, n.Function):
            return self._inlined(function, arguments)
        if held is None and isinstance(function, n.Name):
            return self.known_call(function, arguments)
        held = held or self.value(function).require("a call", Shape.FUNCTION)
        match held.kind.candidates:
            case (Definition(name, node),) if name == held.text:
                spelled = self._spelled_arguments(node, arguments)
            case _:
                values = [_as_argument(self.value(a.value)) for a in arguments]
                names = [f"{identifier(a.name)}=" if a.name else "" for a in arguments]
                spelled = commas(name + x.text for name, x in zip(names, values, strict=True))
        return Code(f"{held.atom}({spelled})", self._outcome(held.kind, arguments))

    def _lambda(self, node: n.Function, given: dict[str, Kind]) -> tuple[str, Code]:
        with self.scope():
            return self._parameters(node, given), self.translate(_single_expression(node) or node)

    def _inlined(self, node: n.Function, arguments: Sequence[n.Argument]) -> Code:
        """An anonymous function applied on the spot, as by lapply."""
        given = self._arguments(node, arguments)
        parameters, body = self._lambda(node, {name: x.kind for name, x in given.items()})
        if parameters == commas(given.values()):
            return body
        text = call(f"(lambda {parameters}: {body})", self._spelled_arguments(node, arguments))
        return Code(text, body.kind)

    def callback(self, function: n.Node, *parameters: Kind) -> Code:
        name = self.fresh("x", "each")
        arguments = [n.Argument(None, Ready(Code(name, kind))) for kind in parameters]
        if held := self._variable(function):
            if arguments:
                self._outcome(held.kind, arguments)
            return held
        kind = Kind(Shape.FUNCTION, candidates=(function,))
        if isinstance(function, n.Function):
            names = (parameter.name or "" for parameter in function.parameters)
            spelled, body = self._lambda(function, dict(zip(names, parameters, strict=False)))
            return Code(f"lambda {spelled}: {body}", kind)
        return self.value(function)


def _as_argument(code: Code) -> Code:
    """The script's functions compute on arrays, and not on lists of numbers."""
    return convert.computable(code) if code.of in k.NUMBERS else code


def _single_expression(function: n.Function) -> n.Node | None:
    """The body, if a lambda can hold it."""
    body = function.body
    while isinstance(body, n.Block) and len(body.statements) == 1:
        body = body.statements[0]
    if isinstance(body, n.Call) and n.called_name(body) == "return" and body.arguments:
        body = body.arguments[0].value or body
    compound = any(
        isinstance(x, n.Block | n.For | n.While) or assignment(x) or n.called_name(x) == "return"
        for x in n.walk(body)
    )
    return None if compound or (isinstance(body, n.If) and not body.otherwise) else body


def _check_locals(function: n.Function, outer: Container[str]) -> None:
    """In Python a name that a function assigns is its own from the first line on."""
    own = {parameter.name for parameter in function.parameters}
    fields = {
        id(x.right) for x in n.walk(function.body) if isinstance(x, n.Binary) and x.operator == "$"
    }
    fields |= {id(x.function) for x in n.walk(function.body) if isinstance(x, n.Call)}
    for node in n.walk(function.body):
        own |= {node.variable} if isinstance(node, n.For) else set()
        pair = assignment(node)
        if pair and isinstance(target := pair[0], n.Name) and target.name not in own:
            reads = (x for x in n.walk(function.body) if x == target and x is not target)
            if target.name in outer and any(
                x.start < node.end and id(x) not in fields for x in reads
            ):
                raise Untranslatable(f"a function that reads the outer {target.name}, then sets it")
            own.add(target.name)
