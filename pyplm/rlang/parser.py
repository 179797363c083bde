"""The R parser, for formulas and for scripts: precedence climbing over the tokens."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from pyplm.rlang import nodes as n
from pyplm.rlang.lexer import RSyntaxError, Token, syntax_error, tokenize

MAX_DEPTH = 80
"""How deep an expression may nest, which keeps every walk of the tree within Python's stack."""

_LEVELS = ["?", "=", "<- <<- :=", "-> ->>", "~", "| ||", "& &&", "!", "== != < > <= >=", "+ -"]
_LEVELS += ["* /", "% |>", ":", "sign", "^", "$ @"]
_POWER = {operator: power for power, level in enumerate(_LEVELS, 1) for operator in level.split()}
_PREFIX = {"?": "?", "~": "~", "!": "!", "+": "sign", "-": "sign"}
_RIGHT_TO_LEFT = {"=", "<-", "<<-", ":=", "^"}
_ARGUMENT = _POWER["="] + 1

_Node = TypeVar("_Node", bound=n.Node)


def infix_power(operator: str) -> int:
    """How tightly an infix operator binds; 0 for anything else."""
    return 0 if operator == "!" else _POWER.get("%" if operator.startswith("%") else operator, 0)


def parse_expression(text: str) -> n.Node:
    """Parse one expression, in which line breaks mean nothing."""
    parser = _Parser(text, "(")
    node = parser.expression()
    parser.expect("end")
    return node


def parse_script(text: str) -> tuple[n.Node, ...]:
    """Parse a sequence of statements."""
    return _Parser(text, "").statements("end")


