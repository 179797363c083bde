"""The examples of docs/differences.md: each fault has one, and the page has its two figures."""

import re
from pathlib import Path

import numpy as np
import pytest

import pyplm as p
from pyplm import PlmWarning, coef, data, options, plm
from pyplm.quirks import Quirk
from tests.test_quirks import (
    APART,
    EMPLOYMENT,
    EMPLUK,
    GAPPY,
    GRUNFELD,
    INVESTMENT,
    LATE_START,
    ROTATING,
    WAGES,
    aux_test,
    two_way_random,
)

PAGE = (Path(__file__).parents[1] / "docs" / "differences.md").read_text("utf-8")
PRODUC, CRIME, PARITY = data("Produc"), data("Crime"), p.pdata_frame(data("Parity"))
OUTPUT, DYNAMIC = "log(gsp) ~ log(pc) + log(emp)", "log(emp) ~ lag(log(emp)) | lag(log(emp), 2:99)"
SUR = {"a": "inv ~ value", "b": "capital ~ value"}
INSTRUMENTED = {"a": "lcrmrte ~ lpolpc | ltaxpc + lmix", "b": "lprbarr ~ lpolpc | ltaxpc + lmix"}
# A policy that only the first 24 states ever adopt.
ADOPTION = PRODUC.assign(
    law=1.0
    * (PRODUC["state"].cat.codes < 24)
    * (PRODUC["year"] - 1974 > PRODUC["region"].cat.codes)
)
REGIONS = PRODUC.groupby("state", observed=True)["region"].first().cat.codes.to_numpy()
SAME_REGION = p.mat2listw(np.equal.outer(REGIONS, REGIONS) - np.eye(48), style="W")


def se(model, place=-1, vcov=p.vcov):
    return np.sqrt(np.diag(vcov(model)))[place]


def last(model):
    return coef(model).iloc[-1]


def crime(formula="lcrmrte ~ lpolpc + ldensity | ltaxpc + lmix + ldensity", **arguments):
    return plm(formula, CRIME, **arguments)


