import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyplm import PlmError, PlmWarning, coef, lag, model_matrix, nobs, plm, predict, update


def columns(rhs, frame):
    return model_matrix(plm(f"inv ~ {rhs}", frame, model="pooling")).iloc[:, 1:]


def test_text_levels_ignore_case_and_accents_first(grunfeld):
    frame = grunfeld.assign(s=np.resize(["b", "A", "é", "a", "Z", "_x", "B"], 200))
    assert list(columns("s", frame)) == ["sa", "sA", "sb", "sB", "sé", "sZ"]


def test_the_callers_variables_and_functions_are_captured_at_the_fit(grunfeld):
    cutoff, extra = 1000, np.arange(200.0) ** 2

    def growth(x, by=1):
        return x / lag(x, by)

    model = plm("inv ~ growth(value, by = 2) + I(value > cutoff) + extra", grunfeld)
    written = plm("inv ~ I(value / lag(value, 2)) + I(value > 1000) + e", grunfeld.assign(e=extra))
    cutoff, extra[:] = 0, 0  # noqa: F841
    assert_allclose(coef(update(model)), coef(written))


def test_variables_are_seen_from_a_comprehension(grunfeld):
    k = 3  # noqa: F841
    assert [nobs(plm("inv ~ lag(value, k)", grunfeld, model=m)) for m in ["within"]] == [170]


def test_an_outside_vector_follows_the_callers_rows(grunfeld):
    shuffled = grunfeld.sample(frac=1, random_state=0)
    by_position, by_label = shuffled["value"].to_numpy(), grunfeld["capital"]  # noqa: F841
    expected = coef(plm("inv ~ value + capital", grunfeld))
    assert_allclose(coef(plm("inv ~ by_position + by_label", shuffled)), expected)
    assert_allclose(coef(plm("inv ~ shuffled$value + capital", shuffled)), expected)


@pytest.mark.parametrize("text", ["eval('1')", "__import__('os')", "open('f')", "value.__class__"])
def test_text_is_never_run_as_python(grunfeld, text):
    with pytest.raises(PlmError, match="not a (known function|column)"):
        plm(f"inv ~ {text}", grunfeld)


@pytest.mark.parametrize(
    "term", ["poly(value, 3)", "scale(value)", "cut(value, 3)", "ordered(firm)"]
)
def test_predict_keeps_what_a_term_learned(grunfeld, term):
    model = plm(f"inv ~ {term}", grunfeld, model="pooling")
    some = grunfeld.iloc[[150, 3, 77]]
    predicted = predict(model, newdata=some)
    assert list(predicted.index) == [150, 3, 77]
    assert_allclose(predicted, predict(model).iloc[[150, 3, 77]])


def test_predict_names_a_new_level(grunfeld):
    model = plm("inv ~ year", grunfeld.query("year < 1950"), model="pooling")
    with pytest.raises(PlmError, match="'year' has levels.*'1950'"):
        predict(model, grunfeld)


def test_scale_standardises(grunfeld):
    value = grunfeld["value"]
    assert_allclose(
        columns("scale(value)", grunfeld)["scale(value)"], (value - value.mean()) / value.std()
    )


def test_logic_is_three_valued(grunfeld):
    # The lag is missing in 1935, but "or" is settled there by its other side.
    assert nobs(plm("inv ~ I(lag(value) > 500 | year == 1935)", grunfeld)) == 200
    assert nobs(plm("inv ~ I(lag(value) > 500 | year == 1936)", grunfeld)) == 190


def test_dates_compare_with_text(grunfeld):
    dated = grunfeld.assign(year=pd.to_datetime(grunfeld["year"].astype(str)))
    assert (
        nobs(
            plm(
                "inv ~ value",
                dated.assign(day=dated["year"]),
                subset='year >= "1950-01-01" & day < "1953-06-01"',
            )
        )
        == 40
    )


@pytest.mark.parametrize(
    ("old", "change", "new"),
    [
        ("y ~ a + b", "log(.) ~ . - a + c:b", "log(y) ~ b + b:c"),
        ("y ~ a | z", ". ~ . + b", "y ~ a + b | z"),
        ("y ~ a | z", ". ~ . | . + w", "y ~ a | z + w"),
        ("y ~ a", "~ . - 1", "y ~ a - 1"),
    ],
)
def test_update_of_a_formula(old, change, new):
    assert str(update(old, change)) == new


@pytest.mark.parametrize(
    ("rhs", "cause"),
    [
        ("I(year == c(1940, 1941))", "%in%"),
        ("value + 2", "not a term"),
        ("np.log(value)", "R's name"),
        ("lag(value, 1.5)", "whole number"),
        ("lag(value, n = 2)", "'n'"),
        ("I(1 / (year - 1935))", "infinite.*firm 1, year 1935"),
        ("log(factor(firm))", "needs numbers"),
    ],
)
def test_a_bad_term_is_named(grunfeld, rhs, cause):
    with pytest.raises(PlmError, match=cause):
        plm(f"inv ~ {rhs}", grunfeld)


def test_the_log_of_a_negative_value_warns_unless_it_is_guarded(grunfeld):
    with pytest.warns(PlmWarning, match="log\\(value - 100\\).*NaN") as caught:
        plm("inv ~ log(value - 100)", grunfeld)
    assert caught[0].filename == __file__
    plm("inv ~ ifelse(value > 100, log(value - 100), 0)", grunfeld)
    plm("inv ~ log(value - 100)", grunfeld, subset="value > 100")
