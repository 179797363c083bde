"""A model's fitted values and residuals beside the rows that it was given."""

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.errors import PlmError
from pyplm.models.base import PanelModel


@checked
def augment(x: PanelModel) -> pd.DataFrame:
    """The caller's frame, in its own order and labels, with the columns ".fitted" and ".resid".

    ".resid" holds `residuals(x)`, and ".fitted" is the response less it, as in broom; for first
    differences, the differenced response. Rows that the model did not use get missing values.

    Examples
    --------
    >>> augment(plm("inv ~ value + capital", data("Grunfeld"))).head(1).round(2)
       firm  year    inv   value  capital  .fitted  .resid
    0     1  1935  317.6  3078.5      2.8   269.59   48.01
    """
    if not isinstance(x, PanelModel):
        raise PlmError(
            f"augment() needs a model with a residual for each row, not a {type(x).__name__}."
        )
    sample, rows = x.sample, x.error_rows
    places, y = sample.source_rows(), sample.y
    if rows is not None:
        places, y = places[rows], y[rows] - y[rows - 1]
    columns = np.full((2, len(sample.data.frame)), np.nan)
    columns[:, places] = y - x.errors, x.errors
    return sample.data.frame.assign(**{".fitted": columns[0], ".resid": columns[1]})
