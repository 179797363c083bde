"""Regression tables, the maketables hooks, and what notebooks show."""

import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pyplm as p
from pyplm import PlmError, plm, regression_table, vcovHC
from pyplm.printing.markup import latex_text

FORMULA = "inv ~ value + capital"
NASTY = r"<script>a & b</script> |_*$x$ 5% #1 ~^ {\input} [2]"


@pytest.fixture
def models(grunfeld):
    return {kind: plm(FORMULA, grunfeld, model=kind) for kind in ("pooling", "within", "random")}


def parsed(html):
    return ElementTree.fromstring(f"<div>{html}</div>")


def html_cells(html):
    return [["".join(cell.itertext()) for cell in row] for row in parsed(html).iter("tr")]


def test_each_model_has_its_own_covariance(models):
    by_list = regression_table(models, [None, vcovHC, p.vcovSCC(models["random"])], digits=5)
    frame = by_list.to_frame()
    at = frame.index.get_loc("capital")
    for name, covariance in zip(models, (p.vcov, vcovHC, p.vcovSCC), strict=True):
        b, se, *_ = p.coeftest(models[name], covariance).loc["capital"]
        assert frame[name].iloc[at : at + 2].tolist() == [f"{b:.5f}***", f"({se:.5f})"]
    assert frame.loc["(Intercept)", "within"] == ""
    assert frame.loc["Covariance"].tolist() == ["", "vcovHC", "supplied"]
    assert frame.loc["firm effects"].tolist() == ["", "fixed", ""]
    assert frame.loc["Individual s.d."].tolist() == ["", "", "84.20095"]
    by_name = regression_table(models, {"within": vcovHC}, digits=5).to_frame()
    assert by_name["within"].equals(frame["within"])


def test_summaries_and_coeftest_tables_bring_their_covariance(models):
    within = models["within"]
    given = [within, p.summary(within, vcov=vcovHC), p.coeftest(within, vcovHC)]
    frame = regression_table(given, vcov=[vcovHC, None, None]).to_frame()
    assert list(frame) == ["(1)", "(2)", "(3)"]
    assert frame.iloc[1].tolist() == ["(0.014)"] * 3
    assert frame.loc["Covariance"].tolist() == ["vcovHC", "vcovHC", ""]


def test_terms_are_chosen_ordered_and_renamed(grunfeld):
    first = plm("inv ~ log(value) + capital + factor(year)", grunfeld)
    second = plm("inv ~ value + capital", grunfeld)

    def terms(**options):
        frame = regression_table([first, second], below="none", statistics=[], **options).to_frame()
        return list(frame.index[:-2])

    assert terms(omit="year") == ["log(value)", "capital", "value"]
    assert terms(keep=["capital", "log(value)", "195[34]$"], omit="54") == [
        "capital",
        "log(value)",
        "factor(year)1953",
    ]
    assert terms(omit="year", labels={"log(value)": "Q", "value": "Q"}) == ["Q", "capital"]
    assert terms(omit="year", labels=["A", None, "B"]) == ["A", "capital", "B"]


@pytest.mark.parametrize(
    ("below", "cell"),
    [("statistic", "(-2.001)"), ("p.value", "(0.045)"), ("conf.int", "[-114.475, -1.194]")],
)
def test_what_stands_below(models, below, cell):
    table = regression_table(models["random"], below=below, stars=[0.01, 0.1, 0.05])
    assert table.to_frame().iloc[:2, 0].tolist() == ["-57.834**", cell]
    assert "* p < 0.1, ** p < 0.05, *** p < 0.01" in repr(table)


def test_statistics_further_rows_and_small_numbers(grunfeld):
    model = plm("inv ~ I(value * 1e6)", grunfeld)
    options = {"statistics": {"nobs": "N", "statistic": "F"}, "rows": {"Lags": [2], "Note": "a"}}
    column = regression_table(model, vcovHC, stars=None, **options).to_frame()["(1)"]
    assert column.iloc[0] == "1.9e-07"
    assert column["F"] == f"{p.pwaldtest(model, 'F', vcovHC).statistic:.3f}"
    assert column[["N", "Lags", "Note"]].tolist() == ["200", "2", "a"]


def test_a_wide_table_is_not_folded_and_its_points_line_up(models):
    lines = regression_table([*models.values()] * 4, keep="value").to_text().splitlines()
    points = [[found.start() for found in re.finditer(r"\.", line)] for line in lines[3:5]]
    assert len(points[0]) == 12
    assert points[0] == points[1]


@pytest.fixture
def nasty(models):
    texts = {"names": [NASTY], "labels": {"value": NASTY}, "title": NASTY, "notes": NASTY}
    return regression_table(models["within"], rows={NASTY: [NASTY]}, **texts)


