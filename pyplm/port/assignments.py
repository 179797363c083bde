"""Assignments to a part of a value: a column, some elements, the names."""

from pyplm.port import convert, kinds as k, subscripts
from pyplm.port.code import Code, Untranslatable, call, constant, dictionary, quote, word, words
from pyplm.port.context import Columns, Context
from pyplm.port.kinds import Kind, Shape
from pyplm.port.subscripts import Pick, pick
from pyplm.rlang import nodes as n

Change = tuple[list[str], Kind]
"""Python statements, and the kind of the variable after them."""

_AXES = {"names": "columns", "colnames": "columns", "rownames": "index", "row.names": "index"}


def assignment(node: n.Node) -> tuple[n.Node, n.Node] | None:
    """The target and the value, if this is an assignment."""
    match node:
        case n.Binary("<-" | "=", target, value) | n.Binary("->", value, target):
            return n.Name(target.value) if isinstance(target, n.String) else target, value
    return _updating(node)


def _updating(node: n.Node) -> tuple[n.Node, n.Node] | None:
    """magrittr's `x %<>% f() %>% g()`."""
    match node:
        case n.Binary("%<>%", target, right):
            return target, n.Binary("%>%", target, right)
        case n.Binary("%>%", left, right) if inner := _updating(left):
            return inner[0], n.Binary("%>%", inner[1], right)
    return None


def root(target: n.Node | None) -> str | None:
    """The variable that an assignment to `target` changes."""
    match target:
        case n.Name(name):
            return name
        case n.Binary("$" | "@", inner) | n.Subscript(inner):
            return root(inner)
        case n.Call(_, (first, *_)):
            return root(first.value)
    return None


def named_part(target: n.Node) -> tuple[n.Node, str] | None:
    """The owner and the name in `x$a`, `x[["a"]]`, `x["a"]` and `x[, "a"]`."""
    match target:
        case n.Binary("$", owner, n.Name(name)):
            return owner, name
        case n.Subscript(owner, (n.Argument(None, n.String(name)),)):
            return owner, name
        case n.Subscript(owner, (n.Argument(None, None), n.Argument(None, n.String(name)))):
            return owner, name
    return None


def replace_part(t: Context, x: Code, target: n.Node, value: Code) -> Change:
    """`target <- value`, where the target is a part of the variable `x`."""
    part = named_part(target)
    match target:
        case _ if part and isinstance(part[0], n.Name) and x.shape in (*k.FRAMES, Shape.DICT):
            return _member(x, constant(part[1]), value)
        case _ if part and isinstance(rows := part[0], n.Subscript) and _are_rows(rows):
            return _cells(x, pick(t, rows.arguments[0].value, x.kind), part[1], value)
        case n.Subscript(n.Name(), arguments, double):
            return _subscripted(t, x, [a.value for a in arguments], double, value)
        case n.Subscript(
            n.Call(n.Name("names" | "colnames"), (n.Argument(_, n.Name()),)), (place,)
        ):
            return _some_names(t, x.require("names<-", *k.FRAMES), place.value, value)
        case n.Subscript(inner, (place,)) if (part := named_part(inner)) and isinstance(
            part[0], n.Name
        ):
            return _cells(x, pick(t, place.value, x.kind), part[1], value)
        case n.Call(n.Name("attr"), (n.Argument(_, n.Name()), which)):
            return _attribute(x, word(t.value(which.value), "which"), value)
        case n.Call(n.Name(function), (n.Argument(_, n.Name()),)):
            return _becomes(x, with_labels(x, function, value))
        case n.Call(n.Name("levels"), (n.Argument(_, inner),)) if inner and (
            part := named_part(inner)
        ):
            column = t.value(inner).then(
                f".cat.rename_categories({convert.listed(value, 'levels<-')})"
            )
            if isinstance(part[0], n.Name) and column.of == "factor":
                return _member(x, constant(part[1]), column)
    raise Untranslatable(f"an assignment to this part of {x.shape.value}")


def _are_rows(node: n.Subscript) -> bool:
    return isinstance(node.target, n.Name) and [a.value is None for a in node.arguments] == [
        False,
        True,
    ]


