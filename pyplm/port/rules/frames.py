"""Base R's functions of data frames."""

import re
from collections.abc import Callable, Sequence

from pyplm.port import convert, kinds as k
from pyplm.port.assignments import assignment, column_value, with_renamed
from pyplm.port.code import (
    FALSE,
    TRUE,
    Code,
    Untranslatable,
    call,
    constant,
    dictionary,
    flag,
    keywords,
    whole,
    words,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.port.rules.library import with_subject
from pyplm.port.rules.matrices import labelled_arguments, side_by_side
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

_HELPERS = {"starts_with": "^{}", "ends_with": "{}$", "contains": "{}"}


def in_frame(t: Context, frame: Code, compute: Callable[[], Code], direct: bool = True) -> Code:
    """A value computed among a frame's columns, as pandas' methods take it.

    It names the frame if that is a variable and `direct`, and is otherwise a function of the frame.
    """
    direct = direct and frame.text.isidentifier()
    name = frame.text if direct else t.fresh("d", "df", "frame")
    kind = frame.kind.but(rows=frame.kind.rows or object())
    with t.scope(inline=not direct, frame=Code(name, kind)):
        code = compute()
    return code if direct or code.literal is not None else Code(f"lambda {name}: {code}", code.kind)


def filtered(t: Context, frame: Code, test: n.Node) -> Code:
    def rows() -> Code:
        assert t.columns
        condition = t.value(test).require("a filter made", *k.VECTORS)
        return convert.beside(convert.truth(condition)[0], t.columns.frame.kind)

    mask = in_frame(t, frame, rows)
    return frame.then(f"[{mask}]" if frame.text.isidentifier() else f".loc[{mask}]", rows=None)


def assigned(t: Context, frame: Code, columns: Sequence[tuple[str, n.Node]], in_turn: bool) -> Code:
    """A frame with new columns. With `in_turn`, each sees those before it."""
    kind = frame.kind
    values: dict[str, Code] = {}
    for name, node in columns:
        if name in values or node == n.Constant("NULL"):
            frame = Code(f"{frame.atom}.assign({keywords(values)})", kind) if values else frame
            values = {}
        if node == n.Constant("NULL"):
            kind = kind.without([name])
            frame = Code(f"{frame.atom}.drop(columns={constant(name)})", kind)
            continue
        uses_new = any(x == n.Name(new) for x in n.walk(node) for new in values) or bool(
            set(values) & set(kind.groups)
        )
        if uses_new and not in_turn and not frame.text.isidentifier():
            raise Untranslatable("transform() that changes a column and uses its old values")

        def column(node: n.Node = node) -> Code:
            assert t.columns
            return column_value(t.value(node), t.columns.frame)

        seen = frame.typed(kind) if in_turn else frame
        values[name] = in_frame(t, seen, column, direct=not (in_turn and uses_new))
        kind = kind.with_column(name, values[name].kind)
    return Code(f"{frame.atom}.assign({keywords(values)})", kind) if values else frame


def named_columns(dots: Sequence[n.Argument], user: str) -> list[tuple[str, n.Node]]:
    if not all(argument.name and argument.value for argument in dots):
        raise Untranslatable(f"{user} with a column that has no name")
    return [(argument.name or "", argument.value or n.Node()) for argument in dots]


def _pattern(helper: str, part: str) -> str:
    return "(?i)" + _HELPERS[helper].format(re.escape(part))


def selection(t: Context, frame: Kind, node: n.Node | None) -> list[str]:
    """The columns that a part of select() names."""
    known = list(frame.members) if frame.closed else None
    match node:
        case n.Name(name) if name in frame.members or name not in t.variables:
            return [name]
        case n.String(name):
            return [name]
        case n.Number(place) if known and 1 <= place <= len(known):
            return [known[int(place) - 1]]
        case n.Parenthesis(inner):
            return selection(t, frame, inner)
        case n.Call(n.Name("c" | "all_of"), arguments) if not any(a.name for a in arguments):
            return [name for argument in arguments for name in selection(t, frame, argument.value)]
        case n.Call(n.Name("everything"), ()) if known:
            return known
        case n.Call(n.Name(helper), (n.Argument(None, n.String(part)),)) if (
            known and helper in _HELPERS
        ):
            return [name for name in known if re.search(_pattern(helper, part), name)]
        case n.Binary(":", first, last) if known:
            ends = [name for end in (first, last) for name in selection(t, frame, end)]
            if len(ends) == 2 and set(ends) <= set(known):
                return known[known.index(ends[0]) : known.index(ends[1]) + 1]
    raise Untranslatable(f"the choice of columns {deparse(node) if node else ''}")


def selected(t: Context, frame: Code, nodes: Sequence[n.Node | None]) -> Code:
    match nodes:
        case [n.Name(name) as node] | [
            n.Call(n.Name("all_of"), (n.Argument(_, n.Name(name) as node),))
        ] if t.variables.get(name, k.UNKNOWN).of == "text" and name not in frame.kind.members:
            return Code(
                f"{frame.atom}[{convert.listed(t.value(node), 'select()')}]",
                frame.kind.but(closed=False),
            )
        case [n.Binary(":", n.Name(first), n.Name(last))] if not frame.kind.closed:
            return frame.then(f".loc[:, {constant(first)}:{constant(last)}]")
    dropped = [x.operand for x in nodes if isinstance(x, n.Unary) and x.operator in "-!"]
    if len(dropped) == len(nodes):
        names = [name for node in dropped for name in selection(t, frame.kind, node)]
        return Code(f"{frame.atom}.drop(columns={constant(names)})", frame.kind.without(names))
    names = [name for node in nodes for name in selection(t, frame.kind, node)]
    names = list(dict.fromkeys([*(g for g in frame.kind.groups if g not in names), *names]))
    return Code(f"{frame.atom}[{constant(names)}]", frame.kind.only(names))


def _ungrouped(x: Code, user: str) -> Code:
    return x.require(user, Shape.FRAME).typed(x.kind.but(groups=()))


def _without_index(x: Code, nodes: Sequence[n.Node], user: str) -> Code:
    """Base R's functions see the columns of a pdata.frame as plain vectors."""
    if any(
        n.called_name(part) in ("lag", "lead", "diff") for node in nodes for part in n.walk(node)
    ):
        raise Untranslatable(f"a lag or difference inside {user}, where R loses the panel index")
    return _ungrouped(x, user)


@rule("with")
def _with(t: Context, data: Code, expr: n.Node) -> Code:
    def inside(frame: Code) -> Code:
        with t.scope(inline=False, frame=frame):
            return t.value(expr)

    has_formula = any(isinstance(x, n.Binary) and x.operator == "~" for x in n.walk(expr))
    return t.reusing(_without_index(data, [] if has_formula else [expr], "with()"), inside)


@rule("subset")
def _subset(
    t: Context, x: Code, subset: n.Node | None = None, select: n.Node | None = None
) -> Code:
    x = _without_index(x, [subset] if subset else [], "subset()")
    x = filtered(t, x, subset) if subset else x
    return selected(t, x, [select]) if select else x


@rule("transform")
def _transform(t: Context, _data: Code, *dots: n.Argument) -> Code:
    columns = named_columns(dots, "transform()")
    return assigned(
        t,
        _without_index(_data, [node for _, node in columns], "transform()"),
        columns,
        in_turn=False,
    )


@rule("within")
def _within(t: Context, data: Code, expr: n.Node) -> Code:
    pairs = [
        assignment(node) for node in (expr.statements if isinstance(expr, n.Block) else [expr])
    ]
    columns = [(p[0].name, p[1]) for p in pairs if p and isinstance(p[0], n.Name)]
    if len(columns) < len(pairs):
        raise Untranslatable("within() with more than assignments of columns")
    result = assigned(t, _without_index(data, [expr], "within()"), columns, in_turn=True)
    # R adds the new columns in reverse order, so positions are not to be trusted.
    return result.typed(result.kind.but(closed=False))


@rule("data.frame", "tibble")
def _data_frame(
    t: Context,
    *dots: n.Argument,
    stringsAsFactors: Code = FALSE,
    check_names: Code | None = None,
    row_names: Code | None = None,
) -> Code:
    items = labelled_arguments(t, dots)
    if flag(stringsAsFactors, "stringsAsFactors"):
        raise Untranslatable("data.frame() with stringsAsFactors=TRUE")
    if not items:
        return Code("pd.DataFrame()", Kind(Shape.FRAME, length=0))
    if items[0][1].shape in (Shape.MATRIX, *k.FRAMES, Shape.DICT):
        first = _as_data_frame(t, items[0][1])
        return side_by_side([(None, first), *items[1:]], "data.frame()")
    if not all(name for name, _ in items):
        raise Untranslatable("data.frame() with a column that has no name")
    values = [x.require("a column made", Shape.SCALAR, *k.VECTORS) for _, x in items]
    renumbered = row_names is not None and row_names.shape is Shape.NULL
    leader = next(
        (
            x
            for x in values
            if x.shape is Shape.SERIES and x.kind.rows and not x.kind.panel and not renumbered
        ),
        None,
    )
    kind = Kind(
        Shape.FRAME,
        closed=True,
        rows=leader and leader.kind.rows,
        named=bool(leader and leader.kind.named),
    )
    columns = {name or "": convert.beside(x, kind) for name, x in items}
    for name, x in columns.items():
        kind = kind.with_column(name, x.kind)
    single = all(x.shape is Shape.SCALAR for x in columns.values())
    frame = Code(
        f"pd.DataFrame([{dictionary(columns)}])"
        if single
        else f"pd.DataFrame({dictionary(columns)})",
        kind,
    )
    if row_names and not renumbered:
        return frame.then(
            f".set_axis({convert.listed(row_names, 'row.names=')})", named=True, rows=None
        )
    return frame


@rule("as.data.frame", "as_tibble")
def _as_data_frame(t: Context, x: Code, *dots: n.Argument) -> Code:
    x.require("as.data.frame()", Shape.MATRIX, *k.FRAMES, Shape.DICT)
    if x.kind.panel and x.shape is Shape.FRAME:
        return with_subject(t, "as.data.frame", x, dots).typed(x.kind.but(panel=False, rows=None))
    t.values(dots)
    if x.shape is Shape.MATRIX:
        return Code(
            f'pd.DataFrame({x}).rename(columns=lambda place: f"V{{place + 1}}")',
            Kind(Shape.FRAME, x.of),
        )
    if x.shape is Shape.DICT:
        # R puts an X before a name that starts with a digit.
        name = '("X" + name if name[0].isdigit() else name)'
        text = f"pd.DataFrame({{{name}: np.asarray(column) for name, column in {x.atom}.items()}})"
        return Code(text, Kind(Shape.FRAME, x.kind.element().of))
    return x.typed(x.kind.but(shape=Shape.FRAME, groups=()))


@rule("head", "tail")
def _head(t: Context, x: Code, n: Code | None = None, *, name: str) -> Code:
    count = whole(n or constant(6))
    if x.shape in k.PANDAS:
        return x.then(f".{name}({count})", rows=None, length=None)
    x.require(f"{name}()", *k.VECTORS, Shape.MATRIX, Shape.LIST)
    part = (
        f"[:{count}]"
        if name == "head"
        else f"[{count.negated or f'-{count.atom}' if count.literal is None else -count.literal}:]"
    )
    return x.then(part, length=None, members={}, closed=False)


@rule("na.omit", "drop_na", by_row=True)
def _na_omit(t: Context, object: Code, *dots: n.Argument) -> Code:
    x = convert.labelled(object, "na.omit()")
    names = [name for argument in dots for name in selection(t, x.kind, argument.value)]
    if names:
        return x.then(f".dropna(subset={constant(names)})", rows=None)
    members = {name: kind.but(complete=True) for name, kind in x.kind.members.items()}
    return x.then(".dropna()", rows=None, length=None, complete=True, members=members)


@rule("complete.cases")
def _complete_cases(t: Context, x: Code) -> Code:
    x = convert.labelled(x, "complete.cases()")
    text = f"{x.atom}.notna()" + ".all(axis=1)" * (x.shape in k.FRAMES)
    return Code(text, Kind(Shape.SERIES, "logical", True, rows=x.kind.rows))


def joined(x: Code, y: Code, keys: tuple[Code, Code] | None, how: str, **options: object) -> Code:
    """A merge, with R's suffixes for the columns that both frames have."""
    a, b = (each.require("a merge", Shape.FRAME).kind for each in (x, y))
    names = [words(key) for key in keys] if keys else [[]]
    if keys is None or keys[0] == keys[1]:
        on = {"on": keys and keys[0]}
    elif names[0] and names[1]:
        changes = dict(zip(names[1], names[0], strict=False))
        y, on = with_renamed(y, changes), {"on": keys[0]}
        b = y.kind
    else:
        raise Untranslatable("a merge on computed names")
    shared = set(a.members) & set(b.members) - set(names[0] or ()) if keys else set()
    may_clash = keys and (shared or not (a.closed and b.closed))
    text = call(
        f"{x.atom}.merge",
        y,
        **on,
        how=None if how == "inner" else constant(how),
        **options,
        suffixes='(".x", ".y")' if may_clash else None,
    )
    members = {
        name: kind for name, kind in {**b.members, **a.members}.items() if name not in shared
    }
    open_kinds = {each.of for each in (a, b) if not each.closed}
    kind = Kind(
        Shape.FRAME,
        "plain" if open_kinds == {"plain"} and not shared else None,
        members=members,
        groups=a.groups,
    )
    return Code(text, kind if how == "inner" else kind.with_gaps())


@rule("merge")
def _merge(
    t: Context,
    x: Code,
    y: Code,
    by: Code | None = None,
    by_x: Code | None = None,
    by_y: Code | None = None,
    all: Code = FALSE,
    all_x: Code | None = None,
    all_y: Code | None = None,
    sort: Code = TRUE,
) -> Code:
    left, right = by_x or by, by_y or by
    if any(key and key.of != "text" for key in (left, right)) or bool(left) != bool(right):
        raise Untranslatable("merge() by position or by row names")
    keeps = [flag(each or all, "all") for each in (all_x, all_y)]
    how = [["inner", "right"], ["left", "outer"]][keeps[0]][keeps[1]]
    return joined(x, y, (left, right) if left and right else None, how, sort=sort)
