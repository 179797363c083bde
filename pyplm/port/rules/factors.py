"""Factors, and conversions between numbers, text and factors."""

import itertools

from pyplm.port import convert, kinds as k, operators
from pyplm.port.code import (
    FALSE,
    ONE,
    TRUE,
    Code,
    Untranslatable,
    call,
    constant,
    flag,
    infix,
    whole,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Shape


@rule("as.numeric", "as.double", "as.integer", by_row=True)
def _as_numeric(t: Context, x: Code, *, name: str) -> Code:
    if x.shape in (Shape.MATRIX, Shape.TABLE):
        x = t.call("as.vector", x)
    x = convert.computable(x.require(f"{name}()", Shape.SCALAR, *k.VECTORS))
    if x.of is None:
        raise Untranslatable(
            f"{name}() of what may be a factor, where R gives the codes and not the values"
        )
    if x.shape is Shape.SCALAR and x.of not in k.FACTORS:
        number = x if x.of in k.NUMBERS else Code(f"float({x})", k.FLOAT)
        return whole(number) if name == "as.integer" else number
    if x.of in k.FACTORS:
        numbers = infix(convert.codes(x), "+", ONE, x.kind.but(of="int"))
        x = numbers if x.kind.complete else numbers.then(".replace(0, np.nan)", of="float")
    elif x.of in ("text", "plain"):
        x = Code(
            call("pd.to_numeric", x, errors='"coerce"'), x.kind.but(of="float", complete=False)
        )
    x = convert.as_number(x)
    if name == "as.integer" and x.of != "int":
        x = Code(f"np.trunc({x})", x.kind)
    # R drops the names and the panel index. The columns of a frame keep their rows, to go back.
    return (
        convert.unlabelled(x) if x.kind.named or x.kind.maker else x.typed(x.kind.but(panel=False))
    )


@rule("as.character", by_row=True)
def _as_character(t: Context, x: Code) -> Code:
    return convert.as_text(x)


@rule("factor", "as.factor", "ordered", by_row=True)
def _factor(
    t: Context,
    x: Code,
    levels: Code | None = None,
    labels: Code | None = None,
    *,
    ordered: Code | None = None,
    name: str,
) -> Code:
    if t.groups and not levels and x.shape is not Shape.SERIES:
        raise Untranslatable("factor() within groups")
    x = convert.series(x, "factor()")
    ordered = TRUE if name == "ordered" else ordered
    if levels:
        x, levels = operators.comparable(x, levels)
    if x.of == "logical" and not levels:
        x = convert.as_text(x)
    kind = (
        '"category"'
        if not (levels or ordered)
        else call("pd.CategoricalDtype", *[levels] * bool(levels), ordered=ordered)
    )
    x = x.then(
        f".astype({kind})"
        + ".cat.remove_unused_categories()"
        * (x.of in ("factor", None) and name != "as.factor" and not levels),
        of="factor",
        complete=x.kind.complete and not levels,
    )
    return x.then(f".cat.rename_categories({convert.listed(labels, 'labels=')})") if labels else x


def _a_factor(x: Code, user: str) -> Code:
    if x.require(user, Shape.SERIES).of not in (*k.FACTORS, None):
        raise Untranslatable(f"{user} of what is not a factor")
    return x.then('.astype("category")', of="factor") if x.of == "index" else x


@rule("levels", "nlevels")
def _levels(t: Context, x: Code, *, name: str) -> Code:
    levels = f"{_a_factor(x, f'{name}()').atom}.cat.categories"
    return (
        Code(f"len({levels})", k.INT)
        if name == "nlevels"
        else Code(f"{levels}.astype(str).tolist()", k.NAMES)
    )


@rule("droplevels")
def _droplevels(t: Context, x: Code) -> Code:
    if x.shape is Shape.FRAME:
        return x.then(
            '.apply(lambda x: x.cat.remove_unused_categories() if x.dtype == "category" else x)'
        )
    return _a_factor(x, "droplevels()").then(".cat.remove_unused_categories()")


@rule("relevel", by_row=True)
def _relevel(t: Context, x: Code, ref: Code) -> Code:
    if ref.of != "text":
        raise Untranslatable("relevel() by position")
    level = t.fresh("level")
    first = f"key=lambda {level}: str({level}) != {ref.binding(6)}"
    return t.reusing(
        _a_factor(x, "relevel()"),
        lambda f: f.then(f".cat.reorder_categories(sorted({f.atom}.cat.categories, {first}))"),
    )


@rule("cut")
def _cut(
    t: Context,
    x: Code,
    breaks: Code,
    labels: Code | None = None,
    *,
    right: Code = TRUE,
    include_lowest: Code = FALSE,
) -> Code:
    closed_right, lowest = flag(right, "right"), flag(include_lowest, "include.lowest")
    labels = labels or _interval_labels(breaks, closed_right, lowest)
    if labels.of != "text" or (lowest and not closed_right):
        raise Untranslatable("cut() with these options")
    x, breaks = convert.series(x, "cut()"), breaks.require("cut() at the breaks", *k.VECTORS)
    text = call(
        "pd.cut",
        x,
        breaks,
        labels=labels,
        right=None if closed_right else False,
        include_lowest=lowest or None,
        ordered=False,
    )
    return Code(text, x.kind.but(of="factor", complete=False))


def _interval_labels(breaks: Code, closed_right: bool, lowest: bool) -> Code:
    """R's labels, such as "(0,5]"."""
    points = Code(breaks.text.replace("np.inf", "1e999")).literal
    texts = (
        [f"{x:.3g}".replace("inf", "Inf") for x in points]
        if isinstance(points, list) and breaks.of in k.NUMBERS
        else []
    )
    if len(set(texts)) < max(len(texts), 2):
        raise Untranslatable("cut() at computed breaks, without labels=")
    labels = [f"({a},{b}]" if closed_right else f"[{a},{b})" for a, b in itertools.pairwise(texts)]
    return constant([f"[{labels[0][1:]}", *labels[1:]] if lowest else labels)
