"""A log-likelihood with what information criteria need."""

import math
from typing import Self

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
