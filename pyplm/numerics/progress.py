"""A progress bar for long work. Short work, and work that nobody watches, stays silent."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import Any, Self, TypeVar

_T = TypeVar("_T")
_PATIENCE = 2.0  # seconds


class Progress:
    """A ``with`` block that counts steps, and shows them once it has lasted a couple of seconds."""

    def __init__(self, label: str, total: int | None = None, unit: str = "steps") -> None:
        self._look = {"desc": label, "total": total, "unit": f" {unit}", "leave": False}
        self._due = time.monotonic() + _PATIENCE
        self._done = 0
        self._bar: Any = None

    def advance(self, steps: int = 1) -> None:
        self._done += steps
        if self._bar is not None:
            self._bar.update(steps)
        elif time.monotonic() >= self._due and _is_watched():
            from tqdm.auto import tqdm

            self._bar = tqdm(initial=self._done, **self._look)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()


def tracked(items: Sequence[_T], label: str, unit: str = "steps") -> Iterator[_T]:
    """Loop over `items`, showing progress."""
    with Progress(label, len(items), unit) as progress:
        for item in items:
            yield item
            progress.advance()


def _is_watched() -> bool:
    """Whether we run on a terminal or in a notebook, and not into a log file."""
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())
