"""Packages, data sets, printing, and the rest of what a script does beside computing."""

from pyplm.datasets.loading import catalog, data
from pyplm.port import convert, kinds as k
from pyplm.port.code import (
    FALSE,
    NOTHING,
    ONE,
    ZERO,
    Code,
    Untranslatable,
    call,
    constant,
    quote,
    whole,
    word,
    words,
)
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_DISPLAY_OPTIONS = {"digits", "scipen", "width", "prompt", "continue", "useFancyQuotes", "warn"}
_DISPLAY_OPTIONS |= {"max.print", "show.signif.stars", "repos", "plm.fast"}


def _bare_word(node: n.Node | None) -> str:
    """A name that R lets one write with or without quotes."""
    if isinstance(node, n.Name | n.String):
        return node.name if isinstance(node, n.Name) else node.value
    raise Untranslatable("a computed name of a package or data set")


@rule("library", "require", "p_load")
def _library(t: Context, *dots: n.Argument) -> Code:
    for argument in dots:
        if argument.name in (None, "package"):
            package = _bare_word(argument.value)
            package = {"tidyverse": "dplyr"}.get(package, package)
            t.packages += [package] * (package not in t.packages)
    return NOTHING


@rule("install.packages", "requireNamespace", "gc", "graphics.off", "plm.fast", "sessionInfo")
def _unneeded(t: Context, *dots: n.Argument) -> Code:
    return NOTHING


@rule("options")
def _options(t: Context, *dots: n.Argument) -> Code:
    for argument in dots:
        is_default = argument.name == "stringsAsFactors" and t.value(argument.value) == FALSE
        if argument.name not in _DISPLAY_OPTIONS and not is_default:
            raise Untranslatable(f"the option {argument.name}")
    return NOTHING


@rule("rm")
def _rm(t: Context, *dots: n.Argument, list: n.Node | None = None) -> Code:
    names = [_bare_word(argument.value) for argument in dots]
    if list is not None and n.called_name(list) != "ls":
        raise Untranslatable("rm() of a computed list")
    for name in [*t.variables] if list else names:
        t.variables.pop(name, None)
    return NOTHING


@rule("attach")
def _attach(t: Context, what: n.Node) -> Code:
    t.attached[_bare_word(what)] = t.value(what).require("attach()", Shape.FRAME).kind
    return NOTHING


@rule("detach")
def _detach(t: Context, what: n.Node, *dots: n.Argument) -> Code:
    name = what.right if isinstance(what, n.Binary) else what
    name_text = _bare_word(name).removeprefix("package:")
    t.attached.pop(name_text, None)
    t.packages = [package for package in t.packages if package != name_text]
    return NOTHING


def _owner(t: Context, name: str) -> str:
    """The package in which R finds a data set: the last one loaded that has it."""
    owners = [key.split("/")[0] for key in catalog("shipped/catalog") if key.endswith(f"/{name}")]
    owners += [package for package, about in catalog("cran").items() if name in about["sha256"]]
    owners += ["AER"] * (name == "Grunfeld")  # Another version of it, with eleven firms.
    if not owners:
        raise Untranslatable(f"the package of the data set {name} is not known: give package=")
    return next((package for package in reversed(t.packages) if package in owners), owners[0])


@rule("data")
def _data(
    t: Context, *dots: n.Argument, list: Code | None = None, package: Code | None = None
) -> Code:
    names = [_bare_word(argument.value) for argument in dots] + (
        (words(list) or []) if list else []
    )
    if not names:
        raise Untranslatable("data() without the name of a data set")
    lines = []
    for name in names:
        owner = word(package, "package") if package else _owner(t, name)
        if f"{owner}/{name}" in catalog("shipped/catalog"):
            kind = k.kind_of_frame(data(name, owner))
        else:
            kind = k.MATRIX if name.endswith(("ww", "49")) else Kind(Shape.FRAME)
        source = call("data", quote(name), package=None if owner == "plm" else quote(owner))
        lines.append(f"{t.bind(name, kind)} = {source}")
    return Code("\n".join(lines), k.ACTION)


