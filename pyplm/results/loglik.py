"""A log-likelihood with what information criteria need."""

import math
from typing import Self

import numpy as np

from pyplm.arrays import Floats
from pyplm.printing.numbers import format_number


class LogLik(float):
    """A float that knows its number of parameters `df` and of observations `nobs`."""

    df: int
    nobs: int

    def __new__(cls, value: float, df: int, nobs: int) -> Self:
        self = super().__new__(cls, value)
        self.df, self.nobs = int(df), int(nobs)
        return self

    def __getnewargs__(self) -> tuple[float, int, int]:  # type: ignore[override]
        return float(self), self.df, self.nobs

    def aic(self, k: float = 2) -> float:
        return -2 * float(self) + k * self.df

    def bic(self) -> float:
        return self.aic(math.log(self.nobs))

    def __repr__(self) -> str:
        return f"'log Lik.' {format_number(self)} (df={self.df})"


def gaussian_loglik(rss: float, rows: int, weights: Floats | None, coefficients: int) -> LogLik:
    """That of (weighted) least squares. Rows without weight do not count, and the variance does."""
    positive = np.ones(rows) if weights is None else weights[weights > 0]
    n = len(positive)
    fit = n * (math.log(2 * math.pi * rss / n) + 1) if rss else -math.inf
    return LogLik((np.log(positive).sum() - fit) / 2, coefficients + 1, n)
