"""Each fault of the linear models and their tests warns by default, and is right when fixed."""

import itertools
import pickle
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from pyplm import PlmWarning, coef, data, options, plm
from pyplm.quirks import Quirk
from tests.panels import dummies, ols, simulate

GRUNFELD, EMPLUK = data("Grunfeld"), data("EmplUK")
INVESTMENT, EMPLOYMENT = "inv ~ value + capital", "emp ~ wage + capital"
GAPPY = GRUNFELD.drop(index=[1, 2, 24, 59, 60, 199])
APART = GRUNFELD[(GRUNFELD["firm"] <= 5) == (GRUNFELD["year"] < 1945)]
ROTATING = GRUNFELD[(GRUNFELD["year"] - 1935 - 2 * GRUNFELD["firm"]).between(-4, 1)]
LATE_START = GRUNFELD.drop(index=[0, 1, 2])
WAGES = p.pdata_frame(data("Wages"), index=595).reset_index(drop=True)


@dataclass
class Case:
    """`result` of the model that `fit` gives shows the fault. `right` is computed another way."""

    quirk: Quirk
    fit: Callable
    result: Callable
    right: Callable


def with_dummies(d, y, names, *effects, weights=None):
    """Least squares with a dummy for each firm, and for each other level but the first."""
    others = [dummies(d[name])[:, 1:] for name in effects]
    return ols(np.hstack([d[names], dummies(d["firm"]), *others]), d[y], weights)


def with_ones(d, *names):
    return np.column_stack([np.ones(len(d)), d[list(names)]])


def two_way_gls(model):
    """The regressors and residuals of Grunfeld less a row, whitened by the errors' covariance."""
    d, (s2, firm, year) = GRUNFELD.iloc[:-1], p.ercomp(model).sigma2
    firms, years = dummies(d["firm"]), dummies(d["year"])
    spectrum, vectors = np.linalg.eigh(
        s2 * np.eye(199) + firm * firms @ firms.T + year * years @ years.T
    )
    root, x = vectors / np.sqrt(spectrum) @ vectors.T, with_ones(d, "value", "capital")
    return root @ x, root @ (d["inv"] - x @ coef(model))


def clustered(x, e, groups):
    influence = np.linalg.pinv(x) * np.asarray(e) @ dummies(groups)
    return influence @ influence.T


def differences(d):
    steps = d.groupby("firm").diff().query("year == 1")
    x = with_ones(steps, "value", "capital")
    return x, ols(x, steps["inv"])[0]


def means_by(d, x, by):
    return d.groupby(by)[x].transform("mean").to_numpy()


def theta(model, d, by):
    s2, effect = p.ercomp(model).sigma2
    return 1 - (1 + d.groupby(by)[by].transform("size").to_numpy() * effect / s2) ** -0.5


def mundlak(random, d, by, y, names, varying):
    """The Wald test of the demeaned regressors in the quasi-demeaned regression."""
    d = d.assign(one=1.0)
    columns = [y, "one", *names]
    quasi = d[columns].to_numpy() - theta(random, d, by)[:, None] * means_by(d, columns, by)
    b, v, _ = ols(np.hstack([quasi[:, 1:], d[varying] - means_by(d, varying, by)]), quasi[:, 0])
    k = len(varying)
    return b[-k:] @ np.linalg.solve(v[-k:, -k:], b[-k:])


def aux_test(random):
    return p.phtest(random.update(model="within"), random, method="aux").statistic


def contrast(within):
    random = within.update(model="random")
    gap = coef(within)["unemp"] - coef(random)["unemp"]
    return gap**2 / (p.vcov(within).iloc[0, 0] - p.vcov(random).iloc[1, 1])


def best_predictor(model):
    s2, effect = p.ercomp(model).sigma2
    errors = EMPLUK["emp"] - with_ones(EMPLUK, "wage", "capital") @ coef(model)
    groups = errors.groupby(EMPLUK["year"])
    return groups.sum() * effect / (s2 + groups.size() * effect)


def within_variance(_):
    x = np.hstack([EMPLUK[["wage"]], dummies(EMPLUK["firm"])])
    b, _, df = ols(x, EMPLUK["emp"])
    return ((EMPLUK["emp"] - x @ b) ** 2).sum() / df


