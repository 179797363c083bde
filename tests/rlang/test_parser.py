import pytest

from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse, deparse_lines
from pyplm.rlang.lexer import RSyntaxError
from pyplm.rlang.parser import parse_expression, parse_script


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("a+b*c/d^2", "a + b * c/d^2"),
        ("x**2", "x^2"),
        ("f(x,k=1:2,'a')", 'f(x, k = 1:2, "a")'),
        ("`a b`+`c`", "`a b` + c"),
        ("1e-3+100000+.5+2L+0x10", "0.001 + 1e+05 + 0.5 + 2L + 16"),
        ("a%in%b%%c", "a %in% b%%c"),
        ("x[[1]][,2]$y", "x[[1]][, 2]$y"),
        ("a[b[1]]", "a[b[1]]"),
        ("function(x,y=2)if(x)y else-y", "function(x, y = 2) if (x) y else -y"),
        ("plm::lag(x)", "plm::lag(x)"),
    ],
)
def test_deparse_spells_as_r_does(text, spelled):
    assert deparse(parse_expression(text)) == spelled


@pytest.mark.parametrize(
    ("text", "grouped"),
    [
        ("-a^2", "-(a^2)"),
        ("-1:3", "(-1):3"),
        ("a^b^c", "a^(b^c)"),
        ("2^-a*b", "(2^(-a))*b"),
        ("!a == b & c", "(!(a == b)) & c"),
        ("y ~ a + b | c", "y ~ ((a + b) | c)"),
        ("a * b %in% c:d", "a * (b %in% (c:d))"),
        ("a <- b <- c |> f()", "a <- (b <- (c |> f()))"),
    ],
)
def test_precedence(text, grouped):
    def bare(node):
        return n.rewrite(node, lambda x: bare(x.inner) if isinstance(x, n.Parenthesis) else None)

    assert parse_expression(text) == bare(parse_expression(grouped))


def test_a_line_break_ends_only_a_complete_statement():
    script = "a <- 1 +\n 2\n-3; f(x,\n y) # note\n{ if (a) b\n else c }"
    assert list(map(deparse, parse_script(script))) == [
        "a <- 1 + 2",
        "-3",
        "f(x, y)",
        "{ if (a) b else c }",
    ]


def test_a_syntax_error_gives_its_place():
    with pytest.raises(RSyntaxError, match="Unexpected '\\)'") as raised:
        parse_script("x <- 1\ny <- (2 + )")
    assert (raised.value.line, raised.value.column) == (2, 11)


def test_long_calls_break_as_in_r():
    call = "plm(formula = log(emp) ~ log(wage) + log(capital), data = EmplUK, model = 'random')"
    assert deparse_lines(parse_expression(call)) == [
        "plm(formula = log(emp) ~ log(wage) + log(capital), data = EmplUK, ",
        '    model = "random")',
    ]
