import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplm
from pyplm import PlmError, pdyad, plm, plm3, ppml, psur, twgmm
from tests.models.gravity.flows import INDEX, cube, undirected
from tests.panels import simulate

FITS = {
    "Undirected Pairs Within Model": lambda: pdyad("y ~ x", undirected()),
    "Directed Pairs Pooling Model": lambda: pdyad(
        "y ~ x", cube(effects="ij"), model="pooling", directed=True
    ),
    "Three-Index Within Model": lambda: plm3("y ~ x + offset(z)", cube(), index=INDEX),
    "Three-Index Random Effect Model": lambda: plm3("y ~ x", cube(), index=INDEX, model="random"),
    "Poisson Pseudo-Maximum Likelihood": lambda: ppml("count ~ x", cube(), index=INDEX),
    "Two-Way Multiplicative Model (GMM2)": lambda: twgmm("count ~ x", cube(shape=(6, 6, 1))),
    "Seemingly Unrelated Regressions": lambda: psur("y ~ x1 + offset(x2)", simulate(0, 3, 20)),
}


@pytest.mark.parametrize("title", FITS)
def test_every_model_answers_the_generics(title):
    m = pickle.loads(pickle.dumps(FITS[title]()))
    text = str(pyplm.summary(m))
    assert text.startswith(title)
    assert all(name in text for name in m.coef().index)
    assert_allclose(pyplm.coeftest(m)["Std. Error"], np.sqrt(np.diag(m.vcov)))
    assert_allclose(pyplm.fitted(m) + pyplm.residuals(m), m.sample.y, atol=1e-9)
    rows = pyplm.augment(m).sample(frac=1, random_state=0)
    assert_allclose(pyplm.predict(m, rows), rows[".fitted"])
    assert_allclose(pyplm.update(m).coef(), m.coef())
    assert pyplm.glance(m)["nobs"].item() == len(rows)
    assert_allclose(pyplm.tidy(m)["estimate"], m.coef())
    assert m.coef().index[-1] in str(pyplm.regression_table([m]))
    assert pyplm.pwaldtest(m).parameter["df"] == sum("x" in name for name in m.coef().index)


def test_the_measures_of_a_within_fit_are_plms():
    frame = cube(shape=(7, 6, 1), missing=0.1)
    m, expected = pdyad("y ~ x", frame, directed=True), plm("y ~ x", frame, effect="twoways")
    for measure in (pyplm.r_squared, pyplm.AIC, pyplm.deviance):
        assert measure(m) == pytest.approx(measure(expected))


def test_what_a_model_lacks_is_refused():
    within = plm3("y ~ x", cube(), index=INDEX)
    random = within.update(model="random")
    for generic, m in [(pyplm.ranef, within), (pyplm.ercomp, within), (pyplm.fixef, random)]:
        with pytest.raises(PlmError, match="model fitted with"):
            generic(m)
    with pytest.raises(PlmError, match="not one of the model's sets"):
        pyplm.fixef(within, effect="t")