def column_value(value: Code, frame: Code) -> Code:
    """A value as a column of a frame: by position, and repeated if it is short."""
    value.require("a column made", Shape.SCALAR, *k.VECTORS)
    if value.shape is Shape.VECTOR and value.kind.length in range(1, 13):
        return Code(f"np.resize({value}, len({frame}))", value.kind)
    return convert.beside(value, frame.kind)


def _member(x: Code, key: Code, value: Code) -> Change:
    name = key.literal if isinstance(key.literal, str) else None
    if value.shape is Shape.NULL:
        return [f"del {x}[{key}]"], x.kind.without([name]) if name else x.kind.anonymous()
    if x.shape is Shape.DICT:
        by_name = key.of == "text"
        if x.kind.length != 0 and x.kind.named != by_name:
            raise Untranslatable("a list filled both by name and by position")
        item = value.kind.other_rows()
        members = {**x.kind.members, name: value.kind} if name else {}
        item = item if x.kind.length == 0 else k.join(x.kind.element(), item)
        return [f"{x}[{key}] = {value}"], Kind(
            Shape.DICT, named=by_name, members=members, item=item
        )
    value = column_value(value, x)
    kind = (
        x.kind.with_column(name, value.kind)
        if name
        else x.kind.with_column("", value.kind).anonymous()
    )
    return [f"{x}[{key}] = {value}"], kind


def _widened(old: Kind, value: Code) -> tuple[str | None, Kind]:
    """The dtype that a vector needs before it can take a value, if it must change, and its kind."""
    complete = old.complete and value.kind.complete
    if old.of in ("int", "logical") and value.of in ("float", "int") and old.of != value.of:
        return "float", old.but(of="float", complete=complete)
    if old.of in ("logical", *k.NUMBERS) and value.of == "text":
        return "object", old.but(of="text", complete=complete)
    if old.of == "float" and value.of == "logical":
        return "object", old.but(of="logical", complete=complete)
    return None, old.but(complete=complete)


def _cells(x: Code, rows: Pick, name: str, value: Code) -> Change:
    """Some rows of one column."""
    x.require("an assignment to some rows", *k.FRAMES)
    value = convert.beside(value.require("an assignment", Shape.SCALAR, *k.VECTORS), k.UNKNOWN)
    column = Columns(x)[name]
    if rows.by not in ("mask", "position", "label"):
        raise Untranslatable("an assignment to all but some rows")
    dtype, kind = _widened(column.kind, value)
    if x.kind.closed and name not in x.kind.members:
        kind = value.kind.but(complete=False)
    where = f"{x}.index[{rows}]" if rows.by == "position" else rows
    lines = [f"{column} = {column}.astype({dtype})"] if dtype else []
    return [*lines, f"{x}.loc[{where}, {quote(name)}] = {value}"], x.kind.with_column(name, kind)


def _subscripted(
    t: Context, x: Code, places: list[n.Node | None], double: bool, value: Code
) -> Change:
    if len(places) == 1 and x.shape in (Shape.FRAME, Shape.DICT):
        key = t.value(places[0])
        if key.shape is Shape.TABLE and key.of == "logical" and value.shape is Shape.SCALAR:
            return [f"{x} = {x}.mask({convert.truth(key)[0]}, {value})"], x.kind.with_gaps()
        if key.shape is Shape.SCALAR and (key.of == "text" or (x.shape is Shape.DICT and double)):
            return _member(x, key, value)
        if key.of == "text" and x.shape is Shape.FRAME:
            return _several_columns(x, key, value)
    elif len(places) == 1 and (x.shape in k.VECTORS or (x.shape is Shape.LIST and double)):
        return _elements(x, pick(t, places[0], x.kind), value)
    elif len(places) == 2 and x.shape in (Shape.MATRIX, *k.FRAMES):
        rows, columns = pick(t, places[0], x.kind), pick(t, places[1])
        names = subscripts.column_names(x.kind, columns)
        if x.shape in k.FRAMES and rows.by == "all" and columns.by == "label" and columns.single:
            return _member(x, columns.given, value)
        if x.shape is Shape.FRAME and rows.by == "all" and columns.by == "label":
            return _several_columns(x, columns.given, value)
        if x.shape in k.FRAMES and names and columns.single and rows.by != "all":
            return _cells(x, rows, names[0], value)
        return _block(x, rows, columns, value)
    raise Untranslatable(f"an assignment to this part of {x.shape.value}")


