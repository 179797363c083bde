"""The spatial lag of a panel series."""

from typing import Any

import pandas as pd

from pyplm.arguments import checked, whole_number
from pyplm.panel.frame import like, pseries, series_index
from pyplm.panel.transforms import numeric_values
from pyplm.panel.weights import weights_for


@checked
def slag(x: "pd.Series[Any]", listw: Any, maxlag: int = 1) -> pseries:
    """The weighted sum of the neighbours' values in the same period: sum_j w[i, j] x[j, t].

    With `maxlag` above 1 it is the plain mean of all others within that many steps. The lag is
    missing where a neighbour's value is. It can be used in any formula.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> slag(pdata_frame(data("Grunfeld"))["inv"], ring).head(2).round(2).tolist()
    [106.22, 178.65]
    >>> coef(plm("inv ~ slag(value, ring)", data("Grunfeld"))).round(3).tolist()
    [0.074]
    """
    index, values = series_index(x, "slag()"), numeric_values(x, "slag()")
    index.require_unique()
    index.require_balanced("slag()")
    weights = weights_for(listw, index.id, "listw")
    if (steps := whole_number(maxlag, "maxlag", 1)) > 1:
        weights = weights.within_steps(steps).styled("W")
    return like(x, index.long(weights.matrix @ index.wide(values)))
