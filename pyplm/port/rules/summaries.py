"""Functions of a whole vector, alone or by group. Unlike pandas, R does not skip missing values."""

from collections.abc import Sequence

from pyplm.port import convert, kinds as k
from pyplm.port.code import (
    FALSE,
    Code,
    Ready,
    Untranslatable,
    call,
    commas,
    constant,
    flag,
    keywords,
    quote,
    word,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

REDUCTIONS = {name: name for name in ("mean", "sum", "min", "max", "median", "var", "prod")}
REDUCTIONS["sd"] = "std"


def grouping(frame: Kind, names: Sequence[str], **options: object) -> str:
    """The arguments of groupby for dplyr's groups, in which a missing key is a group too."""
    columns = [frame.column(name) for name in names]
    return call(
        "",
        constant(list(names) if len(names) > 1 else names[0]),
        **options,
        observed=True if any(column.of in ("factor", None) for column in columns) else None,
        dropna=None if all(column.complete for column in columns) else False,
    )[1:-1]


def by_group(t: Context, x: Code) -> Code:
    """A column, split into the groups of the dplyr verb at hand if there are any."""
    if not t.groups or t.columns is None:
        return x
    frame = t.columns.frame
    x = convert.series(x, "a function by group")
    name = x.text.removeprefix(f"{frame.atom}[").removesuffix("]")
    if x.is_cheap and x.text == f"{frame.atom}[{name}]" and "[" not in name:
        return Code(f"{frame.atom}.groupby({grouping(frame.kind, t.groups)})[{name}]", x.kind)
    keys = commas(t.columns[group] for group in t.groups)
    values = (
        x if convert.same_rows(x.kind, frame.kind) else x.then(f".set_axis({frame.atom}.index)")
    )
    return Code(
        f"{values.atom}.groupby([{keys}], observed=True, dropna=False)",
        x.kind.but(rows=frame.kind.rows),
    )


@rule(*REDUCTIONS, by_row=True)
def _reduction(t: Context, *dots: n.Argument, na_rm: Code = FALSE, name: str) -> Code:
    items = t.values([n.Argument(None if a.name == "x" else a.name, a.value) for a in dots])
    takes_several = name in ("sum", "min", "max", "prod") and not t.groups
    if not items or (len(items) > 1 and not takes_several):
        raise Untranslatable(f"{name}() of {len(items)} arguments")
    x, skips = t.call("c", *items) if len(items) > 1 else items[0], flag(na_rm, "na.rm")
    if x.shape is Shape.UNKNOWN and t.in_unused_function:
        x = x.typed(k.ARRAY)
    if name == "sum" and skips and x.truth:
        x = x.truth[0]
    x, method = x.require(f"{name}()", *k.ATOMIC), REDUCTIONS[name]
    # Plain booleans add up as they are.
    counts = x.of == "logical" and x.kind.complete and name in ("sum", "mean")
    x = convert.computable(x).typed(convert.as_number(x).kind) if counts else convert.as_number(x)
    of = x.of if name in ("min", "max", "sum") and x.kind.complete else "float"
    kind = Kind(Shape.SCALAR, "float" if of == "index" else of, x.kind.complete)
    option = "" if skips or x.kind.complete else "skipna=False"
    if t.groups:
        how = f"lambda x: x.{method}({option})" if option else quote(method)
        return by_group(t, x).then(f".transform({how})", of=of)
    if x.shape is Shape.SERIES:
        return Code(f"{x.atom}.{method}({option})", kind)
    if name == "var" and x.shape in (Shape.MATRIX, *k.FRAMES):
        return t.call("cov", x)
    function = f"np.{'nan' * skips}{method}"
    return Code(
        call(function, convert.unlabelled(x), ddof=1 if name in ("sd", "var") else None), kind
    )


@rule("any", "all")
def _any(t: Context, x: Code, *, na_rm: Code = FALSE, name: str) -> Code:
    if x.shape is Shape.SCALAR:
        return x
    true, false = convert.truth(x)
    if name == "all" and flag(na_rm, "na.rm") and not x.kind.complete:
        return Code(f"not {convert.unlabelled(false).atom}.any()", k.LOGICAL)
    true = convert.unlabelled(true) if true.shape in k.FRAMES else true
    return Code(f"{true.atom}.{name}()", k.LOGICAL)


@rule("anyNA")
def _any_na(t: Context, x: Code) -> Code:
    return t.call("any", convert.missing(x))


@rule("range")
def _range(t: Context, x: n.Node, *dots: n.Argument) -> Code:
    return t.call("c", *(t.by_rule(end, [n.Argument(None, x), *dots]) for end in ("min", "max")))


@rule("cumsum", "cumprod", "cummax", "cummin", by_row=True)
def _cumulative(t: Context, x: Code, *, name: str) -> Code:
    x = convert.series(convert.as_number(x), f"{name}()")
    return by_group(t, x).then(f".{name}({'' if x.kind.complete else 'skipna=False'})")


@rule("n_distinct", by_row=True)
def _n_distinct(t: Context, x: Code) -> Code:
    if t.groups:
        return by_group(t, x).then(
            ".transform(lambda x: x.nunique(dropna=False))", of="int", complete=True
        )
    return Code(f"{convert.series(x, 'n_distinct()').atom}.nunique(dropna=False)", k.INT)


@rule("weighted.mean")
def _weighted_mean(t: Context, x: Code, w: Code) -> Code:
    x, w = (each.require("weighted.mean()", *k.VECTORS) for each in (x, w))
    return Code(call("np.average", x, weights=w), k.FLOAT)


@rule("quantile")
def _quantile(t: Context, x: Code, probs: Code | None = None, *, na_rm: Code = FALSE) -> Code:
    probs = probs or constant([0, 0.25, 0.5, 0.75, 1])
    text = f"{convert.series(x, 'quantile()').atom}.quantile({probs})"
    if probs.shape is Shape.SCALAR:
        return Code(text, k.FLOAT)
    return Code(f'{text}.rename(lambda p: f"{{100 * p:g}}%")', k.NAMED_NUMBERS)


@rule("cor", "cov")
def _cor(
    t: Context,
    x: Code,
    y: Code | None = None,
    use: Code | None = None,
    method: Code | None = None,
    *,
    name: str,
) -> Code:
    rule_for_gaps = word(use, "use")[0] if use else "e"
    if method and name == "cov":
        raise Untranslatable("cov() with method=")
    if y is None:
        x = convert.labelled(x.require(f"{name}()", Shape.MATRIX, *k.FRAMES), "")
        x = x.then(".dropna()") if rule_for_gaps == "c" else x
        if rule_for_gaps == "e" and not all(
            c.complete for c in [*x.kind.members.values(), *[x.kind] * (not x.kind.closed)]
        ):
            t.note(f"Where values are missing, R's {name}() gives NA and pandas uses the rest.")
        return Code(call(f"{x.atom}.{'corr' if name == 'cor' else 'cov'}", method=method), k.TABLE)
    x, y = (each.require(f"{name}()", *k.VECTORS) for each in (x, y))
    if rule_for_gaps == "e" and not method:
        return Code(f"np.{'corrcoef' if name == 'cor' else 'cov'}({x}, {y})[0, 1]", k.FLOAT)
    if not convert.same_rows(x.kind, y.kind):
        x, y = (convert.series(convert.unlabelled(each), "") for each in (x, y))
    return Code(call(f"{x.atom}.{'corr' if name == 'cor' else 'cov'}", y, method=method), k.FLOAT)


@rule("scale")
def _scale(t: Context, x: Code) -> Code:
    return t.reusing(
        convert.labelled(x, "scale()"),
        lambda s: Code(
            f"({s} - {s.atom}.mean()) / {s.atom}.std()", s.kind.but(of="float", members={})
        ),
    )


@rule("table")
def _table(t: Context, *dots: n.Argument) -> Code:
    items = [convert.series(x, "table()") for x in t.values(dots)]
    if len(items) == 1:
        return Code(f"{items[0].atom}.value_counts().sort_index()", Kind(Shape.SERIES, "int", True))
    if len(items) != 2:
        raise Untranslatable("a table of more than two ways")
    return Code(
        call("pd.crosstab", items[0], convert.beside(items[1], items[0].kind)),
        Kind(Shape.TABLE, "int", True),
    )


@rule("prop.table", "proportions")
def _prop_table(t: Context, x: Code) -> Code:
    x.require("prop.table()", Shape.SERIES, Shape.TABLE)
    return t.reusing(
        x, lambda s: Code(f"{s} / {convert.unlabelled(s)}.sum()", s.kind.but(of="float"))
    )


def each_group(t: Context, function: n.Node, column: Kind, dots: Sequence[n.Argument]) -> Code:
    """An R function as pandas' agg and transform take it."""
    name = t.parameter(function, "x", "values")
    with t.scope():
        argument = n.Argument(None, Ready(Code(name, column.but(rows=object(), length=None))))
        body = t.applied(function, [argument, *dots])
    plain = next((m for m in REDUCTIONS.values() if body.text == f"{name}.{m}()"), None)
    return Code(quote(plain) if plain else f"lambda {name}: {body}", body.kind)


def _split_by(x: Code, keys: Sequence[Code]) -> str:
    by = [convert.beside(key.require("grouping by the values", *k.VECTORS), x.kind) for key in keys]
    by = [convert.computable(key) for key in by]
    return f"{x.atom}.groupby({by[0] if len(by) == 1 else f'[{commas(by)}]'}, observed=True)"


@rule("tapply")
def _tapply(t: Context, X: Code, INDEX: Code, FUN: n.Node, *dots: n.Argument) -> Code:
    X = convert.series(X, "tapply()")
    how = each_group(t, FUN, X.kind, dots).require("tapply() with a result", Shape.SCALAR)
    return Code(f"{_split_by(X, [INDEX])}.agg({how})", Kind(Shape.SERIES, how.of))


@rule("ave")
def _ave(t: Context, x: Code, *dots: n.Argument, FUN: n.Node | None = None) -> Code:
    x = convert.series(x, "ave()")
    how = each_group(t, FUN or n.Name("mean"), x.kind.but(panel=False), ())
    return Code(
        f"{_split_by(x, t.values(dots))}.transform({how})", x.kind.but(of=how.of, complete=False)
    )


@rule("split")
def _split(t: Context, x: Code, f: Code) -> Code:
    x = convert.labelled(x, "split()")
    key, part = t.fresh("key"), t.fresh("part")
    f = convert.as_text(f) if f.of in ("logical", "float") else f
    text = f"{{str({key}): {part} for {key}, {part} in {_split_by(x, [f])}}}"
    return Code(text, Kind(Shape.DICT, named=True, item=x.kind.other_rows()))


@rule("aggregate")
def _aggregate(
    t: Context,
    x: n.Node,
    by: n.Node | None = None,
    FUN: n.Node | None = None,
    *dots: n.Argument,
    data: Code | None = None,
) -> Code:
    # With a formula, the second place is that of the data.
    source, FUN = (data, FUN or by) if data else (t.value(by) if by else None, FUN)
    if FUN is None or source is None:
        raise Untranslatable("aggregate() without groups or a function")
    if isinstance(x, n.Binary) and x.operator == "~":
        values, keys = (_plain_names(side) for side in (x.left, x.right))
        frame = source.require("aggregate()", Shape.FRAME).then(
            f".dropna(subset={constant(values)})"
        )
        column = Kind(Shape.SERIES, "float", complete=True)
    else:
        frame, values, keys = _with_keys(t.value(x), source)
        column = Kind(Shape.SERIES, "float")
    how = each_group(t, FUN, column, dots).require("aggregate() with a result", Shape.SCALAR)
    # R's first key runs fastest.
    groups = call(".groupby", constant(keys[::-1]), as_index=False, observed=True)
    order = f"[{constant([*keys, *values])}]" * (len(keys) > 1)
    kind = Kind(Shape.FRAME, members=frame.kind.only(keys).members, closed=True)
    for name in values:
        kind = kind.with_column(name, how.kind)
    return Code(f"{frame}{groups}[{constant(values)}].agg({how}){order}", kind)


def _with_keys(x: Code, by: Code) -> tuple[Code, list[str], list[str]]:
    """One frame of the values and of the list of keys, and the names of each."""
    if x.shape is Shape.SERIES:
        x = Code(f'{x.atom}.to_frame("x")', Kind(Shape.FRAME, rows=x.kind.rows).only(["x"]))
    if not x.require("aggregate()", Shape.FRAME).kind.closed:
        raise Untranslatable("aggregate() of columns that are not named")
    parts, kind = convert.parts(by), x.kind
    names = (
        list(by.kind.members) if by.kind.named else [f"Group.{i + 1}" for i in range(len(parts))]
    )
    keys = {name: convert.beside(key, kind) for name, key in zip(names, parts, strict=True)}
    for name, key in keys.items():
        kind = kind.with_column(name, key.kind)
    return Code(f"{x.atom}.assign({keywords(keys)})", kind), list(x.kind.members), names


def _plain_names(side: n.Node) -> list[str]:
    if isinstance(side, n.Additive) and all(sign == "+" for sign, _ in side.rest):
        return [
            name for term in (side.first, *(t for _, t in side.rest)) for name in _plain_names(term)
        ]
    if isinstance(side, n.Call) and n.called_name(side) == "cbind":
        return [name for a in side.arguments for name in _plain_names(a.value or side.function)]
    if isinstance(side, n.Name) and side.name != ".":
        return [side.name]
    raise Untranslatable("aggregate() of computed terms")


@rule("colMeans", "colSums", "rowMeans", "rowSums", by_row=True)
def _margins(t: Context, x: Code, na_rm: Code = FALSE, *, name: str) -> Code:
    x = convert.labelled(x.require(f"{name}()", Shape.MATRIX, *k.FRAMES), "")
    skips = flag(na_rm, "na.rm") or x.kind.complete
    text = call(
        f"{x.atom}.{name[3:-1].lower()}",
        axis=1 if name[0] == "r" else None,
        skipna=None if skips else False,
    )
    return Code(
        text, x.kind.column().but(of="float", complete=False) if name[0] == "r" else k.NAMED_NUMBERS
    )
