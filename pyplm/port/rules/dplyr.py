"""dplyr's verbs as chains of pandas methods. The grouping is known here, and not at run time."""

from pyplm.port import convert, kinds as k, operators
from pyplm.port.assignments import with_renamed
from pyplm.port.code import (
    FALSE,
    NAN,
    ONE,
    Code,
    Untranslatable,
    call,
    constant,
    dictionary,
    flag,
    keywords,
    prefix,
    quote,
    whole,
    word,
)
from pyplm.port.context import Columns, Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.port.rules.frames import (
    assigned,
    filtered,
    in_frame,
    joined,
    named_columns,
    selected,
    selection,
)
from pyplm.port.rules.summaries import REDUCTIONS, by_group, grouping
from pyplm.port.rules.vectors import chosen
from pyplm.rlang import nodes as n


def _frame(x: Code, user: str) -> Code:
    return x.require(f"{user}()", Shape.FRAME)


def _names(t: Context, x: Code, dots: tuple[n.Argument, ...]) -> list[str]:
    if any(argument.name for argument in dots):
        raise Untranslatable("a computed or renamed column in this place")
    return [name for argument in dots for name in selection(t, x.kind, argument.value)]


@rule("filter")
def _filter(t: Context, _data: Code, *dots: n.Argument) -> Code:
    tests = [argument.value for argument in dots if argument.value and not argument.name]
    if not tests or len(tests) < len(dots):
        raise Untranslatable("filter() with these arguments")
    test = tests[0]
    for other in tests[1:]:
        test = n.Binary("&", test, other)
    return filtered(t, _frame(_data, "filter"), test)


def _spread(t: Context, frame: Kind, dots: tuple[n.Argument, ...]) -> list[n.Argument]:
    """Arguments with each across() written out, column by column."""
    found = []
    for argument in dots:
        call = argument.value
        if (
            not isinstance(call, n.Call)
            or n.called_name(call) != "across"
            or len(call.arguments) < 2
        ):
            found.append(argument)
            continue
        columns, function, *rest = call.arguments
        names = [word(t.value(a.value), ".names") for a in rest if a.name == ".names"] or ["{.col}"]
        for name in selection(t, frame, columns.value):
            label = names[0].replace("{.col}", name).replace("{col}", name)
            others = tuple(a for a in rest if a.name != ".names")
            found += [n.Argument(label, _on_column(function.value, name, others))] * (
                name not in frame.groups
            )
    return found


def _on_column(function: n.Node | None, name: str, others: tuple[n.Argument, ...]) -> n.Node:
    match function:
        case n.Name():
            return n.Call(function, (n.Argument(None, n.Name(name)), *others))
        case n.Unary("~", body):
            holes = [n.Name(".x"), n.Name(".")]
        case n.Function((parameter,), body):
            holes = [n.Name(parameter.name or "")]
        case _:
            raise Untranslatable("across() with several functions")
    return n.rewrite(body, lambda node: n.Name(name) if node in holes else None)


@rule("mutate", "transmute")
def _mutate(t: Context, _data: Code, *dots: n.Argument, name: str) -> Code:
    arguments = _spread(t, _frame(_data, name).kind, dots)
    computed = [a for a in arguments if a.name or not isinstance(a.value, n.Name)]
    if any(a.name and a.name.startswith(".") for a in computed):
        raise Untranslatable(f"{name}() with options")
    result = assigned(t, _data, named_columns(computed, f"{name}()"), in_turn=True)
    kept = [n.String(a.name) if a.name else a.value for a in arguments]
    return result if name == "mutate" else selected(t, result, kept)


@rule("select")
def _select(t: Context, _data: Code, *dots: n.Argument) -> Code:
    result = selected(t, _frame(_data, "select"), [argument.value for argument in dots])
    return _rename(t, result, *(a for a in dots if a.name)) if any(a.name for a in dots) else result


@rule("rename")
def _rename(t: Context, _data: Code, *dots: n.Argument) -> Code:
    kind = _frame(_data, "rename").kind
    pairs = named_columns(dots, "rename()")
    return with_renamed(
        _data, {old: new for new, node in pairs for old in selection(t, kind, node)}
    )


@rule("group_by")
def _group_by(t: Context, _data: Code, *dots: n.Argument) -> Code:
    return _data.typed(_data.kind.but(groups=tuple(_names(t, _frame(_data, "group_by"), dots))))


@rule("ungroup")
def _ungroup(t: Context, x: Code) -> Code:
    return x.typed(_frame(x, "ungroup").kind.but(groups=()))


