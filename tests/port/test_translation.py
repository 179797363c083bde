"""How the Python reads, and what is marked instead of guessed."""

import ast
import random

import pandas as pd
import pytest

from pyplm import PlmError, PlmWarning, data, port_script
from pyplm.port.layout import wrapped
from pyplm.rlang.lexer import RSyntaxError, tokenize
from tests.port.test_scripts import FOLDER

SETUP = 'library(plm); data(Grunfeld); d <- read.csv("d.csv"); m <- plm(inv ~ value, Grunfeld)\n'


def last(code):
    return port_script(text=SETUP + code).statements[-1]


def run(code):
    port = port_script(text=code)
    assert port.left_over == ()
    names = {}
    exec(port.python, names)
    return names


@pytest.mark.parametrize(
    ("r", "python"),
    [
        ("coeftest(m, vcov. = vcovHC)", "print(coeftest(m, vcov=vcovHC))"),
        ("x <- d$a[2:3]", 'x = d["a"].iloc[1:3]'),
        ("x <- m$resid", "x = m.residuals"),
        ("summary(p <- update(m, model = 'p'))", 'print(summary((p := update(m, model="p"))))'),
        ("d$b <- log(d$a)", 'd["b"] = np.log(d["a"])'),
        ("in.sample <- 1", "in_sample = 1"),
        ("`if` <- 1", "if_ = 1"),
        ("index <- 1", "index = 1"),
        ("plm <- 1", "plm_ = 1"),
        (
            "x <- update(m, . ~ . + capital, eff = 'time')",
            'x = update(m, ". ~ . + capital", effect="time")',
        ),
        (
            "x <- plm(y ~ a, d, weights = w, na.action = na.omit)",
            'x = plm("y ~ a", d, weights="w", na_action="na.omit")',
        ),
        ("x <- read.csv2('f')", 'x = pd.read_csv("f", sep=";", decimal=",")'),
        (
            "texreg::screenreg(list(a = m), digits = 4)",
            'print(regression_table({"a": m}, digits=4))',
        ),
    ],
)
def test_reads_as_python(r, python):
    assert last(r).python == python


@pytest.mark.parametrize(
    ("r", "reason"),
    [
        ("lme4::lmer(inv ~ value, Grunfeld)", "no translation for lmer()"),
        ("lme(inv ~ value, Grunfeld, ~ value | firm)", "other random effects"),
        ("gls(inv ~ year, Grunfeld, corAR1(form = ~ year | firm))", "year among the regressors"),
        ("coef(lme(inv ~ value, Grunfeld, ~ 1 | firm))", "adds the random effects"),
        ("plot(d$a, d$b, log = 'x')", "plot() with log"),
        ("1 + 2i", "a complex number"),
        ("pchisq(1, df = 0)", "no degrees of freedom"),
        ("head(d, keepnums = FALSE)", "head() with keepnums="),
        ("lag(d$a)", "not known to be a pseries"),
        ("library(dplyr); plm(inv ~ lag(value), Grunfeld)", "dplyr's"),
        ("as.numeric(readRDS('f')$year)", "may be a factor"),
        ("d[d$a, ]", "may be a position, a name or a condition"),
        ("drop <- -1; d[drop, ]", "may be negative"),
        ("m$qr", "the field qr"),
        ("1:4 + 1:2", "different lengths"),
        ("a <- 1; d$a; subset(d, b > a)", "a column or the script's variable"),
        ("f <- function() d$a <- 1", "its own copy of the outer d"),
        ("f <- function(n) n <<- 1", "the operator <<-"),
        ("f <- function(x) x[1]; f(1:5); f(d$a)", "other kinds of arguments"),
        ("attach(d); d$a <- 1; a", "as it was when it was attached"),
        ("summary(elsewhere)", "elsewhere is not defined"),
        ("plm(inv ~ bs(value), Grunfeld)", "bs() in a formula"),
        ("stargazer(m, coef = list(1))", "stargazer() with coef="),
        ("d %>% group_by(g) %>% mutate(q = quantile(a, 0.5))", "within groups"),
    ],
)
def test_does_not_guess(r, reason):
    statement = last(r)
    assert reason in statement.problem
    assert statement.python == ""


def test_marks_what_is_left_and_what_needs_it_and_the_rest_runs():
    port = port_script(
        text="data(Grunfeld)\nGrunfeld$odd <- mystery(\n  1)\nf <- inv ~ odd\n"
        "a <- plm(f, Grunfeld)\nsummary(a)\nb <- plm(inv ~ value, Grunfeld)"
    )
    assert [(s.line, s.problem) for s in port.left_over] == [
        (2, "no translation for mystery()"),
        (5, "needs odd from line 2"),
        (6, "needs a from line 5"),
    ]
    assert "# TODO(port) line 2: no translation for mystery()\n#   Grunfeld$odd <-" in port.python
    assert "#   print(summary(a))" in port.python
    assert port.python.endswith("#   line 6: needs a from line 5\n")
    names = {}
    exec(port.python, names)
    assert "a" not in names
    assert names["b"].nobs() == 200


def test_an_argument_that_r_ignores_is_left_out_with_a_note():
    python = port_script(text=SETUP + "vcovDC(m, maxlag = 4)").python
    assert "# Note: R's vcovDC() ignores maxlag=, so it is left out.\nprint(vcovDC(m))" in python


