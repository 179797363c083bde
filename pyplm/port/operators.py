"""R's arithmetic, comparisons and logic: by position, and with missing values that spread."""

import re
from functools import reduce

from pyplm.port import convert, kinds as k
from pyplm.port.code import Code, Untranslatable, constant, infix, prefix, shifted, whole
from pyplm.port.context import Context
from pyplm.port.kinds import Kind, Shape

ARITHMETIC = {"+": "+", "-": "-", "*": "*", "/": "/", "^": "**", "%%": "%", "%/%": "//"}
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
_RANK = [Shape.SCALAR, Shape.ARRAY, Shape.SERIES, Shape.MATRIX, Shape.TABLE, Shape.FRAME]
_NUMERAL = re.compile(r"-?\d+(\.\d+)?")


def paired(a: Code, b: Code, user: str) -> tuple[Code, Code, Kind]:
    """Two operands that meet element by element, and the kind of the outcome."""
    a, b = (convert.computable(x.require(user, *k.ATOMIC)) for x in (a, b))
    if a.kind.length == 1 and b.shape is not Shape.SCALAR:
        a = convert.beside(a, k.UNKNOWN)
    flip = _RANK.index(b.shape) > _RANK.index(a.shape)
    large, small = (b, a) if flip else (a, b)
    if small.kind.length not in (None, 1, large.kind.length) and large.kind.length:
        raise Untranslatable(f"{user} of vectors of different lengths")
    if _RANK.index(large.shape) > _RANK.index(Shape.SERIES) and small.shape in k.VECTORS:
        small = convert.unlabelled(small).then("[:, None]")  # R runs down the columns.
    elif large.shape in k.FRAMES:
        small = convert.unlabelled(small)
    else:
        small = convert.beside(small, large.kind)
    kind = large.kind.but(complete=a.kind.complete and b.kind.complete, members={}, closed=False)
    return (small, large, kind) if flip else (large, small, kind)


def arithmetic(t: Context, symbol: str, a: Code, b: Code) -> Code:
    if t.in_unused_function and Shape.UNKNOWN in (a.shape, b.shape):
        return infix(convert.computable(a), ARITHMETIC[symbol], convert.computable(b))
    if loose := [x for x in (a, b) if x.kind == Kind(of="float")]:
        result = arithmetic(t, symbol, *(x.typed(k.FLOAT) if x in loose else x for x in (a, b)))
        return result.typed(loose[0].kind) if result.shape is Shape.SCALAR else result
    if any(x.of in ("text", "formula", *k.FACTORS) for x in (a, b)):
        raise Untranslatable(f"{symbol} of text or a factor")
    a, b, kind = paired(convert.as_number(a), convert.as_number(b), symbol)
    if symbol in "*^" and "float" not in (a.of, b.of) and kind.shape is not Shape.SCALAR:
        a, b = _without_overflow(symbol, a, b)
    exact = (
        {a.of, b.of} <= {"int", "logical"} and symbol != "/" and not (symbol == "^" and b.negated)
    )
    complete = kind.complete and (symbol in "+-*" or b.literal is not None)
    kind = kind.but(of="int" if exact else "float", complete=complete, signed=False, maker=None)
    return infix(a, ARITHMETIC[symbol], b, kind)


def _without_overflow(symbol: str, a: Code, b: Code) -> tuple[Code, Code]:
    """pandas reads large whole numbers as integers, whose products overflow in silence."""
    if symbol == "^" and isinstance(b.literal, int):
        return a, constant(float(b.literal))
    if symbol == "*" and (Shape.SCALAR in (a.shape, b.shape) or {a.of, b.of} == {"int"}):
        return a, b
    if a.shape is Shape.SCALAR:
        return a, b.then(".astype(float)", of="float")
    return a.then(".astype(float)", of="float"), b


def minus(x: Code) -> Code:
    result = prefix("-", convert.as_number(x.require("-", *k.ATOMIC)))
    return Code(result.text, result.kind, negated=x)


def run(first: Code, last: Code) -> Code:
    """first:last."""
    if first.negated and last.negated:
        return minus(run(first.negated, last.negated))
    first, last = whole(first), whole(last)
    kind = Kind(Shape.VECTOR, "int", complete=True)
    known = first.literal is not None and last.literal is not None
    if known:
        kind = kind.but(length=abs(last.literal - first.literal) + 1)
    if first.literal > last.literal if known else first.literal is None and last.literal in (0, 1):
        return Code(f"list(range({first}, {shifted(last, -1)}, -1))", kind)
    if kind.length and kind.length <= 3:
        return Code(str(list(range(first.literal, last.literal + 1))), kind, (first, last))
    return Code(f"list(range({convert.bounds((first, last))}))", kind, (first, last))


