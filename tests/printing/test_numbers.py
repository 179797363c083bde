import math

import pytest

from pyplm.printing.numbers import format_numbers, format_p_values, signif
from pyplm.printing.tables import table_lines, vector_lines


@pytest.mark.parametrize(
    ("values", "digits", "expected"),
    [
        ([1.5, -22.25, 100], 7, ["  1.50", "-22.25", "100.00"]),
        ([100000], 7, ["1e+05"]),
        ([123456], 3, ["123456"]),
        ([0.00001234, 1], 3, ["1.23e-05", "1.00e+00"]),
        ([99.9996], 5, ["100"]),
        ([-0.0, math.nan, -math.inf], 7, ["   0", "  NA", "-Inf"]),
    ],
)
def test_format_chooses_one_layout(values, digits, expected):
    assert format_numbers(values, digits) == expected


def test_signif_prints_as_paste_does():
    assert [signif(x, 5) for x in (2244352.3, 1e5, 0.000012345678)] == [
        "2244400",
        "1e+05",
        "1.2346e-05",
    ]


def test_p_values_below_epsilon_are_a_bound():
    assert format_p_values([0.61, 1e-30, 1.752e-7], 4) == ["0.61", "< 2.2e-16", "1.752e-07"]
    assert format_p_values([0.61, 1e-30], 4) == ["0.61", "<2e-16"]


def test_wide_output_wraps_at_eighty_columns():
    assert len(vector_lines(["abcdefghi"] * 9, [1] * 9)) == 4
    lines = table_lines(["abcdefgh"], [("abcdefgh", ["1"])] * 8)
    assert [len(line) for line in lines] == [71, 71, 17, 17]
