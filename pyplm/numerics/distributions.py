"""Tail probabilities and quantiles. scipy.stats is avoided because it is slow to import."""

import numpy as np
import scipy

from pyplm.arrays import Floats


def normal_tail(z: float) -> float:
    """P(Z > z)."""
    return float(scipy.special.ndtr(-z))


def chisq_tail(statistic: float, df: float) -> float:
    """P(chi-squared > statistic)."""
    return float(scipy.special.chdtrc(df, max(statistic, 0.0)))


def f_tail(statistic: float, df1: float, df2: float) -> float:
    """P(F > statistic)."""
    return float(scipy.special.fdtrc(df1, df2, max(statistic, 0.0)))


def two_sided(statistics: Floats, df: float | None) -> Floats:
    """P(|t| > |statistic|), from the normal law when `df` is None."""
    below = -np.abs(statistics)
    return 2 * (scipy.special.ndtr(below) if df is None else scipy.special.stdtr(df, below))


def critical_value(level: float, df: float | None) -> float:
    """The half-width, in standard errors, of a two-sided interval; normal when `df` is None."""
    p = (1 + level) / 2
    return float(scipy.special.ndtri(p) if df is None else scipy.special.stdtrit(df, p))
