"""The fixed effects of rows that a within model is asked to predict."""

import numpy as np
import pandas as pd

from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.linear.transform import Transformer
from pyplm.models.newdata import NewRows
from pyplm.models.sample import Sample
from pyplm.panel.frame import layout_of


def predict_effects(
    sample: Sample, transformer: Transformer, residuals: Floats, new: NewRows, na_fill: bool | None
) -> Floats:
    """Look each row's effects up by individual and period. `residuals` are the fit's y - Xb.

    An individual or period that the fit did not see gets the mean effect if `na_fill`, which is
    the default for a plain frame, and a missing value otherwise.
    """
    if transformer.absorbed:
        raise PlmError("predict with newdata is not available for a model with absorb=.")
    fill = layout_of(new.data.frame) is None if na_fill is None else na_fill
    if not new.is_panel:
        warn(
            f"newdata lacks the index {list(sample.index.names[:2])}, so no fixed effect can be "
            "looked up."
        )
    total = np.zeros(len(new.rows))
    dimensions = effect_dimensions(sample.index, transformer.effect)
    for (key, known), effects in zip(
        dimensions.items(), transformer.absorber.effects(residuals), strict=True
    ):
        wanted = effect_dimensions(new.data.index, "twoways")[key]
        found = pd.Index(known.factor.labels).get_indexer(pd.Index(wanted.factor.labels))
        places = found[wanted.codes[new.rows]] if new.is_panel else np.full(len(new.rows), -1)
        total += np.append(effects, np.average(effects, weights=known.sizes) if fill else np.nan)[
            places
        ]
    return total