def comparable(x: Code, other: Code) -> tuple[Code, Code]:
    """R compares a number with a text, or with a factor, as text."""
    items = other.literal if isinstance(other.literal, list) else [other.literal]
    numerals = all(isinstance(item, str) and _NUMERAL.fullmatch(item) for item in items)
    if numerals and x.of in k.NUMBERS:
        numbers = [float(item) if "." in item else int(item) for item in items]
        return x, constant(numbers if isinstance(other.literal, list) else numbers[0])
    if numerals and x.of != "text":
        return convert.as_text(x), other
    if other.of in k.NUMBERS and x.of in ("text", "factor"):
        if None in items:
            return convert.as_text(x), convert.as_text(other)
        texts = [f"{item:.15g}" for item in items]
        return convert.as_text(x), constant(texts if isinstance(other.literal, list) else texts[0])
    if other.of in k.NUMBERS and x.of is None and x.shape is Shape.SERIES and None not in items:
        return x.then(".astype(float)", of="float"), other  # It may be a factor of numerals.
    if other.of == "text" and other.literal is None and x.of in (*k.NUMBERS, "index"):
        return convert.as_text(x), other
    return x, other


def condition(true: Code, false: Code, known: Code | None = None) -> Code:
    """A condition that is missing where it is neither true nor false."""
    kind = true.kind.but(of="logical", complete=False)
    known = known or infix(true, "|", false)
    held = convert.labelled(true, "a condition made")
    text = f'{held.atom}.astype("boolean").where({known})'
    return Code(text, kind.but(shape=held.shape), truth=(true, false), known=known)


def compare(symbol: str, a: Code, b: Code) -> Code:
    if symbol in ("==", "!=") or "text" in (a.of, b.of):
        a, b = comparable(a, b)
        b, a = comparable(b, a)
    a, b, kind = paired(a, b, symbol)
    kind = kind.but(of="logical", complete=True)
    sides = [infix(a, each, b, kind) for each in (symbol, OPPOSITES[symbol])]
    doubtful = [x for x in (a, b) if not x.kind.complete and x.shape is not Shape.SCALAR]
    if not doubtful:
        return Code(sides[0].text, kind, truth=(sides[0], sides[1]))
    present = (
        Code(f"{x.atom}.notna()" if x.shape in k.PANDAS else f"pd.notna({x})") for x in doubtful
    )
    known = reduce(lambda x, y: infix(x, "&", y), present)
    # NaN is unequal to everything, and a nullable text column compares to NA.
    true, false = (
        infix(side, "&", known, kind)
        if each == "!=" or "text" in (x.of for x in doubtful)
        else side
        for side, each in zip(sides, (symbol, OPPOSITES[symbol]), strict=True)
    )
    return condition(true, false, known)


def member(x: Code, table: Code) -> Code:
    """x %in% table."""
    x, table = comparable(x, table)
    choices = convert.iterable(table.require("%in%", Shape.SCALAR, *k.VECTORS))
    if x.shape is Shape.SCALAR:
        pool = convert.listed(table, "%in%") if table.shape is Shape.SERIES else choices
        return infix(x, "in", pool, k.LOGICAL)
    return convert.series(x, "%in%").then(f".isin({choices})", of="logical", complete=True)


def negation(x: Code) -> Code:
    true, false = convert.truth(x)
    if x.kind.complete or x.shape is Shape.SCALAR:
        return Code(false.text, false.kind, truth=(false, true))
    return condition(false, true, x.known)


def logic(symbol: str, a: Code, b: Code) -> Code:
    """&, |, && and ||."""
    if a.shape is b.shape is Shape.SCALAR:
        return infix(a, "and" if "&" in symbol else "or", b, k.LOGICAL)
    if len(symbol) == 2:
        raise Untranslatable(f"{symbol} of values that are not known to be single")
    sides = []
    for x, y, each in zip(
        convert.truth(a), convert.truth(b), (symbol, "&|".replace(symbol, "")), strict=True
    ):
        x, y, kind = paired(x, y, symbol)
        sides.append(infix(x, each, y, kind))
    true, false = sides
    if all(x.kind.complete or x.shape is Shape.SCALAR for x in (a, b)):
        return Code(true.text, true.kind, truth=(true, prefix("~", true)))
    return condition(true, false)


def product(a: Code, b: Code) -> Code:
    """a %*% b. What R holds as a matrix of one row or column stays a vector."""
    if b.transposed and a.shape in k.VECTORS:
        return Code(f"np.outer({a}, {b.transposed})", k.MATRIX)
    a = a.transposed or a
    a, b = (convert.unlabelled(x.require("%*%", *k.ATOMIC[1:])) for x in (a, b))
    vectors = (a.shape, b.shape).count(Shape.ARRAY)
    return infix(a, "@", b, [k.MATRIX, k.ARRAY, k.FLOAT][vectors])
