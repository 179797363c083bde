"""Building and searching text."""

import re

from pyplm.port import convert, kinds as k
from pyplm.port.code import (
    FALSE,
    TRUE,
    Code,
    Untranslatable,
    call,
    commas,
    constant,
    flag,
    quote,
    shifted,
    word,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Shape
from pyplm.rlang import nodes as n

_SPECIFIER = re.compile(r"%(?:%|([-+ 0]*)(\d*)(\.\d+)?([dfegsi]))")


def _interpolated(pieces: list[str | tuple[Code, str]]) -> Code:
    """Texts, and values with their formats, as one f-string."""
    fields = [piece for piece in pieces if not isinstance(piece, str)]
    if not fields:
        return constant("".join(map(str, pieces)))
    # Before Python 3.12 an f-string cannot hold its own kind of quotes, or a backslash.
    inline = not any(re.search(r"['\\{}#:!]", code.text) for code, _ in fields)
    parts = []
    for piece in pieces:
        if isinstance(piece, str):
            parts.append(piece.replace("{", "{{").replace("}", "}}"))
        else:
            value = piece[0].text.replace('"', "'") if inline else ""
            parts.append("{" + value + f":{piece[1]}" * bool(piece[1]) + "}")
    text = quote("".join(parts))
    if inline and text.startswith('"'):
        return Code(f"f{text}", k.TEXT)
    if inline:
        return Code('f"' + text[1:-1].replace('"', '\\"') + '"', k.TEXT)
    return Code(f"{text}.format({commas(code for code, _ in fields)})", k.TEXT)


def _piece(x: Code) -> str | tuple[Code, str]:
    if type(x.literal) in (str, int):
        return str(x.literal)
    if x.of == "logical":
        return convert.as_text(x), ""
    return x, ".15g" if x.of == "float" else ""


def _over_elements(t: Context, items: list[Code]) -> tuple[list[Code], str]:
    """One element of each value, and the loop that runs over those that are vectors."""
    items = [x.require("text made", Shape.SCALAR, *k.VECTORS) for x in items]
    vectors = [x for x in items if x.shape is not Shape.SCALAR]
    names = [
        t.fresh("item" if len(vectors) == 1 else f"item{place}")
        for place in range(1, len(vectors) + 1)
    ]
    unused = iter(names)
    elements = [
        x if x.shape is Shape.SCALAR else Code(next(unused), x.kind.element()) for x in items
    ]
    sources = [convert.iterable(x) for x in vectors]
    source = f"zip({commas(sources)}, strict=True)" if len(sources) > 1 else commas(sources)
    return elements, f" for {commas(names)} in {source}" if vectors else ""


@rule("paste", "paste0", by_row=True)
def _paste(
    t: Context, *dots: n.Argument, sep: Code | None = None, collapse: Code | None = None, name: str
) -> Code:
    items = [x for x in t.values(dots) if x.shape is not Shape.NULL]
    if collapse and t.groups:
        raise Untranslatable("paste() with collapse= within groups")
    if collapse and len(items) == 1 and items[0].of == "text" and items[0].shape in k.VECTORS:
        return Code(f"{collapse.atom}.join({items[0]})", k.TEXT)
    elements, loop = _over_elements(t, items)
    between = _piece(sep or constant(" " * (name == "paste")))
    one = _interpolated([piece for x in elements for piece in (between, _piece(x))][1:])
    if loop and collapse:
        return Code(f"{collapse.atom}.join({one}{loop})", k.TEXT)
    return Code(f"[{one}{loop}]", k.NAMES) if loop else one


@rule("sprintf", by_row=True)
def _sprintf(t: Context, fmt: Code, *dots: n.Argument) -> Code:
    elements, loop = _over_elements(t, t.values(dots))
    template, unused, start = word(fmt, "fmt"), iter(elements), 0
    pieces: list[str | tuple[Code, str]] = []
    if "%" in _SPECIFIER.sub("", template) or len(
        re.findall("%[^%]", template.replace("%%", ""))
    ) != len(elements):
        raise Untranslatable("this format of sprintf()")
    for match in _SPECIFIER.finditer(template):
        pieces.append(template[start : match.start()])
        pieces.append("%" if match[0] == "%%" else _formatted(next(unused), *match.groups("")))
        start = match.end()
    one = _interpolated([*pieces, template[start:]])
    return Code(f"[{one}{loop}]", k.NAMES) if loop else one


def _formatted(x: Code, flags: str, width: str, precision: str, letter: str) -> tuple[Code, str]:
    align = "<" if "-" in flags else ">" * (letter == "s" and bool(width))
    if letter == "s":
        return x if x.of in ("text", "int") else convert.as_text(x), f"{align}{width}{precision}"
    if letter in "di":
        precision, letter = ("", "d" * bool(width)) if x.of == "int" else (".0", "f")
    return x, f"{align}{flags.replace('-', '')}{width}{precision}{letter}"


@rule("format")
def _format(t: Context, x: Code, *, digits: Code | None = None) -> Code:
    digits = digits or constant(7)
    if x.require("format()", Shape.SCALAR).of not in k.NUMBERS or type(digits.literal) is not int:
        raise Untranslatable("format() of what is not known to be a number, or to computed digits")
    t.note("Python switches to an exponent at other sizes than R's format().")
    return _interpolated([(x, f".{digits}g")])


@rule("reformulate")
def _reformulate(t: Context, termlabels: Code, response: Code, intercept: Code = TRUE) -> Code:
    terms = Code(f'" + ".join({convert.listed(termlabels, "reformulate()")})', k.TEXT)
    ending = "" if flag(intercept, "intercept") else " - 1"
    return _interpolated([_piece(response), " ~ ", _piece(terms), ending]).typed(k.FORMULA)


def _method(x: Code, text: str, user: str, of: str = "text") -> Code:
    """A method of str, for one text or for each of several."""
    if x.shape is Shape.SCALAR:
        return convert.as_text(x).then(text, of=of)
    x = convert.series(convert.as_text(x), user)
    return x.then(f".str{text}", of=of)


@rule("toupper", "tolower", "trimws", by_row=True)
def _case(t: Context, x: Code, *, name: str) -> Code:
    return _method(x, ".strip()" if name == "trimws" else f".{name[2:]}()", f"{name}()")


@rule("substr", "substring", by_row=True)
def _substr(t: Context, x: Code, start: Code, stop: Code | None = None) -> Code:
    first = shifted(start, -1)
    return _method(x, f"[{'' if first.literal == 0 else first}:{stop or ''}]", "substr()")


@rule("nchar", by_row=True)
def _nchar(t: Context, x: Code) -> Code:
    return (
        Code(f"len({convert.as_text(x)})", k.INT)
        if x.shape is Shape.SCALAR
        else _method(x, ".len()", "nchar()", "float")
    )


def _pattern(pattern: Code, fixed: Code) -> Code:
    text = word(pattern, "pattern")
    if flag(fixed, "fixed"):
        return constant(re.escape(text))
    if "[:" in text or "\\<" in text:
        raise Untranslatable("a character class that Python's patterns lack")
    return pattern


@rule("gsub", "sub", by_row=True)
def _gsub(
    t: Context, pattern: Code, replacement: Code, x: Code, *, fixed: Code = FALSE, name: str
) -> Code:
    pattern, once = _pattern(pattern, fixed), 1 if name == "sub" else None
    if x.shape is Shape.SCALAR:
        return Code(call("re.sub", pattern, replacement, convert.as_text(x), count=once), k.TEXT)
    return _method(x, call(".replace", pattern, replacement, n=once, regex=True), f"{name}()")


@rule("grepl", by_row=True)
def _grepl(t: Context, pattern: Code, x: Code, *, fixed: Code = FALSE) -> Code:
    if x.shape is Shape.SCALAR:
        return Code(f"bool({call('re.search', _pattern(pattern, fixed), x)})", k.LOGICAL)
    found = _method(x, call(".contains", _pattern(pattern, fixed), na=False), "grepl()", "logical")
    return found.typed(found.kind.but(complete=True))


@rule("grep")
def _grep(t: Context, pattern: Code, x: Code, *, value: Code = FALSE, fixed: Code = FALSE) -> Code:
    if not flag(value, "value"):
        return t.call("which", _grepl(t, pattern, x, fixed=fixed))
    item = t.fresh("item")
    test = call("re.search", _pattern(pattern, fixed), item)
    return Code(f"[{item} for {item} in {convert.iterable(x)} if {test}]", k.NAMES)
