"""Any text gives a result or a PlmError, and an oversized formula is refused before it is built."""

import contextlib
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from pyplm import PlmError, coef, plm
from pyplm.formula.functions import FUNCTIONS
from pyplm.rlang.deparse import deparse
from pyplm.rlang.parser import parse_expression
from tests.panels import simulate

pytestmark = pytest.mark.filterwarnings("ignore::pyplm.PlmWarning")
seeded = settings(derandomize=True, deadline=None, max_examples=600, database=None)

PANEL = simulate(missing=0.1).assign(
    s=lambda d: np.where(d["z"] > 0, "a", "b"), b=lambda d: d["z"] > 1
)
ATOMS = [
    "x1",
    "x2",
    "id",
    "t",
    "s",
    "b",
    ".",
    "0",
    "1",
    "2",
    "0.5",
    "1e308",
    "TRUE",
    "NA",
    "NULL",
    '"a"',
    "Inf",
]
OPERATORS = ["+", "-", "*", "/", ":", "^", "%in%", "|", "==", "<", "&", "%%", "$", "~"]
KEYS = ["", "", "", "k = ", "na.rm = ", "effect = ", "labels = ", "raw = ", "shift = ", "sep = "]


def compound(inner):
    argument = st.builds("{}{}".format, st.sampled_from(KEYS), inner)
    return st.one_of(
        st.builds("{} {} {}".format, inner, st.sampled_from(OPERATORS), inner),
        st.builds("{}({})".format, st.sampled_from(["", "-", "!", "I", "offset"]), inner),
        st.builds(
            "{}({})".format,
            st.sampled_from(sorted(FUNCTIONS)),
            st.lists(argument, max_size=3).map(", ".join),
        ),
    )


EXPRESSIONS = st.recursive(st.sampled_from(ATOMS), compound, max_leaves=6)


@seeded
@given(st.one_of(st.text(), st.text("xy12 ~+-*/:^|()[]{},.'\"`%\\\n#=e$"), EXPRESSIONS))
def test_what_parses_deparses_to_itself(text):
    with contextlib.suppress(PlmError):
        spelled = deparse(parse_expression(text))
        assert deparse(parse_expression(spelled)) == spelled


@seeded
@given(EXPRESSIONS, st.sampled_from(["pooling", "within"]))
def test_any_formula_fits_or_is_refused(expression, model):
    with contextlib.suppress(PlmError):
        assert np.isfinite(coef(plm(f"y ~ {expression}", PANEL, model=model))).all()


@pytest.mark.parametrize(
    ("rhs", "cause"),
    [
        ("x1" + " + x1" * 30_000, "characters"),
        ("(" * 5000 + "x1" + ")" * 5000, "nests"),
        ("x1" + ":x2" * 5000, "nests"),
        ("-" * 5000 + "x1", "nests"),
        ("(" + " + ".join(f"I(x1^{k})" for k in range(40)) + ")^40", "terms"),
        ("lag(x1, 1:20000)", "columns"),
        ("poly(x1, 1e9, raw = TRUE)", "columns"),
        ("I(x1 %in% 1:1e12)", "steps"),
    ],
    ids=lambda value: value[:20],
)
def test_limits(rhs, cause):
    with pytest.raises(PlmError, match=cause):
        plm(f"y ~ {rhs}", PANEL)


def test_a_factor_with_a_million_levels_is_refused():
    ids = np.arange(1_000_000)
    frame = pd.DataFrame({"id": ids, "t": 1, "y": np.sin(ids)})
    with pytest.raises(PlmError, match="factor\\(id\\).*1,000,000 columns"):
        plm("y ~ factor(id)", frame, model="pooling")


def test_long_and_deep_formulas_within_the_limits_work():
    deep = "I(" * 20 + "x2" + " + 1)" * 20
    model = pickle.loads(pickle.dumps(plm("y ~ x1" + " + x1" * 3000 + f" + {deep}", PANEL)))
    np.testing.assert_allclose(coef(model), coef(plm("y ~ x1 + x2", PANEL)))
