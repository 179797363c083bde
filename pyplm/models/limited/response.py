"""A response checked against its family's range, and coded as numbers."""

from dataclasses import replace

import numpy as np

from pyplm.arrays import Bools
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula import values as v
from pyplm.models.sample import Sample
from pyplm.panel.factors import Factor
from pyplm.printing.numbers import format_number

_MAX_CATEGORIES = 100


def binary(sample: Sample) -> Sample:
    """The later of the response's two values becomes 1, and the earlier 0."""
    factor = v.as_factor(sample.response).without_unused()
    if len(factor.levels) != 2:
        raise PlmError(
            f"The binomial family needs a response with two values, such as 0 and 1, and "
            f"{_values_of(sample, factor)}."
        )
    return _recoded(sample, factor, 0)


def ordered(sample: Sample) -> tuple[Sample, tuple[str, ...]]:
    """The response as ranks from 1, and the categories that they stand for."""
    factor = v.as_factor(sample.response).without_unused()
    if not 3 <= len(factor.levels) <= _MAX_CATEGORIES:
        raise PlmError(
            f"The ordinal family needs a response with 3 to {_MAX_CATEGORIES} categories, and "
            f"{_values_of(sample, factor)}."
        )
    if factor.origin == "text":
        warn(
            f"The response '{sample.response_name}' is text, so its categories are taken in "
            f"alphabetical order: {quoted(factor.labels, 10)}. A pandas Categorical sets the order."
        )
    return _recoded(sample, factor, 1), tuple(factor.labels)


def require_counts(sample: Sample) -> None:
    _refuse(sample, sample.y < 0, "is negative", "Counts are whole numbers from 0.")
    fractional = np.abs(sample.y - sample.y.round()) > 1e-9 * sample.y
    _refuse(sample, fractional, "is not an integer", "Counts are whole numbers from 0.")
    if not sample.y.any():
        raise PlmError(f"The response '{sample.response_name}' is zero in every row.")


def require_within(sample: Sample, lower: float, upper: float) -> None:
    """A continuous response must vary, and lie within its limits."""
    y, advice = sample.y, "A censored value must be recorded as the limit itself."
    _refuse(sample, y < lower, f"is below the lower limit {format_number(lower)}", advice)
    _refuse(sample, y > upper, f"is above the upper limit {format_number(upper)}", advice)
    if not ((y > lower) & (y < upper)).any():
        raise PlmError(f"The response '{sample.response_name}' is censored in every row.")
    if not np.ptp(y):
        raise PlmError(f"The response '{sample.response_name}' is constant.")


def _refuse(sample: Sample, wrong: Bools, fault: str, advice: str) -> None:
    if wrong.any():
        rows = sample.index.describe_rows(np.flatnonzero(wrong))
        raise PlmError(f"The response '{sample.response_name}' {fault} at {rows}. {advice}")


def _values_of(sample: Sample, factor: Factor) -> str:
    return f"'{sample.response_name}' has {len(factor.levels)}: {quoted(factor.labels)}"


def _recoded(sample: Sample, factor: Factor, first: int) -> Sample:
    coded = (factor.codes + first).astype(float)
    return replace(sample, variables=sample.variables | {sample.response_name: coded})
