"""The package's one setting: whether to reproduce plm's known faults."""

from types import TracebackType
from typing import Self

from pyplm.arguments import checked, match_arg

_current = {"quirks": "plm"}


def current_quirks() -> str:
    """The setting in force: "plm" or "fixed"."""
    return _current["quirks"]


class options:
    """Set options for the whole process or, as a ``with`` block, until the block ends.

    Parameters
    ----------
    quirks : {"plm", "fixed"}, optional
        Where plm's result is provably wrong, "plm" (the default) returns it and warns, and
        "fixed" returns the right one. A model fitted under "fixed" stays so afterwards.

    Examples
    --------
    >>> gappy = data("Grunfeld").drop(index=[1, 2])
    >>> with options(quirks="fixed"):
    ...     nobs(plm("inv ~ value", gappy, model="fd"))
    187
    >>> options()
    options(quirks='plm')
    """

    @checked
    def __init__(self, quirks: str | None = None) -> None:
        self._before = dict(_current)
        if quirks is not None:
            _current["quirks"] = match_arg(quirks, ["plm", "fixed"], "quirks")
        self.quirks = current_quirks()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        _current.update(self._before)

    def __repr__(self) -> str:
        return f"options(quirks={self.quirks!r})"