def sosa_escudero_bera(model):
    e = p.residuals(model)
    groups, rows = e.groupby(level=0), len(e)
    earlier = groups.shift()
    a = 1 - (groups.sum() ** 2).sum() / (e**2).sum()
    b = (e * earlier).sum() / (e[earlier.notna()] ** 2).sum()
    return -rows * (a + 2 * b) / np.sqrt(2 * ((groups.size() ** 2).sum() - 3 * rows + 2 * 10))


def ec2sls_sandwich(model):
    d = data("Crime").assign(one=1.0)
    names, given = ["lcrmrte", "one", "lpolpc", "ldensity"], ["ltaxpc", "lmix", "ldensity"]
    quasi = d[names].to_numpy() - theta(model, d, "county")[:, None] * means_by(d, names, "county")
    means = means_by(d, given, "county")
    z = np.hstack([d[["one"]], d[given] - means, means])
    y, x = quasi[:, 0], quasi[:, 1:]
    return clustered(z @ np.linalg.pinv(z) @ x, y - x @ coef(model), d["county"])


def beck_katz(model):
    d = LATE_START
    e = p.residuals(model).unstack().to_numpy()
    sigma = np.nanmean(e[:, :, None] * e[:, None, :], axis=0)
    years, firms = (d["year"] - 1935).to_numpy(), d["firm"].to_numpy()
    omega = sigma[np.ix_(years, years)] * np.equal.outer(firms, firms)
    inverse = np.linalg.pinv(with_ones(d, "value", "capital"))
    return inverse @ omega @ inverse.T


def two_way_random():
    return plm(INVESTMENT, GRUNFELD.iloc[:-1], model="random", effect="twoways")


CASES = [
    Case(
        Quirk.TWOWAY_RANDOM_COVARIANCE,
        two_way_random,
        p.vcov,
        lambda m: np.linalg.inv(two_way_gls(m)[0].T @ two_way_gls(m)[0]),
    ),
    Case(
        Quirk.TWOWAY_RANDOM_COVARIANCE,
        two_way_random,
        p.vcovHC,
        lambda m: clustered(*two_way_gls(m), GRUNFELD["firm"].iloc[:-1]),
    ),
    Case(
        Quirk.WEIGHTED_WITHIN,
        lambda: plm(EMPLOYMENT, EMPLUK, weights="output"),
        coef,
        lambda m: with_dummies(EMPLUK, "emp", ["wage", "capital"], weights=EMPLUK["output"])[0][:2],
    ),
    Case(
        Quirk.DIFFERENCE_ACROSS_GAPS,
        lambda: plm(INVESTMENT, GAPPY, model="fd"),
        coef,
        lambda m: differences(GAPPY)[1],
    ),
    Case(
        Quirk.TWOWAY_FIXEF,
        lambda: plm("emp ~ wage", EMPLUK, effect="twoways"),
        lambda m: p.fixef(m, "time", "dfirst"),
        lambda m: with_dummies(EMPLUK, "emp", ["wage"], "year")[0][-8:],
    ),
    Case(
        Quirk.DISCONNECTED_PANEL,
        lambda: plm("inv ~ value", APART, effect="twoways"),
        p.vcov,
        lambda m: with_dummies(APART, "inv", ["value"], "year")[1][0, 0],
    ),
    Case(
        Quirk.HAUSMAN_BY_POSITION,
        lambda: plm("lwage ~ ed + wks + exp", WAGES, model="random"),
        aux_test,
        lambda m: mundlak(m, WAGES, "id", "lwage", ["ed", "wks", "exp"], ["wks", "exp"]),
    ),
    Case(
        Quirk.HAUSMAN_INTERCEPT,
        lambda: plm(EMPLOYMENT, EMPLUK, model="random"),
        aux_test,
        lambda m: mundlak(m, EMPLUK, "firm", "emp", ["wage", "capital"], ["wage", "capital"]),
    ),
    Case(
        Quirk.NEGATIVE_HAUSMAN,
        lambda: plm("log(gsp) ~ unemp", data("Produc")),
        lambda m: p.phtest(m, m.update(model="random")).statistic,
        contrast,
    ),
    Case(
        Quirk.RANEF_ORDER,
        lambda: plm(EMPLOYMENT, EMPLUK, model="random", effect="time", random_method="nerlove"),
        p.ranef,
        best_predictor,
    ),
    Case(
        Quirk.DIFFERENCED_FITTED,
        lambda: plm(INVESTMENT, GRUNFELD, model="fd"),
        p.fitted,
        lambda m: np.matmul(*differences(GRUNFELD)),
    ),
    Case(
        Quirk.COLLINEAR_WITHIN_DF,
        lambda: plm("emp ~ wage + I(wage + sector)", EMPLUK, model="random"),
        lambda m: p.ercomp(m).sigma2["idios"],
        within_variance,
    ),
    Case(
        Quirk.BSY_INDIVIDUALS,
        lambda: plm(INVESTMENT, ROTATING, model="pooling"),
        lambda m: p.pbsytest(m, "re").statistic,
        sosa_escudero_bera,
    ),
    Case(
        Quirk.EC2SLS_COVARIANCE,
        lambda: plm(
            "lcrmrte ~ lpolpc + ldensity | ltaxpc + lmix + ldensity",
            data("Crime"),
            model="random",
            inst_method="baltagi",
        ),
        p.vcovHC,
        ec2sls_sandwich,
    ),
    Case(
        Quirk.BECK_KATZ_ORDER,
        lambda: plm(INVESTMENT, LATE_START, model="pooling"),
        p.vcovBK,
        beck_katz,
    ),
]