@rule("arrange")
def _arrange(t: Context, _data: Code, *dots: n.Argument) -> Code:
    names, ascending = [], []
    for argument in dots:
        match argument.value:
            case n.Call(n.Name("desc"), (n.Argument(_, key),)) | n.Unary("-", key):
                ascending.append(False)
            case key:
                ascending.append(True)
        names += _names(t, _frame(_data, "arrange"), (n.Argument(argument.name, key),))
    by, order = (constant(x if len(x) > 1 else x[0]) for x in (names or [""], ascending or [True]))
    return _data.then(
        call(
            ".sort_values",
            by,
            ascending=None if all(ascending) else order,
            kind='"stable"' if len(names) == 1 else None,
        ),
        rows=None,
    )


def _named_aggregation(t: Context, frame: Kind, node: n.Node) -> Code | None:
    """("x", "mean") for mean(x), where pandas' own way with missing values is R's."""
    match node:
        case n.Call(n.Name("n"), ()):
            return Code(f'({quote(frame.groups[0])}, "size")', k.INT)
        case n.Call(n.Name(function), (n.Argument(None, n.Name(column)), *options)) if (
            function in REDUCTIONS and (column in frame.members or column not in t.variables)
        ):
            skips = [(o.name, t.value(o.value).literal) for o in options] == [("na.rm", True)]
            if skips or (not options and frame.column(column).complete):
                return Code(f"({quote(column)}, {quote(REDUCTIONS[function])})", k.FLOAT)
    return None


@rule("summarise", "summarize")
def _summarise(t: Context, _data: Code, *dots: n.Argument, _groups: Code | None = None) -> Code:
    groups = _frame(_data, "summarise").kind.groups
    columns = named_columns(_spread(t, _data.kind, dots), "summarise()")
    # The last columns may be computed from the summaries before them.
    names = [n.Name(name) for name, _ in columns]
    derived = (
        i for i, (_, node) in enumerate(columns) if any(x in names[:i] for x in n.walk(node))
    )
    first = next(derived, len(columns))
    if any(
        n.called_name(x) in (*REDUCTIONS, "n") for _, node in columns[first:] for x in n.walk(node)
    ):
        raise Untranslatable("summarise() that sums up a summary which it has just made")
    result = assigned(t, _summaries(t, _data, columns[:first]), columns[first:], in_turn=True)
    left = {"drop": (), "keep": groups}.get(
        word(_groups, ".groups") if _groups else "", groups[:-1]
    )
    return result.typed(result.kind.but(groups=left))


def _summaries(t: Context, data: Code, columns: list[tuple[str, n.Node]]) -> Code:
    frame = data.kind
    kind = Kind(Shape.FRAME, members=frame.only(frame.groups).members, closed=True)
    found = ((name, _named_aggregation(t, frame, node)) for name, node in columns if frame.groups)
    simple = {name: how for name, how in found if how}
    if simple and len(simple) == len(columns):
        members = {**kind.members, **{name: how.kind for name, how in simple.items()}}
        split = grouping(frame, frame.groups, as_index=False)
        return Code(
            f"{data.atom}.groupby({split}).agg({keywords(simple)})", kind.but(members=members)
        )

    def row() -> Code:
        values = {
            name: t.value(node).require("a summary made", Shape.SCALAR) for name, node in columns
        }
        members = {**kind.members, **{name: x.kind for name, x in values.items()}}
        form = "pd.Series({})" if frame.groups else "pd.DataFrame([{}])"
        return Code(form.format(dictionary(values)), kind.but(members=members))

    one = in_frame(t, data.typed(frame.but(groups=())), row, direct=not frame.groups)
    if frame.groups:
        split = f"{data.atom}.groupby({grouping(frame, frame.groups)})"
        return Code(f"{split}.apply({one}, include_groups=False).reset_index()", one.kind)
    return one if data.text.isidentifier() else Code(f"{data.atom}.pipe({one})", one.kind)


@rule("count", "tally")
def _count(t: Context, x: Code, *dots: n.Argument) -> Code:
    groups = (*_frame(x, "count").kind.groups, *_names(t, x, dots))
    counted = _summarise(
        t, x.typed(x.kind.but(groups=groups)), n.Argument("n", n.Call(n.Name("n"), ()))
    )
    return counted.typed(counted.kind.but(groups=x.kind.groups))


@rule("distinct")
def _distinct(t: Context, _data: Code, *dots: n.Argument, _keep_all: Code = FALSE) -> Code:
    names = [*_frame(_data, "distinct").kind.groups, *_names(t, _data, dots)] if dots else []
    if names and flag(_keep_all, ".keep_all"):
        return _data.then(f".drop_duplicates({constant(names)})", rows=None)
    return (selected(t, _data, list(map(n.String, names))) if names else _data).then(
        ".drop_duplicates()", rows=None
    )


@rule("pull")
def _pull(t: Context, _data: Code, var: n.Node) -> Code:
    return Columns(_frame(_data, "pull"))[selection(t, _data.kind, var)[0]]


