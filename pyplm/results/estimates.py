"""Named coefficients with their covariance, and the inference that needs nothing else."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, probability, whole_number
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted, suggestion, warn
from pyplm.formula.design import INTERCEPT
from pyplm.numerics.distributions import critical_value, two_sided
from pyplm.numerics.linalg import quadratic_form
from pyplm.printing.coefficients import coefficient_lines
from pyplm.printing.numbers import format_numbers


def labelled_covariance(
    matrix: Floats, names: Sequence[str], cluster: str | None = None, clusters: int | None = None
) -> pd.DataFrame:
    """A covariance as users get it. `attrs` says how it is clustered, for robust F tests."""
    frame = pd.DataFrame(matrix, index=list(names), columns=list(names), copy=True)
    if cluster is not None:
        frame.attrs.update(cluster=cluster, clusters=clusters)
    return frame


@dataclass(frozen=True, eq=False)
class Estimates:
    """`clusters` is the number of clusters behind a one-way clustered covariance."""

    names: tuple[str, ...]
    values: Floats
    covariance: Floats
    clusters: int | None = None

    def __post_init__(self) -> None:
        frozen(self.values)
        frozen(self.covariance)

    def series(self) -> "pd.Series[float]":
        return pd.Series(self.values, index=list(self.names), copy=True)

    def with_covariance(self, given: Any) -> "Estimates":
        """The same coefficients with a user's matrix, matched by label if it has labels."""
        clusters = getattr(given, "attrs", {}).get("clusters")
        if isinstance(given, pd.DataFrame) and not isinstance(given.index, pd.RangeIndex):
            if absent := [n for n in self.names if n not in given.index or n not in given.columns]:
                raise PlmError(
                    f"vcov has no row and column for {quoted(absent)}. Is it this model's?"
                )
            given = given.loc[list(self.names), list(self.names)]
        size = len(self.names)
        if np.shape(given) != (size, size):
            raise PlmError(
                f"vcov must be a {size} x {size} matrix, or a function such as vcovHC that gives "
                f"one for the model, not a {type(given).__name__} of shape {np.shape(given)}."
            )
        return Estimates(self.names, self.values, np.array(given, float), clusters)

    def select(self, chosen: Any) -> "Estimates":
        """Some coefficients, by name or by R's position from 1."""
        places = []
        for item in as_list(chosen):
            if not isinstance(item, str) and whole_number(item, "A position", 1) <= len(self.names):
                item = self.names[int(item) - 1]
            if item not in self.names:
                raise PlmError(
                    f"The model has no coefficient {item!r}.{suggestion(item, self.names)}"
                )
            places.append(self.names.index(item))
        names = tuple(self.names[place] for place in places)
        return Estimates(
            names, self.values[places], self.covariance[np.ix_(places, places)], self.clusters
        )

    def slopes(self) -> "Estimates":
        return self.select([name for name in self.names if name != INTERCEPT])

    def wald(self) -> float:
        """The chi-squared statistic of the hypothesis that all are zero."""
        return quadratic_form(
            self.values, self.covariance, "The covariance of the tested coefficients"
        )

    def standard_errors(self) -> Floats:
        variances = np.diag(self.covariance)
        if (negative := variances < 0).any():
            names = quoted(np.array(self.names)[negative])
            warn(f"The estimated variance of {names} is negative, so there is no standard error.")
        return np.sqrt(np.where(negative, np.nan, variances))

    def table(self, df: float | None, joiner: str = "-") -> pd.DataFrame:
        """t tests on `df` degrees of freedom, or z tests when `df` is None."""
        return significance_table(self.values, self.standard_errors(), list(self.names), df, joiner)

    def table_lines(self, df: float | None) -> list[str]:
        """The same table as a summary prints it, without the cost of a frame."""
        numbers, columns = _significance(self.values, self.standard_errors(), df, "-")
        return coefficient_lines(numbers, self.names, columns)

    def intervals(self, level: float, df: float | None) -> pd.DataFrame:
        level = probability(level, "level")
        margin = critical_value(level, df) * self.standard_errors()
        percents = format_numbers([50 * (1 - level), 50 * (1 + level)], 3)
        bounds = np.column_stack([self.values - margin, self.values + margin])
        return pd.DataFrame(bounds, list(self.names), [f"{p.strip()} %" for p in percents])


def significance_table(
    values: Floats, errors: Floats, rows: Any, df: float | None, joiner: str = "-"
) -> pd.DataFrame:
    """R's four columns. plm writes "t-value" and lmtest "t value", hence `joiner`."""
    numbers, columns = _significance(values, errors, df, joiner)
    table = pd.DataFrame(numbers, index=rows, columns=columns)
    table.attrs["df"] = df  # For the intervals that tidy() can add.
    return table


def _significance(
    values: Floats, errors: Floats, df: float | None, joiner: str
) -> tuple[Floats, list[str]]:
    with np.errstate(divide="ignore", invalid="ignore"):
        statistics = np.where(errors > 0, values / errors, np.nan)
    letter = "z" if df is None else "t"
    columns = ["Estimate", "Std. Error", f"{letter}{joiner}value", f"Pr(>|{letter}|)"]
    return np.column_stack([values, errors, statistics, two_sided(statistics, df)]), columns