def test_runs_nothing_and_keeps_text_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    port_script(text='write.csv(data.frame(a = 1), "made.csv")')
    assert list(tmp_path.iterdir()) == []
    text = "{1/0} \\ ' \" \n é"
    names = run(f'`a\\nb` <- r"({text})"\nboth <- paste0(`a\\nb`, r"({text})", 1.5)')
    assert names["both"] == f"{text}{text}1.5"
    assert ast.parse(port_script(text="head(1, `a\\nb` = 1)").python).body == []


def test_stata_and_r_files(tmp_path, monkeypatch):
    rdata = pytest.importorskip("rdata", minversion="1.0")
    monkeypatch.chdir(tmp_path)
    grunfeld = data("Grunfeld")
    grunfeld.to_stata("g.dta", write_index=False)
    rdata.write_rds("g.rds", grunfeld)
    rdata.write_rda("g.rda", {"saved": grunfeld})
    names = run(
        'a <- haven::read_dta("g.dta"); b <- readRDS("g.rds"); load("g.rda"); c <- head(saved, 200)'
    )
    for name in "abc":
        pd.testing.assert_frame_equal(
            names[name], grunfeld, check_dtype=False, check_column_type=False
        )


def test_graphics_draw_what_r_draws():
    python = port_script(
        text="data(Grunfeld); plot(inv ~ value, Grunfeld, xlab = 'Value', pch = 19)\n"
        "abline(lm(inv ~ value, Grunfeld)); hist(Grunfeld$inv, 5); boxplot(inv ~ firm, Grunfeld)"
    ).python
    assert python.endswith("\nplt.show()\n")
    plt = pytest.importorskip("matplotlib.pyplot")
    plt.close("all")
    exec(python.removesuffix("plt.show()\n"), {})
    scatter, histogram, boxes = (plt.figure(number).axes[0] for number in plt.get_fignums())
    plt.close("all")
    points, line = scatter.lines
    assert scatter.get_xlabel() == "Value"
    assert list(points.get_ydata()) == list(data("Grunfeld")["inv"])
    assert line.get_slope() == pytest.approx(0.141386, 1e-6)
    assert [len(histogram.patches), len(boxes.get_xticks())] == [5, 10]


def test_tables(capsys):
    run(
        "data(Grunfeld); m <- plm(inv ~ value + capital, Grunfeld)\n"
        "stargazer(m, type = 'text', se = list(sqrt(diag(vcovHC(m)))),"
        " add.lines = list(c('FE', 'Yes')))"
    )
    printed = capsys.readouterr().out
    assert "(0.050)" in printed
    assert "Yes" in printed


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_people_save_them(tmp_path, encoding, newline):
    code = '# Année\nx <- "Zürich"  # ville\n'
    (tmp_path / "a.R").write_bytes(code.replace("\n", newline).encode(encoding))
    assert port_script(tmp_path / "a.R").python == '# Année\nx = "Zürich"  # ville\n'


@pytest.mark.parametrize(
    ("encoding", "saved", "read"),
    [("latin-1", "Zürich", "Zürich"), ("cp1252", "5 €", "5 €"), ("cp1250", "Łódź", "£ódŸ")],
)
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_code_page_is_read_as_latin_1_with_a_warning(tmp_path, encoding, saved, read, newline):
    code = f'n <- 1\nx <- "{saved}"  # ville\n# Année\n'
    (tmp_path / "a.R").write_bytes(code.replace("\n", newline).encode(encoding))
    with pytest.warns(PlmWarning, match=f"read as Latin-1: line 2 is .*{read}"):
        assert port_script(tmp_path / "a.R").python == f'n = 1\nx = "{read}"  # ville\n# Année\n'


@pytest.mark.parametrize("name", ["a.Rmd", "a.qmd"])
def test_documents_keep_their_line_numbers_and_prose(tmp_path, name):
    (tmp_path / name).write_text(
        "It's prose.\n```{r setup}\na <- 1\n```\n```{r, eval=FALSE}\na <- 2\n```\n"
        "```{python}\na = 3\n```\n```{r}\n#| eval: false\na <- 4\n```\n```{r}\nodd(a)\n```\n"
    )
    port = port_script(tmp_path / name)
    assert [(s.line, s.python) for s in port.statements] == [(3, "a = 1"), (16, "")]
    assert port.python.startswith("# It's prose.")


def test_bad_input(tmp_path):
    with pytest.raises(PlmError, match="Cannot read"):
        port_script(tmp_path / "none.R")
    with pytest.raises(PlmError, match="either the path"):
        port_script()


def test_breaking_a_line_keeps_its_meaning():
    terms = " + ".join(f"variable{i}" for i in range(30))
    line = f'm = f("y ~ {terms}", lambda a, b: a, [x for x, y in z]).g({terms}).h({{"a,": (1, 2)}})'
    lines = wrapped(line)
    assert max(map(len, lines)) <= 88
    assert ast.dump(ast.parse("\n".join(lines))) == ast.dump(ast.parse(line))


@pytest.mark.parametrize("seed", range(12))
def test_a_damaged_script_still_gives_python(seed):
    """Each name, number and text may be swapped for another one of the script."""
    rng = random.Random(seed)
    text = rng.choice(sorted(FOLDER.glob("*.R"))).read_text("utf-8")
    atoms = [x for x in tokenize(text) if x.kind in ("name", "number", "string", "constant")]
    for token in sorted(rng.sample(atoms, 12), key=lambda x: -x.start):
        other = rng.choice(atoms)
        text = text[: token.start] + text[other.start : other.end] + text[token.end :]
    try:
        python = port_script(text=text).python
    except RSyntaxError:
        python = "pass"
    assert compile(python, "ported", "exec")
