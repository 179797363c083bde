"""How each first-generation test combines the individuals' series or regressions."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.inference.autoregressions import fits_exactly, require_periods
from pyplm.inference.unitroot import tables
from pyplm.inference.unitroot.adf import Regressions
from pyplm.inference.unitroot.series import DETERMINISTIC_TERMS, Series
from pyplm.models.heterogeneous.separate import named
from pyplm.numerics.least_squares import least_squares
from pyplm.quirks import Quirk
from pyplm.results.htest import chisq_law, normal_law

# The mean and the variance of the KPSS statistic's limit (Hadri 2000).
_HADRI_MOMENTS = {"intercept": (1 / 6, 1 / 45), "trend": (1 / 15, 11 / 6300)}


@dataclass(frozen=True, eq=False)
class Outcome:
    """The fields of the HTest, what the summary adds for each individual, and any constants."""

    law: dict[str, Any]
    columns: dict[str, Floats] = field(default_factory=dict)
    adjustments: dict[str, float] | None = None


def levin_lin_chu(
    series: Series, fits: Regressions, exo: str, q: int | None, dfcor: bool
) -> Outcome:
    periods = series.common_length('test="levinlin"')
    mu, sigma = tables.levinlin_adjustments(periods, exo)
    long_run = _long_run_variances(
        series, exo, round(3.21 * periods ** (1 / 3)) if q is None else q
    )
    # The pooled regression is of changes on levels, both cleared of the other regressors and
    # divided by the individual's sigma. By Frisch and Waugh, the fits hold its cross-products.
    precisions, rows = fits.standard_errors(fits.level) ** -2, int(fits.rows.sum())
    rho = precisions @ fits.rho / precisions.sum()
    rss = (fits.rss / fits.variances).sum() + precisions @ (fits.rho - rho) ** 2
    error = math.sqrt(rss / (rows - dfcor) / precisions.sum())
    bias = rows * np.sqrt(long_run / fits.variances).mean() / (rss / rows) * error * mu
    return Outcome(
        normal_law((rho / error - bias) / sigma, "lower"),
        {"sigma2ST": fits.variances, "sigma2LT": long_run},
        {"mu": mu, "sigma": sigma},
    )


def _detrended(values: Floats, series: Series, exo: str) -> Floats:
    """A balanced panel's columns, less their least-squares fit on the deterministic terms."""
    terms = series.deterministic(exo)[: len(values)]
    return least_squares(terms, values).residuals if terms.size else values


def _long_run_variances(series: Series, exo: str, q: int) -> Floats:
    """Those of the first differences, with Bartlett's weights up to lag q."""
    changes = _detrended(series.changes.reshape(series.individuals.count, -1).T[1:], series, exo)
    total = (changes**2).sum(axis=0)
    for lag in range(1, min(q + 1, len(changes))):
        total += 2 * (1 - lag / (q + 1)) * (changes[lag:] * changes[:-lag]).sum(axis=0)
    return np.asarray(total / len(changes))


def im_pesaran_shin(series: Series, fits: Regressions, lags: Ints, exo: str, name: str) -> Outcome:
    tbar, count = float(fits.trho.mean()), len(lags)
    if name == "tbar":
        periods = series.common_length('ips_stat="tbar"')
        if lags.any():
            raise PlmError('ips_stat="tbar" has critical values only for lags=0.')
        critical = tables.tbar_critical_values(count, periods - 1, exo)
        law = {"statistic": tbar, "statistic_name": name, "p_value": math.nan}
        return Outcome(law | {"critical_values": critical})
    if name == "Ztbar" and (exo == "intercept" or Quirk.ZTBAR_TREND.applies()):
        moments = tables.dickey_fuller_moments(fits.rows)
    else:
        moments = tables.adf_moments(fits.rows, lags * (name == "Wtbar"), exo)
    mean, variance = moments.mean(axis=0)
    law = normal_law((tbar - mean) * math.sqrt(count / variance), "lower", name)
    return Outcome(law, {"mean": moments[:, 0], "var": moments[:, 1]})


def combined_p_values(quantiles: Floats, test: str) -> Outcome:
    """Maddala and Wu's and Choi's tests, from the normal quantiles of the p-values."""
    n, log_p = len(quantiles), scipy.special.log_ndtr(quantiles)
    if test == "madwu":
        return Outcome(chisq_law(-2 * log_p.sum(), 2 * n))
    if test == "Pm":
        return Outcome(normal_law(-(log_p + 1).sum() / math.sqrt(n), "upper", "Pm"))
    if test == "invnormal":
        return Outcome(normal_law(quantiles.sum() / math.sqrt(n), "lower"))
    df, log_odds = 5 * n + 4, log_p - scipy.special.log_ndtr(-quantiles)
    statistic = float(log_odds.sum()) * math.sqrt(3 * df / (n * (df - 2))) / math.pi
    law = {"statistic": statistic, "statistic_name": "L*", "parameter": {"df": df}}
    return Outcome(law | {"p_value": float(scipy.special.stdtr(df, statistic))})


def hadri(series: Series, exo: str, heteroskedastic: bool, dfcor: bool) -> Outcome:
    individuals, terms = series.individuals, DETERMINISTIC_TERMS[exo]
    periods = series.common_length('test="hadri"')
    require_periods(individuals, individuals.sizes, terms + 2, 'test="hadri"', "")
    residuals = _detrended(series.values.reshape(-1, periods).T, series, exo)
    exact = fits_exactly(residuals.T.ravel(), series.values, individuals)
    if exact.all() or (heteroskedastic and exact.any()):
        raise PlmError(
            f"The series of {named(individuals, exact)} is constant, or a straight line, so it "
            "cannot be tested. Leave these individuals out."
        )
    variances = (residuals**2).sum(axis=0) / (periods - terms * dfcor)
    excursions = (residuals.cumsum(axis=0) ** 2).sum(axis=0) / periods**2
    kpss = excursions / np.where(exact, np.nan, variances)
    pooled = kpss.mean() if heteroskedastic else excursions.mean() / variances.mean()
    mean, variance = _HADRI_MOMENTS[exo]
    law = normal_law((pooled - mean) * math.sqrt(individuals.count / variance), "upper")
    return Outcome(law, {"LM": kpss, "sigma2": variances})
