import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.special

from pyplm import (
    PlmError,
    PlmWarning,
    cipstest,
    options,
    pdata_frame,
    phansitest,
    purtest,
    summary,
)
from pyplm.inference.unitroot.mackinnon import APPROXIMATIONS, normal_quantiles
from pyplm.inference.unitroot.result import TESTS
from pyplm.inference.unitroot.tables import published, tbar_critical_values
from tests.panels import ols


def walks(individuals=10, periods=40, seed=0):
    """Random walks with correlated steps, a column for each individual."""
    noise = np.random.default_rng(seed).normal(size=(periods + 1, individuals))
    return pd.DataFrame((noise[1:] + 0.5 * noise[:-1]).cumsum(axis=0))


def long(table):
    return pdata_frame(table.T.stack().rename_axis(["id", "t"]).rename("y").reset_index())


def adf(y, lags, first):
    """The coefficients' t ratios, the level's first and the last lag's last, and the residuals."""
    change = y.diff()
    columns = [y.shift(), y * 0 + 1, *(change.shift(k + 1) for k in range(lags))]
    x, response = np.column_stack(columns)[first + 1 :], change[first + 1 :]
    b, v, _ = ols(x, response)
    return b / np.sqrt(np.diag(v)), response - x @ b


@pytest.mark.parametrize("fixed_rows", [True, False])
@pytest.mark.parametrize("rule", ["AIC", "SIC", "Hall"])
def test_lag_selection_agrees_with_a_search_of_each_series(rule, fixed_rows):
    table = walks()
    panel = long(table).query("t >= id")
    result = purtest(
        panel["y"], test="madwu", exo="intercept", lags=rule, pmax=4, fixedT=fixed_rows, dfcor=True
    )
    for i, row in result.sumidres.iterrows():
        y = table[i][i:].reset_index(drop=True)
        fits = [adf(y, p, 4 if fixed_rows else p) for p in range(5)]
        scores = [
            np.log((e**2).mean()) + len(t) * (2 if rule == "AIC" else np.log(len(e))) / len(e)
            for t, e in fits
        ]
        significant = [p for p in range(1, 5) if abs(fits[p][0][-1]) >= 1.96]
        lags = max(significant, default=0) if rule == "Hall" else int(np.argmin(scores))
        assert (row["lags"], row["trho"]) == (lags, pytest.approx(adf(y, lags, lags)[0][0]))


@pytest.mark.parametrize("test", TESTS)
def test_every_form_of_input_and_any_units_give_one_result(test):
    table = walks()
    panel, arguments = long(table), {"test": test, "pmax": 2}
    expected = purtest(table, exo="trend", **arguments)
    shuffled = pd.DataFrame(panel).reset_index(drop=True).sample(frac=1, random_state=0)
    for other in (
        purtest(table.to_numpy() * 1e-12, exo="trend", **arguments),
        purtest(panel["y"].iloc[::-1], exo="trend", **arguments),
        purtest("I(2 * y) ~ trend", shuffled, **arguments),
    ):
        assert other.statistic.statistic == pytest.approx(expected.statistic.statistic)
    assert repr(summary(pickle.loads(pickle.dumps(expected)))) == repr(summary(expected))
    assert list(expected.idres) == [str(i) for i in range(10)]


@pytest.mark.parametrize("approximation", APPROXIMATIONS)
@pytest.mark.parametrize(
    ("exo", "critical"), [("none", -1.941), ("intercept", -2.862), ("trend", -3.41)]
)
def test_p_values_meet_the_textbook_critical_values_and_rise(approximation, exo, critical):
    quantile = normal_quantiles(np.array([critical]), exo, approximation, "plm")
    assert scipy.special.ndtr(quantile) == pytest.approx(0.05, abs=3e-4)
    assert (
        np.diff(normal_quantiles(np.arange(-80, 20, 0.25), exo, approximation, "fixed")) >= 0
    ).all()


def test_white_noise_is_stationary_only_once_the_polynomial_stops_at_its_turn():
    noise = np.random.default_rng(0).normal(size=(2000, 3))
    arguments = {"test": "madwu", "exo": "trend", "lags": 0, "p_approx": "MacKinnon1994"}
    with pytest.warns(PlmWarning, match="turning points"):
        assert purtest(noise, **arguments).statistic.p_value > 0.99
    with options(quirks="fixed"):
        assert purtest(noise, **arguments).statistic.p_value < 1e-20


def test_ztbar_with_a_trend_has_its_size_when_fixed():
    table = np.random.default_rng(0).normal(size=(51, 300)).cumsum(axis=0)
    arguments = {"test": "ips", "exo": "trend", "lags": 0, "ips_stat": "Ztbar", "dfcor": True}
    with pytest.warns(PlmWarning, match="Ztbar"):
        assert purtest(table, **arguments).statistic.statistic < -8
    with options(quirks="fixed"):
        assert abs(purtest(table, **arguments).statistic.statistic) < 2


