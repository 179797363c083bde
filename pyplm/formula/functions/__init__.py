"""The functions that a formula may call, by their R names.

Parameters have R's names with underscores for dots. A function that takes `context` is given the
panel index and a place to remember what it learned from the data, for use in `predict`.
"""

from collections.abc import Callable
from typing import Any

from pyplm.formula.functions import bases, factors, maths, panel
from pyplm.formula.values import Value
from pyplm.panel.spatial_lag import slag

FUNCTIONS: dict[str, Callable[..., Value]] = (
    maths.FUNCTIONS | factors.FUNCTIONS | bases.FUNCTIONS | panel.FUNCTIONS
)

CALLBACKS: dict[str, Callable[..., Any]] = {"slag": slag}
"""Functions that take Python objects, such as spatial weights. They are called as the user's own
functions are, and need no import."""