@pytest.mark.filterwarnings("ignore:Dropped the regressors that do not vary")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.quirk.name)
def test_a_fault_warns_by_default_and_is_silent_and_right_when_fixed(case):
    with options(quirks="fixed"):
        model = case.fit()
        right = case.right(model)
        assert_allclose(case.result(model), right)
    for remembering in (model, model.update(), pickle.loads(pickle.dumps(model))):
        assert_allclose(case.result(remembering), right)
    with pytest.warns(PlmWarning, match=re.escape(case.quirk.value) + ".*quirks") as caught:
        faulty = case.result(case.fit())
    assert {warning.filename for warning in caught} == {__file__}
    assert not np.allclose(faulty, right, rtol=1e-4, atol=0)


@pytest.mark.parametrize(
    ("kind", "effect"),
    [
        *itertools.product(["within", "random"], ["individual", "time", "twoways"]),
        *itertools.product(["pooling", "between", "fd"], ["individual"]),
    ],
)
def test_balanced_ordinary_fits_are_silent(kind, effect, recwarn):
    model = plm(INVESTMENT, GRUNFELD, model=kind, effect=effect)
    functions = [p.summary, p.coeftest, p.confint, p.pwaldtest, p.residuals, p.predict, p.logLik]
    functions += [p.tidy, p.glance, p.augment, p.regression_table, p.r_squared]
    if kind != "between":
        functions += [p.vcovHC, p.vcovSCC, p.vcovNW, p.vcovDC, p.vcovBK, p.pcdtest]
        functions += [lambda m: p.summary(m, vcov=p.vcovHC)]
    functions += {
        "pooling": [p.fitted, p.plmtest, p.pbsytest],
        "within": [
            p.fitted,
            p.fixef,
            p.within_intercept,
            lambda m: p.pFtest(m, m.update(model="p")),
        ],
        "random": [p.fitted, p.ranef, p.ercomp, aux_test],
    }.get(kind, [])
    assert all(repr(function(model)) for function in functions)
    assert [str(warning.message) for warning in recwarn] == []


def test_other_ordinary_fits_and_tests_are_silent(recwarn):
    d = simulate(individuals=40)
    results = [
        p.phtest(INVESTMENT, GRUNFELD),
        p.summary(p.pggls("y ~ x1", d)),
        p.summary(plm("y ~ x1 | z", d, model="random"), vcov=p.vcovHC),
        p.summary(plm("y ~ x1", d, weights="region + 1")),
        p.summary(plm("y ~ lag(x1) + factor(t)", d), vcov=p.vcovHC),
    ]
    assert all(map(repr, results))
    assert [str(warning.message) for warning in recwarn] == []
