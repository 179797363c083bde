"""What pyplm's functions and the fields of its results hold, read from the library itself."""

import importlib
import inspect
import sys
import types
import typing
from collections.abc import Callable
from typing import Any

import pandas as pd

from pyplm.models.base import Model
from pyplm.models.linear.result import PlmModel
from pyplm.models.summary import Summary
from pyplm.port import kinds as k
from pyplm.port.code import Code, Untranslatable
from pyplm.port.context import identifier
from pyplm.port.kinds import Kind, Shape

PLM = Kind(Shape.RESULT, source=PlmModel)
_PSERIES = Kind(Shape.SERIES, "float", panel=True)
_SCALARS = {bool: k.LOGICAL, int: k.INT, float: k.FLOAT, str: k.TEXT}
_ELEMENTS = {"bool": "logical", "int": "int", "float": "float"}

# The fields whose annotations say less than is known.
_FIELDS = {
    "coefficients": k.NAMED_NUMBERS,
    "vcov": k.TABLE,
    "residuals": _PSERIES,
    "fitted_values": _PSERIES,
    "weights": _PSERIES,
    "formula": k.FORMULA,
    "model": Kind(Shape.FRAME, panel=True),
    "args": Kind(Shape.DICT, named=True, item=k.TEXT),
    "Tint": Kind(Shape.DICT, named=True, item=Kind(Shape.SERIES, "int", complete=True)),
    # One number, one for each row, or one of these for each effect; but never a Python list.
    "theta": Kind(of="float"),
    "sigma2": k.NAMED_NUMBERS,
    "r_squared": k.NAMED_NUMBERS,
    "CoefTable": k.TABLE,
    "df": Kind(Shape.VECTOR, "int", complete=True),
}
_OF_COEFFICIENTS = ("coefficients", "vcov", "CoefTable")
# Fields of R's models that are generics here.
_GENERICS = {"fitted_values": "fitted", "deviance": "deviance", "logLik": "logLik"}


def public(name: str) -> Any:
    """pyplm's function for R's `name`, or None."""
    package = importlib.import_module("pyplm")
    return getattr(package, identifier(name)) if identifier(name) in package.__all__ else None


def _hints(owner: Any) -> dict[str, Any]:
    owners = reversed(owner.__mro__) if isinstance(owner, type) else [inspect.unwrap(owner)]
    return {
        # A class that is defined further down is named by a text.
        name: vars(sys.modules[each.__module__]).get(hint, hint) if isinstance(hint, str) else hint
        for each in owners
        for name, hint in inspect.get_annotations(each).items()
    }


def _annotated(hint: Any) -> Kind:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return k.join_all(_annotated(each) for each in arguments if each is not type(None))
    if origin is dict:
        return Kind(Shape.DICT, named=True, item=_annotated(arguments[1]))
    text = getattr(hint, "__forward_arg__", hint)
    if isinstance(text, str) and text.startswith("pd.Series[") and text.endswith("]"):
        of = _ELEMENTS.get(text.removeprefix("pd.Series[")[:-1])
        return Kind(Shape.SERIES, of, complete=of in ("logical", "int"))
    if not isinstance(hint, type) or hint is Any:
        return k.UNKNOWN
    if issubclass(hint, pd.DataFrame | pd.Series):
        return k.TABLE if issubclass(hint, pd.DataFrame) else k.NAMED_NUMBERS.but(named=False)
    scalar = next((kind for base, kind in _SCALARS.items() if issubclass(hint, base)), None)
    ours = hint.__module__.startswith("pyplm.")
    return scalar or (Kind(Shape.RESULT, source=hint) if ours else k.UNKNOWN)


def returned(function: Callable[..., Any]) -> Kind:
    """The kind of value that a function's annotation promises."""
    return _annotated(_hints(function).get("return"))


def is_a(kind: Kind, base: type) -> bool:
    return isinstance(kind.source, type) and issubclass(kind.source, base)


def _fields(source: type) -> dict[str, Kind]:
    found = {name: _annotated(hint) for name, hint in _hints(source).items()}
    for name, member in inspect.getmembers(source, lambda m: isinstance(m, property)):
        found[name] = returned(member.fget)
    return found


def field(x: Code, name: str, partial: bool) -> Code:
    """`x$name` of a result, where R takes the start of a name for the whole."""
    if x.kind.maker == "lme":
        raise Untranslatable(f"the field {name} of an lme() model")
    source = x.kind.source if isinstance(x.kind.source, type) else object
    fields = _fields(source)
    if is_a(x.kind, Summary):
        fields = _fields(x.kind.item.source if x.kind.item else Model) | fields
    if is_a(x.kind, Model):
        fields = dict.fromkeys(_GENERICS, k.FLOAT) | fields
    wanted = identifier(name)
    known = [each for each in fields if each.startswith(wanted)] if partial else []
    if wanted not in fields and len(known) > 1:
        known = [each for each in known if each in _FIELDS]
    if wanted not in fields and len(known) != 1:
        raise Untranslatable(f"the field {name}, which this result is not known to have")
    wanted = wanted if wanted in fields else known[0]
    kind = _field_kind(x.kind, wanted, fields[wanted])
    if wanted in _GENERICS and not isinstance(getattr(source, wanted, None), property):
        return Code(f"{_GENERICS[wanted]}({x})", kind)
    return Code(f"{x.atom}.{wanted}", kind)


def coefficients(owner: Kind) -> Kind:
    """The kind of coef(), which is the field of that name but for a two-step GMM fit."""
    if owner.maker == "pgmm" and is_a(owner, Model):
        return _field_kind(owner, "coefficients", k.NAMED_NUMBERS)
    if not is_a(owner, Model) and not is_a(owner, Summary):
        return k.UNKNOWN
    return field(Code("x", owner), "coefficients", partial=False).kind


def _field_kind(owner: Kind, name: str, annotated: Kind) -> Kind:
    kind = annotated
    if name == "coefficients" and annotated.shape is Shape.UNKNOWN:
        # The summaries of some models keep the plain vector here, as in plm.
        is_table = is_a(owner, Summary) and owner.maker not in ("pggls", "pmg", "pcce", "pvcm")
        kind = k.TABLE if is_table else k.NAMED_NUMBERS
        kind = k.UNKNOWN if owner.maker in ("pgmm", "pvcm") and not is_table else kind
    elif name in _FIELDS and annotated.shape in (Shape.UNKNOWN, _FIELDS[name].shape):
        kind = _FIELDS[name].but(panel=_FIELDS[name].panel and owner.maker != "lm")
    elif name == "model":
        kind = _FIELDS[name]
    if owner.rows and kind.shape in k.PANDAS:
        return kind.but(rows=(owner.rows, "coefficients" if name in _OF_COEFFICIENTS else name))
    return kind
