"""Reading R's .rda files into the dtypes that pandas users expect."""

import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted


def read_rda(path: Path, name: str) -> Any:
    """The object `name` of a file: a DataFrame for a data frame, an array for a matrix."""
    import rdata

    try:
        with warnings.catch_warnings(action="ignore"):  # Old files declare no encoding.
            objects = rdata.read_rda(path, default_encoding="utf8")
    except Exception as error:
        raise PlmError(
            f"{path} is not a readable .rda file ({error}). Replace or delete it."
        ) from error
    if name not in objects:
        raise PlmError(f"{path} holds {quoted(objects)}, but nothing named '{name}'.")
    found = objects[name]
    if not isinstance(found, pd.DataFrame):
        return _quiet(np.array(found, float))
    return pd.DataFrame({str(column): _plain(values) for column, values in found.items()})


def _plain(values: "pd.Series[Any]") -> Any:
    """numpy's dtypes where they lose nothing."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        levels = [str(level) for level in values.cat.categories]
        return pd.Categorical.from_codes(
            values.cat.codes.to_numpy(), pd.Index(levels), values.cat.ordered
        )
    if pd.api.types.is_bool_dtype(values):
        return values.array if values.hasnans else values.to_numpy(bool)
    if not pd.api.types.is_numeric_dtype(values):
        return [None if pd.isna(value) else str(value) for value in values]
    return whole_if_possible(_quiet(values.to_numpy(float, na_value=np.nan)))


def _quiet(numbers: Floats) -> Floats:
    """R's NA is a signalling NaN, on which numpy's arithmetic would warn."""
    return np.where(np.isnan(numbers), np.nan, numbers)


def whole_if_possible(numbers: Floats) -> Any:
    """R stores many whole numbers, years and identifiers among them, as doubles."""
    whole = (np.abs(numbers) < 2**31).all() and (numbers % 1 == 0).all()
    return numbers.astype(np.int64) if whole else numbers
