"""Calls of the functions that pyplm has. Their names and arguments are read from the library."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from pyplm.errors import PlmError
from pyplm.models.base import Model
from pyplm.models.heterogeneous.pvcm import NoPoolingModel, SwamyModel
from pyplm.models.summary import Summary
from pyplm.panel.describe import PanelDimensions
from pyplm.port import convert, kinds as k, results
from pyplm.port.code import (
    NONE,
    Code,
    Ready,
    Untranslatable,
    call,
    constant,
    dictionary,
    word,
    words,
)
from pyplm.port.context import DOTS, Context, identifier, parameter_for, rule
from pyplm.port.formulas import formula
from pyplm.port.kinds import Kind, Shape
from pyplm.port.results import PLM, is_a, public
from pyplm.results.htest import HTest
from pyplm.rlang import nodes as n
from pyplm.rlang.parser import parse_expression

Arguments = Sequence[n.Argument]

_SYNONYMS = {"coefficients": "coef", "resid": "residuals", "fitted.values": "fitted"}
# R's functions that accept any further argument and ignore it, but for those listed.
_DEAF = {
    "plm": (),
    "summary": ("subset",),
    "vcovHC": ("omega", "sandwich"),
    "vcovBK": (),
    "vcovG": (),
    "vcovDC": ("cluster", "l", "inner"),
    "vcovNW": ("cluster", "inner"),
    "vcovSCC": (),
}
_PER_ROW = ("residuals", "fitted", "pmodel.response", "predict")
_KINDS = {
    **dict.fromkeys(("nobs", "df.residual"), k.INT),
    **dict.fromkeys(("deviance", "r.squared"), k.FLOAT),
    **dict.fromkeys(("fixef", "ranef", "between"), k.NAMED_NUMBERS.but(named=False)),
    **dict.fromkeys(_PER_ROW, Kind(Shape.SERIES, "float", panel=True)),
    **dict.fromkeys(("vcov", "confint"), k.TABLE),
    **dict.fromkeys(("tidy", "glance", "augment"), Kind(Shape.FRAME, "plain")),
    "model.matrix": Kind(Shape.TABLE, "float", panel=True),
    "model.frame": Kind(Shape.FRAME, panel=True, maker="model.frame"),
    "plm": PLM,
    "coeftest": k.TABLE.but(maker="coeftest"),
    **dict.fromkeys(
        ("linearHypothesis", "waldtest", "lrtest"), k.TABLE.but(shape=Shape.FRAME, named=False)
    ),
    "has.intercept": k.LOGICAL,
    "within_intercept": k.NAMED_NUMBERS.but(length=1),
    "pdim": Kind(Shape.RESULT, source=PanelDimensions),
    "pwaldtest": Kind(Shape.RESULT, source=HTest),
    "detect.lindep": Kind(Shape.SERIES, "int", named=True, invisible=True),
    "listw2mat": k.MATRIX,
}


def _signature(function: Callable[..., Any], name: str, subject: Kind) -> inspect.Signature:
    """The parameters of a function or, for a generic, of the method that will take the call."""
    own = inspect.signature(function.__init__ if isinstance(function, type) else function)  # type: ignore[misc]
    parameters = [p for p in own.parameters.values() if p.name != "self"]
    method = getattr(
        subject.source, "residuals_under" if name == "residuals" else identifier(name), None
    )
    if name == "update" and subject.maker and public(subject.maker):
        others = list(inspect.signature(public(subject.maker)).parameters.values())
        parameters = parameters[:2] + [
            p.replace(kind=p.KEYWORD_ONLY) for p in others if p.name != "formula"
        ]
    elif "args" in own.parameters and inspect.isfunction(method):
        parameters = parameters[:1] + list(inspect.signature(method).parameters.values())[1:]
    return inspect.Signature(parameters)


def _named(
    t: Context, name: str, signature: inspect.Signature, arguments: Arguments
) -> list[n.Argument]:
    """The arguments under pyplm's names for them."""
    parameters = signature.parameters.values()
    known = [p.name for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    is_open = any(p.kind is p.VAR_KEYWORD for p in parameters)
    # What a test does not know goes on to the model that it fits.
    passed_on = list(inspect.signature(public("plm")).parameters) if is_open else []
    found = []
    for argument in arguments:
        if argument.name is None:
            found += [argument] * (argument.value is not None)
            continue
        key = parameter_for(argument.name, known, known) or parameter_for(
            argument.name, passed_on, passed_on
        )
        key = key or (
            known[0]
            if argument.name in ("x", "object", "formula") and argument is arguments[0]
            else None
        )
        if key or is_open:
            found.append(replace(argument, name=key or identifier(argument.name.strip("."))))
        elif argument.name not in _DEAF.get(name, (argument.name,)):
            t.note(f"R's {name}() ignores {argument.name}=, so it is left out.")
        else:
            raise Untranslatable(f"pyplm's {name}() has no argument {argument.name}=")
    return found


def _argument(t: Context, name: str | None, node: n.Node) -> Code:
    match name, node:
        case "subset" | "weights", n.Subscript() | Ready():
            return convert.unlabelled(t.value(node))
        case "subset" | "weights", _ if node != n.Constant("NULL"):
            return formula(t, node)
        case "na_action" | "family", n.Name(choice) if choice not in t.variables:
            return constant(choice)
        case "link", n.Name(choice) if choice not in t.variables:
            return constant(choice)
        case "vcov", _ if isinstance(node, n.Function) or _names_function(t, node):
            return t.callback(node, PLM)
        case _, n.Function():
            return t.callback(node, k.FLOAT, k.FLOAT)
        case _, n.Call(n.Name("c"), items) if items and all(item.name for item in items):
            return Code(dictionary({item.name or "": t.value(item.value) for item in items}))
    return t.value(node)


def _names_function(t: Context, node: n.Node) -> bool:
    return (
        isinstance(node, n.Name) and t.variables.get(node.name, k.UNKNOWN).shape is Shape.FUNCTION
    )


def pyplm_call(t: Context, name: str, arguments: Arguments) -> Code:
    name = _SYNONYMS.get(name, name)
    function = public(name)
    passes_on = DOTS in t.variables and any(a.value == n.Name("...") for a in arguments)
    arguments = [a for a in arguments if not (passes_on and a.value == n.Name("..."))]
    first = next((a for a in arguments if a.name in (None, "x", "object")), None)
    subject = t.value(first.value) if first and first.value else Code("None")
    arguments = [replace(a, value=Ready(subject)) if a is first else a for a in arguments]
    if subject.shape is Shape.UNKNOWN and first and name in ("summary", "plot", "update"):
        raise Untranslatable(f"{name}() of {subject.shape.value}")
    if subject.kind.maker == "lme" and name in ("coef", "update", *_PER_ROW):
        raise Untranslatable(f"{name}() of an lme() model, which adds the random effects")
    signature = _signature(function, name, subject.kind)
    arguments = _named(t, name, signature, arguments)
    order = [p.name for p in signature.parameters.values() if p.kind is p.POSITIONAL_OR_KEYWORD]
    free = iter([key for key in order if key not in [a.name for a in arguments]])
    texts: list[str] = []
    given: dict[str | None, Code] = {}
    for place, argument in enumerate(arguments):
        key = argument.name or next(free, None)
        given[key] = code = _argument(t, key, argument.value or n.Constant("NULL"))
        in_place = not argument.name and order[place : place + 1] in ([key], [])
        if in_place and all(a.name is None for a in arguments[:place]):
            texts.append(code.text)
        elif key is None:
            texts.insert(sum(a.name is None for a in arguments[:place]), code.text)
        else:
            texts.append(f"{key}={code}")
    if "data" in order and "formula" in given and "data" not in given and name != "update":
        texts.append(f"data={_implied_data(t, given['formula'])}")
    texts += [f"**{t.spelled(DOTS)}"] if passes_on else []
    return Code(call(function.__name__, *texts), _kind(name, function, subject.kind, given))


def _implied_data(t: Context, text: Code) -> Code:
    """The data of a model whose formula finds its variables without `data=`."""
    if t.columns:
        return t.columns.frame
    if text.literal is None and t.attached:
        return t.value(n.Name(list(t.attached)[-1]))
    try:
        parts = list(n.walk(parse_expression(word(text, "formula"))))
    except PlmError:
        raise Untranslatable("a formula that does not parse") from None
    owners = [x.left for x in parts if isinstance(x, n.Binary) and x.operator == "$"]
    if owners or t.attached:
        return t.value(owners[0] if owners else n.Name(list(t.attached)[-1]))
    heads = [x.function for x in parts if isinstance(x, n.Call)]
    columns = {x.name: t.value(x) for x in parts if isinstance(x, n.Name) and x not in heads}
    columns = {name: convert.unlabelled(x) for name, x in columns.items() if x.shape in k.VECTORS}
    if not columns:
        raise Untranslatable("a model without data=")
    return Code(f"pd.DataFrame({dictionary(columns)})")


def _kind(name: str, function: Any, subject: Kind, given: dict[str | None, Code]) -> Kind:
    if name == "update":
        return subject.other_rows()
    if name == "summary" and subject.shape is Shape.RESULT:
        method = getattr(subject.source, "summary", None)
        kind = results.returned(method) if method else k.UNKNOWN
        kind = (
            Kind(Shape.RESULT, source=Summary) if is_a(subject, Model) and not kind.source else kind
        )
        return kind.but(maker=subject.maker, rows=subject.rows, item=subject)
    if name == "coef":
        return results.coefficients(subject)
    if name == "within_intercept" and "return_model" in given:
        return subject.other_rows()
    if name in ("Within", "Between", "Sum", "lag", "lead", "diff"):
        several = any(given[key].shape is not Shape.SCALAR for key in ("k", "lag") if key in given)
        of = subject.of if name in ("lag", "lead") and subject.of not in k.NUMBERS else "float"
        return subject.but(shape=Shape.TABLE if several else subject.shape, of=of, complete=False)
    if name in ("make.pbalanced", "make.pconsecutive", "pseriesfy"):
        return subject.with_gaps()
    kind = _KINDS.get(name) or results.returned(function)
    if name == "plm" and given.get("formula", NONE).shape in k.LISTS:
        kind = Kind(Shape.RESULT, source=Model)
    if name == "pvcm" and isinstance(model := given.get("model", constant("w")).literal, str):
        kind = Kind(Shape.RESULT, source=SwamyModel if model[0] == "r" else NoPoolingModel)
    if kind.shape is Shape.RESULT:
        return kind.but(maker=name)
    if subject.rows and kind.shape in k.PANDAS and (len(given) == 1 or name.startswith("vcov")):
        on_coefficients = kind.shape is Shape.TABLE and kind.named
        rows = "coefficients" if on_coefficients else "residuals" if name in _PER_ROW[:3] else name
        return kind.but(rows=(subject.rows, rows))
    return kind


def with_subject(t: Context, name: str, x: Code, dots: Arguments) -> Code:
    """pyplm's function for a first argument that is translated already."""
    if not public(name):
        raise Untranslatable(f"no translation for {name}()")
    return pyplm_call(t, name, [n.Argument(None, Ready(x)), *dots])


@rule("plm.data")
def _plm_data(t: Context, x: Code, indexes: n.Node | None = None) -> Code:
    return _pdata_frame(t, x, indexes)


@rule("pdata.frame")
def _pdata_frame(t: Context, x: Code, index: n.Node | None = None, *dots: n.Argument) -> Code:
    x.require("pdata.frame()", Shape.UNKNOWN, *k.FRAMES)
    code = with_subject(t, "pdata.frame", x, [n.Argument("index", index), *dots] if index else dots)
    kind = x.kind.but(shape=Shape.FRAME, panel=True, rows=None, groups=(), named=False)
    if index is None and x.kind.panel:
        return code.typed(kind)
    if index is None:
        names = list(kind.members)[:2] if kind.closed else None
    else:
        given = _argument(t, "index", index)
        names = ["id"] if isinstance(given.literal, int) else words(given)
    if names is None:
        # Any column may be an index, which is a factor in R.
        return code.typed(kind.but(of=None, members={}, closed=False))
    for name in (*names, "time")[: max(len(names), 2)]:
        kind = kind.with_column(name, Kind(Shape.SERIES, "index", complete=True))
    # Most of the options drop columns.
    return code.typed(kind.but(closed=kind.closed and not dots))


@rule("index")
def _index(t: Context, x: Code, which: Code | None = None) -> Code:
    kind = Kind(Shape.FRAME, "factor", complete=True, rows=None)
    if which is None:
        return Code(call("index", x), kind)
    return Code(call("index", x, which), kind.column() if which.shape is Shape.SCALAR else kind)


@rule("lag", "lead", "diff")
def _shift(t: Context, x: Code, *dots: n.Argument, name: str) -> Code:
    if x.kind.panel:
        return with_subject(t, name, x, dots)
    if name == "diff" and not dots:
        return Code(call("np.diff", x.require("diff()", *k.VECTORS)), k.ARRAY)
    raise Untranslatable(
        f"{name}() of what is not known to be a pseries; R's lag() shifts nothing else"
    )


@rule("summary")
def _summary(t: Context, object: Code, *dots: n.Argument) -> Code:
    if object.shape is Shape.SERIES and object.kind.maker == "fixef":
        return with_subject(t, "summary", object, dots).typed(k.TABLE.but(named=False))
    if object.shape is Shape.SERIES and object.kind.panel and object.of not in k.FACTORS:
        return with_subject(t, "summary", object, dots).typed(k.NAMED_NUMBERS)
    if object.shape not in k.ATOMIC:
        digits = [argument for argument in dots if argument.name == "digits"]
        t.leave_out("summary", digits)
        return with_subject(t, "summary", object, [a for a in dots if a not in digits])
    t.remarks.unlike_r = "pandas' describe() has other rows than R's summary()"
    if object.of in k.FACTORS and object.shape is Shape.SERIES:
        return t.call("table", object)
    shown = 'include="all"' * (object.shape is Shape.FRAME)
    return Code(f"{convert.labelled(object, 'summary()').atom}.describe({shown})")


@rule("fixef")
def _fixef(t: Context, object: Code, *dots: n.Argument) -> Code:
    if object.kind.maker == "lme":
        return with_subject(t, "coef", object.typed(object.kind.but(maker="pml")), dots)
    code = with_subject(t, "fixef", object, dots)
    return code.typed(code.kind.but(maker="fixef"))


@rule("fitted.values")
def _fitted_values(t: Context, object: Code, *dots: n.Argument) -> Code:
    return with_subject(t, "fitted", object, dots)


@rule("predict")
def _predict(t: Context, object: Code, *dots: n.Argument) -> Code:
    new = next((a.value for a in dots if a.name is None or "newdata".startswith(a.name)), None)
    if object.kind.maker == "plm" and new and not t.value(new).kind.panel:
        t.note("pyplm looks up the fixed effects of a plain data frame's rows. R uses their mean.")
    return with_subject(t, "predict", object, dots)


@rule("formula", "as.formula", "Formula", "as.Formula", "pFormula")
def _formula(t: Context, x: Code) -> Code:
    if is_a(x.kind, Model):
        return x.then(".formula").typed(k.FORMULA)
    if x.of not in ("text", "formula") or x.shape is not Shape.SCALAR:
        raise Untranslatable("a formula made of what is not known to be one text")
    return x.typed(k.FORMULA)


@rule("update.formula")
def _update_formula(t: Context, old: Code, new: Code) -> Code:
    return Code(call("update", old, new), k.FORMULA)


@rule("attr")
def _attr(t: Context, x: Code, which: Code) -> Code:
    name = word(which, "which")
    if name == "index" and x.kind.panel:
        return _index(t, x)
    if name == "se" and x.kind.maker == "fixef":
        return Code(f"{x.atom}.se", k.ARRAY)
    if name == "se" and x.kind.length == 1:
        return Code(f'{x.atom}.attrs["se"]', k.FLOAT)
    raise Untranslatable(f"the attribute {name}")
