"""nlme's models with an individual effect or AR(1) errors, as `pml`, and their anova()."""

from pyplm.port import kinds as k
from pyplm.port.code import Code, Untranslatable, call, constant, word
from pyplm.port.context import Context, rule
from pyplm.port.rules.library import with_subject
from pyplm.rlang import nodes as n
from pyplm.rlang.parser import parse_expression


def _grouped(node: n.Node | None, user: str) -> tuple[str | None, str]:
    """The period, if there is one, and the individual of `~ year | firm` or `~ 1 | firm`."""
    match node:
        case n.Unary("~", n.Binary("|", n.Number(1), n.Name(individual))):
            return None, individual
        case n.Unary("~", n.Binary("|", n.Name(period), n.Name(individual))):
            return period, individual
    raise Untranslatable(f"this form of {user}")


def _ar1_index(correlation: n.Node) -> list[str]:
    if not isinstance(correlation, n.Call) or n.called_name(correlation) != "corAR1":
        raise Untranslatable("a correlation other than corAR1()")
    if any(argument.name not in (None, "value", "form") for argument in correlation.arguments):
        raise Untranslatable("corAR1() with a fixed coefficient")
    form = next((a.value for a in correlation.arguments if a.name == "form"), None)
    period, individual = _grouped(form, "corAR1()")
    return [individual, period] if period else [individual]


def _pml(t: Context, formula: Code, data: Code, index: list[str], **options: Code | None) -> Code:
    # pml makes its index variables factors, and makes up those that it is not given.
    taken = {*index, *("id", "time")[len(index) :], "."}
    used = {x.name for x in n.walk(parse_expression(word(formula, "model"))) if type(x) is n.Name}
    if taken & used:
        raise Untranslatable(f"nlme with {min(taken & used)} among the regressors")
    given = options | {"index": constant(index if len(index) > 1 else index[0] if index else 1)}
    text = call("pml", formula, data, **given)
    return Code(
        text, with_subject(t, "pml", formula, [n.Argument("data", n.Constant("NULL"))]).kind
    )


@rule("lme")
def _lme(
    t: Context,
    fixed: Code,
    data: Code,
    random: n.Node,
    correlation: n.Node | None = None,
    *,
    method: Code | None = None,
) -> Code:
    slope, individual = _grouped(random, "random=")
    index = _ar1_index(correlation) if correlation else [individual]
    if slope or index[0] != individual:
        raise Untranslatable("lme() with other random effects than an individual's intercept")
    ar1 = constant("ar1") if correlation else None
    code = _pml(t, fixed, data, index, correlation=ar1, method=method)
    return code.typed(code.kind.but(maker="lme"))


@rule("gls")
def _gls(
    t: Context,
    model: Code,
    data: Code,
    correlation: n.Node | None = None,
    *,
    method: Code | None = None,
) -> Code:
    index, ar1 = (_ar1_index(correlation), constant("ar1")) if correlation else ([], None)
    return _pml(t, model, data, index, effect=constant(None), correlation=ar1, method=method)


@rule("ranef")
def _ranef(t: Context, object: Code, *dots: n.Argument) -> Code:
    effects = with_subject(t, "ranef", object, dots)
    if object.kind.maker != "lme":
        return effects
    kind = k.Kind(k.Shape.FRAME, closed=True).with_column("(Intercept)", k.FLOAT)
    return Code(f'{effects}.to_frame("(Intercept)")', kind)


@rule("anova")
def _anova(t: Context, object: Code, other: Code) -> Code:
    if not {object.kind.maker, other.kind.maker} <= {"lme", "pml"}:
        raise Untranslatable("anova() of other models than nlme's; waldtest() compares nested ones")
    t.remarks.unlike_r = "the same test has other columns here"
    return Code(call("lrtest", object, other), k.Kind(k.Shape.RESULT))
