"""The one error and the one warning that users meet, and the wording that messages share."""

import difflib
import importlib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import ModuleType

from pyplm.callers import user_frame

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class PlmError(ValueError):
    """A failure that the caller can mend. The message names the cause.

    Examples
    --------
    >>> plm("inv ~ valeu", data("Grunfeld"))
    Traceback (most recent call last):
    pyplm.errors.PlmError: 'valeu' is not a column of the data... Did you mean 'value'?
    """


class PlmWarning(UserWarning):
    """A caution about a result. It points at the caller's line.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=PlmWarning):
    ...     m = plm("lwage ~ wks + ed", data("Wages"), index=595)
    """


def warn(message: str) -> None:
    """Issue a PlmWarning at the user's line, however deep we are."""
    if (collected := _collected.get()) is not None:
        collected.append(message)
        return
    _, depth = user_frame()
    warnings.warn(message, PlmWarning, stacklevel=depth + 1)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Hold back this thread's warnings, for work that runs where the user cannot see them."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def listing(items: Iterable[object], limit: int = 5) -> str:
    """The first few items, and how many more there are."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:limit])
    return shown if len(texts) <= limit else f"{shown} and {len(texts) - limit} more"


def quoted(items: Iterable[object], limit: int = 5) -> str:
    """A listing of names, each in quotes."""
    return listing((f"'{item}'" for item in items), limit)


def suggestion(word: object, choices: Iterable[object]) -> str:
    """A sentence that offers the nearest choice, or nothing when none is near."""
    by_folded = {str(choice).casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(str(word).casefold()[:100], by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""


def optional_import(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra brings it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise PlmError(
            f"This needs {module}, which is not installed. Install pyplm with its [{extra}] extra."
        ) from error
