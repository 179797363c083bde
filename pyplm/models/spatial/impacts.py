"""The average direct and indirect effects of a regressor in a model with a spatial lag."""

from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, whole_number
from pyplm.errors import PlmError
from pyplm.models.spatial.process import Process
from pyplm.models.spatial.result import SpatialModel
from pyplm.models.spatial.sample import LAG
from pyplm.numerics.traces import Inverse
from pyplm.panel.weights import weights_for


@checked
def impacts(obj: SpatialModel, listw: Any = None, time: int | None = None) -> pd.DataFrame:
    """LeSage and Pace's (2009) average effects of each regressor, with A = I - lambda W.

    "Direct" is b tr(A^-1) / N, the effect of an individual's regressor on its own response;
    "Total" is b 1'A^-1 1 / N, that of a change everywhere; "Indirect" is their difference. The
    model remembers its weights and its number of periods, so `listw` and `time` may be left out.

    Examples
    --------
    >>> ring = (np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1)) / 2
    >>> m = spml("inv ~ value", data("Grunfeld"), listw=ring, lag=True, spatial_error="none")
    >>> impacts(m).round(3)
           Direct  Indirect  Total
    value   0.183     0.044  0.227
    """
    if not isinstance(obj, SpatialModel) or obj.process is None:
        raise PlmError("impacts() needs a model fitted by spml, spreml or spgm with lag=True.")
    index = obj.sample.index
    if time is not None and whole_number(time, "time") != index.time.count:
        raise PlmError(f"time={time}, but the model has {index.time.count} periods.")
    process = obj.process if listw is None else Process.of(weights_for(listw, index.id, "listw"))[0]
    multiplier = Inverse(process.filter(obj.parameters[LAG]))
    direct = multiplier.trace(process.identity) / index.id.count
    total = multiplier.times(np.ones(index.id.count)).mean()
    slopes = obj.estimates.select(obj.slope_names).slopes().series()
    return pd.DataFrame(
        {"Direct": slopes * direct, "Indirect": slopes * (total - direct), "Total": slopes * total}
    )