def test_critical_values_of_tbar_on_and_between_cells():
    assert tbar_critical_values(10, 20, "intercept") == {"1%": -2.21, "5%": -1.99, "10%": -1.89}
    assert tbar_critical_values(6, 500, "intercept")["1%"] == pytest.approx((-2.40 - 2.27) / 2)


def test_every_table_names_its_source():
    assert all("Journal of" in table["source"] for table in published().values())


@pytest.mark.parametrize("seed", range(12))
def test_hommel_is_the_closure_of_simes_tests(seed):
    p = np.round(np.random.default_rng(seed).random(7) ** (1 + seed % 3), 1 + seed % 4)
    expected = np.zeros(7)
    for size in range(1, 8):
        for subset in map(list, itertools.combinations(range(7), size)):
            simes = (size * np.sort(p[subset]) / np.arange(1, size + 1)).min()
            expected[subset] = expected[subset].clip(simes)
    np.testing.assert_allclose(phansitest(p).p_hommel, expected)


def test_phansitest_says_when_nothing_is_rejected():
    assert "H0 not rejected" in repr(phansitest([0.5, 0.7]))
    assert phansitest({"a": 0.001, "b": 0.7}).rejected.to_dict() == {"a": True, "b": False}


@pytest.mark.filterwarnings("ignore:The p-value is")
@pytest.mark.parametrize("model", ["cmg", "dmg"])
def test_cips_is_the_mean_of_each_individuals_t_ratio(model):
    table = walks()
    table.iloc[20, 3] = np.nan
    variables = [table.diff(), table.shift(), table.diff().shift()]
    variables = [v.where(sum(variables).notna()) for v in variables]
    with options(quirks="fixed"):
        test = cipstest(long(table)["y"], lags=1, model=model)
    for i in table:
        own, means = [v[i] for v in variables], [v.mean(axis=1) for v in variables]
        columns = (
            own + means if model == "cmg" else [a - b for a, b in zip(own, means, strict=True)]
        )
        rows = pd.concat(columns, axis=1).assign(one=1, trend=table.index).dropna().to_numpy()
        b, v, _ = ols(rows[:, 1:], rows[:, 0])
        assert test.tstats[i] == pytest.approx(b[0] / np.sqrt(v[0, 0]))
    assert test.statistic == pytest.approx(test.tstats.mean())


@pytest.mark.filterwarnings("ignore:The p-value is")
def test_cips_takes_averages_of_rounding_error_for_zero():
    table = walks(periods=32)
    series = long(table.sub(table.mean(axis=1), axis=0))["y"]
    augmented, plain = (cipstest(series, 1, model=model).statistic for model in ("cmg", "mg"))
    assert augmented == pytest.approx(plain)


def test_cautions():
    panel = long(walks())
    with pytest.warns(PlmWarning, match="gaps in the series of id 2"):
        purtest(panel.query("id != 2 or t != 9")["y"], test="madwu", lags=1)
    with pytest.warns(PlmWarning, match="starts at 25 periods"):
        purtest(walks(periods=20), lags=1)
    with pytest.warns(PlmWarning, match="for every individual"):
        purtest(walks().diff(), lags=1)


UNBALANCED = long(walks())["y"].iloc[1:]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: purtest(UNBALANCED, lags=1), "needs a balanced panel"),
        (lambda: purtest(UNBALANCED, test="hadri", exo="trend"), "needs a balanced panel"),
        (lambda: purtest(walks(periods=20)), "too few periods.*pmax"),
        (lambda: purtest(walks(), test="ips"), "needs exo"),
        (lambda: purtest(walks(periods=20), test="ips", exo="trend", lags=6), "no moments"),
        (lambda: purtest(walks(), test="ips", exo="trend", lags=1, ips_stat="tbar"), "lags=0"),
        (lambda: purtest(walks().assign(flat=3.0), lags=1), "column flat is constant"),
        (lambda: purtest(walks().assign(flat=3.0), test="hadri", exo="trend"), "flat is constant"),
        (lambda: purtest(long(walks())), "a column for each individual"),
        (lambda: purtest("y ~ t", long(walks())), "y ~ trend"),
        (lambda: purtest("y ~ 1", long(walks()), exo="trend"), "contradicts"),
        (lambda: phansitest(purtest(walks(), test="hadri", exo="trend")), "Hadri"),
        (lambda: phansitest([0.1, np.nan]), "between 0 and 1"),
        (lambda: cipstest(long(walks(periods=10))["y"]), "too few periods"),
        (lambda: cipstest(long(walks(periods=3))["y"]), "too few periods"),
        (lambda: cipstest(walks()[0]), "needs a pseries"),
    ],
)
def test_messages(call, words):
    with pytest.raises(PlmError, match=words):
        call()