EXAMPLES = {
    Quirk.TWOWAY_RANDOM_COVARIANCE: lambda: se(two_way_random()),
    Quirk.WEIGHTED_WITHIN: lambda: last(plm(EMPLOYMENT, EMPLUK, weights="capital")),
    Quirk.DIFFERENCE_ACROSS_GAPS: lambda: last(plm(INVESTMENT, GAPPY, model="fd")),
    Quirk.TWOWAY_FIXEF: lambda: p.fixef(
        plm("emp ~ wage", EMPLUK, effect="twoways"), "time", "dfirst"
    ).iloc[-1],
    Quirk.DISCONNECTED_PANEL: lambda: plm("inv ~ value", APART, effect="twoways").df_residual,
    Quirk.RANEF_ORDER: lambda: p.ranef(
        plm(EMPLOYMENT, EMPLUK, model="random", effect="time", random_method="nerlove")
    ).iloc[0],
    Quirk.DIFFERENCED_FITTED: lambda: p.fitted(plm(INVESTMENT, GRUNFELD, model="fd")).iloc[0],
    Quirk.COLLINEAR_WITHIN_DF: lambda: p.ercomp("emp ~ wage + I(wage + sector)", EMPLUK).sigma2[
        "idios"
    ],
    Quirk.BECK_KATZ_ORDER: lambda: se(plm(INVESTMENT, LATE_START, model="pooling"), -1, p.vcovBK),
    Quirk.EC2SLS_COVARIANCE: lambda: se(crime(model="random", inst_method="baltagi"), -1, p.vcovHC),
    Quirk.PHT_WITHOUT_INVARIANTS: lambda: last(p.pht("lwage ~ wks + exp | wks", WAGES, index=595)),
    Quirk.SYSTEM_WITHIN_DF: lambda: se(plm(SUR, GRUNFELD)),
    Quirk.SYSTEM_UNBALANCED: lambda: last(
        plm({"a": "emp ~ wage", "b": "capital ~ output"}, EMPLUK, model="random")
    ),
    Quirk.SYSTEM_MIXED_INSTRUMENTS: lambda: last(
        crime(INSTRUMENTED | {"b": "lprbarr ~ lpolpc | ldensity + lwcon"}, model="pooling")
    ),
    Quirk.SYSTEM_LEVEL_INSTRUMENTS: lambda: se(crime(INSTRUMENTED)),
    Quirk.SYSTEM_RESTRICTED_INSTRUMENTS: lambda: se(
        crime(
            INSTRUMENTED | {"b": "lprbarr ~ ldensity | ltaxpc + lmix"},
            model="pooling",
            restrict_matrix=[[0, 1, 0, 0]],
        )
    ),
    Quirk.HAUSMAN_BY_POSITION: lambda: aux_test(
        plm("lwage ~ ed + wks + exp", WAGES, model="random", index=595)
    ),
    Quirk.HAUSMAN_INTERCEPT: lambda: aux_test(plm(EMPLOYMENT, EMPLUK, model="random")),
    Quirk.NEGATIVE_HAUSMAN: lambda: p.phtest("log(gsp) ~ unemp", PRODUC).statistic,
    Quirk.BSY_INDIVIDUALS: lambda: p.pbsytest(INVESTMENT, ROTATING, test="re").statistic,
    Quirk.SERIAL_TEST_REFITS: lambda: (
        p.pdwtest(plm(INVESTMENT, GRUNFELD, model="pooling", weights="1 / value")).statistic
    ),
    Quirk.WITHIN_AUTOCORRELATION: lambda: p.pwartest(EMPLOYMENT, EMPLUK).statistic,
    Quirk.GRANGER_ACROSS_GAPS: lambda: p.pgrangertest("inv ~ value", GAPPY).statistic,
    Quirk.CORTAB_LABELS: lambda: int(
        p.cortab(p.pdata_frame(PRODUC)["gsp"], PRODUC["region"]).index[0]
    ),
    Quirk.ANGRIST_NEWEY_SCALE: lambda: p.aneweytest("lwage ~ wks", WAGES, index=595).statistic,
    Quirk.BSJK_CONDITIONAL: lambda: (
        p.bsjktest(OUTPUT, PRODUC, listw=SAME_REGION, test="C.1").statistic
    ),
    Quirk.GMM_SUBSET: lambda: coef(p.pgmm(DYNAMIC, EMPLUK, subset="firm <= 70")).iloc[0],
    Quirk.GMM_ONESTEP_SCALE: lambda: se(p.pgmm(DYNAMIC, EMPLUK), 0),
    Quirk.GMM_UNASKED_LAGS: lambda: coef(p.pgmm(DYNAMIC.replace("2:99", "c(2, 4)"), EMPLUK)).iloc[
        0
    ],
    Quirk.GMM_REDUNDANT_INSTRUMENTS: lambda: p.sargan(
        p.pgmm(DYNAMIC, EMPLUK[(EMPLUK["year"] < 1984) | (EMPLUK["firm"] < 110)], model="twosteps")
    ).parameter["df"],
    Quirk.GMM_TRUNCATED_INVERSE: lambda: coef(
        p.pgmm(f"{DYNAMIC} | wage + I(2 * wage) + I(capital / 1e7)", EMPLUK)
    ).iloc[0],
    Quirk.PVCM_TOTAL_SQUARES: lambda: p.summary(p.pvcm(INVESTMENT, GRUNFELD)).rsqr,
    Quirk.SWAMY_MISSING_COEFFICIENTS: lambda: (
        p.pvcm(f"{OUTPUT} + law", ADOPTION, model="random").chisq_test.statistic
    ),
    Quirk.TREND_ACROSS_GAPS: lambda: last(p.pmg(INVESTMENT, GAPPY, trend=True)),
    Quirk.CCE_STANDARD_RESIDUALS: lambda: p.residuals(p.pcce(OUTPUT, PRODUC), type="standard").iloc[
        0
    ],
    Quirk.CCE_POOLED_COVARIANCE: lambda: se(p.pcce(OUTPUT, PRODUC.iloc[7:], model="p")),
    Quirk.CCE_MISSING_COEFFICIENTS: lambda: last(p.pcce(f"{OUTPUT} + law", ADOPTION)),
    Quirk.ZTBAR_TREND: lambda: (
        p.purtest(
            PARITY["ls"], test="ips", exo="trend", lags=0, ips_stat="Ztbar"
        ).statistic.statistic
    ),
    Quirk.MACKINNON_TURNS: lambda: (
        p.purtest(
            PARITY["ls"] + 9.0 * (PARITY["time"] % 2), test="madwu", exo="intercept", lags=0
        ).statistic.statistic
    ),
    Quirk.CIPS_DEMEANED_TREND: lambda: p.cipstest(PARITY["ls"], model="dmg").statistic,
    Quirk.CIPS_INTERPOLATION: lambda: p.cipstest(PARITY["il"], lags=1).p_value,
}


@pytest.mark.filterwarnings("ignore::pyplm.PlmWarning")
@pytest.mark.parametrize("quirk", Quirk, ids=lambda quirk: quirk.name)
def test_the_page_has_what_an_example_gives(quirk):
    with pytest.warns(PlmWarning, match=re.escape(quirk.value)):
        as_in_r = EXAMPLES[quirk]()
    with options(quirks="fixed"):
        right = EXAMPLES[quirk]()
    assert f"| {as_in_r:.4g} | {right:.4g} |" in PAGE
    assert f"{as_in_r:.4g}" != f"{right:.4g}"