@rule("slice_head", "slice_tail")
def _slice_head(t: Context, _data: Code, *, n: Code = ONE, name: str) -> Code:
    kind = _frame(_data, name).kind
    if kind.groups:
        order = call(".sort_values", constant(list(kind.groups)), kind='"stable"')
        _data = _data.then(f"{order}.groupby({grouping(kind, kind.groups)})")
    return _data.then(f".{name.removeprefix('slice_')}({whole(n)})", rows=None)


@rule("slice")
def _slice(t: Context, _data: Code, rows: n.Node) -> Code:
    match rows:
        case n.Call(n.Name("n"), ()):
            return _slice_head(t, _data, name="slice_tail")
        case n.Binary(":", n.Number(1), count) | (n.Number(1) as count):
            return _slice_head(t, _data, n=t.value(count), name="slice_head")
    raise Untranslatable("slice() of other rows than the first or the last")


@rule("left_join", "inner_join", "right_join", "full_join")
def _join(t: Context, x: Code, y: Code, by: n.Node | None = None, *, name: str) -> Code:
    keys = None
    if isinstance(by, n.Call) and n.called_name(by) in ("c", "join_by"):
        pairs = [(a.name, selection(t, k.UNKNOWN, a.value)[0]) for a in by.arguments]
        keys = constant([left or right for left, right in pairs]), constant([r for _, r in pairs])
    elif by is not None:
        keys = t.value(by), t.value(by)
    return joined(x, y, keys, name.removesuffix("_join").replace("full", "outer"))


def _columns(t: Context, user: str) -> Columns:
    if t.columns is None:
        raise Untranslatable(f"{user}() outside a dplyr verb")
    return t.columns


@rule("n", by_row=True)
def _n(t: Context) -> Code:
    columns = _columns(t, "n")
    if not t.groups:
        return Code(f"len({columns.frame})", k.INT)
    return by_group(t, columns[t.groups[0]]).then('.transform("size")', of="int", complete=True)


@rule("row_number", by_row=True)
def _row_number(t: Context) -> Code:
    columns = _columns(t, "row_number")
    if not t.groups:
        return Code(f"np.arange(1, len({columns.frame}) + 1)", Kind(Shape.ARRAY, "int", True))
    counts = by_group(t, columns[t.groups[0]]).then(".cumcount()", of="int", complete=True)
    return operators.arithmetic(t, "+", counts, ONE)


@rule("dplyr::lag", "dplyr::lead", by_row=True)
def _lag(
    t: Context,
    x: Code,
    n: Code = ONE,
    default: Code = NAN,
    order_by: Code | None = None,
    *,
    name: str,
) -> Code:
    if x.kind.panel:
        t.note(f"This is {name}(), which takes no notice of the panel index.")
    x = convert.series(x, f"{name}()")
    steps = whole(n) if name.endswith("lag") else prefix("-", whole(n))
    shift = call(".shift", steps, fill_value=None if default.is_missing else default)
    if order_by:
        if not convert.same_rows(x.kind, order_by.kind):
            raise Untranslatable(f"{name}() ordered by another frame's column")
        shift += f".reindex({order_by.atom}.index)"
        x = x.then(f'.loc[{order_by.atom}.sort_values(kind="stable").index]')
    return by_group(t, x).then(shift, complete=False, of="float" if x.of == "int" else x.of)


@rule("first", "last", by_row=True)
def _first(t: Context, x: Code, *, name: str) -> Code:
    x, place = convert.series(x, f"{name}()"), f".iloc[{0 if name == 'first' else -1}]"
    if t.groups:
        return by_group(t, x).then(f".transform(lambda x: x{place})")
    return Code(x.atom + place, x.kind.element())


@rule("dplyr::between", by_row=True)
def _between(t: Context, x: Code, left: Code, right: Code) -> Code:
    return operators.logic("&", operators.compare(">=", x, left), operators.compare("<=", x, right))


@rule("case_when", by_row=True)
def _case_when(t: Context, *dots: n.Argument, _default: Code = NAN) -> Code:
    tests: list[Code] = []
    values: list[Code] = []
    for argument in dots:
        if not isinstance(case := argument.value, n.Binary) or case.operator != "~":
            raise Untranslatable("case_when() with something other than cases")
        test = t.value(case.left)
        if test.literal is True:
            return chosen(tests, values, t.value(case.right))
        tests.append(convert.truth(test.require("case_when()", *k.VECTORS))[0])
        values.append(t.value(case.right))
    return chosen(tests, values, _default)


@rule("coalesce", "replace_na", by_row=True)
def _coalesce(t: Context, x: Code, y: Code) -> Code:
    if y.shape is not Shape.SCALAR and not convert.same_rows(x.kind, y.kind):
        raise Untranslatable("filling from other rows")
    return x.require("coalesce()", Shape.SERIES).then(f".fillna({y})", complete=y.kind.complete)
