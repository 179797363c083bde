"""Matrices: making them, binding them, and linear algebra."""

import re

from pyplm.port import convert, kinds as k, operators
from pyplm.port.assignments import column_value, with_labels
from pyplm.port.code import (
    FALSE,
    NAN,
    Code,
    Untranslatable,
    call,
    commas,
    constant,
    flag,
    keywords,
    whole,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.port.rules.library import with_subject
from pyplm.rlang import nodes as n

_TWO_WAY = (Shape.MATRIX, *k.FRAMES)


@rule("matrix")
def _matrix(
    t: Context,
    data: Code = NAN,
    nrow: Code | None = None,
    ncol: Code | None = None,
    byrow: Code = FALSE,
    dimnames: Code | None = None,
) -> Code:
    data.require("matrix()", Shape.SCALAR, *k.VECTORS)
    if data.shape is Shape.SCALAR:
        size = f"({whole(nrow) if nrow else 1}, {whole(ncol) if ncol else 1})"
        dtype = "object" if data.of == "text" else None if data.of == "float" else "float"
        text = (
            f"np.zeros({size})" if data.literal == 0 else call("np.full", size, data, dtype=dtype)
        )
    else:
        size = f"({whole(nrow) if nrow else -1}, {whole(ncol) if ncol else -1 if nrow else 1})"
        text = call(
            "np.reshape",
            convert.unlabelled(data),
            size,
            order=None if flag(byrow, "byrow") else '"F"',
        )
    of = "float" if data.shape is Shape.SCALAR and data.of != "text" else data.of
    code = Code(text, Kind(Shape.MATRIX, of))
    return with_labels(code, "dimnames", dimnames) if dimnames else code


@rule("as.matrix")
def _as_matrix(t: Context, x: Code, *dots: n.Argument) -> Code:
    if x.shape is Shape.SERIES and x.kind.panel:
        return with_subject(t, "as.matrix", x, dots).typed(k.TABLE.but(named=False))
    t.values(dots)
    if x.shape in k.VECTORS:
        return convert.unlabelled(x).then("[:, None]", shape=Shape.MATRIX)
    x.require("as.matrix()", *_TWO_WAY)
    if {column.of for column in x.kind.members.values()} & {"text", *k.FACTORS}:
        t.remarks.unlike_r = "R turns the numbers of a frame that has text into text as well"
    return x.typed(x.kind.but(shape=Shape.TABLE)) if x.shape is Shape.FRAME else x


@rule("t")
def _t(t: Context, x: Code) -> Code:
    if x.shape in k.VECTORS:
        row = convert.unlabelled(x).then("[None, :]", shape=Shape.MATRIX, length=None)
        return Code(row.text, row.kind, transposed=x)
    if x.require("t()", *_TWO_WAY).shape is Shape.MATRIX:
        return x.then(".T")
    return Code(f"{x.atom}.T", Kind(Shape.TABLE, x.kind.anonymous().of, named=True))


@rule("diag")
def _diag(t: Context, x: Code) -> Code:
    if x.shape is Shape.SCALAR:
        return Code(f"np.eye({whole(x)})", k.MATRIX)
    if x.shape is Shape.TABLE:
        kind = k.NAMED_NUMBERS.but(named=x.kind.named, rows=x.kind.rows)
        if model := re.fullmatch(r"vcov[A-Z]*\((\w+)(, [^()]*)?\)", x.text):
            return Code(f"pd.Series(np.diag({x}), coef({model[1]}).index)", kind)
        return t.reusing(x, lambda v: Code(f"pd.Series(np.diag({v}), {v.atom}.index)", kind))
    return Code(
        f"np.diag({x.require('diag()', Shape.MATRIX, *k.VECTORS)})",
        k.ARRAY if x.shape is Shape.MATRIX else k.MATRIX,
    )


@rule("solve")
def _solve(t: Context, a: Code, b: Code | None = None) -> Code:
    a.require("solve()", *_TWO_WAY)
    if b is None:
        return Code(f"np.linalg.inv({a})", k.MATRIX)
    return Code(
        f"np.linalg.solve({a}, {b.require('solve()', *k.ATOMIC)})",
        k.ARRAY if b.shape in k.VECTORS else k.MATRIX,
    )


@rule("det")
def _det(t: Context, x: Code) -> Code:
    return Code(f"np.linalg.det({x.require('det()', *_TWO_WAY)})", k.FLOAT)


@rule("kronecker", "outer")
def _kronecker(t: Context, X: Code, Y: Code, *, name: str) -> Code:
    shapes = _TWO_WAY if name == "kronecker" else k.VECTORS
    return Code(
        call(
            "np.kron" if name == "kronecker" else "np.outer",
            *(x.require(f"{name}()", *shapes) for x in (X, Y)),
        ),
        k.MATRIX,
    )


@rule("crossprod", "tcrossprod")
def _crossprod(t: Context, x: Code, y: Code | None = None, *, name: str) -> Code:
    x, y = (convert.unlabelled(each.require(f"{name}()", *k.ATOMIC[1:])) for each in (x, y or x))
    if name == "crossprod":
        return operators.product(x.then(".T") if x.shape is Shape.MATRIX else x, y)
    if x.shape is y.shape is Shape.ARRAY:
        return Code(call("np.outer", x, y), k.MATRIX)
    return operators.product(x, y.then(".T") if y.shape is Shape.MATRIX else y)


@rule("nrow", "ncol", "NROW", "NCOL", "dim")
def _size(t: Context, x: Code, *, name: str) -> Code:
    x.require(f"{name}()", *_TWO_WAY, *(k.VECTORS if name == "NROW" else ()))
    if name == "dim":
        return Code(f"{x.atom}.shape", Kind(Shape.VECTOR, "int", True, 2))
    return Code(f"len({x})" if name.lower() == "nrow" else f"{x.atom}.shape[1]", k.INT)


@rule("colnames", "rownames", "row.names")
def _labels(t: Context, x: Code, *, name: str) -> Code:
    x.require(f"{name}()", *k.PANDAS)
    if name == "colnames":
        return Code(f"list({x.atom}.columns)", k.NAMES)
    if x.kind.panel or (x.shape is Shape.FRAME and not x.kind.named):
        raise Untranslatable("R's row names, which pandas does not keep")
    return Code(f"list({x.atom}.index{'' if x.kind.named else '.astype(str)'})", k.NAMES)


def labelled_arguments(t: Context, dots: tuple[n.Argument, ...]) -> list[tuple[str | None, Code]]:
    """Values under the names that they were given or, as R does, those of their variables."""
    named = [
        (a.name or (a.value.name if isinstance(a.value, n.Name) else None), t.value(a.value))
        for a in dots
    ]
    return [(name, x) for name, x in named if x.shape is not Shape.NULL]


def side_by_side(items: list[tuple[str | None, Code]], user: str) -> Code:
    """A frame or labelled matrix with further columns after it."""
    (_, frame), *others = items
    kind = frame.kind
    for name, x in others:
        if x.shape in k.FRAMES:
            aligned = (
                x if convert.same_rows(x.kind, kind) else x.then(f".set_axis({frame.atom}.index)")
            )
            closed = kind.closed and x.kind.closed
            kind = kind.but(
                members={**kind.members, **x.kind.members},
                closed=closed,
                of=kind.of if closed or kind.of == x.of else None,
            )
            frame = Code(f"pd.concat([{frame}, {aligned}], axis=1)", kind)
        elif name is None:
            raise Untranslatable(f"{user} with a column that has no name")
        else:
            value = column_value(x, frame)
            kind = kind.with_column(name, value.kind)
            frame = Code(f"{frame.atom}.assign({keywords({name: value})})", kind)
    return frame


@rule("cbind", "rbind", "bind_rows", "bind_cols")
def _bind(t: Context, *dots: n.Argument, name: str) -> Code:
    items, by_row = labelled_arguments(t, dots), name in ("rbind", "bind_rows")
    if len(items) == 1 and items[0][1].shape in k.LISTS and name == "bind_rows":
        return stacked(items[0][1], "rbind")
    values = [x.require(f"{name}()", *k.ATOMIC) for _, x in items]
    if not values:
        raise Untranslatable(f"{name}() of nothing")
    if by_row and all(x.shape in k.FRAMES for x in values):
        return stacked(
            Code(f"[{commas(values)}]", Kind(Shape.LIST, item=_union([x.kind for x in values]))),
            name,
        )
    if not by_row and values[0].shape in k.FRAMES:
        return side_by_side(items, "cbind()")
    if any(x.shape in k.FRAMES for x in values):
        raise Untranslatable(f"{name}() of a frame with something else")
    return _of_vectors(items, by_row)


def _union(kinds: list[Kind]) -> Kind:
    kind = k.join_all(kinds).other_rows()
    return kind if kind.closed else kind.with_gaps()


def _of_vectors(items: list[tuple[str | None, Code]], by_row: bool) -> Code:
    values = [x for _, x in items]
    of = k.join_all(x.kind.element() for x in values).of
    leader = next((x for x in values if x.shape is Shape.SERIES), None)
    has_labels = any(name for name, _ in items) or (leader and leader.kind.named)
    if has_labels and Shape.MATRIX not in [x.shape for x in values]:
        kind = Kind(
            Shape.TABLE,
            of,
            rows=leader and leader.kind.rows,
            named=bool(leader and leader.kind.named),
        )
        columns = [x if x is leader else convert.beside(x, kind) for x in values]
        labels = [constant(name or place) for place, (name, _) in enumerate(items)]
        content = "{" + commas(f"{a}: {b}" for a, b in zip(labels, columns, strict=True)) + "}"
        text = call(
            "pd.DataFrame",
            content,
            index="[0]" if all(x.shape is Shape.SCALAR for x in values) else None,
        )
        return Code(f"{text}.T", kind.but(rows=None, named=True)) if by_row else Code(text, kind)
    parts = f"[{commas(values)}]"
    if any(x.shape is Shape.SCALAR for x in values):
        if Shape.MATRIX in [x.shape for x in values]:
            raise Untranslatable("a single value bound to a matrix")
        parts = f"np.broadcast_arrays({commas(values)})"
    return Code(f"np.{'vstack' if by_row else 'column_stack'}({parts})", Kind(Shape.MATRIX, of))


def stacked(items: Code, name: str) -> Code:
    """rbind or cbind of the items of a list."""
    item, content = items.kind.element(), convert.iterable(items)
    if item.shape in k.FRAMES and name != "cbind":
        renumber = item.shape is Shape.FRAME and not item.panel and not item.named
        return Code(
            call("pd.concat", content, ignore_index=True if renumber else None), item.other_rows()
        )
    if item.shape not in k.VECTORS:
        raise Untranslatable(f"{name}() of a list of {item.shape.value}")
    if items.shape is Shape.DICT and items.kind.named:
        text = f"pd.DataFrame({items})"
    else:
        text = f"pd.DataFrame(list({content})).T"
    text = (
        text if name == "cbind" else text.removesuffix(".T") if text.endswith(".T") else f"{text}.T"
    )
    return Code(
        text, Kind(Shape.TABLE, item.of, named=item.named if name == "cbind" else items.kind.named)
    )
