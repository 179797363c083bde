"""Plots: plm's own, and the simplest of R's graphics in matplotlib."""

from collections.abc import Sequence

from pyplm.models.base import Model
from pyplm.port import kinds as k
from pyplm.port.code import Code, Untranslatable, call, constant, word
from pyplm.port.context import Context, rule
from pyplm.port.kinds import Shape
from pyplm.port.results import is_a
from pyplm.port.rules.library import with_subject
from pyplm.rlang import nodes as n

NEW_FIGURE = "plt.figure()"
_AXES = {"main": "title", "xlab": "xlabel", "ylab": "ylabel", "xlim": "xlim", "ylim": "ylim"}
_LOOKS = {"col", "pch", "lwd", "lty", "cex", "las", "bty", "border", "bg", "sub"}
_STYLES = {"p": "o", "l": "-", "b": "o-", "o": "o-"}


def _drawn(t: Context, name: str, lines: list[str], options: Sequence[n.Argument]) -> Code:
    """Some drawing, with its titles and limits."""
    for option in options:
        if option.name in _AXES:
            lines.append(call(f"plt.{_AXES[option.name]}", t.value(option.value)))
        elif (option.name or "").split(".")[0] not in _LOOKS:
            raise Untranslatable(f"{name}() with {option.name or 'so many arguments'}")
    t.leave_out(name, [option for option in options if option.name not in _AXES])
    return Code("\n".join(lines), k.ACTION)


def _sides(t: Context, formula: n.Node, data: Code | None, user: str) -> tuple[Code, Code]:
    """The x and y of `y ~ x`."""
    match formula:
        case n.Binary("~", y, n.Name() | n.Call() | n.Binary("$") as x):
            with t.scope(inline=False, frame=data and data.require(user, Shape.FRAME)):
                return t.value(x).require(user, *k.VECTORS), t.value(y).require(user, *k.VECTORS)
    raise Untranslatable(f"{user} of anything but y ~ x")


@rule("plot", "lines", "points")
def _plot(t: Context, x: n.Node, *dots: n.Argument, name: str) -> Code:
    subject, is_pair = t.value(x), any(a.name in (None, "y") for a in dots)
    is_panel = subject.shape is Shape.SERIES and subject.kind.panel and not is_pair
    if name == "plot" and (is_a(subject.kind, Model) or is_panel):
        return Code(f"{with_subject(t, 'plot', subject, dots)}\nplt.show()", k.ACTION)
    second = next((a for a in dots if a.name in (None, "y", "data")), None)
    other = t.value(second.value) if second else None
    if subject.of == "formula":
        subject, other = _sides(t, x, other, f"{name}()")
    if other is None or {subject.of, other.of} & {"text", *k.FACTORS}:
        raise Untranslatable(f"{name}() of anything but two numeric vectors")
    kind = next((word(t.value(a.value), "type") for a in dots if a.name == "type"), None)
    if not (style := _STYLES.get(kind or ("l" if name == "lines" else "p"))):
        raise Untranslatable(f"{name}() of type {kind}")
    values = (each.require(f"{name}()", *k.VECTORS) for each in (subject, other))
    lines = [NEW_FIGURE] * (name == "plot") + [call("plt.plot", *values, constant(style))]
    return _drawn(t, name, lines, [a for a in dots if a is not second and a.name != "type"])


@rule("hist")
def _hist(t: Context, x: Code, breaks: Code | None = None, *dots: n.Argument) -> Code:
    if not (breaks and breaks.shape in k.VECTORS):
        t.note("matplotlib places the bins otherwise than R.")
    bins = breaks if breaks and breaks.of != "text" else constant("sturges")
    histogram = call("plt.hist", x.require("hist()", *k.VECTORS), bins=bins)
    return _drawn(t, "hist", [NEW_FIGURE, histogram], dots)


@rule("boxplot")
def _boxplot(t: Context, formula: n.Node, data: Code, *dots: n.Argument) -> Code:
    match formula:
        case n.Binary("~", n.Name(y), n.Name(x)) if not data.kind.panel:
            frame = data.require("boxplot()", Shape.FRAME).atom
            boxes = call(f"{frame}.boxplot", constant(y), by=constant(x), ax="plt.gca()")
            return _drawn(t, "boxplot", [NEW_FIGURE, boxes], dots)
    raise Untranslatable("boxplot() of anything but one column by another")


@rule("abline")
def _abline(
    t: Context,
    a: Code | None = None,
    b: Code | None = None,
    h: Code | None = None,
    v: Code | None = None,
    *dots: n.Argument,
) -> Code:
    lines = [
        call(f"plt.ax{side}line", place.require("abline()", Shape.SCALAR))
        for side, place in (("h", h), ("v", v))
        if place
    ]
    if a and a.kind.maker == "lm" and not b:
        intercept, slope = t.fresh("intercept"), t.fresh("slope")
        lines += [f"{intercept}, {slope} = coef({a})"]
        a, b = Code(intercept, k.FLOAT), Code(slope, k.FLOAT)
    if a and b:
        start = f"(0, {a.require('abline()', Shape.SCALAR)})"
        # The line's point at x = 0 must not widen the axes.
        lines += ["plt.axis(plt.axis())", call("plt.axline", start, slope=b)]
    elif a or b:
        raise Untranslatable("abline() of anything but numbers or an lm() model")
    return _drawn(t, "abline", lines, dots)
