"""What every estimator's result must do."""

import functools
import inspect
import pickle
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from pyplm import PlmError
from pyplm.models.base import Model, PanelModel
from tests.panels import simulate

pytestmark = pytest.mark.usefixtures("fixed")


def panel():
    d = simulate(1, 36, 8).sample(frac=1, random_state=0)
    return d.assign(
        count=np.random.default_rng(0).poisson(np.exp(1 + d["y"] / 8)),
        happened=(d["y"] + 4 * d["w"] > 8).astype(int),
        grade=d["y"].round().clip(0, 2),
        censored=d["y"].clip(0),
    )


def flows():
    rng = np.random.default_rng(0)
    i, j, t = np.indices((8, 8, 3)).reshape(3, -1)
    x, noise = rng.normal(size=(2, len(i)))
    effects = rng.normal(size=(8, 8))[i, j] + i / 2 + j / 2
    d = pd.DataFrame({"i": i, "j": j, "t": t, "x1": x, "y": x + effects + noise})
    return d.sample(frac=1, random_state=0)


LINEAR = "y ~ x1 + x2"
RING = (np.roll(np.eye(36), 1, axis=1) + np.roll(np.eye(36), -1, axis=1)) / 2
CALLS = {
    **{
        f"plm {model}": (LINEAR, panel, {"model": model})
        for model in ("within", "random", "between", "fd")
    },
    "plm system": ({"a": LINEAR, "b": "w ~ x1"}, panel, {"model": "random"}),
    "lm": (LINEAR, panel, {}),
    "pggls": (LINEAR, panel, {}),
    "pht": ("y ~ x1 + x2 + region | x2", panel, {}),
    "pvcm within": (LINEAR, panel, {"effect": "time"}),
    "pvcm random": (LINEAR, panel, {"model": "random"}),
    "pmg": (LINEAR, panel, {}),
    "pcce mg": ("y ~ x1", panel, {}),
    "pcce pooled": ("y ~ x1", panel, {"model": "p"}),
    "pgmm one step": ("y ~ lag(y) + x1 | lag(y, 2)", panel, {}),
    "pgmm system": (
        "y ~ lag(y) + x1 | lag(y, 2)",
        panel,
        {"effect": "individual", "model": "twosteps", "transformation": "ld"},
    ),
    "pml": (LINEAR, panel, {"correlation": "ar1"}),
    "piest": ("y ~ x1", lambda: panel().query("t <= 2003"), {}),
    "pglm probit": ("happened ~ x1 + x2", panel, {"family": p.binomial("probit")}),
    "pglm logit": ("happened ~ x1 + x2", panel, {"family": p.binomial("logit"), "model": "within"}),
    "pglm ordinal": ("grade ~ x1 + x2", panel, {"family": p.ordinal("logit"), "model": "pooling"}),
    "pglm poisson": ("count ~ x1 + x2", panel, {"family": p.poisson, "model": "within"}),
    "pglm between": ("count ~ x1", panel, {"family": p.poisson, "model": "between"}),
    "pldv trimmed": ("censored ~ x1 + x2 - 1", panel, {}),
    "pldv tobit": ("censored ~ x1 + x2", panel, {"model": "pooling"}),
    "spml within": (LINEAR, panel, {"listw": RING, "lag": True}),
    "spml random": (LINEAR, panel, {"listw": RING, "model": "random"}),
    "spreml": (LINEAR, panel, {"w": RING, "errors": "sr", "lag": True}),
    "spgm": (LINEAR, panel, {"listw": RING, "lag": True}),
    "psur": ("y ~ x1", panel, {"subset": "id <= 3"}),
    "ppml": ("count ~ x1 + x2", panel, {}),
    "twgmm": ("count ~ x1 + x2", panel, {}),
    "pdyad": ("y ~ x1", lambda: flows().query("t == 0 and i < j"), {"model": "random"}),
    "plm3": ("y ~ x1", flows, {"index": ["i", "j", "t"], "effect": "i:j"}),
}
each = pytest.mark.parametrize("name", CALLS)


def call(name, d, **more):
    formula, _, options = CALLS[name]
    return getattr(p, name.split()[0])(formula, data=d, **options, **more)


@functools.cache
def fitted(name):
    d = CALLS[name][1]()
    return call(name, d), d


