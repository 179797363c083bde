"""R's `$`, `[` and `[[`, which count from 1 and take minus for "all but"."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from pyplm.port import convert, kinds as k, results
from pyplm.port.code import ONE, Code, Untranslatable, constant, flag, infix, quote, shifted, words
from pyplm.port.context import Columns, Context
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n


@dataclass(frozen=True)
class Pick:
    """One subscript, as Python writes it. Positions count from 0."""

    by: Literal["all", "mask", "label", "position", "omission"]
    text: str = ":"
    single: bool = False
    given: Code = Code("None")  # noqa: RUF009

    def __str__(self) -> str:
        return self.text

    @property
    def is_slice(self) -> bool:
        return self.by == "all" or (self.by == "position" and self.given.span is not None)

    def positions(self, size: str) -> "Pick":
        """The positions that an omission leaves."""
        if self.by != "omission":
            return self
        return Pick("position", f"np.delete(np.arange({size}), {self})")


def pick(t: Context, node: n.Node | None, rows: Kind = k.UNKNOWN) -> Pick:
    """`rows` is the kind of what a mask must line up with."""
    if node is None:
        return Pick("all")
    x = t.value(node).require("a subscript made", Shape.SCALAR, *k.VECTORS)
    single = x.shape is Shape.SCALAR
    if x.of == "logical" and not single and x.literal is None:
        return Pick("mask", convert.beside(convert.truth(x)[0], rows).text, given=x)
    if x.of == "logical" and x.kind.length and x.kind.length > 2:
        return Pick("mask", x.text, given=x)
    if x.of == "text":
        return Pick("label", x.text, single, x)
    if x.of in k.FACTORS and not single:
        return Pick("position", convert.codes(x).text)
    if x.of not in k.NUMBERS:
        raise Untranslatable("a subscript that may be a position, a name or a condition")
    literals = x.literal if isinstance(x.literal, list) else [x.literal]
    if None not in literals and max(literals, default=0) < 0:
        x = Code(x.text, x.kind, negated=constant(-x.literal if single else [-i for i in literals]))
    if x.negated:
        return Pick("omission", _from_zero(x.negated, slices=False), given=x.negated)
    if x.kind.signed:
        raise Untranslatable("a subscript kept in a variable that may be negative")
    return Pick("position", _from_zero(x, slices=True), single, x)


def _from_zero(x: Code, slices: bool) -> str:
    literals = (
        x.literal if isinstance(x.literal, list) else [x.span[0].literal if x.span else x.literal]
    )
    if any(item is not None and item < 1 for item in literals):
        raise Untranslatable("a subscript of 0")
    if x.shape is Shape.SCALAR:
        return shifted(x, -1).text
    if x.span:
        start = shifted(x.span[0], -1)
        if slices:
            return f"{'' if start.literal == 0 else start}:{x.span[1]}"
        return f"range({x.span[1]})" if start.literal == 0 else f"range({start}, {x.span[1]})"
    if x.literal is not None:
        return str([int(item) - 1 for item in literals])
    if x.of == "int" and x.text.endswith(" + 1") and isinstance(x.tree, ast.BinOp):
        return x.text.removesuffix(" + 1")
    x = convert.unlabelled(x)
    return infix(x if x.of == "int" else x.then(".astype(int)"), "-", constant(1)).text


def member(x: Code, name: str, partial: bool = True) -> Code:
    """`x$name`, or `x[["name"]]` without `partial`."""
    if x.shape is Shape.RESULT:
        return results.field(x, name, partial)
    known = list(x.kind.members)
    if x.kind.closed and name not in known:
        starting = [each for each in known if each.startswith(name) and partial]
        if len(starting) != 1:
            raise Untranslatable(f"${name}, which {x.shape.value} does not have at this point")
        name = starting[0]
    if x.shape in k.FRAMES:
        return Columns(x)[name]
    if x.shape is Shape.SERIES and x.kind.named:
        return Code(f"{x.atom}[{quote(name)}]", x.kind.element())
    if x.kind == Kind(of="float"):
        return x.then(f"[{quote(name)}]")
    x.require(f"${name}", Shape.DICT)
    return Code(f"{x.atom}[{quote(name)}]", x.kind.members.get(name, x.kind.element()))


def subscript(t: Context, node: n.Subscript) -> Code:
    x = t.value(node.target)
    if t.groups and x.shape in k.PANDAS:
        raise Untranslatable("a subscript within groups")
    places = [argument.value for argument in node.arguments if argument.name != "drop"]
    drop = all(flag(t.value(a.value), "drop") for a in node.arguments if a.name == "drop")
    if len(places) == 2:
        x.require("[i, j]", Shape.MATRIX, *k.FRAMES)
        rows, columns = pick(t, places[0], x.kind), pick(t, places[1])
        if not drop:
            rows, columns = (_kept(p) for p in (rows, columns))
        return (
            _of_matrix(x, rows, columns)
            if x.shape is Shape.MATRIX
            else _of_frame(t, x, rows, columns)
        )
    if len(places) != 1:
        raise Untranslatable(f"{len(places)} subscripts")
    chosen = pick(t, places[0], x.kind if x.shape is Shape.SERIES else k.UNKNOWN)
    if node.double and not chosen.single:
        raise Untranslatable("[[ ]] with a subscript that is not known to be single")
    if node.double and isinstance(chosen.given.literal, str) and x.shape not in k.VECTORS:
        return member(x, chosen.given.literal, partial=False)
    if x.shape is Shape.FRAME:
        return _columns(t, x, chosen if node.double else _kept(chosen))
    if x.shape in k.LISTS:
        return _item(x, chosen) if node.double else _items(x, chosen)
    if x.shape in (Shape.MATRIX, Shape.TABLE) and chosen.by != "mask":
        x = convert.unlabelled(x).then('.ravel("F")', shape=Shape.ARRAY)
    if x.shape is Shape.SCALAR and chosen.given.literal == 1:
        return x
    return _of_vector(t, x.require("[ ]", *k.VECTORS), chosen)


def _kept(chosen: Pick) -> Pick:
    """A single subscript that keeps its dimension."""
    return Pick(chosen.by, f"[{chosen}]", False, chosen.given) if chosen.single else chosen


def _by_text(x: Code, chosen: Pick) -> Code:
    """R's labels are always text, where pandas' may be numbers."""
    texts = words(chosen.given)
    if x.kind.named or (texts and not any(text[:1].isdigit() for text in texts)):
        return x
    if x.kind.panel or x.shape is Shape.FRAME:
        raise Untranslatable("rows chosen by their R row names")
    return x.then(".rename(index=str)")


def _of_vector(t: Context, x: Code, chosen: Pick) -> Code:
    kind, chosen = x.kind.element() if chosen.single else x.kind.other_rows(), _tidied(x, chosen)
    if x.shape is Shape.SERIES:
        return _rows(t, x, chosen).typed(kind)
    if chosen.by == "label":
        raise Untranslatable("a name as the subscript of a vector without names")
    if chosen.by == "omission":
        return Code(f"np.delete({x}, {chosen})", kind.but(shape=Shape.ARRAY))
    if chosen.single or chosen.is_slice:
        return Code(f"{x.atom}[{chosen}]", kind)
    return Code(f"{convert.computable(x).atom}[{chosen}]", kind.but(shape=Shape.ARRAY))


def _rows(t: Context, x: Code, chosen: Pick) -> Code:
    if chosen.by == "all":
        return x
    chosen = _tidied(x, chosen)
    if chosen.by == "omission" and x.shape is Shape.FRAME:
        text = t.reusing(x, lambda d: d.then(f".drop(index={d.atom}.index[{chosen}])")).text
    elif chosen.by == "omission":
        text = t.reusing(x, lambda d: d.then(f".iloc[{chosen.positions(f'len({d})')}]")).text
    elif chosen.by == "label":
        text = f"{_by_text(x, chosen).atom}{'.loc' * (x.shape in k.FRAMES)}[{chosen}]"
    else:
        text = f"{x.atom}{'.iloc' * (chosen.by == 'position')}[{chosen}]"
    return Code(text, x.kind.other_rows())


def column_names(x: Kind, chosen: Pick) -> list[str] | None:
    """The columns that a subscript names or, for an omission, leaves out, where that is known."""
    if chosen.by == "label":
        return words(chosen.given)
    given, known = chosen.given, list(x.members)
    places = given.literal if isinstance(given.literal, list) else [given.literal]
    if given.span and given.kind.length:
        places = list(range(given.span[0].literal, given.span[1].literal + 1))
    if (
        chosen.by != "mask"
        and x.closed
        and all(place in range(1, len(known) + 1) for place in places)
    ):
        return [known[int(place) - 1] for place in places]
    return None


def _columns(t: Context, x: Code, chosen: Pick) -> Code:
    if chosen.by == "all":
        return x
    names = column_names(x.kind, chosen)
    if chosen.by == "omission" and names:
        return Code(f"{x.atom}.drop(columns={constant(names)})", x.kind.without(names))
    if chosen.by == "omission":
        dropped = t.reusing(x, lambda d: d.then(f".drop(columns={d.atom}.columns[{chosen}])"))
        return dropped.typed(x.kind.anonymous())
    if names and chosen.single:
        return Columns(x)[names[0]]
    forms = {"label": f"[{chosen}]", "mask": f".loc[:, {chosen}]"}
    text = x.atom + forms.get(chosen.by, f".iloc[:, {chosen}]")
    if chosen.single:
        return Code(text, x.kind.anonymous().column())
    return Code(text, x.kind.only(names) if names else x.kind.anonymous())


def _of_frame(t: Context, x: Code, rows: Pick, columns: Pick) -> Code:
    if x.shape is Shape.FRAME and not columns.single:
        rows = _kept(rows)
    chosen = _columns(t, x, columns)
    if rows.by == "all":
        return chosen
    kind = chosen.kind.other_rows()
    if rows.single:
        kind = chosen.kind.element() if columns.single else Kind(Shape.SERIES, x.of, named=True)
    if columns.by == "label" and rows.by in ("mask", "label"):
        source = _by_text(x, rows) if rows.by == "label" else x
        return Code(f"{source.atom}.loc[{rows}, {columns}]", kind)
    if columns.by == rows.by == "position":
        return Code(f"{x.atom}.iloc[{rows}, {columns}]", kind)
    return _rows(t, chosen, rows).typed(kind)


def matrix_places(x: Code, rows: Pick, columns: Pick) -> str:
    """What goes between numpy's brackets."""
    if "label" in (rows.by, columns.by):
        raise Untranslatable("a name as the subscript of a matrix without names")
    rows, columns = rows.positions(f"len({x})"), columns.positions(f"{x.atom}.shape[1]")
    if any(each.single or each.is_slice for each in (rows, columns)):
        return f"{rows}, {columns}"
    return f"np.ix_({rows}, {columns})"


