"""Making vectors, and picking among their elements."""

from pyplm.port import convert, kinds as k, operators
from pyplm.port.assignments import with_labels
from pyplm.port.code import (
    FALSE,
    NAN,
    ONE,
    TRUE,
    ZERO,
    Code,
    Untranslatable,
    call,
    commas,
    constant,
    dictionary,
    flag,
    infix,
    shifted,
    vector,
    whole,
    word,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_COUNTS = Kind(Shape.ARRAY, "int", complete=True)


@rule("c", by_row=True)
def _c(t: Context, *dots: n.Argument) -> Code:
    names, items = [argument.name for argument in dots], [t.value(a.value) for a in dots]
    if any(x.shape is Shape.FUNCTION for x in items):
        return t.by_rule("list", dots)
    if items and items[0].shape in k.LISTS and not any(names):
        return _joined_lists(items)
    items = [
        _unname(t, x, name="c") if x.shape in (Shape.MATRIX, Shape.TABLE) else x for x in items
    ]
    items = [x.require("c()", Shape.NULL, Shape.SCALAR, *k.VECTORS) for x in items]
    kept = [(name, x) for name, x in zip(names, items, strict=True) if x.shape is not Shape.NULL]
    items = [x for _, x in kept]
    if "text" in {x.of for x in items}:
        items = [x if x.is_missing or x.kind.length == 0 else convert.as_text(x) for x in items]
    if len(items) == 1 and not any(names):
        return items[0]
    whole_vector = vector(items)
    singles = all(x.shape is Shape.SCALAR for x in items)
    kind = whole_vector.kind.but(length=len(items) if singles else None)
    if singles and any(names):
        labels = [name or "" for name, _ in kept]
        unique = len(set(labels)) == len(labels)
        content = (
            dictionary(dict(zip(labels, items, strict=True)))
            if unique
            else f"{whole_vector}, index={constant(labels)}"
        )
        return Code(f"pd.Series({content})", kind.but(shape=Shape.SERIES, named=True))
    if items and all(x.shape is Shape.SERIES and x.kind.named for x in items) and not any(names):
        return Code(f"pd.concat({whole_vector})", kind.but(shape=Shape.SERIES, named=True))
    kind = (
        kind.but(
            of=k.join_all(
                x.kind.element() for x in items if x.kind.length != 0 and not x.is_missing
            ).of
        )
        if not singles
        else kind
    )
    texts = (x if x.shape is Shape.SCALAR else f"*{convert.iterable(x).atom}" for x in items)
    return Code(f"[{commas(texts)}]", kind)


def _joined_lists(lists: list[Code]) -> Code:
    item = k.join_all(
        x.require("c() of lists", *k.LISTS).kind.element() for x in lists if x.kind.length != 0
    )
    if all(x.shape is Shape.DICT and x.kind.named for x in lists):
        return Code(
            "{" + commas(f"**{x.atom}" for x in lists) + "}",
            Kind(Shape.DICT, named=True, item=item),
        )
    return Code(
        f"[{commas(f'*{convert.iterable(x).atom}' for x in lists)}]", Kind(Shape.LIST, item=item)
    )


@rule("append")
def _append(t: Context, x: Code, values: Code) -> Code:
    return t.call("c", x, values)


@rule("rep")
def _rep(
    t: Context,
    x: Code,
    times: Code | None = None,
    *,
    each: Code | None = None,
    length_out: Code | None = None,
) -> Code:
    x.require("rep()", Shape.SCALAR, *k.VECTORS)
    kind = Kind(Shape.ARRAY, x.of, x.kind.complete)
    if x.shape is Shape.SCALAR and (count := times or each or length_out):
        return Code(
            call("np.full", whole(count), x, dtype="object" if x.of == "text" else None), kind
        )
    text = convert.unlabelled(x).text if x.literal is None else x.text
    if each:
        text = call("np.repeat", text, whole(each))
    if times and not length_out:
        by_element = times.shape is not Shape.SCALAR
        text = call("np.repeat", text, times) if by_element else call("np.tile", text, whole(times))
    return Code(call("np.resize", text, whole(length_out)) if length_out else text, kind)


@rule("seq")
def _seq(
    t: Context,
    from_: Code = ONE,
    to: Code | None = None,
    by: Code | None = None,
    length_out: Code | None = None,
) -> Code:
    if to is None and by is None and length_out is None:
        return operators.run(ONE, from_ if from_.shape is Shape.SCALAR else t.call("length", from_))
    if length_out and to:
        return Code(call("np.linspace", from_, to, whole(length_out)), k.ARRAY)
    by = by or ONE
    exact = from_.of == by.of == "int"
    if length_out:
        steps = infix(by, "*", Code(f"np.arange({whole(length_out)})"))
        return infix(from_, "+", steps, _COUNTS if exact else k.ARRAY)
    if to is None or not isinstance(by.literal, int | float):
        raise Untranslatable("seq() without to=, or with a computed by=")
    if exact and by.literal == 1:
        return operators.run(from_, to)
    if exact:
        stop = shifted(to, 1 if by.literal > 0 else -1)
        return Code(f"list(range({from_}, {stop}, {by}))", _COUNTS.but(shape=Shape.VECTOR))
    return Code(
        call("np.arange", from_, infix(to, "+", infix(by, "*", constant(1e-10))), by), k.ARRAY
    )


@rule("seq_len", "seq_along")
def _seq_len(t: Context, x: Code, *, name: str) -> Code:
    return operators.run(ONE, x if name == "seq_len" else t.call("length", x))


@rule("numeric", "integer", "double", "character", "logical")
def _empty(t: Context, length: Code = ZERO, *, name: str) -> Code:
    if length.literal == 0:
        return Code("[]", Kind(Shape.VECTOR, complete=True, length=0))
    if name in ("character", "logical"):
        return _rep(t, constant("" if name == "character" else False), length)
    return Code(f"np.zeros({whole(length)})", k.ARRAY)


@rule("vector")
def _vector(t: Context, mode: Code, length: Code = ZERO) -> Code:
    if word(mode, "mode") != "list":
        return t.call(word(mode, "mode"), length)
    if length.literal == 0:
        return t.call("list")
    return infix(Code("[None]"), "*", whole(length), Kind(Shape.LIST, item=k.NULL))


@rule("length")
def _length(t: Context, x: Code) -> Code:
    x.require("length()", *k.ATOMIC, *k.LISTS)
    forms = {Shape.SCALAR: "1", Shape.FRAME: f"{x.atom}.shape[1]"}
    forms |= dict.fromkeys((Shape.MATRIX, Shape.TABLE), f"{x.atom}.size")
    return Code(forms.get(x.shape, f"len({x})"), k.INT)


@rule("names")
def _names(t: Context, x: Code) -> Code:
    if x.shape is Shape.DICT and x.kind.named:
        return Code(f"list({x})", k.NAMES)
    return t.call(
        "colnames" if x.shape is Shape.FRAME else "rownames",
        x.require("names()", Shape.SERIES, Shape.FRAME),
    )


@rule("setNames")
def _set_names(t: Context, object: Code, nm: Code) -> Code:
    return with_labels(object, "names", nm)


@rule("unname", "as.vector", "drop")
def _unname(t: Context, x: Code, *, name: str) -> Code:
    if (
        x.require(f"{name}()", Shape.SCALAR, *k.VECTORS, Shape.MATRIX, Shape.TABLE).shape
        is Shape.SCALAR
    ):
        return x
    x = convert.unlabelled(x)
    return (
        x.then('.ravel("F")', shape=Shape.ARRAY)
        if x.shape is Shape.MATRIX and name != "unname"
        else x
    )


def chosen(tests: list[Code], values: list[Code], otherwise: Code) -> Code:
    """For each row the value of the first test that holds."""
    values = [
        convert.beside(x.require("a choice", Shape.SCALAR, *k.VECTORS), k.UNKNOWN) for x in values
    ]
    kind = vector([*values, otherwise]).kind
    if {x.of for x in values} & set(k.FACTORS):
        raise Untranslatable("a choice among factors, where R gives the codes")
    default = (
        "None"
        if otherwise.is_missing and kind.of == "text"
        else convert.beside(otherwise, k.UNKNOWN)
    )
    choices = ["None" if x.is_missing and kind.of == "text" else x.text for x in values]
    if len(tests) == 1:
        text = call("np.where", tests[0], choices[0], default)
    else:
        text = call("np.select", f"[{commas(tests)}]", f"[{commas(choices)}]", default)
    return Code(text, Kind(Shape.ARRAY, kind.of, kind.complete))


@rule("ifelse", "if_else", by_row=True)
def _ifelse(t: Context, test: Code, yes: Code, no: Code) -> Code:
    if test.shape is Shape.SCALAR:
        return Code(f"{yes.binding(2)} if {test.binding(2)} else {no}", k.join(yes.kind, no.kind))
    true, false = convert.truth(test.require("ifelse()", *k.VECTORS))
    if test.kind.complete:
        return chosen([true], [yes], no)
    return chosen([true, false], [yes, no], NAN)


@rule("is.na", by_row=True)
def _is_na(t: Context, x: Code) -> Code:
    gone = convert.missing(x)
    if x.shape not in k.PANDAS:
        return gone
    return Code(gone.text, gone.kind, truth=(gone, Code(f"{x.atom}.notna()", gone.kind)))


@rule("is.null")
def _is_null(t: Context, x: Code) -> Code:
    return infix(x, "is", Code("None"), k.LOGICAL)


@rule("which")
def _which(t: Context, x: Code) -> Code:
    return Code(
        f"np.flatnonzero({convert.truth(x.require('which()', *k.VECTORS))[0]}) + 1", _COUNTS
    )


@rule("which.max", "which.min")
def _which_max(t: Context, x: Code, *, name: str) -> Code:
    return Code(f"np.nanarg{name[-3:]}({x.require(name + '()', *k.VECTORS)}) + 1", k.INT)


@rule("unique")
def _unique(t: Context, x: Code) -> Code:
    return convert.labelled(x, "unique()").then(
        ".drop_duplicates()", rows=None, length=None, panel=x.kind.panel and x.shape is Shape.FRAME
    )


@rule("duplicated")
def _duplicated(t: Context, x: Code) -> Code:
    x = convert.labelled(x, "duplicated()")
    return Code(f"{x.atom}.duplicated()", Kind(Shape.SERIES, "logical", True, rows=x.kind.rows))


@rule("rev")
def _rev(t: Context, x: Code) -> Code:
    return x.require("rev()", *k.VECTORS, Shape.LIST).then(
        ".iloc" * (x.shape is Shape.SERIES) + "[::-1]", rows=None, members={}, closed=False
    )


@rule("sort")
def _sort(t: Context, x: Code, decreasing: Code = FALSE) -> Code:
    x = convert.series(x, "sort()")
    order = "ascending=False, " * flag(decreasing, "decreasing")
    return x.then(
        ".dropna()" * (not x.kind.complete) + f'.sort_values({order}kind="stable")',
        rows=None,
        length=None,
    )


@rule("order")
def _order(t: Context, *dots: n.Argument, decreasing: Code = FALSE) -> Code:
    keys = [x.require("order()", *k.VECTORS) for x in t.values(dots)]
    if flag(decreasing, "decreasing"):
        keys = [
            operators.minus(convert.series(x, "order()").then(".rank()", of="float")) for x in keys
        ]
    keys = [convert.codes(x) if x.of == "factor" else x for x in keys]
    return Code(f"np.lexsort([{commas(reversed(keys))}]) + 1", _COUNTS)


@rule("intersect", "setdiff", "union")
def _sets(t: Context, x: Code, y: Code, *, name: str) -> Code:
    x, y, item = convert.listed(x, f"{name}()"), convert.listed(y, f"{name}()"), t.fresh("item")
    kind = x.kind.but(length=None)
    if name == "union":
        return Code(f"list(dict.fromkeys({infix(x, '+', y)}))", kind)
    test = "in" if name == "intersect" else "not in"
    return Code(f"[{item} for {item} in dict.fromkeys({x}) if {item} {test} {y}]", kind)


@rule("all.equal")
def _all_equal(
    t: Context,
    target: Code,
    current: Code,
    *,
    check_attributes: Code = TRUE,
    tolerance: Code | None = None,
    check_names: Code = TRUE,
) -> Code:
    a, b = (convert.computable(x.require("all.equal()", *k.ATOMIC)) for x in (target, current))
    if "text" in (a.of, b.of):
        return Code(call("np.array_equal", a, b), k.LOGICAL)
    return Code(call("np.allclose", a, b, rtol=tolerance or 1.5e-8, equal_nan=True), k.LOGICAL)


@rule("identical")
def _identical(t: Context, x: Code, y: Code) -> Code:
    if x.shape in k.PANDAS:
        return Code(f"{x.atom}.equals({y})", k.LOGICAL)
    return Code(call("np.array_equal", x.require("identical()", *k.ATOMIC), y), k.LOGICAL)


@rule("isTRUE", "I", "suppressWarnings", "suppressMessages", "invisible", by_row=True)
def _itself(t: Context, x: Code, *, name: str) -> Code:
    return x.require("isTRUE()", Shape.SCALAR) if name == "isTRUE" else x
