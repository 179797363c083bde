"""What the translator knows at a point of the script, and how a rule gets its arguments."""

import inspect
import itertools
import keyword
import re
import unicodedata
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pyplm.port import kinds as k
from pyplm.port.code import Code, Ready, Untranslatable, quote
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_Rule = TypeVar("_Rule", bound=Callable[..., Code])

DOTS = "..options"
"""The variable that holds a function's `...`. Only named arguments get there."""
RULES: dict[str, Callable[..., Code]] = {}
ROW_BY_ROW: set[str] = set()


def rule(*names: str, by_row: bool = False) -> Callable[[_Rule], _Rule]:
    """Make a function the translation of R's functions `names`.

    Its parameters after the context are R's, with underscores for dots. One annotated as Code
    receives a translation, a Node the R code, and `*dots` the remaining Arguments. `name` receives
    the name that was called. `by_row` says that the rule is right under dplyr's grouping too.
    """

    def register(function: _Rule) -> _Rule:
        RULES.update(dict.fromkeys(names, function))
        ROW_BY_ROW.update(names if by_row else ())
        return function

    return register


def identifier(name: str) -> str:
    """An R name as Python can spell it."""
    text = re.sub(r"[^\w]", "_", unicodedata.normalize("NFKC", name).lstrip(".") or "dot")
    text = "".join(c if f"_{c}".isidentifier() else "_" for c in text)
    text = text if text.isidentifier() else f"_{text}"
    return f"{text}_" if keyword.iskeyword(text) else text


def parameter_for(given: str, parameters: Sequence[str], partial: Container[str]) -> str | None:
    """The parameter that an argument's name spells or, as in R, abbreviates."""
    stem = identifier(given).strip("_")
    exact = [name for name in parameters if name.strip("_") == stem]
    found = exact[:1] or [name for name in parameters if name in partial and name.startswith(stem)]
    return found[0] if len(found) == 1 else None


@dataclass(frozen=True)
class Columns:
    """A frame whose columns are in scope, as in with(), subset() and dplyr's verbs."""

    frame: Code
    outer_locals: int = 0

    def __getitem__(self, name: str) -> Code:
        return Code(f"{self.frame.atom}[{quote(name)}]", self.frame.kind.column(name))


@dataclass
class Remarks:
    """What the translation of one statement has to say beside its code."""

    notes: list[str] = field(default_factory=list)
    before: list[Any] = field(default_factory=list)
    """Definitions that the statement needs above it."""
    undefined: list[str] = field(default_factory=list)
    unlike_r: str | None = None
    """Why the results cannot be compared with R's."""
    is_random: bool = False


