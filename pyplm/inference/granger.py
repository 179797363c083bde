"""Dumitrescu and Hurlin's test for Granger causality in heterogeneous panels."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, Ints, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.inference.autoregressions import (
    after_gaps,
    fits_exactly,
    lag_orders,
    lagged_columns,
    require_periods,
)
from pyplm.models.heterogeneous.separate import named
from pyplm.models.sample import Sample, build_sample
from pyplm.numerics.groups import Groups
from pyplm.numerics.least_squares import least_squares_by_group
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, normal_law


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GrangerTest(HTest):
    """`indgranger` has each individual's Wald test."""

    table: pd.DataFrame

    @property
    def indgranger(self) -> pd.DataFrame:
        return self.table.copy()


@checked
def pgrangertest(
    formula: Any, data: Any, test: str = "Ztilde", order: Any = 1, index: IndexSpec = None
) -> GrangerTest:
    """Dumitrescu and Hurlin's (2012) test that x Granger-causes y in no individual, for "y ~ x".

    Each individual's y is regressed on `order` lags of y and x, which may be a number for each.
    "Wbar" is the mean of the Wald statistics of the lags of x. "Zbar" standardises it for large T,
    and "Ztilde" for fixed T > 5 + 3 order.

    Examples
    --------
    >>> round(pgrangertest("inv ~ value", data("Grunfeld")).statistic, 4)
    3.2896
    """
    test = match_arg(test, ["Ztilde", "Zbar", "Wbar"], "test")
    sample = build_sample(formula, data, index)
    individuals = sample.index.id
    orders = lag_orders(order, individuals, "order", 1)
    if test == "Zbar":
        sample.data.index.require_balanced('test="Zbar"')
        if orders.min() < orders.max():
            raise PlmError('test="Zbar" needs the same lag order for every individual.')
    rows, periods = _regression_rows(sample, orders, 6 if test == "Ztilde" else 2)
    wald = _wald_statistics(sample, rows, orders)
    p_values = scipy.special.chdtrc(orders, wald)
    columns = {"Chisq": wald, "p-value": p_values, "df": orders, "lag": orders}
    return GrangerTest(
        **_law(test, wald, orders, periods),
        method="Panel Granger (Non-)Causality Test (Dumitrescu/Hurlin (2012))",
        alternative="Granger causality for at least one individual",
        data_name=str(sample.formula),
        table=pd.DataFrame(columns, individuals.levels).reset_index(allow_duplicates=True),
    )


def _regression_rows(sample: Sample, orders: Ints, spare: int) -> tuple[Ints, Ints]:
    """The rows that have all their lags, and each individual's T, at least 3 order + `spare`."""
    individuals, gaps = sample.index.id, after_gaps(sample.index)
    as_plm = (gaps.any() or sample.rows is not None) and Quirk.GRANGER_ACROSS_GAPS.applies()
    spells = individuals if as_plm else Groups.of(individuals.codes + np.cumsum(gaps))
    rows = np.flatnonzero(spells.positions() >= orders[individuals.codes])
    periods = np.bincount(individuals.codes[rows], minlength=individuals.count) + orders
    advice = "Lower order, or leave these individuals out."
    seen = np.minimum(periods, individuals.sizes)
    require_periods(individuals, seen, 3 * orders + spare, "pgrangertest()", advice)
    if as_plm and sample.rows is not None:
        whole = sample.data.index.id
        periods = whole.sizes[whole.codes[sample.rows[individuals.first_rows]]]
    return rows, periods


def _wald_statistics(sample: Sample, rows: Ints, orders: Ints) -> Floats:
    causes = tuple(name for name in sample.design.names if name != INTERCEPT)
    if len(causes) != 1:
        raise PlmError(f'pgrangertest() needs one regressor, as in "y ~ x", not {len(causes)}.')
    by_row, individuals = orders[sample.index.id.codes], sample.index.id.take(rows)
    own = side_by_side(np.ones(len(by_row)), lagged_columns(sample.y, by_row))[rows]
    other = lagged_columns(sample.design.columns(causes)[:, 0], by_row)[rows]
    y = sample.y[rows]
    small, large = (
        least_squares_by_group(x, y, individuals) for x in (own, np.hstack([own, other]))
    )
    failed = (large.kept.sum(axis=1) <= 2 * orders) | fits_exactly(large.residuals, y, individuals)
    if failed.any():
        raise PlmError(
            "The lags are constant or collinear, or fit exactly, for "
            f"{named(individuals, failed)}. "
            "Leave these individuals out."
        )
    ratios = individuals.sums(small.residuals**2) / individuals.sums(large.residuals**2)
    return np.asarray((ratios - 1).clip(0) * (individuals.sizes - 2 * orders - 1))


def _law(test: str, wald: Floats, orders: Ints, periods: Ints) -> dict[str, Any]:
    if test == "Wbar":
        return {"statistic": float(wald.mean()), "statistic_name": test, "p_value": None}
    means, variances = 1.0 * orders, 2.0 * orders
    if test == "Ztilde":  # The moments of order times F(order, df).
        df = periods - 3 * orders - 1
        means = orders * df / (df - 2)
        variances = 2 * means**2 * (orders + df - 2) / (orders * (df - 4))
    return normal_law((wald - means).sum() / math.sqrt(variances.sum()), "both", test)
