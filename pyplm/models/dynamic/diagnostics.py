"""The statistics of Sargan's test and of Arellano and Bond's."""

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.models.dynamic.moments import Gmm


def overidentification(gmm: Gmm, first_weights: bool) -> float:
    """The minimand m' A m at the final estimate. The first step's A lacks the error variance."""
    weights = gmm.first_weights if first_weights else gmm.second_weights
    return weights.distance(gmm.instruments.moments(gmm.last.residuals))


def autocorrelation(gmm: Gmm, order: int, covariance: Floats) -> float:
    """Arellano and Bond's (1991, eq. 8 and 9) m statistic for the differenced residuals."""
    equations, residuals = gmm.equations, gmm.last.residuals.copy()
    count = equations.layout.differenced
    residuals[count:] = 0
    present = equations.present[:count]
    if not (present[order:] & present[:-order]).any():
        raise PlmError(
            f"A test of order={order} needs differenced residuals that lie {order} period(s) "
            f"apart, and no individual has such a pair in the {count} period(s) with residuals."
        )
    lagged = residuals[: count - order]
    products = (lagged * residuals[order:count]).sum(axis=0)
    slope = np.einsum("ei,eik->k", lagged, equations.x[order:count])
    shared = gmm.last.gain @ gmm.instruments.moments(residuals * products)
    variance = products @ products - 2 * slope @ shared + slope @ covariance @ slope
    if not variance > 0:
        warn(
            f"The test of order={order} has no statistic: its variance is not positive under this "
            "covariance of the coefficients. A robust one, vcovHC, usually avoids this."
        )
        return np.nan
    return float(products.sum() / np.sqrt(variance))