class Context(ABC):
    """`reserved` are the names that the Python needs for itself; None on a trial run."""

    def __init__(self, script: Sequence[n.Node], reserved: Container[str] | None) -> None:
        self.nodes = [node for statement in script for node in n.walk(statement)]
        self.reserved = reserved
        self.variables: ChainMap[str, Kind] = ChainMap()
        self.spellings: dict[str, str] = {}
        self.packages: list[str] = []
        self.attached: dict[str, Kind] = {}
        self.columns: Columns | None = None
        self.remarks = Remarks()
        self.inline = 0
        """How many lambdas and comprehensions enclose the expression at hand."""
        self.in_unused_function = False
        self.edited: set[str] = set()
        """The variables of which the script changes a part somewhere."""
        self.own_names = {x.variable for x in self.nodes if isinstance(x, n.For)}
        for node in self.nodes:
            if isinstance(node, n.Function):
                self.own_names |= {parameter.name or "" for parameter in node.parameters}

    @abstractmethod
    def translate(self, node: n.Node) -> Code:
        """An expression, or a call that is made for its effect."""

    @abstractmethod
    def applied(self, function: n.Node, arguments: Sequence[n.Argument]) -> Code:
        """A call of a function, which may be anonymous."""

    @abstractmethod
    def callback(self, function: n.Node, *parameters: Kind) -> Code:
        """A function as a value, for a caller that will give it values of these kinds."""

    def value(self, node: n.Node | None) -> Code:
        if node is None:
            raise Untranslatable("an empty argument")
        code = self.translate(node)
        if code.shape is Shape.ACTION:
            raise Untranslatable(f"the value of {n.called_name(node) or 'this'}()")
        return code

    def values(self, arguments: Iterable[n.Argument]) -> list[Code]:
        """Arguments that must have no names."""
        arguments = list(arguments)
        if named := [argument.name for argument in arguments if argument.name]:
            raise Untranslatable(f"the argument {named[0]}=")
        return [self.value(argument.value) for argument in arguments]

    def call(self, function: str, /, *arguments: Code) -> Code:
        """What R's `function` does with values that are translated already."""
        given = tuple(n.Argument(None, Ready(code)) for code in arguments)
        return self.translate(n.Call(n.Name(function, "base"), given))

    def spelled(self, name: str) -> str:
        """The Python name of one of the script's variables."""
        if name not in self.spellings:
            text = identifier(name) if self.reserved is not None else f"_{identifier(name)}_"
            taken = {*self.spellings.values(), *(self.own_names - {name})}
            while text in taken or text in (self.reserved or ()):
                text += "_"
            self.spellings[name] = text
        return self.spellings[name]

    def fresh(self, *choices: str) -> str:
        """A name for a lambda's parameter or a comprehension's variable that hides nothing."""
        taken = {self.spelled(name) for name in self.variables} | set(self.variables)
        names = (choice + "_" * count for count in itertools.count() for choice in choices)
        return next(name for name in names if name not in taken)

    def parameter(self, function: n.Node, *choices: str) -> str:
        """A name for what a function is applied to: that of its own parameter, if it has one."""
        if isinstance(function, n.Function) and function.parameters:
            return self.spelled(function.parameters[0].name or "")
        return self.fresh(*choices)

    def kept(self, x: Code) -> Code:
        """A variable's value as it is now, where the script changes the variable later."""
        changes = x.shape in k.MUTABLE and x.text in map(self.spelled, self.edited)
        return x.then(".copy()") if changes else x

    def bind(self, name: str, kind: Kind) -> Code:
        if kind.rows is None and kind.shape in (*k.PANDAS, Shape.RESULT):
            kind = kind.but(rows=object())
        self.variables[name] = kind = kind.but(invisible=False)
        return Code(self.spelled(name), kind)

    @contextmanager
    def scope(self, inline: bool = True, frame: Code | None = None) -> Iterator[None]:
        """A function's own variables or, with `frame`, the columns of a frame."""
        before = self.variables, self.inline, self.columns
        self.variables, self.inline = self.variables.new_child(), self.inline + inline
        if frame is not None:
            self.columns = Columns(frame, len(self.variables.maps))
        try:
            yield
        finally:
            self.variables, self.inline, self.columns = before

    def reusing(self, x: Code, use: Callable[[Code], Code]) -> Code:
        """Code that mentions a pandas object more than once, and computes it once."""
        kind = x.kind if x.kind.rows else x.kind.but(rows=object())
        if x.is_cheap:
            return use(x.typed(kind))
        name = (
            self.fresh("s", "column") if x.shape is Shape.SERIES else self.fresh("d", "df", "frame")
        )
        with self.scope():
            result = use(Code(name, kind))
        return Code(f"{x.atom}.pipe(lambda {name}: {result})", result.kind)

    @property
    def groups(self) -> tuple[str, ...]:
        return self.columns.frame.kind.groups if self.columns else ()

    def masks(self, package: str, other: str) -> bool:
        """Whether R finds `package`'s function before the other's of the same name."""
        return next((p for p in reversed(self.packages) if p in (package, other)), None) == package

    def note(self, text: str) -> None:
        if text not in self.remarks.notes:
            self.remarks.notes.append(text)

    def leave_out(self, function: str, arguments: Iterable[n.Argument]) -> None:
        """Say that options which only change the looks of some output are not carried over."""
        if names := [f"{argument.name or 'an unnamed option'}" for argument in arguments]:
            self.note(f"Left out, as matters of display: {', '.join(names)} of {function}().")

    def by_rule(self, name: str, arguments: Sequence[n.Argument]) -> Code:
        """Match the arguments as R does, and apply the rule for `name`."""
        function = RULES[name]
        parameters = dict(list(inspect.signature(function).parameters.items())[1:])
        extra: dict[str, Any] = {"name": name} if parameters.pop("name", None) else {}
        given, dots = _matched(name, parameters, arguments)
        for key, node in given.items():
            extra[key] = node if "Node" in str(parameters[key].annotation) else self.value(node)
        leading = [p for p in parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
        return function(self, *(extra.pop(p.name, p.default) for p in leading), *dots, **extra)


def _matched(
    name: str, parameters: dict[str, inspect.Parameter], arguments: Sequence[n.Argument]
) -> tuple[dict[str, n.Node], list[n.Argument]]:
    leading = [key for key, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    nameable = [key for key, p in parameters.items() if p.kind is not p.VAR_POSITIONAL]
    has_dots = len(nameable) < len(parameters)
    # A parameter with a leading underscore is dplyr's .data, which a column's name never matches.
    keys = [
        a.name
        and parameter_for(a.name, [p for p in nameable if p[0] != "_" or a.name[0] == "."], leading)
        for a in arguments
    ]
    free = iter([key for key in leading if key not in keys])
    given, dots = {}, []
    for argument, key in zip(arguments, keys, strict=True):
        key = key if argument.name else next(free, None)
        if key in given or (key is None and not has_dots):
            which = f"{argument.name}=" if argument.name else "so many arguments"
            raise Untranslatable(f"{name}() with {which}")
        if key and argument.value is not None:
            given[key] = argument.value
        elif argument.value is not None or (argument.name and not key):
            dots.append(argument)
    for key in leading:
        if key not in given and parameters[key].default is inspect.Parameter.empty:
            raise Untranslatable(f"{name}() without {key}=")
    return given, dots
