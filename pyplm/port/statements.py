"""R's statements as Python's, with their comments."""

import re
from collections.abc import Container, Sequence

from pyplm.port import convert, kinds as k
from pyplm.port.assignments import assignment, replace_part, root
from pyplm.port.code import NONE, Code, Untranslatable
from pyplm.port.functions import Functions, Use
from pyplm.port.kinds import Kind, Shape
from pyplm.port.lines import Line, commented
from pyplm.rlang import nodes as n
from pyplm.rlang.lexer import tokenize

_SILENCERS = ("suppressMessages", "suppressWarnings", "suppressPackageStartupMessages")
_VIEW = re.compile(r"[^\[].*(\]|\.T|\.to_numpy\(\)|\.(head|tail|dropna)\(.*\))")


class Translator(Functions):
    """The translation of one script, statement by statement."""

    def __init__(
        self, text: str, script: Sequence[n.Node], reserved: Container[str] | None
    ) -> None:
        super().__init__(script, reserved)
        self.text = text
        self.comments = [token for token in tokenize(text) if token.kind == "comment"]
        targets = [pair[0] for node in self.nodes if (pair := assignment(node))]
        self.edited = {root(x) or "" for x in targets if not isinstance(x, n.Name)}
        self.own_names |= {root(target) or "" for target in targets}

    def gap(self, start: int, end: int, after_code: bool = True) -> tuple[str, list[Line]]:
        """Between two statements: the comment that ends the first's line, and the lines after."""
        rows = self.text[start:end].split("\n")
        texts = [row[row.index("#") :].rstrip() if "#" in row else "" for row in rows]
        trailing = texts.pop(0) if after_code else ""
        return trailing, [Line(text) for text in (texts if texts and texts[-1] else texts[:-1])]

    def block(self, node: n.Node, use: Use) -> list[Line]:
        if not isinstance(node, n.Block):
            return self.statement(node, use, own_comments=False) or [Line("pass")]
        starts = [*(statement.start for statement in node.statements), node.end]
        opening, lines = self.gap(node.start, starts[0])
        lines = [Line(opening)] * bool(opening) + lines
        for statement, following in zip(node.statements, starts[1:], strict=True):
            own = self.statement(statement, use if following == node.end else "discard")
            trailing, between = self.gap(statement.end, following)
            lines += [*commented(own, trailing), *between]
        return lines if any(line.is_code for line in lines) else [*lines, Line("pass")]

    def statement(self, node: n.Node, use: Use, own_comments: bool = True) -> list[Line]:
        """A statement, below the definitions that it needs and the comments from inside it."""
        outer, self.remarks.before = self.remarks.before, []
        try:
            lines = self._statement(node, use)
            return [*self.remarks.before, *(self._inner_comments(node) * own_comments), *lines]
        finally:
            self.remarks.before = outer

    def _inner_comments(self, node: n.Node) -> list[Line]:
        """Those that no block of statements keeps in their places."""
        bodies = [node, *(x.node.body for x in self.definitions if x.node.start >= node.start)]
        kept = [block for body in bodies for block in _statement_blocks(body)]
        inner = (c for c in self.comments if node.start <= c.start < node.end)
        return [
            Line(c.text.rstrip())
            for c in inner
            if not any(x.start <= c.start < x.end for x in kept)
        ]

    def _statement(self, node: n.Node, use: Use) -> list[Line]:
        if isinstance(node, n.Parenthesis) and (pair := assignment(node.inner)):
            return self._assignment(*pair) + self._statement(pair[0], use)
        if pair := assignment(node):
            lines = self._assignment(*pair)
            return lines + self._statement(pair[0], use) if use == "return" else lines
        match node:
            case n.Block():
                return self.block(node, use)
            case n.If(n.Unary("!", n.Call(n.Name("require" | "requireNamespace")) as loading)):
                return self._result(self.translate(loading), use)  # The rest installs the package.
            case n.If():
                return self._branches(node, use)
            case n.For() | n.While():
                return self._loop(node)
            case n.Jump(word):
                return [Line("break" if word == "break" else "continue")]
            case n.Call(n.Name("return"), arguments) if self.returned is not None:
                return self._result(self.value(arguments[0].value) if arguments else NONE, "return")
            case n.Call(n.Name("invisible"), (n.Argument(_, n.Node() as inner),)):
                return self._statement(inner, "discard" if use == "print" else use)
            case n.Call(n.Name(name), (n.Argument(_, n.Node() as inner),)) if name in _SILENCERS:
                return self._statement(inner, use)
        return self._result(self.translate(node), use)

    def _result(self, code: Code, use: Use) -> list[Line]:
        if code.shape is Shape.ACTION:
            return [Line(text) for text in code.text.split("\n") if text]
        if use == "return" and self.returned is not None:
            self.returned.append(code.kind)
            return [Line(f"return {code}")]
        return [Line(f"print({code})" if use == "print" and not code.kind.invisible else code.text)]

    def _branches(self, node: n.If, use: Use) -> list[Line]:
        scope = self.variables.maps[0]
        test, before = self.test(node.condition), dict(scope)
        lines = [Line(f"if {test}:", body=self.block(node.then, use))]
        after = dict(scope)
        scope.clear()
        scope.update(before)
        if isinstance(node.otherwise, n.If):
            first, *rest = self._branches(node.otherwise, use)
            lines += [Line(f"el{first.text}", body=first.body), *rest]
        elif node.otherwise:
            lines.append(Line("else:", body=self.block(node.otherwise, use)))
        self._merge(after)
        return lines

    def _merge(self, other: dict[str, Kind]) -> None:
        """Keep what is known whichever way the script went."""
        for name, kind in other.items():
            self.bind(name, k.join(kind, self.variables.maps[0].get(name, kind)))

    def _loop(self, node: n.For | n.While) -> list[Line]:
        items = convert.iterable(self.value(node.sequence)) if isinstance(node, n.For) else NONE
        # A later turn sees what an earlier one assigned, so the first turns only gather kinds.
        for _ in range(3):
            before, undefined = dict(self.variables.maps[0]), list(self.remarks.undefined)
            if isinstance(node, n.For):
                head = f"for {self.bind(node.variable, items.kind)} in {items}:"
                copies = self.own_copies([node.variable])
                before.pop(node.variable, None)
            else:
                head, copies = f"while {self.test(node.condition) if node.condition else True}:", []
            body = self.block(node.body, "discard")
            self._merge(before)
            if dict(self.variables.maps[0]) == before and undefined == self.remarks.undefined:
                break
        return [Line(head, body=copies + body)]

    def _assignment(self, target: n.Node, source: n.Node) -> list[Line]:
        name = root(target)
        if name is None:
            raise Untranslatable("an assignment to something that is not a variable")
        if isinstance(source, n.Function) and isinstance(target, n.Name):
            definition = self.definition(self.spelled(name), source)
            self.bind(name, Kind(Shape.FUNCTION, candidates=(definition,)))
            return [Line(definition)]
        if inner := assignment(source):
            lines = self._assignment(*inner)
            while deeper := assignment(inner[1]):
                inner = deeper
            return lines + self._assignment(target, inner[isinstance(inner[1], n.Number)])
        value = self.value(source)
        if isinstance(target, n.Name):
            value = self._to_keep(name, source, value)
            return [Line(f"{self.bind(name, value.kind)} = {value}")]
        if name not in self.variables.maps[0] and name in self.variables:
            raise Untranslatable(f"a function that changes its own copy of the outer {name}")
        whole = self.value(n.Name(name))
        value = self.kept(value) if whole.shape in k.LISTS else value
        texts, kind = replace_part(self, whole, target, value)
        self.bind(name, kind)
        return [Line(text) for text in texts]

    def _to_keep(self, name: str, source: n.Node, value: Code) -> Code:
        """R copies on assignment. Python needs to only if one of the two is changed later."""
        if value.negated or (value.of == "int" and value.literal and "-" in value.text):
            value = value.typed(value.kind.but(signed=True))
        if value.shape is Shape.NULL and (name in self.edited or self._grows(name)):
            return Code("[]", Kind(Shape.VECTOR, complete=True, length=0))
        may_share = value.text.isidentifier() or _VIEW.fullmatch(value.text)
        owner = None if isinstance(source, n.Call) else root(source)
        if value.shape in k.MUTABLE and may_share and {name, owner} & self.edited:
            return value.then(".copy()")
        return self.kept(value)

    def _grows(self, name: str) -> bool:
        calls = (
            x for x in self.nodes if isinstance(x, n.Call) and n.called_name(x) in ("c", "append")
        )
        return any(argument.value == n.Name(name) for x in calls for argument in x.arguments)


def _statement_blocks(node: n.Node) -> list[n.Node]:
    """The blocks in braces that a statement runs as statements."""
    match node:
        case n.Block():
            return [node]
        case n.If(_, then, otherwise):
            return _statement_blocks(then) + (_statement_blocks(otherwise) if otherwise else [])
        case n.For(_, _, body) | n.While(_, body):
            return _statement_blocks(body)
        case n.Call(n.Name(name), (n.Argument(_, n.Node() as inner),)) if name in _SILENCERS:
            return _statement_blocks(inner)
    return []
