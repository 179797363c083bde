"""From one Python holder of an R value to another."""

import ast

from pyplm.port import kinds as k
from pyplm.port.code import Code, Untranslatable, call, infix, prefix, quote, shifted, vector
from pyplm.port.kinds import Kind, Shape

_UNLABELLED = {Shape.SERIES: Shape.ARRAY, Shape.TABLE: Shape.MATRIX, Shape.FRAME: Shape.MATRIX}


def bounds(span: tuple[Code, Code]) -> str:
    """The arguments of range() for a run of integers."""
    return f"{span[0]}, {shifted(span[1], 1)}"


def computable(x: Code) -> Code:
    """A value on which arithmetic is by element, as it is not on a Python list."""
    if x.shape is not Shape.VECTOR:
        return x
    text = f"np.arange({bounds(x.span)})" if x.span else f"np.array({x})"
    return Code(text, x.kind.but(shape=Shape.ARRAY))


def unlabelled(x: Code) -> Code:
    """A value without labels, which pandas cannot align."""
    if x.shape not in _UNLABELLED:
        return computable(x)
    of = x.kind.anonymous().of if x.shape is Shape.FRAME else x.of
    kind = Kind(_UNLABELLED[x.shape], of, x.kind.complete, x.kind.length)
    return Code(f"{x.atom}.to_numpy()", kind)


def same_rows(a: Kind, b: Kind) -> bool:
    return a.rows is not None and a.rows == b.rows


def beside(x: Code, other: Kind) -> Code:
    """A value that meets `other` by position, as in R."""
    if x.shape not in k.PANDAS or same_rows(x.kind, other):
        return x
    if x.shape is Shape.SERIES and x.kind.length == 1:
        return Code(f"{x.atom}.item()", x.kind.element())
    if x.shape is Shape.SERIES and x.of in ("factor", None):
        return Code(f"{x.atom}.array", unlabelled(x).kind)
    return unlabelled(x)


def series(x: Code, user: str) -> Code:
    x.require(user, Shape.SCALAR, *k.VECTORS)
    if x.shape is Shape.SERIES:
        return x
    return Code(f"pd.Series({iterable(x) if x.span else x})", x.kind.but(shape=Shape.SERIES))


def labelled(x: Code, user: str) -> Code:
    """A Series or a DataFrame."""
    if x.shape is Shape.MATRIX:
        return Code(f"pd.DataFrame({x})", x.kind.but(shape=Shape.TABLE))
    return x if x.shape in k.FRAMES else series(x, user)


def listed(x: Code, user: str) -> Code:
    """A Python list."""
    x.require(user, Shape.SCALAR, *k.VECTORS)
    if x.shape is Shape.SCALAR:
        return vector([x])
    kind = Kind(Shape.VECTOR, x.of, x.kind.complete, x.kind.length)
    return x if x.shape is Shape.VECTOR else Code(f"{x.atom}.tolist()", kind)


def iterable(x: Code) -> Code:
    """What `for` runs over. The kind is that of one item."""
    x.require("a loop over the items", Shape.SCALAR, *k.VECTORS, *k.LISTS, Shape.FRAME)
    if x.shape is Shape.FRAME:
        return Code(f"(column for _, column in {x.atom}.items())", x.kind.anonymous().column())
    texts = {Shape.DICT: f"{x.atom}.values()", Shape.SCALAR: f"[{x}]"}
    text = f"range({bounds(x.span)})" if x.span else texts.get(x.shape, x.text)
    return Code(text, x.kind.element())


def parts(x: Code) -> list[Code]:
    """The items of a list whose length is known."""
    if x.shape not in k.LISTS or not x.kind.closed:
        raise Untranslatable("a list whose items are not known")
    if isinstance(x.tree, ast.List | ast.Dict):
        items = x.tree.elts if isinstance(x.tree, ast.List) else x.tree.values
        texts = [ast.get_source_segment(x.text, item) or "" for item in items]
    else:
        texts = [f"{x.atom}[{quote(key) if x.kind.named else key}]" for key in x.kind.members]
    return [Code(text, kind) for text, kind in zip(texts, x.kind.members.values(), strict=True)]


def as_text(x: Code) -> Code:
    """R's as.character. R writes the number 2.0 as "2", and at most 15 digits."""
    x.require("text made", Shape.SCALAR, *k.VECTORS)
    if x.of in ("text", "formula"):
        return x
    if x.shape is Shape.SCALAR:
        forms = {"float": f'format({x}, ".15g")', "logical": f"str({x}).upper()"}
        return Code(forms.get(x.of or "", f"str({x})"), k.TEXT)
    x = series(x, "text made")
    if x.of == "float":
        return x.then('.map("{:.15g}".format, na_action="ignore")', of="text")
    text = ".astype(str)" if x.kind.complete else '.astype("string")'
    return x.then(text + ".str.upper()" * (x.of == "logical"), of="text")


def codes(x: Code) -> Code:
    """The positions of a factor's values among its levels, from 0."""
    x = series(x, "the codes")
    return x.then('.astype("category")' * (x.of == "index") + ".cat.codes", of="int")


def truth(x: Code) -> tuple[Code, Code]:
    """Where a condition is TRUE and where FALSE, as plain booleans."""
    if x.truth:
        return x.truth
    x = computable(x.require("a condition made", *k.ATOMIC))
    kind = x.kind.but(of="logical", complete=True)
    if x.shape is Shape.SCALAR:
        return x, prefix("not", x).typed(kind)
    if x.of == "logical" and x.kind.complete:
        return x, prefix("~", x)
    if x.of in k.NUMBERS:
        size = Code(f"abs({x})")
        return infix(size, ">", Code("0"), kind), infix(x, "==", Code("0"), kind)
    if x.of in ("text", *k.FACTORS):
        raise Untranslatable("text or a factor as a condition")
    x = labelled(x, "a condition made")
    kind = kind.but(shape=x.shape)
    return Code(f"{x.atom}.isin([True])", kind), Code(f"{x.atom}.isin([False])", kind)


def missing(x: Code) -> Code:
    kind = x.kind.but(of="logical", complete=True, members={})
    if x.shape in k.PANDAS:
        return Code(
            f"{x.atom}.isna()", kind.but(shape=Shape.TABLE) if x.shape in k.FRAMES else kind
        )
    x = computable(x.require("is.na()", *k.ATOMIC))
    return Code(call("pd.isna", x), kind.but(shape=x.shape))


def as_number(x: Code) -> Code:
    """A condition as 1, 0 or missing."""
    x = computable(x)
    if x.of != "logical" or x.shape is Shape.SCALAR:
        return x
    if x.truth and x.known and x.truth[0].shape in k.PANDAS:
        return x.truth[0].then(f".astype(float).where({x.known})", of="float", complete=False)
    return (
        x.then(".astype(int)", of="int")
        if x.kind.complete
        else x.then(".astype(float)", of="float")
    )