def _of_matrix(x: Code, rows: Pick, columns: Pick) -> Code:
    shape = [Shape.MATRIX, Shape.ARRAY, Shape.SCALAR][rows.single + columns.single]
    return x.then(f"[{matrix_places(x, rows, columns)}]", shape=shape, length=None)


def _item(x: Code, chosen: Pick) -> Code:
    place = chosen.given.literal
    known: Sequence[Kind] = list(x.kind.members.values()) if x.kind.closed else []
    kind = known[place - 1] if place in range(1, len(known) + 1) else x.kind.element()
    if x.shape is Shape.LIST and chosen.by == "position":
        return Code(f"{x.atom}[{chosen}]", kind)
    x.require("a name as the subscript", Shape.DICT)
    if chosen.by == "position" and x.kind.named:
        return Code(f"list({x.atom}.values())[{chosen}]", kind)
    return Code(f"{x.atom}[{chosen.given}]", kind)  # A list filled by position keeps R's numbers.


def _items(x: Code, chosen: Pick) -> Code:
    kind = x.kind.but(members={}, closed=False, length=None)
    if x.shape is Shape.LIST and chosen.is_slice:
        return Code(f"{x.atom}[{chosen}]", kind)
    if x.shape is Shape.DICT and x.kind.named and chosen.is_slice:
        return Code(f"dict(list({x.atom}.items())[{chosen}])", kind)
    if x.shape is Shape.DICT and chosen.by == "label" and x.is_cheap and "key" not in x.text:
        return Code(f"{{key: {x.atom}[key] for key in {_kept(chosen)}}}", kind)
    raise Untranslatable("this part of a list")


def _tidied(x: Code, chosen: Pick) -> Pick:
    """The last element, and all but the first or the last, as Python writes them."""
    is_last = chosen.text == f"len({x}) - 1"
    if chosen.by == "position" and is_last:
        return replace(chosen, text="-1")
    span = chosen.given.span
    leading = (
        chosen.given if chosen.text == "0" else span[1] if span and span[0].literal == 1 else None
    )
    if chosen.by == "omission" and (leading or is_last):
        return Pick(
            "position", f"{leading}:" if leading else ":-1", given=Code("", span=(ONE, ONE))
        )
    return chosen
