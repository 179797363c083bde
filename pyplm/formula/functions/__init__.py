"""The functions that a formula may call, by their R names.

Parameters have R's names with underscores for dots. A function that takes `context` is given the
panel index and a place to remember what it learned from the data, for use in `predict`.
"""

from collections.abc import Callable

from pyplm.formula.functions import bases, factors, maths, panel
from pyplm.formula.values import Value

FUNCTIONS: dict[str, Callable[..., Value]] = (
    maths.FUNCTIONS | factors.FUNCTIONS | bases.FUNCTIONS | panel.FUNCTIONS
)
