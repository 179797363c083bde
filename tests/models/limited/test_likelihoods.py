"""Each likelihood against its textbook definition, and its gradient against differences."""

import itertools

import numpy as np
import pytest
from scipy import integrate, special, stats

import pyplm
from pyplm import binomial, coef, logLik, negbin, ordinal, pglm, pldv, vcov
from pyplm.models.limited.counts import _log_rising
from pyplm.models.limited.estimate import Surface
from pyplm.models.limited.links import Logit
from pyplm.models.limited.regressors import Regressors
from tests.gradients import assert_gradient, differenced

LAWS = {"logit": stats.logistic, "probit": stats.norm}
FORMS = ["pooling", "random", "within", "between"]
LATENT = [
    *(("binary", binomial(link)) for link in LAWS),
    *(("grade", ordinal(link)) for link in LAWS),
    ("floored", "tobit"),
    ("y", "gaussian"),
]
MODELS = [
    *((*pair, model) for pair in LATENT for model in FORMS[:2]),
    ("binary", "binomial", "within"),
    *(("count", family, model) for family in ("poisson", "negbin") for model in FORMS),
    ("count", negbin(vlink="nb2"), "pooling"),
]
every_model = pytest.mark.parametrize(("response", "family", "model"), MODELS)


def index_of(m, panel):
    return m.predict(panel, type="link").to_numpy()


def by_individual(panel):
    return panel.groupby("id").indices.values()


def surface_of(m):
    names = tuple(name for name in coef(m).index if name in m.sample.design.names)
    regressors = Regressors(m.sample.design.columns(names), names)
    return Surface(m.likelihood, regressors, coef(m).to_numpy())


@every_model
def test_gradient_and_covariance(panel, response, family, model):
    m = pglm(f"{response} ~ x1 + x2", panel, family=family, model=model)
    assert m.converged
    surface = surface_of(m)
    assert_gradient(surface, np.linspace(0.1, -0.05, len(coef(m))))

    def gradient(values):
        slopes, extra = np.split(values, [len(surface.regressors.names)])
        at = m.likelihood(surface.regressors.index(slopes), extra)
        return np.r_[at.by_index @ surface.regressors.matrix, at.by_extra]

    assert np.abs(gradient(coef(m).to_numpy())).max() < 1e-7
    expected = np.linalg.inv(-differenced(gradient, coef(m)))
    np.testing.assert_allclose(vcov(m), expected, rtol=1e-4, atol=1e-8)


@pytest.mark.parametrize("model", FORMS[:2])
def test_gradient_with_two_limits(panel, model):
    m = pldv("boxed ~ x1 + x2", panel, model=model, lower=-1, upper=5)
    assert_gradient(surface_of(m), np.linspace(0.1, -0.05, len(coef(m))))


@every_model
def test_units_and_row_order_do_not_matter(panel, response, family, model):
    m = pglm(f"{response} ~ x1 + x2", panel, family=family, model=model)
    unit = 1e7 if response in ("floored", "y") else 1
    changed = panel.assign(x1=panel["x1"] * 1e-9, **{response: panel[response] * unit})
    other = m.update(data=changed.sample(frac=1, random_state=0))
    factors = np.where(coef(m).index == "x1", 1e9, 1) * unit
    np.testing.assert_allclose(coef(other), coef(m) * factors, rtol=1e-7)
    np.testing.assert_allclose(np.diag(vcov(other)), np.diag(vcov(m)) * factors**2, rtol=1e-5)


def density(m, y, index, lower=0, upper=np.inf):
    """The pooled density of a latent-variable model, written plainly."""
    b = coef(m)
    if m.family.family in ("tobit", "gaussian"):
        law = stats.norm(index, b.get("sd.idios", b.get("sd.nu")))
        lower = -np.inf if m.family.family == "gaussian" else lower
        return np.select([y == lower, y == upper], [law.cdf(y), law.sf(y)], law.pdf(y))
    cuts = np.r_[-np.inf, 0, b.filter(like="mu_"), np.inf]
    rank, law = y.astype(int) + (m.family.family == "binomial"), LAWS[m.family.link]
    return law.cdf(cuts[rank] - index) - law.cdf(cuts[rank - 1] - index)


def integrated(m, panel, response, sd, **limits):
    grid = np.linspace(-8, 8, 401)[:, None]
    rows = density(m, panel[response].to_numpy(), index_of(m, panel) + sd * grid, **limits)
    groups = np.column_stack([rows[:, own].prod(axis=1) for own in by_individual(panel)])
    return np.log(integrate.trapezoid(groups * stats.norm.pdf(grid), grid, axis=0)).sum()


@pytest.mark.parametrize(("response", "family"), LATENT)
def test_latent_models_by_direct_integration(panel, response, family):
    pooled = pglm(f"{response} ~ x1 + x2", panel, family=family, model="pooling")
    assert logLik(pooled) == pytest.approx(integrated(pooled, panel, response, 0), rel=1e-10)
    m = pooled.update(model="random", R=80)
    sd = coef(m).get("sd.id", coef(m).get("sigma")) / (np.sqrt(2) if response == "grade" else 1)
    assert logLik(m) == pytest.approx(integrated(m, panel, response, sd), rel=1e-8)


def test_random_tobit_with_two_limits(panel):
    m = pldv("boxed ~ x1 + x2", panel, model="random", lower=-1, upper=5, R=80)
    expected = integrated(m, panel, "boxed", coef(m)["sd.eta"], lower=-1, upper=5)
    assert logLik(m) == pytest.approx(expected, rel=1e-8)


