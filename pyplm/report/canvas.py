"""What the plots share: matplotlib, axes and their labels."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, optional_import


def pyplot() -> Any:
    return optional_import("matplotlib.pyplot", "plot")


def axes(given: Any) -> Any:
    """The caller's axes, or those of a new figure."""
    if given is None:
        return pyplot().subplots(layout="constrained")[1]
    if not isinstance(given, pyplot().Axes):
        raise PlmError(f"ax must be matplotlib's Axes, not a {type(given).__name__}.")
    return given


def colour(given: Any) -> Any:
    if not pyplot().matplotlib.colors.is_color_like(given):
        raise PlmError(f'col={given!r} is not a colour that matplotlib knows, such as "blue".')
    return given


def positive(given: object, name: str) -> float:
    if not isinstance(given, numbers.Real) or not float(given) > 0:
        raise PlmError(f"{name} must be a positive number, not {given!r}.")
    return float(given)


def literal(text: object) -> str:
    """Text that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


def titled(ax: Any, main: object, xlab: object, ylab: object) -> Any:
    for setter, text in ((ax.set_title, main), (ax.set_xlabel, xlab), (ax.set_ylabel, ylab)):
        if text is not None:
            setter(literal(text))
    return ax


def label_levels(axis: Any, labels: Sequence[str], most: int, places: Floats | None = None) -> None:
    """Ticks at evenly chosen levels: `most` of them, or fewer if long labels lie side by side."""
    if axis.axis_name == "x":
        most = max(2, most * 6 // (2 + max(4, *map(len, labels))))
    step = math.ceil(len(labels) / most)
    ticks = np.arange(len(labels)) if places is None else places
    axis.set_ticks(ticks[::step], [literal(label) for label in labels[::step]])
