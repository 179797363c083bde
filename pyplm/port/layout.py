"""Breaking long lines of Python as its formatters do: at brackets, commas and method calls."""

import re

WIDTH = 88
INDENT = "    "
_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'""")
_LEAD = re.compile(r"return |[^=]* = ")


def _outline(text: str) -> str:
    """The text with all that is inside quotes or brackets blanked out."""
    depth, kept = 0, []
    for character in _STRING.sub(lambda match: "_" * len(match[0]), text):
        depth -= character in ")]}"
        kept.append("_" if depth else character)
        depth += character in "([{"
    return "".join(kept)


def _cut(text: str, places: list[int]) -> list[str]:
    return [text[a:b].strip() for a, b in zip([0, *places], [*places, len(text)], strict=True)]


def wrapped(line: str) -> list[str]:
    """One statement, on as many lines as it needs."""
    text = line.lstrip()
    indent = line[: len(line) - len(text)]
    if len(line) <= WIDTH or text.startswith("#"):
        return [line]
    lead = _LEAD.match(_outline(text))
    if lead and len(parts := _pieces(text[lead.end() :], indent + INDENT)) > 1:
        return [f"{indent}{text[: lead.end()]}(", *parts, f"{indent})"]
    return _at_bracket(text, indent)


def _enclosed(text: str, indent: str) -> list[str]:
    """An expression inside brackets, where a line may end anywhere."""
    if len(indent + text) <= WIDTH:
        return [indent + text]
    parts = _pieces(text, indent)
    return parts if len(parts) > 1 else _at_bracket(text, indent)


def _pieces(text: str, indent: str) -> list[str]:
    """Lines for a long text, a comprehension, a long sum or a chain of method calls."""
    if re.fullmatch(r'"[^"\\]*",?', text):
        return _text_lines(text, indent)
    outline = _outline(text)
    chain = [m.start() + 1 for m in re.finditer(r"[)\]]\.[\w.]+[(\[]", outline)]
    options = [
        [m.start() for m in re.finditer(pattern, outline)]
        for pattern in (r" for ", r" [|&] ", r" [-+] ", r" [*/@] ")
    ]
    is_chain = len(chain) > 1 or any(text[place - 1] == ")" for place in chain)
    places = next((found for found in options if found), chain if is_chain else [])
    if not places or "lambda" in outline:
        return [text]
    return [line for part in _cut(text, places) for line in _enclosed(part, indent)]


def _text_lines(text: str, indent: str) -> list[str]:
    """Python joins adjacent texts, so a formula can break before a + or |."""
    first, *terms = re.split(r"(?= [+|] )", text)
    lines = [indent + first]
    for term in terms:
        if len(lines[-1] + term) < WIDTH:
            lines[-1] += term
        else:
            lines[-1:] = [lines[-1] + '"', f'{indent}"{term}']
    return lines


def _at_bracket(text: str, indent: str) -> list[str]:
    pairs = list(re.finditer(r"(?<=[(\[{])_+(?=[)\]}])", _outline(text)))
    if not pairs:
        return [indent + text]
    start, end = max(pairs, key=lambda match: len(match[0])).span()
    body, inner = text[start:end], indent + INDENT
    # The commas between a lambda's parameters, or a loop's variables, separate no items.
    outline = re.sub(r"lambda [^:]*:| for .*", lambda m: "_" * len(m[0]), _outline(body))
    items = _cut(body, [match.end() for match in re.finditer(",", outline)])
    if len(inner + body) > WIDTH and len(items) > 1:
        items[-1] += ","
        short = len(items) > 8 and max(map(len, items)) < 20
        middle = _filled(items, inner) if short else [x for i in items for x in _enclosed(i, inner)]
    else:
        middle = _enclosed(body, inner)
    return [indent + text[:start], *middle, indent + text[end:]]


def _filled(items: list[str], indent: str) -> list[str]:
    lines = [indent + items[0]]
    for item in items[1:]:
        if len(lines[-1] + item) < WIDTH:
            lines[-1] += f" {item}"
        else:
            lines.append(indent + item)
    return lines