def test_html_keeps_text_as_text(nasty):
    tree = parsed(nasty.to_html())
    assert not list(tree.iter("script"))
    assert list(tree.itertext()).count(NASTY) == 6


def test_markdown_renders_as_the_same_cells(nasty):
    renderer = pytest.importorskip("markdown_it").MarkdownIt().enable("table")
    rendered = renderer.render(nasty.to_markdown())
    frame = nasty.to_frame()
    assert html_cells(rendered) == [["", *frame], *frame.reset_index().to_numpy().tolist()]
    assert list(parsed(rendered).itertext()).count(NASTY) == 6


def test_latex_has_no_live_character(nasty):
    assert latex_text("a_1 & 5% \\x{y} ~^<$#\n[z]*") == (
        r"a\_1 \& 5\% \textbackslash{}x\{y\} \textasciitilde{}\textasciicircum{}\textless{}\$\# "
        "{[}z{]}{*}"
    )
    latex = nasty.to_latex()
    assert latex.count(latex_text(NASTY)) == 6
    assert r"\input" not in latex
    assert "0.110$^{***}$" in latex
    rows = [line for line in latex.splitlines() if line.endswith(r"\\") and "multicol" not in line]
    assert {len(re.findall(r"(?<!\\)&", row)) for row in rows} == {1}


@pytest.mark.parametrize(
    ("suffix", "format"), [("txt", "text"), ("md", "markdown"), ("tex", "latex"), ("HTML", "html")]
)
def test_saving_follows_the_suffix(models, tmp_path, suffix, format):
    file = tmp_path / f"table.{suffix}"
    regression_table(models, title="Größe", label="tab:a", file=file)
    table = regression_table(models, title="Größe", label="tab:a", format=format)
    assert file.read_text(encoding="utf-8").endswith(f"{table}\n")
    assert repr(pickle.loads(pickle.dumps(table))) == repr(table)
    with pytest.raises(PlmError, match="cannot be written"):
        table.save(tmp_path / "absent" / file.name)
    with pytest.raises(PlmError, match="Give a format"):
        table.save(tmp_path / "table.docx")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"vcov": [vcovHC]}, "vcov has 1 value.*3 model"),
        ({"vcov": {"fe": vcovHC}}, "vcov names 'fe'"),
        ({"vcov": np.eye(3)}, "Model within: vcov must be a 2 x 2"),
        ({"names": ["a"]}, "names has 1"),
        ({"keep": "valeu("}, "Did you mean 'value'"),
        ({"omit": "."}, "no coefficient left"),
        ({"labels": {"valeu": "V"}}, "Did you mean 'value'"),
        ({"labels": ["a"]}, "3 coefficients"),
        ({"labels": {"value": "capital"}}, "Two terms"),
        ({"statistics": "rsquared"}, "Did you mean 'r.squared'"),
        ({"rows": {"a": [1]}}, "has 1 value"),
        ({"label": "a}b"}, "only letters"),
        ({"stars": [5]}, "between 0 and 1"),
        ({"models": []}, "empty"),
        ({"models": ["y ~ x"]}, "not a str"),
    ],
)
def test_bad_tables_name_their_cause(models, options, cause):
    with pytest.raises(PlmError, match=cause):
        regression_table(**({"models": models} | options))


def test_maketables_reads_models_and_summaries(models):
    maketables = pytest.importorskip("maketables")
    robust = p.summary(models["within"], vcov=vcovHC)
    statistics = ["N", "r2_within", "se_type"]
    table = maketables.ETable([models["pooling"], robust], model_stats=statistics).df
    assert table.columns[0][0] == "inv"
    assert "(0.014)" in table.loc["coef", "value"].iloc[1]
    assert table.loc["fe", "firm"].tolist() == ["-", "x"]
    assert table.loc["stats"].iloc[:, 1].tolist() == ["200", "0.767", "vcovHC"]
    assert_allclose(robust.__maketables_coef_table__[["b", "se", "t", "p"]], p.coef(robust))


def test_notebooks_get_escaped_html(grunfeld):
    name = "<b>&"
    model = plm(f"inv ~ `{name}`", grunfeld.rename(columns={"value": name}))
    tables = [model, p.summary(model), p.coeftest(model), regression_table(model)]
    for result in [*tables, p.pwaldtest(model), regression_table(model, format="markdown")]:
        tree = parsed(result._repr_html_())
        assert not list(tree.iter("b"))
        assert "b" in "".join(tree.itertext())
    for result in tables:
        assert html_cells(result._repr_html_())[1][0] == f"`{name}`"
    shown = p.summary(model)._repr_html_()
    assert html_cells(shown)[1][1:3] == ["0.18988", "0.017994"]
    assert "R-Squared:" in shown