@rule("print", "View", "kable", "printCoefmat")
def _print(t: Context, x: Code, *dots: n.Argument, name: str) -> Code:
    t.leave_out(name, dots)
    return x if name == "kable" else Code(f"print({x})", k.ACTION)


@rule("str", "glimpse")
def _str(t: Context, object: Code) -> Code:
    t.remarks.unlike_r = "pandas' info() is laid out otherwise"
    return Code(f"{object.require('str()', *k.PANDAS).atom}.info()", k.ACTION)


@rule("class")
def _class(t: Context, x: Code) -> Code:
    t.remarks.unlike_r = "classes have other names in Python"
    return Code(f"type({x}).__name__")


@rule("cat")
def _cat(t: Context, *dots: n.Argument, sep: Code | None = None) -> Code:
    items = [x.require("cat()", Shape.SCALAR, *k.VECTORS) for x in t.values(dots)]
    end: str | None = '""'
    if items and isinstance(last := items[-1].literal, str) and last.endswith("\n"):
        items[-1:], end = [constant(last[:-1])] * bool(last[:-1]), None
    elif items and items[-1].text.endswith('\\n"') and items[-1].text.startswith('f"'):
        items[-1], end = Code(items[-1].text[:-3] + '"', k.TEXT), None
    end = None if sep and sep.literal == "\n" else end
    texts = [x if x.shape is Shape.SCALAR else f"*{x.atom}" for x in items]
    return Code(
        call("print", *texts, sep=sep if len(texts) > 1 or "*" in str(texts) else None, end=end),
        k.ACTION,
    )


@rule("message")
def _message(t: Context, *dots: n.Argument) -> Code:
    return Code(f"print({t.call('paste0', *t.values(dots))}, file=sys.stderr)", k.ACTION)


@rule("writeLines")
def _write_lines(t: Context, text: Code) -> Code:
    return Code(
        f"print({text})" if text.shape is Shape.SCALAR else f'print(*{text.atom}, sep="\\n")',
        k.ACTION,
    )


@rule("stop")
def _stop(t: Context, *dots: n.Argument, call_: Code = FALSE) -> Code:
    return Code(f"raise RuntimeError({t.call('paste0', *t.values(dots))})", k.ACTION)


@rule("stopifnot")
def _stopifnot(t: Context, *dots: n.Argument) -> Code:
    tests = (x if x.shape is Shape.SCALAR else t.call("all", x) for x in t.values(dots))
    return Code("\n".join(f"assert {test}" for test in tests), k.ACTION)


@rule("set.seed")
def _set_seed(t: Context, seed: Code) -> Code:
    t.note("numpy draws other random numbers than R.")
    return Code(f"rng = np.random.default_rng({seed})", k.ACTION)


def _draw(t: Context, text: str, size: Code, of: str) -> Code:
    t.remarks.is_random = True
    if size.literal == 1:
        return Code(f"rng.{text})", Kind(Shape.SCALAR, of, complete=True))
    return Code(f"rng.{text}, size={whole(size)})", Kind(Shape.ARRAY, of, complete=True))


@rule("rnorm")
def _rnorm(t: Context, n: Code, mean: Code = ZERO, sd: Code = ONE) -> Code:
    return _draw(t, f"normal({mean}, {sd}", n, "float")


@rule("runif")
def _runif(t: Context, n: Code, min: Code = ZERO, max: Code = ONE) -> Code:
    return _draw(t, f"uniform({min}, {max}", n, "float")


@rule("rbinom")
def _rbinom(t: Context, n: Code, size: Code, prob: Code) -> Code:
    return _draw(t, f"binomial({size}, {prob}", n, "int")


@rule("sample")
def _sample(t: Context, x: Code, size: Code | None = None, replace: Code = FALSE) -> Code:
    pool = convert.computable(t.call("seq_len", x) if x.shape is Shape.SCALAR else x)
    text = f"choice({pool.require('sample()', *k.VECTORS)}, replace={replace}"
    return _draw(t, text, size or t.call("length", pool), pool.of or "plain")