def test_conditional_logit_by_enumeration(panel):
    m = pglm("binary ~ x1 + x2", panel, family=binomial, model="within")
    y, index, total, chances = panel["binary"].to_numpy(), index_of(m, panel), 0, []
    for own in by_individual(panel):
        ways = np.array(list(itertools.product([0, 1], repeat=len(own))))
        ways = ways[ways.sum(axis=1) == y[own].sum()]
        total += y[own] @ index[own] - special.logsumexp(ways @ index[own])
        chances.extend(special.softmax(ways @ index[own]) @ ways)
    assert logLik(m) == pytest.approx(total, rel=1e-12)
    np.testing.assert_allclose(m.fitted(), chances, atol=1e-12)


def test_conditional_logit_on_long_series_nears_the_logit_with_dummies():
    rng = np.random.default_rng(0)
    i, t = np.divmod(np.arange(1200), 400)
    x = rng.normal(size=len(i))
    data = {"i": i, "t": t, "x": x, "y": 3 * x + i + rng.logistic(size=len(i)) > 0}
    conditional = pglm("y ~ x", data, family=binomial, model="within")
    dummies = pglm("y ~ x + factor(i)", data, family=binomial, model="pooling")
    assert coef(conditional)["x"] == pytest.approx(coef(dummies)["x"], rel=0.01)


@pytest.mark.parametrize("vlink", ["nb1", "nb2"])
def test_pooled_negbin(panel, vlink):
    m = pglm("count ~ x1 + x2", panel, family=negbin(vlink=vlink), model="pooling")
    mean = np.exp(index_of(m, panel))
    size = (mean if vlink == "nb1" else 1) / coef(m)["sigma"]
    expected = stats.nbinom.logpmf(panel["count"], size, size / (size + mean)).sum()
    assert logLik(m) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("family", ["poisson", "negbin"])
@pytest.mark.parametrize("model", ["random", "between"])
def test_count_effects_by_direct_integration(panel, family, model):
    m = pglm("count ~ x1 + x2", panel, family=family, model=model)
    b, y, rates = coef(m), panel["count"].to_numpy(), np.exp(index_of(m, panel))
    grid = np.linspace(-14, 14, 1401)[:, None]
    if family == "poisson":
        effect = np.exp(grid)
        prior = stats.gamma.pdf(effect, b["sigma"], scale=1 / b["sigma"]) * effect
    else:
        effect = special.expit(grid)
        prior = stats.beta.pdf(effect, b["a"], b["b"]) * effect * (1 - effect)
    total = 0
    for own in by_individual(panel):
        k, rate = (y[own], rates[own]) if model == "random" else (y[own].sum(), rates[own].sum())
        law = (rate * effect,) if family == "poisson" else (rate, effect)
        chances = (stats.poisson if family == "poisson" else stats.nbinom).pmf(k, *law)
        total += np.log(integrate.trapezoid(chances.prod(axis=1) * prior[:, 0], grid[:, 0]))
    assert logLik(m) == pytest.approx(total, rel=1e-8)


def test_within_negbin_is_dirichlet_multinomial(panel):
    m = pglm("count ~ x1 + x2", panel, family="negbin", model="within")
    y, rates = panel["count"].to_numpy(), np.exp(index_of(m, panel))
    groups = [own for own in by_individual(panel) if y[own].any()]
    expected = sum(stats.dirichlet_multinomial.logpmf(y[g], rates[g], y[g].sum()) for g in groups)
    assert logLik(m) == pytest.approx(expected, rel=1e-12)


def test_within_poisson_is_poisson_with_dummies(panel):
    m = pglm("count ~ x1 + x2 + offset(log(w))", panel, family="poisson", model="within")
    seen = panel[panel.groupby("id")["count"].transform("sum") > 0]
    dummies = m.update(". ~ . + factor(id)", data=seen, model="pooling")
    np.testing.assert_allclose(coef(m), coef(dummies)[["x1", "x2"]], rtol=1e-9)
    np.testing.assert_allclose(vcov(m), vcov(dummies).iloc[1:3, 1:3], rtol=1e-5)
    np.testing.assert_allclose(m.fitted().loc[dummies.fitted().index], dummies.fitted(), rtol=1e-8)


def test_pooled_gaussian_is_least_squares_even_with_a_year_and_its_square():
    formula, grunfeld = "inv ~ value + I(year + 0) + I(year^2)", pyplm.data("Grunfeld")
    m = pglm(formula, grunfeld, family="gaussian", model="pooling")
    ols = pyplm.plm(formula, grunfeld, model="pooling")
    np.testing.assert_allclose(coef(m)[:4], coef(ols), rtol=1e-7)
    np.testing.assert_allclose(vcov(m).iloc[:4, :4], vcov(ols) * 196 / 200, rtol=1e-5)
    assert logLik(m) == pytest.approx(float(logLik(ols)), rel=1e-12)


@pytest.mark.parametrize("a", [0.01, 999.0, 1001.0, 1e13])
def test_rising_factorial_keeps_its_digits(a):
    value, slope = _log_rising(np.array([a]), np.array([7.0]))
    assert value[0] == pytest.approx(np.log(a + np.arange(7)).sum(), rel=1e-12)
    assert slope[0] == pytest.approx((1 / (a + np.arange(7))).sum(), rel=1e-11, abs=0)


@pytest.mark.parametrize("sd", [0.1, 1, 9])
def test_logistic_averaged_over_a_normal_effect(sd):
    exact = stats.norm.expect(lambda v: special.expit(0.7 + sd * v), epsabs=1e-12)
    assert Logit().cdf(np.array([0.7]), sd)[0] == pytest.approx(exact, abs=1e-9)
