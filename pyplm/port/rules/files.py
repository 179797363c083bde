"""Reading and writing files."""

from pyplm.port import convert, kinds as k
from pyplm.port.code import (
    FALSE,
    TRUE,
    Code,
    Untranslatable,
    call,
    constant,
    flag,
    quote,
    shifted,
    word,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_PLAIN_FRAME = Kind(Shape.FRAME, "plain")
_MENDED = r'.rename(columns=lambda x: re.sub(r"[^\w.]", ".", re.sub(r"^(?=[\W\d_])", "X", x)))'
_TAKE_FRAMES = ("pdata.frame", "subset", "head", "str", "attach", "with", "transform", "pdim")
# Anything but a data frame fails at this, and so is not taken for one later.
_AS_FRAME = ".rename(columns=str).reset_index(drop=True)"


@rule("read.csv", "read.csv2", "read.table", "read.delim")
def _read_csv(
    t: Context,
    file: Code,
    header: Code | None = None,
    sep: Code | None = None,
    *,
    dec: Code | None = None,
    na_strings: Code | None = None,
    skip: Code | None = None,
    stringsAsFactors: Code = FALSE,
    check_names: Code = TRUE,
    fileEncoding: Code | None = None,
    row_names: Code | None = None,
    name: str,
) -> Code:
    separators = {"read.csv2": ";", "read.table": "", "read.delim": "\t"}
    sep = sep or constant(separators.get(name, ","))
    has_header = flag(header, "header") if header else name != "read.table"
    encoding = fileEncoding and quote(word(fileEncoding, "fileEncoding").replace("-BOM", "-sig"))
    text = call(
        "pd.read_csv",
        file,
        sep={",": None, "": 'r"\\s+"'}.get(sep.literal, sep),
        decimal=dec or ('","' if name == "read.csv2" else None),
        header=None if has_header else "None",
        na_values=na_strings,
        skiprows=skip,
        encoding=encoding,
        index_col=row_names and (row_names if row_names.of == "text" else shifted(row_names, -1)),
    )
    if has_header and any(_is_row_number_column(node) for node in t.nodes):
        text += '.rename(columns={"Unnamed: 0": "X"})'
    if not has_header:
        text += '.rename(columns=lambda place: f"V{place + 1}")'
    elif flag(check_names, "check.names") and _uses_mended_names(t):
        text += _MENDED
    if flag(stringsAsFactors, "stringsAsFactors"):
        text += '.apply(lambda x: x if x.dtype.kind in "ifb" else x.astype("category"))'
        return Code(text, Kind(Shape.FRAME))
    return Code(text, _PLAIN_FRAME)


def _is_row_number_column(node: n.Node) -> bool:
    """The row names that write.csv saves come back as a column X."""
    match node:
        case n.Binary("$", _, n.Name("X")) | n.Unary("-", n.Name("X")):
            return True
    return False


def _uses_mended_names(t: Context) -> bool:
    """read.csv makes GDP.per.head of "GDP per head", and X1990 of "1990"."""
    places = [x.right for x in t.nodes if isinstance(x, n.Binary) and x.operator == "$"]
    places += [x for x in t.nodes if isinstance(x, n.Binary) and x.operator == "~"]
    places += [
        x
        for x in t.nodes
        if n.called_name(x) in ("c", "subset", "with", "transform", "mutate", "filter", "select")
    ]
    parts = [part for place in places for part in n.walk(place)]
    heads = {id(part.function) for part in parts if isinstance(part, n.Call)}
    names = {p.name for p in parts if isinstance(p, n.Name) and id(p) not in heads}
    names |= {part.value for part in parts if isinstance(part, n.String)}
    names -= {".", "p.value", "r.squared", "adj.r.squared", "df.residual", "fitted.values"}
    return any(
        ("." in name and " " not in name) or (name[:1] == "X" and name[1:2].isdigit())
        for name in names
    )


@rule("read_csv", "read_csv2", "read_tsv", "fread")
def _readr(
    t: Context, file: Code, *, na: Code | None = None, show_col_types: Code = FALSE, name: str
) -> Code:
    options = {"read_csv2": {"sep": '";"', "decimal": '","'}, "read_tsv": {"sep": '"\\t"'}}
    options["fread"] = {"sep": "None", "engine": '"python"'}
    return Code(call("pd.read_csv", file, na_values=na, **options.get(name, {})), _PLAIN_FRAME)


@rule("read_dta", "read_stata")
def _read_dta(t: Context, file: Code) -> Code:
    # haven keeps the codes of labelled values, and widens Stata's small types.
    return Code(
        call("pd.read_stata", file, convert_categoricals=False, preserve_dtypes=False), _PLAIN_FRAME
    )


@rule("read.dta", "read.dta13")
def _read_dta_with_factors(t: Context, file: Code) -> Code:
    text = call("pd.read_stata", file, order_categoricals=False, preserve_dtypes=False)
    return Code(text, Kind(Shape.FRAME))


@rule("read_excel", "read_xlsx", "read_xls")
def _read_excel(
    t: Context, path: Code, sheet: Code | None = None, *, skip: Code | None = None
) -> Code:
    sheet = sheet and (sheet if sheet.of == "text" else shifted(sheet, -1))
    return Code(call("pd.read_excel", path, sheet_name=sheet, skiprows=skip), _PLAIN_FRAME)


@rule("readRDS", "read_rds")
def _read_rds(t: Context, file: Code) -> Code:
    return Code(call("rdata.read_rds", file) + _AS_FRAME, Kind(Shape.FRAME))


@rule("load")
def _load(t: Context, file: Code) -> Code:
    """The file's frames are those that the script uses as frames without having made them."""
    first: dict[str, n.Node] = {}
    for node in t.nodes:
        if isinstance(node, n.Name) and node.name not in t.variables:
            first.setdefault(node.name, node)
    inner = {x.variable for x in t.nodes if isinstance(x, n.For)}
    inner |= {p.name or "" for x in t.nodes if isinstance(x, n.Function) for p in x.parameters}
    frames = {id(_used_as_frame(node)) for node in t.nodes}
    names = [name for name, node in first.items() if id(node) in frames and name not in inner]
    if not names or sum(n.called_name(node) in ("load", "source") for node in t.nodes) > 1:
        raise Untranslatable("it is not known which objects load() gives")
    lines = (
        f"{t.bind(name, Kind(Shape.FRAME))} = rdata.read_rda({file})[{quote(name)}]{_AS_FRAME}"
        for name in names
    )
    return Code("\n".join(lines), k.ACTION)


def _used_as_frame(node: n.Node) -> n.Node | None:
    match node:
        case n.Argument("data", frame) | n.Binary("$" | "%>%" | "|>", frame):
            return frame if frame != n.Name("opts_chunk") else None
        case n.Call(n.Name(name), (n.Argument(None, frame), *_)) if name in _TAKE_FRAMES:
            return frame
        case n.Call(n.Name("plm" | "lm"), (_, n.Argument(None, frame), *_)):
            return frame
    return None


@rule("write.csv", "write.csv2", "write_csv")
def _write_csv(
    t: Context,
    x: Code,
    file: Code,
    *,
    row_names: Code | None = None,
    na: Code | None = None,
    name: str,
) -> Code:
    index = row_names or constant(name != "write_csv")
    options = {"sep": '";"', "decimal": '","'} if name == "write.csv2" else {}
    writer = f"{convert.labelled(x, f'{name}()').atom}.to_csv"
    return Code(call(writer, file, index=index, na_rep=na or '"NA"', **options), k.ACTION)


@rule("setwd")
def _setwd(t: Context, dir: Code) -> Code:
    return Code(
        f"os.chdir(os.path.expanduser({dir}))" if "~" in dir.text else f"os.chdir({dir})", k.ACTION
    )


@rule("file.path")
def _file_path(t: Context, *dots: n.Argument) -> Code:
    return Code(
        call("os.path.join", *(x.require("file.path()", Shape.SCALAR) for x in t.values(dots))),
        k.TEXT,
    )
