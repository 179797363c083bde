"""What the tests that fit an autoregression for each individual share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, whole_number
from pyplm.arrays import Bools, Floats, Ints, side_by_side
from pyplm.errors import PlmError, listing
from pyplm.models.heterogeneous.separate import named
from pyplm.numerics.groups import Groups
from pyplm.numerics.least_squares import COLLINEAR
from pyplm.panel.factors import level_labels
from pyplm.panel.index import Dimension, PanelIndex


def lag_orders(given: Any, individuals: Dimension, name: str, minimum: int) -> Ints:
    """One order for each individual: from a number, a list, or a dict or Series by label."""
    labelled = isinstance(given, pd.Series) and not isinstance(given.index, pd.RangeIndex)
    if labelled or isinstance(given, Mapping):
        series = pd.Series(given)
        by_label = dict(zip(level_labels(series.index), series, strict=True))
        if absent := [label for label in individuals.factor.labels if label not in by_label]:
            raise PlmError(f"{name} has no value for {individuals.name} {listing(absent)}.")
        given = [by_label[label] for label in individuals.factor.labels]
    orders = [whole_number(value, name, minimum) for value in as_list(given)]
    if len(orders) not in (1, individuals.count):
        raise PlmError(
            f"{name} must be one number, or one for each of the {individuals.count} individuals, "
            f"not {len(orders)}."
        )
    if max(orders) > individuals.sizes.max():
        raise PlmError(f"{name}={max(orders)} is more than any individual has periods.")
    return np.resize(np.array(orders, np.intp), individuals.count)


def lagged_columns(values: Floats, orders: Ints) -> Floats:
    """The preceding rows of a series. Beyond a row's order they are zero, and drop out of a fit."""
    lags = (np.where(orders >= k, np.roll(values, k), 0.0) for k in range(1, orders.max() + 1))
    return side_by_side(np.empty((len(values), 0)), *lags)


def after_gaps(index: PanelIndex) -> Bools:
    """The sorted rows that are further from their individual's last than the shortest such step."""
    index.warn_of_time_order()
    steps = np.diff(index.times(), prepend=0)
    later = index.id.positions() > 0
    return np.asarray(later & (steps.round(3) > steps[later].round(3).min(initial=np.inf)))


def require_periods(
    individuals: Dimension, has: Ints, needs: Ints | int, user: str, advice: str
) -> None:
    if (short := has < needs).any():
        first = int(np.argmax(short))
        raise PlmError(
            f"{user} has too few periods for {named(individuals, short)}: "
            f"{np.broadcast_to(needs, has.shape)[first]} are needed where there are {has[first]}. "
            f"{advice}"
        )


def fits_exactly(residuals: Floats, response: Floats, individuals: Groups) -> Bools:
    """The individuals whose residuals are rounding error."""
    return individuals.sums(residuals**2) <= COLLINEAR**4 * individuals.sums(response**2)