class _Parser:
    def __init__(self, text: str, enclosure: str) -> None:
        self.text = text
        self.tokens = [token for token in tokenize(text) if token.kind != "comment"]
        self.position = 0
        self.last_end = 0
        self.depth = 0
        self.deepest = 0
        # A line break ends a statement at top level and in braces, but not in brackets.
        self.enclosures = [enclosure]

    def skip_newlines(self) -> None:
        while self.tokens[self.position].kind == "newline":
            self.position += 1

    def peek(self) -> Token:
        if self.enclosures[-1] == "(":
            self.skip_newlines()
        return self.tokens[self.position]

    def take(self) -> Token:
        token = self.peek()
        self.position += token.kind != "end"
        self.last_end = token.end
        return token

    def accept(self, kind: str) -> bool:
        return self.peek().kind == kind and bool(self.take())

    def unexpected(self, token: Token) -> RSyntaxError:
        words = {"end": "end of text", "newline": "end of line"}
        what = words.get(token.kind) or repr(self.text[token.start : token.end][:30])
        return syntax_error(f"Unexpected {what}", self.text, token.start)

    def expect(self, kind: str) -> Token:
        if self.peek().kind != kind:
            raise self.unexpected(self.peek())
        return self.take()

    @contextmanager
    def enclosed(self, opener: Token, closer: str) -> Iterator[None]:
        self.enclosures.append("{" if closer == "}" else "(")
        yield
        if self.peek().kind == "end":
            raise syntax_error(f"Nothing closes the {opener.text!r}", self.text, opener.start)
        for character in closer:
            self.expect(character)
        self.enclosures.pop()

    def placed(self, node: _Node, start: int) -> _Node:
        return replace(node, start=start, end=self.last_end)

    def statements(self, closer: str) -> tuple[n.Node, ...]:
        found: list[n.Node] = []
        while True:
            while self.accept("newline") or self.accept(";"):
                pass
            if self.peek().kind in (closer, "end"):
                return tuple(found)
            found.append(self.expression())
            if self.peek().kind not in ("newline", ";", closer, "end"):
                raise self.unexpected(self.peek())

    def reach(self, depth: int) -> None:
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            problem = f"The expression nests more than {MAX_DEPTH} levels deep"
            raise syntax_error(problem, self.text, self.peek().start)

    def expression(self, least_power: int = 1) -> n.Node:
        self.skip_newlines()
        start, deepest_outside = self.peek().start, self.deepest
        self.depth = self.deepest = self.depth + 1
        self.reach(self.depth)
        node = self.placed(self.operand(), start)
        while (longer := self.continuation(node, least_power)) is not None:
            node = self.placed(longer, start)
            # Everything read so far has become a child of the new node.
            self.reach(self.deepest + 1)
        self.depth, self.deepest = self.depth - 1, max(self.deepest, deepest_outside)
        return node

    def continuation(self, left: n.Node, least_power: int) -> n.Node | None:
        """The call, subscript or operation that `left` begins, if one binds tightly enough."""
        kind = self.peek().kind
        if kind == "(":
            return n.Call(left, self.arguments(self.take(), ")"))
        if kind in ("[", "[["):
            return n.Subscript(left, self.arguments(self.take(), "]" * len(kind)), kind == "[[")
        power = infix_power(kind)
        if power < least_power:
            return None
        if kind in ("+", "-"):
            rest = []
            while self.peek().kind in ("+", "-"):
                rest.append((self.take().kind, self.expression(power + 1)))
            return n.Additive(left, tuple(rest))
        self.take()
        if kind in ("$", "@"):
            self.skip_newlines()
            field = self.take() if self.peek().kind == "string" else self.expect("name")
            return n.Binary(kind, left, self.placed(n.Name(field.text), field.start))
        return n.Binary(kind, left, self.expression(power + (kind not in _RIGHT_TO_LEFT)))

    def operand(self) -> n.Node:
        token = self.take()
        match token.kind:
            case "number":
                digits = token.text.removesuffix("L")
                value = int(digits, 16) if digits[:2] in ("0x", "0X") else digits
                return n.Number(float(value), token.text.endswith("L"))
            case "string":
                return n.String(token.text)
            case "constant":
                return n.Constant(token.text)
            case "name" if self.accept("::") or self.accept(":::"):
                return n.Name(self.expect("name").text, token.text)
            case "name":
                return n.Name(token.text)
            case "(":
                return n.Parenthesis(self.parenthesised(token))
            case "{":
                with self.enclosed(token, "}"):
                    return n.Block(self.statements("}"))
            case kind if kind in _PREFIX:
                return n.Unary(kind, self.expression(_POWER[_PREFIX[kind]] + 1))
        return self.control(token)

    def control(self, token: Token) -> n.Node:
        match token.kind:
            case "function" | "\\":
                parameters = self.arguments(self.expect("("), ")")
                return n.Function(tuple(map(self.parameter, parameters)), self.body())
            case "if":
                condition = self.parenthesised(self.expect("("))
                return n.If(condition, self.body(), self.body() if self.accept_else() else None)
            case "for":
                with self.enclosed(self.expect("("), ")"):
                    variable = self.expect("name").text
                    self.expect("in")
                    sequence = self.expression()
                return n.For(variable, sequence, self.body())
            case "while":
                return n.While(self.parenthesised(self.expect("(")), self.body())
            case "repeat":
                return n.While(None, self.body())
            case "break" | "next":
                return n.Jump(token.kind)
        raise self.unexpected(token)

    def body(self) -> n.Node:
        return self.expression(_POWER["="])

    def parenthesised(self, opener: Token) -> n.Node:
        with self.enclosed(opener, ")"):
            return self.expression()

    def accept_else(self) -> bool:
        """In braces, but not at top level, `else` may begin the next line."""
        before = self.position
        if self.enclosures[-1]:
            self.skip_newlines()
        if not self.accept("else"):
            self.position = before
        return self.position != before

    def arguments(self, opener: Token, closer: str) -> tuple[n.Argument, ...]:
        with self.enclosed(opener, closer):
            if self.peek().kind == closer[0]:
                return ()
            found = [self.argument()]
            while self.accept(","):
                found.append(self.argument())
            return tuple(found)

    def argument(self) -> n.Argument:
        first, before, name = self.peek(), self.position, None
        if first.kind in ("name", "string", "constant"):
            self.take()
            if self.accept("="):
                name = first.text
            else:
                self.position = before
        empty = self.peek().kind in (",", ")", "]", "end")
        return self.placed(
            n.Argument(name, None if empty else self.expression(_ARGUMENT)), first.start
        )

    def parameter(self, argument: n.Argument) -> n.Argument:
        if argument.name is not None:
            return argument
        if not isinstance(argument.value, n.Name):
            raise syntax_error("A function's parameter must be a name", self.text, argument.start)
        return replace(argument, name=argument.value.name, value=None)
