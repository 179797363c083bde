"""A model's predictions and residuals beside the rows that they belong to."""

from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.formula.design import INTERCEPT
from pyplm.generics import predict
from pyplm.inference.coefficients import require_model
from pyplm.models.base import PanelModel
from pyplm.models.limited.result import LikelihoodModel
from pyplm.models.linear.result import PlmModel
from pyplm.models.newdata import NewRows
from pyplm.panel.indexing import to_pandas

_NAMES = {"fit": ".fitted", "lwr": ".lower", "upr": ".upper", "se.fit": ".se.fit"}


@checked
def augment(
    x: PanelModel,
    data: Any = None,
    newdata: Any = None,
    se_fit: bool = False,
    interval: str = "none",
    conf_level: float = 0.95,
    vcov: Any = None,
) -> pd.DataFrame:
    """The caller's frame, in its own order and labels, with the columns ".fitted" and ".resid".

    As in broom they hold `predict(x)` and `residuals(x)`. Rows that the model did not use get
    missing values. A between model gives a row for each group, with its means.

    Parameters
    ----------
    data : DataFrame, optional
        A frame with the rows that the model was given, to take the columns instead.
    newdata : DataFrame, optional
        Other rows to predict. If they have the response, ".resid" is the response less ".fitted".
    se_fit, interval, conf_level, vcov
        As for `predict`. They add ".se.fit", ".lower" and ".upper".

    Examples
    --------
    >>> augment(plm("inv ~ value + capital", data("Grunfeld"))).head(1).round(2)
       firm  year    inv   value  capital  .fitted  .resid
    0     1  1935  317.6  3078.5      2.8   269.59   48.01
    """
    if not isinstance(require_model(x, "augment()"), PanelModel):
        raise PlmError(f"augment() needs one residual for each row, unlike this model ({x.title}).")
    options: dict[str, Any] = {}
    if se_fit or interval != "none" or vcov is not None:
        options = {"se_fit": se_fit, "interval": interval, "level": conf_level, "vcov": vcov}
    if newdata is not None:
        if data is not None:
            raise PlmError("Give data or newdata, not both.")
        return _on_new_rows(x, to_pandas(newdata), options)
    columns = _columns(predict(x, **options)) | {".resid": x.errors}
    if isinstance(x, PlmModel) and x.specification.model == "between":
        if data is not None:
            raise PlmError("A between model has a row for each group, so it takes no data.")
        means = x.model_matrix().drop(columns=INTERCEPT, errors="ignore")
        means.insert(0, x.response_name, x.pmodel_response())
        return means.assign(**columns).reset_index(allow_duplicates=True)
    return _on_own_rows(x, data, columns)


def _columns(predicted: "pd.Series[float] | pd.DataFrame") -> dict[str, Floats]:
    if isinstance(predicted, pd.Series):
        return {".fitted": predicted.to_numpy(float)}
    if "fit" not in predicted:
        raise PlmError("augment() needs one prediction for each row, and this model has several.")
    return {_NAMES[str(name)]: column.to_numpy(float) for name, column in predicted.items()}


def _on_own_rows(x: PanelModel, data: Any, columns: dict[str, Floats]) -> pd.DataFrame:
    own = x.sample.data.frame
    frame = own if data is None else to_pandas(data)
    if not frame.index.equals(own.index):
        raise PlmError("data must have the rows that the model was given. Use newdata for others.")
    places = x.sample.source_rows()
    places = places if x.error_rows is None else places[x.error_rows]
    spread = np.full((len(columns), len(frame)), np.nan)
    spread[:, places] = list(columns.values())
    return frame.assign(**dict(zip(columns, spread, strict=True)))


def _on_new_rows(x: PanelModel, frame: pd.DataFrame, options: dict[str, Any]) -> pd.DataFrame:
    # Predictions come with the labels of the complete rows, so those labels must be distinct.
    rows = frame if frame.index.is_unique else frame.reset_index(drop=frame.index.nlevels == 1)
    columns = _columns(predict(x, rows, **options).reindex(rows.index))
    if (response := _response(x, rows)) is not None:
        columns[".resid"] = response - columns[".fitted"]
    return frame.assign(**columns)


def _response(x: PanelModel, rows: pd.DataFrame) -> Floats | None:
    """The response on new rows, if they have it and the model predicts it as it stands."""
    recoded = isinstance(x, LikelihoodModel) and x.family.family in ("binomial", "ordinal")
    if recoded or getattr(x, "args", {}).get("model") == "fd":
        return None
    try:
        new = NewRows.of(x.sample, rows)
        values = v.vector(new.value(x.formula.response))
    except PlmError:
        return None
    return new.labelled(values).reindex(rows.index).to_numpy(float)
