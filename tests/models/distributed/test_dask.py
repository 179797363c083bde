"""plm() on a Dask frame gives the in-memory results, on the default scheduler and on a cluster."""

import re

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pytest
from dask.distributed import Client, LocalCluster, wait
from numpy.testing import assert_allclose

from pyplm import (
    PlmError,
    PlmWarning,
    coef,
    deviance,
    df_residual,
    ercomp,
    fixef,
    nobs,
    options,
    pdim,
    pFtest,
    pggls,
    phtest,
    plm,
    plmtest,
    summary,
    vcov,
    vcovBK,
    vcovDC,
    vcovHC,
    vcovNW,
    vcovSCC,
)
from pyplm.models.distributed.partitions import Partitions
from pyplm.models.distributed.quantiles import order_statistics
from tests.panels import simulate

pytestmark = pytest.mark.usefixtures("fixed")
INDEX = ["id", "t"]
RICH = "y ~ lag(x1) + log(w) + kind"
IV = "y ~ x1 + x2 | z + lag(z) + x2"
COVARIANCES = [
    vcov,
    vcovHC,
    vcovSCC,
    vcovDC,
    lambda m: vcovHC(m, "white2", "HC3"),
    lambda m: vcovNW(m, type="sss", maxlag=2),
]
MODELS = [
    *({"model": model} for model in ("pooling", "within", "between", "fd", "random")),
    *({"model": model, "effect": "time"} for model in ("within", "between", "random")),
    {"effect": "twoways"},
]


def panel(missing=0.15):
    """Rows in random order, so that individuals are split; only one has the level "a"."""
    d = simulate(1, 40, 12, missing)
    rng = np.random.default_rng(0)
    kind = np.where((d["id"] == 3) & (d["t"] % 3 > 0), "a", rng.choice(["b", "C"], len(d)))
    return d.assign(kind=kind).sample(frac=1, random_state=0).reset_index(drop=True)


def without_call(result):
    return re.sub(r"Call:\n(.+\n)+", "", repr(result))


def assert_same(formula, frame, covariances=(vcov,), partitions=3, **arguments):
    local = plm(formula, frame, index=INDEX, **arguments)
    spread = plm(formula, dd.from_pandas(frame, npartitions=partitions), index=INDEX, **arguments)
    pd.testing.assert_series_equal(coef(spread), coef(local), rtol=1e-9, atol=0)
    assert (nobs(spread), df_residual(spread)) == (nobs(local), df_residual(local))
    assert deviance(spread) == pytest.approx(deviance(local), rel=1e-9)
    for covariance in covariances if arguments.get("model") != "between" else [vcov]:
        expected = covariance(local)
        assert_allclose(
            covariance(spread), expected, rtol=1e-9, atol=1e-12 * expected.abs().max().max()
        )
    return local, spread


@pytest.mark.parametrize("formula", [RICH, IV])
@pytest.mark.parametrize("arguments", MODELS, ids=str)
def test_every_model_on_the_default_scheduler(formula, arguments):
    local, spread = assert_same(formula, panel(), COVARIANCES, **arguments)
    assert without_call(summary(spread)) == without_call(summary(local))


def test_balanced_random_effects_and_the_tests():
    frame, formula = panel(0), "y ~ x1 + x2"
    local, spread = assert_same(formula, frame, model="random")
    assert repr(ercomp(spread)) == repr(ercomp(local))
    assert repr(pdim(spread)) == repr(pdim(local))
    for test in (phtest, pFtest):
        result = test(formula, dd.from_pandas(frame, npartitions=3), index=INDEX)
        assert result.statistic == pytest.approx(
            test(formula, frame, index=INDEX).statistic, rel=1e-9
        )


@pytest.mark.parametrize(
    "rhs",
    [
        "t + x1",
        "as.numeric(t) + factor(region)",
        'relevel(kind, "a") * x1',
        "ordered(region) + I(x1 > 1)",
        "size + diff(x1, 2) + offset(x2)",
        "cut(x1, c(-9, 0, 1, 9)) + Between(x2)",
        ". - kind - size - id",
    ],
)
def test_formulas_read_as_on_the_whole_panel(rhs):
    """With more partitions than individuals, most lack some periods and levels, or are empty."""
    frame = panel().query("id < 9")
    frame = frame.assign(size=pd.Categorical(np.where(frame["id"] < 3, "s", "l"), ["s", "m", "l"]))
    assert_same(
        f"y ~ {rhs}", frame, [vcovSCC, vcovNW], partitions=11, model="pooling", subset="id != 5"
    )


def test_lags_follow_the_whole_panels_dates():
    frame = panel(0.3).assign(t=lambda d: pd.bdate_range("2024-03-01", periods=12)[d["t"] - 2001])
    assert_same("y ~ lag(x1)", frame.query("id < 9"), partitions=8)


def test_warnings_reach_the_client_once():
    frame = panel().assign(constant=lambda d: d["id"] * 2.0)
    with options(quirks="plm"), pytest.warns(PlmWarning) as caught:
        plm(
            "y ~ log(x1 + 2) + constant",
            dd.from_pandas(frame, npartitions=4),
            index=INDEX,
            model="fd",
        )
    messages = [str(warning.message) for warning in caught]
    assert [sum(word in text for text in messages) for word in ("NaN", "gap", "'constant'")] == [
        1,
        1,
        1,
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda d: plm("y ~ x1", d, weights="w"), "weights= is not available"),
        (lambda d: plm("y ~ x1", d, model="random", random_method="amemiya"), "amemiya"),
        (lambda d: plm("y ~ scale(x1)", d), "scale\\(x1\\)"),
        (lambda d: plm('y ~ Between(x1, "time")', d), "Between"),
        (lambda d: plm("y ~ x3", d), "'x3' is not a column"),
        (lambda d: plm("y ~ x1", d, subset="id < 0"), "no row"),
        (lambda d: plm("y ~ x1", dd.concat([d, d])), "duplicate"),
        (lambda d: pggls("y ~ x1", d), "lazy table"),
        (lambda d: plmtest("y ~ x1", d), "Dask"),
        (lambda d: vcovBK(plm("y ~ x1", d)), "vcovBK"),
        (lambda d: fixef(plm("y ~ x1", d)), "fixef.*Dask"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(call, cause):
    with pytest.raises(PlmError, match=cause):
        call(dd.from_pandas(panel(), npartitions=2))


def test_order_statistics_are_exact():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.standard_cauchy(20_000), np.zeros(500), [np.nextafter(0, 1)]])
    ranks = [0, 1, 5000, 10_250, 20_500]
    pieces = Partitions.of_values(np.array_split(rng.permutation(values), 5))
    assert order_statistics(pieces, ranks) == np.sort(values)[ranks].tolist()


@pytest.fixture
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_on_two_workers_and_after_losing_one(client, monkeypatch):
    frame = panel()
    for arguments in MODELS:
        assert_same(RICH, frame, [vcovHC, vcovSCC, vcovDC], **arguments)
    assert_same(IV, frame, [vcovHC], model="random")

    kept, lost = Partitions.kept, []

    def keep_then_lose_a_worker(self):
        partitions = kept(self)
        if not lost:
            wait(partitions.pieces)
            lost.append(next(iter(client.who_has(partitions.pieces).values()))[0])
            client.restart_workers(lost)
        return partitions

    monkeypatch.setattr(Partitions, "kept", keep_then_lose_a_worker)
    local, spread = assert_same(RICH, frame, [vcovHC], effect="twoways")
    assert lost[0] not in client.scheduler_info()["workers"]
    assert without_call(summary(spread)) == without_call(summary(local))
