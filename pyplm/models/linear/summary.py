"""The summary of a plm() model. It holds only small numbers, whatever the size of the data."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from pyplm.arrays import Floats
from pyplm.errors import PlmError, warn
from pyplm.models.base import Model
from pyplm.models.linear.specification import Specification
from pyplm.models.summary import Summary
from pyplm.numerics.linalg import sum_of_squares
from pyplm.printing.display import Printed
from pyplm.printing.numbers import format_p_values, signif
from pyplm.printing.tables import residual_lines, vector_lines
from pyplm.results.htest import HTest
from pyplm.results.tables import row_labels
from pyplm.results.wald import clustered_df, joint_test


@dataclass(frozen=True)
class Variation:
    """Centred sums of squares and products of a response and its fitted values."""

    total: float
    explained: float
    shared: float
    residual: float

    @staticmethod
    def of(y: Floats, fitted: Floats) -> "Variation":
        dy, df = y - y.mean(), fitted - fitted.mean()
        return Variation(
            sum_of_squares(dy), sum_of_squares(df), float(dy @ df), sum_of_squares(y - fitted)
        )

    def r_squared(self, type: str) -> float:
        total = self.total or math.nan
        if type == "cor":
            return (self.shared / total) * (self.shared / (self.explained or math.nan))
        return 1 - self.residual / total if type == "rss" else self.explained / total


def adjusted(r_squared: float, nobs: int, df_residual: int) -> float:
    return 1 - (1 - r_squared) * (nobs - 1) / (df_residual or math.nan)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PlmSummary(Summary[Model]):
    """`coefficients`, `r_squared` and `fstatistic`, and the fields of the model."""

    specification: Specification
    instrumented: bool
    dimensions: Printed
    components: Printed | None
    variation: Variation
    rss: float
    residual_quartiles: dict[str, float]
    singularities: int
    restricted: bool = False
    fstatistic: HTest | None = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "fstatistic", self._joint_test())

    def _joint_test(self) -> HTest | None:
        slopes, df = self.estimates.slopes(), self.fit.test_df
        if not slopes.names or self.restricted or not (self.fit.df_residual and self.rss):
            return None
        df2 = None if df is None else clustered_df(slopes, df)
        try:
            return joint_test(slopes, str(self.fit.formula), self.vcov_name, df2)
        except PlmError:
            warn(
                "The covariance of the slopes is singular, so the summary has no joint test. Are "
                "there fewer clusters than coefficients?"
            )
            return None

    def _r_squared(self) -> tuple[float, float]:
        share = self.variation.r_squared("cor" if self.estimates.slopes().names else "rss")
        return share, adjusted(share, self.fit.nobs(), self.fit.df_residual or 0)

    @property
    def r_squared(self) -> "pd.Series[float]":
        return pd.Series(self._r_squared(), ["rsq", "adjrsq"])

    @property
    def df(self) -> list[Any]:
        """The number of coefficients, the residual degrees of freedom, and the columns tried."""
        size = len(self.estimates.names)
        return [size, self.fit.df_residual, size + self.singularities]

    def statistics(self) -> dict[str, float]:
        """Measures of the whole fit, under broom's names."""
        test = self.fstatistic
        return {
            **dict(zip(["r.squared", "adj.r.squared"], self.r_squared, strict=True)),
            "statistic": test.statistic if test else math.nan,
            "p.value": test.p_value if test and test.p_value is not None else math.nan,
            "deviance": self.rss,
            "df.residual": self.fit.df_residual or 0,
            "nobs": self.fit.nobs(),
        }

    def _residual_lines(self) -> list[str]:
        if not self.fit.df_residual:
            return [
                f"ALL {len(self.estimates.names)} residuals are 0: no residual degrees of freedom!"
            ]
        if self.fit.df_residual > 5 or (residuals := getattr(self.fit, "residuals", None)) is None:
            return residual_lines(self.residual_quartiles, 5)
        return vector_lines(row_labels(residuals.index), residuals, 5)

    def _test_lines(self) -> list[str]:
        if (test := self.fstatistic) is None:
            return []
        name = "F-statistic" if test.statistic_name == "F" else "Chisq"
        df = " and ".join(str(d) for d in test.parameter.values())
        p_value = format_p_values([test.p_value or 0.0], 5)[0]
        return [f"{name}: {signif(test.statistic)} on {df} DF, p-value: {p_value}"]

    def lines(self) -> list[str]:
        compressed = self.specification.model in ("fd", "between")
        dropped = f" ({self.singularities} dropped because of singularities)" * bool(
            self.singularities
        )
        rsq, adjusted_rsq = self._r_squared()
        return [
            *self.specification.heading(self.instrumented),
            *self.vcov_lines(),
            *self.fit.call_lines(),
            *self.dimensions.lines(),
            *[f"Observations used in estimation: {self.fit.nobs()}"] * compressed,
            *(["", "Effects:", *self.components.lines()] if self.components else []),
            "",
            "Residuals:",
            *self._residual_lines(),
            "",
            f"Coefficients:{dropped}",
            *self.estimates.table_lines(self.fit.test_df),
            "",
            f"Total Sum of Squares:    {signif(self.variation.total, 5)}",
            f"Residual Sum of Squares: {signif(self.rss, 5)}",
            f"R-Squared:      {signif(rsq, 5)}",
            f"Adj. R-Squared: {signif(adjusted_rsq, 5)}",
            *self._test_lines(),
        ]
