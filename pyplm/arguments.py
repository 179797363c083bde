"""Checks on the arguments of public functions."""

import functools
import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pyplm.errors import PlmError, quoted, suggestion

_P = ParamSpec("_P")
_R = TypeVar("_R")


def match_arg(value: object, choices: Iterable[str], name: str) -> str:
    """The choice that `value` names or, as in R, abbreviates."""
    choices = list(choices)
    if isinstance(value, str) and value:
        matches = [value] if value in choices else [c for c in choices if c.startswith(value)]
        if len(matches) == 1:
            return matches[0]
    raise PlmError(
        f"{name}={value!r} is not an option. Choose one of {quoted(choices, len(choices))}."
        + suggestion(value, choices)
    )


def whole_number(value: object, name: str, minimum: int | None = None) -> int:
    """An integer, which may be written 2.0 as in R."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or float(value) % 1 != 0:
        raise PlmError(f"{name} must be a whole number, not {value!r}.")
    number = int(float(value))
    if minimum is not None and number < minimum:
        raise PlmError(f"{name} must be at least {minimum}, not {number}.")
    return number


def probability(value: object, name: str) -> float:
    """A level strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise PlmError(f"{name} must be a number between 0 and 1, not {value!r}.")
    return float(value)


def as_list(value: Any) -> list[Any]:
    """R has no scalars: one value and a vector of them are the same kind of argument."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return [value]
    return list(np.atleast_1d(value) if isinstance(value, np.ndarray) else value)


_signature = functools.cache(inspect.signature)


def bind(
    function: Callable[..., Any], args: Sequence[Any], kwargs: Mapping[str, Any]
) -> dict[str, Any]:
    """The arguments of a call by name, in the signature's order. A bad call is a PlmError."""
    signature = _signature(function)
    try:
        given = dict(signature.bind(*args, **kwargs).arguments)
    except TypeError as error:
        known = [name for name in signature.parameters if name != "self"]
        unknown = [name for name in kwargs if name not in known]
        if unknown and "unexpected" in str(error):
            raise PlmError(
                f"{function.__name__}() has no argument '{unknown[0]}'."
                f"{suggestion(unknown[0], known)} It takes {', '.join(known)}."
            ) from None
        raise PlmError(f"{function.__name__}(): {error}.") from None
    for name, value in given.items():
        if value is not None and signature.parameters[name].annotation in (bool, bool | None):
            _require_flag(value, name)
    return given


def _require_flag(value: object, name: str) -> None:
    """Text is refused, since "FALSE" would count as true."""
    if not isinstance(value, numbers.Real | np.bool_) or value not in (0, 1):
        raise PlmError(f"{name} must be True or False, not {value!r}.")


def checked(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Make an unknown or missing argument a PlmError that lists the right ones."""

    @functools.wraps(function)
    def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        bind(function, args, kwargs)
        return function(*args, **kwargs)

    return wrapper
