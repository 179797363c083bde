"""What a method can require of a fit before it uses the residuals."""

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.linear.result import PlmModel

_ROUNDING = 1e-13


def fits_exactly(residuals: Floats, response: Floats) -> bool:
    """Whether the residuals are rounding error."""
    return bool(np.abs(residuals).max() <= _ROUNDING * np.abs(response).max())


def require_residuals(residuals: Floats, response: Floats, user: str) -> None:
    if fits_exactly(residuals, response):
        raise PlmError(f"The model fits perfectly, so it leaves no residuals for {user}.")


def is_ordinary(model: PlmModel) -> bool:
    """Whether the transformed regression is ordinary least squares."""
    return not model.instrumented and not model.restrictions and model.sample.weights is None


def require_ordinary(model: PlmModel, user: str) -> None:
    if not is_ordinary(model) or model.transformer.absorbed:
        raise PlmError(
            f"{user} is not defined for a model with instruments, weights, restrictions or "
            "absorbed effects."
        )