def _several_columns(x: Code, names: Code, value: Code) -> Change:
    value.require("columns made", Shape.SCALAR, *k.FRAMES, Shape.DICT)
    column = value.kind.element() if value.shape is Shape.DICT else value.kind.anonymous()
    if value.shape is Shape.DICT:
        value = Code(f"pd.DataFrame({value}).set_axis({x}.index)")
    kind = x.kind
    for name in words(names) or [""]:
        kind = kind.with_column(name, column)
    lines = [f"{x}[{names}] = {convert.beside(value, x.kind)}"]
    return lines, kind if words(names) else kind.anonymous()


def _block(x: Code, rows: Pick, columns: Pick, value: Code) -> Change:
    value = convert.beside(value.require("an assignment", *k.ATOMIC), k.UNKNOWN)
    if value.shape in k.VECTORS and not (rows.single or columns.single):
        raise Untranslatable("a vector spread over a block of a matrix")
    dtype, kind = _widened(x.kind if x.shape is Shape.MATRIX else x.kind.anonymous(), value)
    lines = [f"{x} = {x}.astype({dtype})"] if dtype else []
    if x.shape is Shape.MATRIX:
        return [*lines, f"{x}[{subscripts.matrix_places(x, rows, columns)}] = {value}"], kind
    if {rows.by, columns.by} <= {"all", "position"}:
        return [*lines, f"{x}.iloc[{rows}, {columns}] = {value}"], kind
    if "omission" in (rows.by, columns.by):
        raise Untranslatable("an assignment to all but some rows or columns")
    row, column = (
        f"{x}.{axis}[{each}]" if each.by == "position" else each
        for axis, each in (("index", rows), ("columns", columns))
    )
    return [*lines, f"{x}.loc[{row}, {column}] = {value}"], kind


def _elements(x: Code, chosen: Pick, value: Code) -> Change:
    if x.shape is Shape.LIST:
        item = k.join(x.kind.item or k.NULL, value.kind.other_rows())
        return [f"{x}[{chosen}] = {value}"], Kind(Shape.LIST, item=item)
    value = convert.beside(value.require("an assignment", Shape.SCALAR, *k.VECTORS), k.UNKNOWN)
    if x.shape is Shape.VECTOR and chosen.single and chosen.by == "position":
        if x.kind.length == 0 or x.kind.grows:
            # Assigning to the slice from here replaces an element, or appends one as R does.
            kind = Kind(Shape.VECTOR, value.of, grows=True)
            return [f"{x}[{chosen}:{chosen.given}] = [{value}]"], kind
        return [f"{x}[{chosen}] = {value}"], _widened(x.kind, value)[1]
    if chosen.by == "omission" or (chosen.by == "label" and not x.kind.named):
        raise Untranslatable("an assignment to these elements")
    dtype, kind = _widened(x.kind, value)
    held = convert.computable(x)
    held = held.then(f".astype({dtype})") if dtype else held
    lines = [f"{x} = {held}"] if held.text != x.text else []
    by_place = ".iloc" * (x.shape is Shape.SERIES and chosen.by == "position")
    return [*lines, f"{x}{by_place}[{chosen}] = {value}"], kind.but(shape=held.shape)


def _renamed(frame: Kind, changes: dict[str, str]) -> Kind:
    members = {changes.get(name, name): kind for name, kind in frame.members.items()}
    return frame.but(members=members, groups=tuple(changes.get(g, g) for g in frame.groups))


def with_renamed(frame: Code, changes: dict[str, str]) -> Code:
    mapping = dictionary({old: quote(new) for old, new in changes.items()})
    return Code(f"{frame.atom}.rename(columns={mapping})", _renamed(frame.kind, changes))


