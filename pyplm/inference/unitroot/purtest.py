"""purtest(): the unit-root tests that take the individuals to be independent."""

import copy
from typing import Any

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Ints
from pyplm.callers import name_of
from pyplm.errors import PlmError, warn
from pyplm.inference.autoregressions import lag_orders
from pyplm.inference.subjects import is_formula
from pyplm.inference.unitroot import statistics
from pyplm.inference.unitroot.adf import SELECTIONS, Regressions, dickey_fuller, select_lags
from pyplm.inference.unitroot.mackinnon import APPROXIMATIONS, normal_quantiles
from pyplm.inference.unitroot.result import EXOGENOUS, TESTS, UnitRootStatistic, UnitRootTest
from pyplm.inference.unitroot.series import Series
from pyplm.panel.indexing import IndexSpec
from pyplm.settings import current_quirks


@checked
def purtest(
    object: Any,
    data: Any = None,
    index: IndexSpec = None,
    test: str = "levinlin",
    exo: str = "none",
    lags: Any = "SIC",
    pmax: int = 10,
    Hcons: bool = True,
    q: int | None = None,
    dfcor: bool = False,
    fixedT: bool = True,
    ips_stat: str | None = None,
    p_approx: str | None = None,
) -> UnitRootTest:
    """Test that rho = 0 in diff(y) = rho lag(y) + lags of diff(y) + exo, for every individual.

    Parameters
    ----------
    object : pseries, table or formula
        A table has a column for each individual. "y ~ 0", "y ~ 1" and "y ~ trend" set `exo`.
    test : {"levinlin", "ips", "madwu", "Pm", "invnormal", "logit", "hadri"}
        Levin, Lin and Chu (2002); Im, Pesaran and Shin (2003); Maddala and Wu (1999); Choi's
        (2001) three; and Hadri (2000), whose null hypothesis is stationarity.
    exo : {"none", "intercept", "trend"}
    lags : {"SIC", "AIC", "Hall"}, a number, or a number for each individual
        A rule selects up to `pmax` lags, comparing them on the same rows if `fixedT`.
    Hcons : bool
        Whether Hadri's test gives each individual its own variance.
    q : int, optional
        The bandwidth of Levin, Lin and Chu's long-run variance, by default 3.21 T^(1/3).
    dfcor : bool
        Whether error variances are corrected for the degrees of freedom.
    ips_stat : {"Wtbar", "Ztbar", "tbar"}, optional
    p_approx : {"MacKinnon1996", "MacKinnon1994"}, optional
        The source of the individuals' p-values.

    Examples
    --------
    >>> test = purtest("inv ~ 1", data("Grunfeld"), test="madwu", pmax=4)
    >>> round(test.statistic.statistic, 3), test.statistic.parameter
    (14.719, {'df': 20})
    """
    test = match_arg(test, TESTS, "test")
    series, exo = _series(object, data, index, match_arg(exo, EXOGENOUS, "exo"))
    if exo == "none" and test in ("ips", "hadri"):
        raise PlmError(f'test="{test}" needs exo="intercept" or "trend".')
    args = {
        "test": test,
        "exo": exo,
        "pmax": whole_number(pmax, "pmax", 0),
        "lags": match_arg(lags, SELECTIONS, "lags") if isinstance(lags, str) else copy.copy(lags),
        "dfcor": bool(dfcor),
        "fixedT": bool(fixedT),
        "q": None if q is None else whole_number(q, "q", 0),
        "ips_stat": match_arg(ips_stat or "Wtbar", ["Wtbar", "Ztbar", "tbar"], "ips_stat"),
        "p_approx": match_arg(p_approx or APPROXIMATIONS[0], APPROXIMATIONS, "p_approx"),
    }
    method = f"{TESTS[test]} (ex. var.: {EXOGENOUS[exo]})"
    if test == "hadri":
        fits, orders = None, None
        outcome = statistics.hadri(series, exo, bool(Hcons), bool(dfcor))
        method += " (Heterosked. Consistent)" if Hcons else ""
    else:
        orders = _orders(series, args)
        fits = dickey_fuller(series, exo, orders, bool(dfcor), orders)
        outcome = _outcome(series, fits, orders, args)
    statistic = UnitRootStatistic(
        **outcome.law,
        method=method,
        alternative="at least one series has a unit root" if test == "hadri" else "stationarity",
        data_name=str(object) if is_formula(object) else name_of(object, "x"),
    )
    return UnitRootTest(
        statistic=statistic,
        args=args,
        individuals=series.individuals.levels,
        outcome=outcome,
        quirks=current_quirks(),
        fits=fits,
        lags=orders,
    )


def _series(object: Any, data: Any, index: IndexSpec, exo: str) -> tuple[Series, str]:
    if is_formula(object):
        series, implied = Series.of_formula(object, data, index)
        if exo not in ("none", implied):
            raise PlmError(f'The formula means exo="{implied}", which contradicts exo="{exo}".')
        exo = implied
    elif data is not None or index is not None:
        raise PlmError("purtest() takes data and index only with a formula.")
    else:
        series = Series.of(object)
    if series.individuals.count < 2:
        warn("purtest() has only one series. In a table, the individuals are the columns.")
    return series, exo


def _orders(series: Series, args: dict[str, Any]) -> Ints:
    if not isinstance(args["lags"], str):
        return lag_orders(args["lags"], series.individuals, "lags", 0)
    pmax = lag_orders(args["pmax"], series.individuals, "pmax", 0)
    return select_lags(series, args["exo"], args["lags"], pmax, args["dfcor"], args["fixedT"])


def _outcome(
    series: Series, fits: Regressions, orders: Ints, args: dict[str, Any]
) -> statistics.Outcome:
    test, exo = args["test"], args["exo"]
    if test == "levinlin":
        return statistics.levin_lin_chu(series, fits, exo, args["q"], args["dfcor"])
    if test == "ips":
        return statistics.im_pesaran_shin(series, fits, orders, exo, args["ips_stat"])
    quantiles = normal_quantiles(fits.trho, exo, args["p_approx"], current_quirks())
    return statistics.combined_p_values(quantiles, test)
