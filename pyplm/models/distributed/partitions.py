"""Mapping and reducing over partitions, on whichever Dask scheduler is in use."""

import pickle
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from pyplm.errors import collecting_warnings, optional_import

_T = TypeVar("_T")
_FAN_IN = 16


def _dask() -> Any:
    return optional_import("dask", "dask")


def _on_cluster() -> bool:
    scheduler = optional_import("dask.base", "dask").get_scheduler()
    return hasattr(getattr(scheduler, "__self__", None), "scheduler_info")


@dataclass(frozen=True)
class _Steps:
    """Functions applied in turn within one task, so that no intermediate result is stored.

    A partition with nothing in it is None from then on. Warnings are dropped: one pass collects
    them for the client, and the others would only repeat them.
    """

    functions: tuple[Callable[[Any], Any], ...]

    def __call__(self, piece: Any) -> Any:
        with collecting_warnings():
            for function in self.functions:
                piece = None if piece is None else function(piece)
        return piece


def _merged(merge: Callable[[list[_T]], _T], *results: _T | None) -> _T | None:
    present = [result for result in results if result is not None]
    return merge(present) if present else None


def _write(piece: Any, path: Path) -> None:
    with path.open("wb") as file:
        pickle.dump(piece, file, pickle.HIGHEST_PROTOCOL)


def _read(path: Path) -> Any:
    with path.open("rb") as file:
        return pickle.load(file)


@dataclass(frozen=True, eq=False)
class Partitions:
    """Lazy pieces, and the functions still to be applied to each.

    `folder` holds kept pieces when there is no cluster, and is removed with the last reference.
    """

    pieces: tuple[Any, ...]
    steps: tuple[Callable[[Any], Any], ...] = ()
    folder: "tempfile.TemporaryDirectory[str] | None" = None

    @staticmethod
    def of_frame(frame: Any) -> "Partitions":
        return Partitions(tuple(frame.to_delayed()))

    @staticmethod
    def of_values(values: Sequence[Any]) -> "Partitions":
        return Partitions(tuple(_dask().delayed(v, pure=False, traverse=False) for v in values))

    def map(self, function: Callable[[Any], Any]) -> "Partitions":
        return replace(self, steps=(*self.steps, function))

    def _tasks(self) -> list[Any]:
        run = _dask().delayed(_Steps(self.steps), name=None, pure=False, traverse=False)
        return [run(piece) for piece in self.pieces]

    def kept(self) -> "Partitions":
        """Compute the pieces once. A cluster holds them, spilling to disk and recomputing those
        of a lost worker; without one they go to temporary files, so as not to fill the memory."""
        dask = _dask()
        if _on_cluster():
            return Partitions(dask.persist(*self._tasks()))
        folder = tempfile.TemporaryDirectory(
            prefix="pyplm-", dir=dask.config.get("temporary-directory", None)
        )
        paths = [Path(folder.name, str(place)) for place in range(len(self.pieces))]
        dask.compute(*map(dask.delayed(_write), self._tasks(), paths))
        return Partitions(tuple(map(dask.delayed(_read), paths)), folder=folder)

    def reduce(
        self, function: Callable[[Any], _T | None], merge: Callable[[list[_T]], _T]
    ) -> _T | None:
        """Merge the function's results in a tree. None if no partition gives one."""
        combine, results = _dask().delayed(_merged), self.map(function)._tasks()
        while True:
            groups = (results[i : i + _FAN_IN] for i in range(0, len(results), _FAN_IN))
            results = [combine(merge, *group) for group in groups]
            if len(results) == 1:
                merged: _T | None = results[0].compute()
                return merged

    def total(self, function: Callable[[Any], Sequence[Any] | None]) -> list[Any]:
        """The sums, item by item, of the arrays or numbers that the function gives."""
        return list(self.reduce(function, _summed) or [])


def _summed(results: list[Sequence[Any]]) -> Sequence[Any]:
    return [sum(items) for items in zip(*results, strict=True)]