def _some_names(t: Context, x: Code, place: n.Node | None, value: Code) -> Change:
    new = words(value)
    match place:
        case n.Binary("==", n.Call(n.Name("names" | "colnames")), n.String(name)) if new:
            return _becomes(x, with_renamed(x, {name: new[0]}))
    chosen = pick(t, place)
    if chosen.by not in ("position", "mask"):
        raise Untranslatable("an assignment to these names")
    if new and (old := subscripts.column_names(x.kind, chosen)):
        return _becomes(x, with_renamed(x, dict(zip(old, new, strict=False))))
    current, names = f"{x}.columns[{chosen}]", convert.listed(value, "names<-")
    pairs = f"{{{current}: {value}}}" if chosen.single else f"dict(zip({current}, {names}))"
    return _becomes(x, Code(f"{x}.rename(columns={pairs})", x.kind.anonymous()))


def with_labels(x: Code, function: str, value: Code) -> Code:
    """A copy of a value with the labels that `function` sets."""
    if function == "dimnames":
        return _with_dimnames(x, value)
    if function not in _AXES:
        raise Untranslatable(f"no translation for {function}<-")
    if value.shape is Shape.NULL and _AXES[function] == "index" and x.shape in k.FRAMES:
        return x.then(".reset_index(drop=True)", rows=None, named=False)
    labels = convert.listed(
        convert.as_text(value) if x.shape in k.LISTS else value, f"{function}<-"
    )
    if x.shape in k.LISTS and function == "names":
        kind = Kind(Shape.DICT, named=True, item=x.kind.item)
        return Code(f"dict(zip({labels}, {convert.iterable(x)}, strict=True))", kind)
    named = {"named": value.of == "text", "rows": None, "panel": False}
    if x.shape in (Shape.VECTOR, Shape.ARRAY, Shape.SCALAR):
        return Code(call("pd.Series", x, index=labels), x.kind.but(shape=Shape.SERIES, **named))
    if x.shape is Shape.MATRIX:
        kind = x.kind.but(shape=Shape.TABLE, **(named if _AXES[function] == "index" else {}))
        return Code(call("pd.DataFrame", x, **{_AXES[function]: labels}), kind)
    if x.require(f"{function}<-", *k.PANDAS).shape is Shape.SERIES or _AXES[function] == "index":
        return x.then(f".set_axis({labels})", **named)
    kind, names = x.kind.anonymous(), words(labels)
    if names and x.kind.closed:
        kind = _renamed(x.kind, dict(zip(x.kind.members, names, strict=False)))
    return Code(f'{x.atom}.set_axis({labels}, axis="columns")', kind.only(names) if names else kind)


def _with_dimnames(x: Code, value: Code) -> Code:
    if value.shape is not Shape.LIST or value.kind.length != 2 or not value.kind.closed:
        raise Untranslatable("dimnames that are not a list of two")
    for function, labels in zip(("rownames", "colnames"), convert.parts(value), strict=True):
        x = x if labels.shape is Shape.NULL else with_labels(x, function, labels)
    return x


def _becomes(x: Code, result: Code) -> Change:
    return [f"{x} = {result}"], result.kind


def _attribute(x: Code, which: str, value: Code) -> Change:
    gone = value.shape is Shape.NULL or value.is_missing
    if which == "index" and gone and x.shape is Shape.SERIES:
        return [f"{x} = pd.Series({x}.to_numpy())"], x.kind.but(panel=False, rows=None)
    if which == "cluster" and gone and x.shape is Shape.TABLE:
        return [f"{x}.attrs.clear()"], x.kind
    raise Untranslatable(f"setting the attribute {which}")


def changed_names(node: n.Node) -> list[str]:
    """The variables that a statement may assign, apart from those of its functions."""
    if isinstance(node, n.Function):
        return []
    own = root(pair[0]) if (pair := assignment(node)) else None
    inside = n.called_name(node) == "within"
    found = [] if inside else [name for child in n.children(node) for name in changed_names(child)]
    return list(dict.fromkeys([own, *found] if own else found))
