"""Functions of each element, and the distributions."""

from functools import reduce

from pyplm.port import convert, kinds as k, operators
from pyplm.port.code import FALSE, TRUE, Code, Untranslatable, call, flag, infix
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Shape
from pyplm.rlang import nodes as n

_NUMPY = {name: name for name in ("sqrt", "exp", "abs", "log10", "log2", "log1p", "expm1", "floor")}
_NUMPY |= {name: name for name in ("sign", "trunc", "sin", "cos", "tan", "tanh", "sinh", "cosh")}
_NUMPY |= {"ceiling": "ceil", "asinh": "arcsinh", "atan": "arctan"}
_TESTS = {"is.finite": "isfinite", "is.infinite": "isinf", "is.nan": "isnan"}
_LAWS = {"norm": "norm", "t": "t", "chisq": "chi2", "f": "f", "logis": "logistic"}
_LAW_PARAMETERS = {
    "norm": ["mean", "sd"],
    "t": ["df"],
    "chisq": ["df"],
    "f": ["df1", "df2"],
    "logis": [],
}


def _numbers(t: Context, x: Code, user: str) -> Code:
    if not (t.in_unused_function and x.shape is Shape.UNKNOWN):
        x.require(user, *k.ATOMIC)
    if x.of in ("text", *k.FACTORS) and x.shape is not Shape.FRAME:
        raise Untranslatable(f"{user} of text or a factor")
    return convert.as_number(x)


@rule(*_NUMPY, *_TESTS, by_row=True)
def _by_element(t: Context, x: Code, *, name: str) -> Code:
    x = _numbers(t, x, f"{name}()")
    if name in _TESTS:
        return Code(f"np.{_TESTS[name]}({x})", x.kind.but(of="logical", complete=True))
    kind = (
        x.kind if name == "abs" else x.kind.but(of="float", complete=False, members={}, maker=None)
    )
    return Code(f"np.{_NUMPY[name]}({x})", kind)


@rule("log", by_row=True)
def _log(t: Context, x: Code, base: Code | None = None) -> Code:
    x = _numbers(t, x, "log()")
    logarithm = Code(f"np.log({x})", x.kind.but(of="float", complete=False, members={}, maker=None))
    return infix(logarithm, "/", Code(f"np.log({base})"), logarithm.kind) if base else logarithm


@rule("round", by_row=True)
def _round(t: Context, x: Code, digits: Code | None = None) -> Code:
    x = _numbers(t, x, "round()")
    if x.shape is Shape.SCALAR:
        return Code(call("round", x, digits), x.kind) if digits else Code(f"np.round({x})", x.kind)
    return x.then(f".round({digits or ''})", maker=None)


@rule("signif")
def _signif(t: Context, x: Code, digits: Code) -> Code:
    if not isinstance(digits.literal, int):
        raise Untranslatable("signif() with computed digits")
    if x.shape is Shape.SCALAR:
        return Code(f'float(format({x}, ".{digits}g"))', k.FLOAT)
    return convert.labelled(x, "signif()").then(f'.map(lambda x: float(f"{{x:.{digits}g}}"))')


@rule("pmax", "pmin", by_row=True)
def _pmax(t: Context, first: Code, *dots: n.Argument, na_rm: Code = FALSE, name: str) -> Code:
    function = f"np.f{name[1:]}" if flag(na_rm, "na.rm") else f"np.{name[1:]}imum"

    def both(a: Code, b: Code) -> Code:
        a, b, kind = operators.paired(a, b, f"{name}()")
        return Code(call(function, a, b), kind.but(of="float"))

    return reduce(both, t.values(dots), first)


@rule(*(f"{letter}{law}" for letter in "dpq" for law in _LAWS), by_row=True)
def _distribution(
    t: Context, *dots: n.Argument, lower_tail: Code = TRUE, lower: Code = TRUE, name: str
) -> Code:
    order = [{"d": "x", "p": "q", "q": "p"}[name[0]], *_LAW_PARAMETERS[name[1:]]]
    free = iter([key for key in order if key not in [a.name for a in dots]])
    given = {a.name or next(free, ""): t.value(a.value) for a in dots}
    if unknown := set(given) - set(order):
        raise Untranslatable(f"{name}() with {min(unknown) or 'more arguments'}")
    if "df" in given and given["df"].literal == 0:
        raise Untranslatable(f"{name}() with no degrees of freedom")
    is_lower = flag(lower_tail, "lower.tail") and flag(lower, "lower.tail")
    method = {"d": "pdf", "p": "cdf" if is_lower else "sf", "q": "ppf" if is_lower else "isf"}[
        name[0]
    ]
    values = [
        _numbers(t, given[key], f"{name}()")
        for key in order
        if key in given and key not in ("mean", "sd")
    ]
    text = call(
        f"stats.{_LAWS[name[1:]]}.{method}", *values, loc=given.get("mean"), scale=given.get("sd")
    )
    shapes = {x.shape for x in values}
    return Code(
        text,
        k.FLOAT
        if shapes == {Shape.SCALAR}
        else k.MATRIX
        if shapes & {Shape.MATRIX, *k.FRAMES}
        else k.ARRAY,
    )
