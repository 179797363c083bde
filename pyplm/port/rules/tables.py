"""texreg's and stargazer's tables, as `regression_table`."""

from pyplm.port import convert, kinds as k
from pyplm.port.code import Code, Untranslatable, call, commas, constant, dictionary
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Kind, Shape
from pyplm.rlang import nodes as n

_FORMATS = {"screenreg": "text", "texreg": "latex", "htmlreg": "html", "stargazer": "latex"}
_OPTIONS = {
    **dict.fromkeys(("custom.model.names", "column.labels"), "names"),
    **dict.fromkeys(("omit.coef", "omit"), "omit"),
    **dict.fromkeys(("caption", "title"), "title"),
    **dict.fromkeys(("custom.note", "notes"), "notes"),
    **dict.fromkeys(("stars", "star.cutoffs"), "stars"),
    **dict.fromkeys(("file", "out"), "file"),
    **{name: name for name in ("digits", "label", "keep")},
    "custom.coef.names": "labels",
    "type": "format",
}
_ERRORS = ("se", "override.se")
# These put other numbers in the table, so they cannot be left out as matters of display.
_NUMBERS = ("coef", "t", "p", "apply.", "override.", "ci.custom")
_FROM_ERRORS = ("override.pvalues", "override.pval", "override.p", "p", "t")


def _models(items: list[Code]) -> Code:
    for x in items:
        kind = x.kind.element() if x.shape in k.LISTS else x.kind
        if kind.shape is not Shape.RESULT and kind.maker != "coeftest":
            raise Untranslatable(f"a regression table of {kind.shape.value}")
    if len(items) == 1 and (items[0].shape is not Shape.DICT or items[0].kind.named):
        return items[0]
    return Code(
        f"[{commas(f'*{convert.iterable(x).atom}' if x.shape in k.LISTS else x for x in items)}]"
    )


def _covariances(errors: Code) -> str:
    """Standard errors as the covariances that have them."""
    each = [errors] if errors.shape in k.VECTORS else convert.parts(errors)
    texts = [
        "None" if x.shape is Shape.NULL else f"np.diag(np.square({x.require('se=', *k.VECTORS)}))"
        for x in each
    ]
    return f"[{commas(texts)}]"


def _rows(lines: Code) -> str | None:
    """stargazer's further rows, each a label and its cells."""
    if not isinstance(lines.literal, list) or not all(isinstance(x, list) for x in lines.literal):
        return None
    return dictionary({str(label): constant(cells) for label, *cells in lines.literal})


def _description(t: Context, frame: Code, options: list[n.Argument]) -> Code:
    """stargazer's summary statistics of a frame."""
    given = {option.name: option.value for option in options}
    if given.pop("type", None) != n.String("text") or {"summary", "out"} & set(given):
        raise Untranslatable("stargazer() of a data frame, other than its summary as text")
    t.leave_out("stargazer", [option for option in options if option.name in given])
    return Code(
        f'print({frame.atom}.describe().T[["count", "mean", "std", "min", "max"]])', k.ACTION
    )


@rule(*_FORMATS)
def _table(t: Context, *dots: n.Argument, name: str) -> Code:
    items = [t.value(a.value) for a in dots if a.name in (None, "l")]
    t.remarks.unlike_r = "pyplm lays its tables out in its own way"
    if name == "stargazer" and [x.shape for x in items] == [Shape.FRAME]:
        return _description(t, items[0], [a for a in dots if a.name])
    models = _models(items)
    options: dict[str, object] = {"format": constant(_FORMATS[name])}
    if name == "stargazer":
        options["stars"] = constant([0.1, 0.05, 0.01])
    else:
        options["digits"] = 2
    left_out, has_errors = [], any(argument.name in _ERRORS for argument in dots)
    for argument in dots:
        key = argument.name or "l"
        if key in _OPTIONS:
            options[_OPTIONS[key]] = t.value(argument.value)
        elif key == "add.lines" and (rows := _rows(t.value(argument.value))):
            options["rows"] = rows
        elif key in _ERRORS:
            options["vcov"] = _covariances(t.value(argument.value))
        elif key in _FROM_ERRORS and has_errors:
            t.note(f"The p-values follow from the standard errors, so {key}= is left out.")
        elif key in _NUMBERS or key.startswith(_NUMBERS[3:]):
            raise Untranslatable(f"{name}() with {key}=")
        elif key != "l":
            left_out.append(argument)
    t.leave_out(name, left_out)
    if str(options["format"]) == '"text"' and "file" not in options:
        del options["format"]
    text = call("regression_table", models, **options)
    return (
        Code(f"print({text})", k.ACTION)
        if name == "stargazer"
        else Code(text, Kind(Shape.RESULT, invisible="file" in options))
    )