def test_no_estimator_is_left_out():
    def returns_model(function):
        result = inspect.signature(function).return_annotation
        kinds = getattr(result, "__args__", [result])
        return all(inspect.isclass(kind) and issubclass(kind, Model) for kind in kinds)

    functions = (name for name in p.__all__ if inspect.isfunction(getattr(p, name)))
    estimators = {name for name in functions if returns_model(getattr(p, name))}
    assert "pggls" in estimators
    assert estimators <= {name.split()[0] for name in CALLS}


@each
def test_the_reports_agree_with_the_summary(name):
    model, _ = fitted(name)
    summary, table = p.summary(model), p.tidy(model, conf_int=True)
    assert repr(model).strip()
    assert "x1" in repr(summary)
    assert np.isfinite(table.drop(columns="term").to_numpy()).all()
    assert_allclose(model.__maketables_coef_table__["se"], table["std.error"])
    # Spatial parameters follow the coefficients, and pgmm's summary stops before the time dummies.
    size, shown = len(model.estimates.names), summary.CoefTable
    assert_allclose(table.iloc[: len(shown), 1:5], shown)
    assert_allclose(table["estimate"][:size], p.coeftest(model)["Estimate"])
    assert_allclose(table["estimate"][:size], p.confint(model).mean(axis=1))
    doubled = p.tidy(model, vcov=4 * model.estimates.covariance)
    assert_allclose(doubled["std.error"][:size], 2 * table["std.error"][:size])
    assert p.glance(model)["nobs"].item() == p.nobs(model) == model.__maketables_stat__("N")
    assert p.glance(summary).equals(p.glance(model))


@each
def test_tables_and_html(name):
    model, _ = fitted(name)
    table, first = p.regression_table([model, p.summary(model)]), p.tidy(model).iloc[0]
    assert table.to_frame().iloc[1].tolist() == [f"({first['std.error']:.3f})"] * 2
    assert all("x1" in text for text in (table.to_text(), table.to_markdown(), table.to_latex()))
    for result in (model, p.summary(model), table):
        assert "x1" in "".join(ElementTree.fromstring(f"<p>{result._repr_html_()}</p>").itertext())


@each
def test_augment_follows_the_callers_rows_or_refuses(name):
    model, d = fitted(name)
    if not isinstance(model, PanelModel):
        with pytest.raises(PlmError, match="augment.*needs"):
            p.augment(model)
        return
    table = p.augment(model)
    assert table[".resid"].count() == table[".fitted"].count() == len(p.residuals(model))
    if name != "plm between":
        pd.testing.assert_frame_equal(table[list(d)], d)
        pd.testing.assert_frame_equal(
            p.augment(call(name, d.sort_index())), table.sort_index(), atol=1e-5
        )


@each
def test_update_and_pickling_give_the_same_model(name):
    model, _ = fitted(name)
    text = repr(p.summary(model))
    assert repr(p.summary(p.update(model))) == text
    assert repr(pickle.loads(pickle.dumps(p.summary(model)))) == text
    assert repr(p.summary(pickle.loads(pickle.dumps(model)).update())) == text


@each
def test_the_data_is_left_alone_and_unknown_arguments_are_refused(name):
    model, d = fitted(name)
    pd.testing.assert_frame_equal(d, CALLS[name][1]())
    for wrong in (
        lambda: call(name, d, wrong=1),
        lambda: p.summary(model, wrong=1),
        lambda: p.update(model, wrong=1),
    ):
        with pytest.raises(PlmError, match="'wrong'"):
            wrong()


def test_a_recoded_response_has_no_residual_on_new_rows():
    model, d = fitted("pglm ordinal")
    assert list(p.augment(model, newdata=d)) == [*d, ".fitted"]
    assert p.tidy(p.summary(model).CoefTable, conf_int=True).equals(p.tidy(model, conf_int=True))


def test_spatial_parameters_are_listed_with_the_coefficients():
    model, _ = fitted("spreml")
    row = p.tidy(model).set_index("term").loc["lambda"]
    assert row["estimate"] == model.arcoef["lambda"]
    assert row["std.error"] ** 2 == pytest.approx(model.vcov_arcoef.iloc[0, 0])
