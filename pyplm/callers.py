"""The user's side of the call stack: their line for warnings, their variables for formulas."""

import sys
from collections import ChainMap
from collections.abc import Mapping
from types import FrameType
from typing import Any

_INLINE_SCOPES = {"<listcomp>", "<dictcomp>", "<setcomp>", "<genexpr>", "<lambda>"}
# Our own calls pass through these on their way to more of our code.
_GO_BETWEENS = {"pyplm", "functools", "contextlib", "dataclasses", "pandas"}


def user_frame() -> tuple[FrameType, int]:
    """The innermost frame of the user's code, and how far it is above our caller."""
    frame, depth = sys._getframe(1), 0
    while frame.f_back and _is_library(frame):
        frame, depth = frame.f_back, depth + 1
    return frame, depth


def _is_library(frame: FrameType) -> bool:
    package = str(frame.f_globals.get("__name__", "")).partition(".")[0]
    # A doctest runs in a copy of its module's globals, but is the user.
    return package in _GO_BETWEENS and not frame.f_code.co_filename.startswith("<doctest")


def user_variables() -> Mapping[str, Any]:
    """The variables that the user's calling line can see. Python's builtins are left out."""
    frame, _ = user_frame()
    scopes = [frame.f_locals]
    # A comprehension or lambda holds only the outer variables that its own text mentions,
    # and a name inside a formula string does not count.
    inner = frame
    while inner.f_code.co_name in _INLINE_SCOPES and inner.f_back:
        inner = inner.f_back
        if inner.f_globals is frame.f_globals:
            scopes.append(inner.f_locals)
    return ChainMap(*scopes, frame.f_globals)


def name_of(value: object, default: str) -> str:
    """What the user calls an object, for output that echoes the call as R does."""
    own = getattr(value, "__name__", None) if callable(value) else None
    if isinstance(own, str) and own.isidentifier():
        return own
    names = (name for name, held in user_variables().items() if held is value)
    return next((name for name in names if not name.startswith("_")), default)
