"""Lists, and the apply family as comprehensions."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyplm.port import convert, kinds as k
from pyplm.port.code import (
    NONE,
    TRUE,
    Code,
    Ready,
    Untranslatable,
    commas,
    dictionary,
    flag,
    quote,
    whole,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.port.rules.matrices import stacked
from pyplm.port.rules.summaries import each_group
from pyplm.rlang import nodes as n


@rule("list")
def _list(t: Context, *dots: n.Argument) -> Code:
    names, items = [argument.name for argument in dots], [t.kept(t.value(a.value)) for a in dots]
    item = k.join_all(x.kind.other_rows() for x in items)
    if not items:
        return Code("{}", Kind(Shape.DICT, length=0, item=item))
    if not any(names):
        members = {str(place): x.kind for place, x in enumerate(items)}
        return Code(
            f"[{commas(items)}]",
            Kind(Shape.LIST, length=len(items), members=members, closed=True, item=item),
        )
    if not all(names) or len(set(names)) < len(names):
        raise Untranslatable("a list in which only some items have names of their own")
    named = {name or "": x for name, x in zip(names, items, strict=True)}
    members = {name: x.kind for name, x in named.items()}
    return Code(
        dictionary(named), Kind(Shape.DICT, named=True, members=members, closed=True, item=item)
    )


@rule("as.list")
def _as_list(t: Context, x: Code, *, keep_attributes: Code | None = None) -> Code:
    if x.shape is Shape.FRAME:
        panel = (
            x.kind.panel
            and keep_attributes is not None
            and flag(keep_attributes, "keep.attributes")
        )
        item = x.kind.anonymous().column().but(panel=panel)
        return Code(f"dict({x.atom}.items())", Kind(Shape.DICT, named=True, item=item))
    if x.shape is Shape.SERIES and x.kind.named:
        return Code(f"{x.atom}.to_dict()", Kind(Shape.DICT, named=True, item=x.kind.element()))
    return (
        x
        if x.shape in k.LISTS
        else convert.listed(x, "as.list()").typed(Kind(Shape.LIST, item=x.kind.element()))
    )


@dataclass(frozen=True)
class _Mapped:
    """A function's value for each item, and the items' names if they have any."""

    body: Code
    loop: str
    key: str | None

    def __str__(self) -> str:
        return (
            f"{{{self.key}: {self.body} {self.loop}}}" if self.key else f"[{self.body} {self.loop}]"
        )


def _mapped(
    t: Context, x: Code, function: n.Node, dots: Sequence[n.Argument], texts_name: bool
) -> _Mapped:
    if isinstance(function, n.Unary) and function.operator == "~":  # purrr's shorthand.
        function = n.Function((n.Argument(".x", None),), function.operand)
    name = t.parameter(function, "item", "each")
    source, key = convert.iterable(x), None
    if x.shape is Shape.FRAME or x.kind.named:
        key = t.fresh("name", "key")
        loop = f"for {key}, {name} in {x.atom}.items()"
    else:
        key = name if texts_name and x.of == "text" else None
        loop = f"for {name} in {source}"
    # R's lapply sees the columns of a pdata.frame without their index.
    item = source.kind.but(panel=False) if x.shape is Shape.FRAME else source.kind
    item = item.but(rows=item.rows or object()) if item.shape in (*k.PANDAS, Shape.RESULT) else item
    with t.scope():
        t.variables.setdefault(name, k.UNKNOWN)  # So that no inner loop takes the name.
        body = t.applied(function, [n.Argument(None, Ready(Code(name, item))), *dots])
    if body.shape is Shape.ACTION and not body.text.startswith(("print(", "for_")):
        raise Untranslatable("a function without a value, applied to each item")
    return _Mapped(body, loop, key)


def _as_items(mapped: _Mapped) -> Code:
    shape = Shape.DICT if mapped.key else Shape.LIST
    return Code(
        str(mapped), Kind(shape, named=bool(mapped.key), item=mapped.body.kind.other_rows())
    )


@rule("lapply", "map")
def _lapply(t: Context, X: Code, FUN: n.Node, *dots: n.Argument) -> Code:
    return _as_items(_mapped(t, X, FUN, dots, texts_name=False))


def _simplified(t: Context, mapped: _Mapped) -> Code:
    kind = mapped.body.kind
    if kind.shape is Shape.SCALAR:
        result = Kind(
            Shape.SERIES if mapped.key else Shape.VECTOR,
            kind.of,
            kind.complete,
            named=bool(mapped.key),
        )
        return Code(f"pd.Series({mapped})" if mapped.key else str(mapped), result)
    if kind.shape in k.VECTORS:
        return stacked(_as_items(mapped), "cbind")
    t.note("The results stay a list, which R's sapply() may simplify.")
    return Code(str(mapped))


@rule("sapply", "map_dbl")
def _sapply(
    t: Context,
    X: Code,
    FUN: n.Node,
    *dots: n.Argument,
    simplify: Code = TRUE,
    USE_NAMES: Code = TRUE,
) -> Code:
    mapped = _mapped(t, X, FUN, dots, texts_name=flag(USE_NAMES, "USE.NAMES"))
    return _simplified(t, mapped) if flag(simplify, "simplify") else _as_items(mapped)


@rule("vapply")
def _vapply(t: Context, X: Code, FUN: n.Node, FUN_VALUE: n.Node, *dots: n.Argument) -> Code:
    return _sapply(t, X, FUN, *dots)


@rule("replicate")
def _replicate(t: Context, n: Code, expr: n.Node) -> Code:
    with t.scope():
        body = t.value(expr)
    return _simplified(t, _Mapped(body, f"for _ in range({whole(n)})", None))


@rule("apply")
def _apply(t: Context, X: Code, MARGIN: Code, FUN: n.Node, *dots: n.Argument) -> Code:
    X = convert.labelled(X.require("apply()", Shape.MATRIX, *k.FRAMES), "")
    if MARGIN.literal not in (1, 2):
        raise Untranslatable("apply() over a computed margin")
    part = Kind(Shape.SERIES, X.kind.anonymous().of, named=MARGIN.literal == 1)
    how = each_group(t, FUN, part, dots).require("apply() with a result", Shape.SCALAR)
    if MARGIN.literal == 2:
        return Code(f"{X.atom}.apply({how})", k.NAMED_NUMBERS.but(of=how.of))
    return Code(f"{X.atom}.apply({how}, axis=1)", X.kind.column().but(of=how.of, complete=False))


@rule("unlist")
def _unlist(t: Context, x: Code) -> Code:
    if x.shape in (Shape.SCALAR, *k.VECTORS):
        return x
    item = x.require("unlist()", *k.LISTS).kind.element()
    if item.shape is Shape.SCALAR:
        if x.kind.named:
            return Code(f"pd.Series({x})", Kind(Shape.SERIES, item.of, named=True))
        return Code(
            x.text if x.shape is Shape.LIST else f"list({convert.iterable(x)})",
            Kind(Shape.VECTOR, item.of),
        )
    if item.shape not in k.VECTORS:
        raise Untranslatable(f"unlist() of a list of {item.shape.value}")
    return Code(f"np.concatenate(list({convert.iterable(x)}))", Kind(Shape.ARRAY, item.of))


@rule("do.call")
def _do_call(t: Context, what: n.Node, args: Code) -> Code:
    name = (
        what.value if isinstance(what, n.String) else what.name if isinstance(what, n.Name) else ""
    )
    if name not in ("rbind", "cbind"):
        raise Untranslatable("do.call() of a function other than rbind and cbind")
    return stacked(args.require("do.call()", *k.LISTS), name)


@rule("switch")
def _switch(t: Context, EXPR: Code, *dots: n.Argument) -> Code:
    if EXPR.of != "text" or not EXPR.is_cheap or not dots or not all(a.name for a in dots[:-1]):
        raise Untranslatable("switch() by position or on a computed text")
    cases = [(argument.name, t.value(argument.value)) for argument in dots]
    default = NONE if cases[-1][0] else cases.pop()[1]
    tests = [f"{x.binding(2)} if {EXPR} == {quote(name or '')} else " for name, x in cases]
    return Code(
        "".join(tests) + default.text, k.join_all([default.kind, *(x.kind for _, x in cases)])
    )
