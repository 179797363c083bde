"""Tests take a fitted model, or a formula and data from which they fit one."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from pyplm.arguments import bind
from pyplm.errors import PlmError, quoted
from pyplm.formula.formula import Formula
from pyplm.models.distributed.result import DistributedModel
from pyplm.models.linear.plm import plm
from pyplm.models.linear.result import PlmModel

_P = ParamSpec("_P")
_R = TypeVar("_R")


def is_formula(x: object) -> bool:
    return isinstance(x, str | Formula)


def formula_or_model(test: Callable[_P, _R]) -> Callable[_P, _R]:
    """For a test whose signature is (x, data=None, ...): after a model, as in R's methods, the
    positional arguments skip `data`."""

    @functools.wraps(test)
    def public(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        if len(args) > 1 and not is_formula(args[0]):
            args = (args[0], None, *args[1:])  # type: ignore[assignment]
        bind(test, args, kwargs)
        return test(*args, **kwargs)

    return public


def refuse_fitting_arguments(user: str, data: Any, arguments: dict[str, Any]) -> None:
    """Arguments for fitting would be ignored once there is a fitted model."""
    if names := [name for name, value in ({"data": data} | arguments).items() if value is not None]:
        raise PlmError(f"{user} of a fitted model has no argument {quoted(names)}.")


def fitted_from(
    user: str, formula: Any, data: Any, default_model: str, arguments: dict[str, Any]
) -> Any:
    """The model that a formula and `plm`'s arguments describe, in memory or on a Dask frame."""
    if data is None:
        raise PlmError(f"{user} of a formula needs data.")
    return plm(formula, data, **({"model": default_model} | arguments))


def plm_for(
    user: str, x: Any, data: Any, default_model: str, arguments: dict[str, Any]
) -> PlmModel:
    """The plm model that is given, or the one that a formula and `plm`'s arguments describe."""
    if is_formula(x):
        x, data, arguments = fitted_from(user, x, data, default_model, arguments), None, {}
    if isinstance(x, DistributedModel):
        raise PlmError(f"{user} is not available for a Dask frame.")
    if not isinstance(x, PlmModel):
        raise PlmError(
            f"{user} needs a formula or a model fitted by plm(), not a {type(x).__name__}."
        )
    refuse_fitting_arguments(user, data, arguments)
    return x
