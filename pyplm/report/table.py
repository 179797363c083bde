"""Regression tables: models side by side, as R's texreg and stargazer show them."""

import itertools
import math
import numbers
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from pyplm.arguments import as_list, checked, match_arg, probability, whole_number
from pyplm.errors import PlmError, quoted, suggestion
from pyplm.models.base import vcov_name
from pyplm.printing.display import Printed
from pyplm.printing.markup import Cell, Figure, Grid, Row, plain_text
from pyplm.report.comparison import Entry, line_up, one_each
from pyplm.report.tidy import glance

_FORMATS = ("text", "markdown", "latex", "html")
_SUFFIXES = {".txt": "text", ".md": "markdown", ".tex": "latex", ".html": "html", ".htm": "html"}
_BELOW = {
    "std.error": "Standard errors in parentheses.",
    "statistic": "Test statistics in parentheses.",
    "p.value": "p-values in parentheses.",
    "conf.int": "95% confidence intervals in brackets.",
    "none": "",
}
_USUAL = {
    "nobs": "Observations",
    "r.squared": "R-squared",
    "adj.r.squared": "Adj. R-squared",
    "sigma.idios": "Idiosyncratic s.d.",
    "sigma.id": "Individual s.d.",
    "sigma.time": "Time s.d.",
    "sigma.gp": "Group s.d.",
}
_STATISTICS = _USUAL | {
    "r.squared.within": "Within R-squared",
    "r.squared.between": "Between R-squared",
    "r.squared.overall": "Overall R-squared",
    "statistic": "Joint test",
    "p.value": "Joint test p-value",
    "deviance": "Deviance",
    "df.residual": "Residual df",
    "logLik": "Log-likelihood",
}


@dataclass(frozen=True, eq=False, repr=False)
class RegressionTable(Printed):
    """The result of `regression_table`. It prints in its `format`, and can give any other."""

    grid: Grid
    format: str = "text"
    label: str = ""

    def to_text(self) -> str:
        return self.grid.text()

    def to_markdown(self) -> str:
        return self.grid.markdown()

    def to_latex(self) -> str:
        return self.grid.latex(self.label)

    def to_html(self) -> str:
        return self.grid.html()

    def to_frame(self) -> pd.DataFrame:
        """The cells as text, for a spreadsheet."""
        header, *rows = ([plain_text(cell) for cell in row] for row in self.grid.rows)
        return pd.DataFrame([row[1:] for row in rows], [row[0] for row in rows], header[1:])

    def _written(self, format: str) -> str:
        return str(getattr(self, f"to_{format}")())

    @checked
    def save(self, file: "str | os.PathLike[str]", format: str | None = None) -> None:
        """Write the table in UTF-8, in `format` or the one that the file's suffix stands for."""
        path = _path(file)
        if format is None and path.suffix.lower() not in _SUFFIXES:
            raise PlmError(f"'{path.name}' does not end in {quoted(_SUFFIXES)}. Give a format=.")
        format = match_arg(format or _SUFFIXES[path.suffix.lower()], _FORMATS, "format")
        charset = '<meta charset="utf-8">\n' if format == "html" else ""
        try:
            path.write_text(f"{charset}{self._written(format)}\n", encoding="utf-8")
        except OSError as error:
            raise PlmError(f"The table cannot be written to '{path}': {error.strerror}.") from None

    def lines(self) -> list[str]:
        return self._written(self.format).splitlines()

    def _repr_html_(self) -> str:
        """Whoever asked for LaTeX or Markdown wants to see its source."""
        return self.to_html() if self.format in ("text", "html") else super()._repr_html_()


def _path(file: object) -> Path:
    if not isinstance(file, str | os.PathLike):
        raise PlmError(f"file must be a path, not a {type(file).__name__}.")
    return Path(file).expanduser()


@checked
def regression_table(
    models: Any,
    vcov: Any = None,
    names: Any = None,
    keep: Any = None,
    omit: Any = None,
    labels: Any = None,
    statistics: Any = None,
    below: str = "std.error",
    digits: int = 3,
    stars: Any = (0.05, 0.01, 0.001),
    rows: Mapping[str, Any] | None = None,
    title: str | None = None,
    label: str | None = None,
    notes: Any = None,
    format: str | None = None,
    file: "str | os.PathLike[str] | None" = None,
) -> RegressionTable:
    """Models side by side, in text, Markdown, LaTeX or HTML. All text in it is escaped.

    Parameters
    ----------
    models : model, list or dict
        Models, summaries or `coeftest` tables. A dict's keys, or else `names`, head the columns.
    vcov : function, matrix, list or dict, optional
        One covariance for all models, a list with one for each (None for its own), or a dict by
        name.
    keep, omit : str or list of str, optional
        Names of coefficients, or regular expressions. `keep` also sets their order.
    labels : dict or list, optional
        New names for some coefficients, or for each one shown. Equal labels share a row.
    statistics : list or dict, optional
        Columns of `glance` to show; a dict gives their labels too.
    below : {"std.error", "statistic", "p.value", "conf.int", "none"}
        What stands under each estimate.
    digits : int
        Decimals. A number that would round to zero is written with an exponent.
    stars : list of float
        A p-value earns a star for each of these that it is below.
    rows : dict, optional
        Further rows: a label, and a value for each model.
    title, label, notes : str, optional
        The caption, LaTeX's label for it, and one or more notes.
    format : {"text", "markdown", "latex", "html"}, optional
        How the table prints and is saved. By default it prints as text.
    file : path, optional
        Where to save it: without `format`, as its suffix says (.txt, .md, .tex or .html).

    Examples
    --------
    >>> fe = plm("inv ~ value + capital", data("Grunfeld"))
    >>> models = {"OLS": update(fe, model="pooling"), "FE": fe}
    >>> regression_table(models, vcov=[None, vcovHC], keep="value", statistics=["nobs"])
    ==================================
                     OLS         FE
    ----------------------------------
    value          0.116***   0.110***
                  (0.006)    (0.014)
    ----------------------------------
    Response         inv        inv
    firm effects              fixed
    Covariance               vcovHC
    ----------------------------------
    Observations     200        200
    ==================================
    Standard errors in parentheses.
    * p < 0.05, ** p < 0.01, *** p < 0.001
    """
    below, digits = match_arg(below, _BELOW, "below"), whole_number(digits, "digits", 0)
    bounds = [probability(p, "stars") for p in ([] if stars is None else as_list(stars))]
    if label is not None and not re.fullmatch(r"[\w:./-]+", str(label), re.ASCII):
        raise PlmError(f"label={label!r} may hold only letters, digits and the signs _ : . / -.")
    level = 0.95 if below == "conf.int" else None
    entries, terms = line_up(models, vcov, names, keep, omit, labels, level)
    body = [row for term in terms for row in _term_rows(term, entries, below, digits, bounds)]
    described = _descriptions(entries) | _given_rows(rows, len(entries), digits)
    grid = Grid(
        ["", *(entry.name for entry in entries)],
        [
            body,
            [[name, *cells] for name, cells in described.items()],
            _statistic_rows(entries, statistics, digits),
        ],
        str(title or ""),
        _notes(below, bounds, notes),
    )
    table = RegressionTable(grid, match_arg(format or "text", _FORMATS, "format"), str(label or ""))
    if file is not None:
        table.save(file, format)
    return table


def _number(value: float, digits: int) -> str:
    if isinstance(value, numbers.Integral):
        return str(value)
    if not math.isfinite(value):
        return "NA" if math.isnan(value) else "Inf" if value > 0 else "-Inf"
    vanishes = value != 0 and round(value, digits) == 0
    return f"{value:.1e}" if vanishes else f"{value + 0.0:.{digits}f}"


def _p_value(value: float, digits: int) -> str:
    digits = max(digits, 1)
    return f"<{10.0**-digits:.{digits}f}" if value < 10.0**-digits else _number(value, digits)


def _term_rows(
    term: str, entries: list[Entry], below: str, digits: int, bounds: list[float]
) -> list[Row]:
    upper: list[Cell] = [term]
    lower: list[Cell] = [""]
    for entry in entries:
        if term not in entry.terms.index:
            upper.append("")
            lower.append("")
            continue
        found: Any = entry.terms.loc[term]
        earned = sum(found["p.value"] < bound for bound in bounds)
        upper.append(Figure(_number(found["estimate"], digits), "*" * earned))
        if below == "conf.int":
            low, high = (_number(found[side], digits) for side in ("conf.low", "conf.high"))
            lower.append(Figure(f"[{low}, {high}]"))
        elif below != "none":
            written = _p_value if below == "p.value" else _number
            lower.append(Figure(f"({written(found[below], digits)})"))
    return [upper] if below == "none" else [upper, lower]


def _descriptions(entries: list[Entry]) -> dict[str, Sequence[Cell]]:
    """Rows for the response, the fixed effects and the covariance, where any model has one."""
    models = [entry.model for entry in entries]
    effects = [model.swept_effects if model else () for model in models]
    described: dict[str, Sequence[Cell]] = {
        "Response": [model.response_name if model else "" for model in models],
        **{
            f"{name} effects": ["fixed" if name in swept else "" for swept in effects]
            for name in dict.fromkeys(itertools.chain(*effects))
        },
        "Covariance": [_covariance_name(entry) for entry in entries],
    }
    return {name: cells for name, cells in described.items() if any(cells)}


def _covariance_name(entry: Entry) -> str:
    name = vcov_name(entry.vcov) or getattr(entry.subject, "vcov_name", None) or ""
    return "supplied" if name in ("function", "matrix") else str(name)


def _given_rows(rows: Any, count: int, digits: int) -> dict[str, Sequence[Cell]]:
    if rows is not None and not isinstance(rows, Mapping):
        raise PlmError('rows must be a dict of lists, as in rows={"Controls": ["no", "yes"]}.')
    return {
        str(name): [_cell(value, digits) for value in one_each(values, count, f"rows['{name}']")]
        for name, values in (rows or {}).items()
    }


def _cell(value: Any, digits: int) -> Cell:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return "" if value is None else str(value)
    return "" if value != value else Figure(_number(value, digits))  # type: ignore[arg-type]


def _statistic_rows(entries: list[Entry], statistics: Any, digits: int) -> list[Row]:
    if statistics is not None and not as_list(statistics):
        return []
    measures = [_measures(entry, statistics) for entry in entries]
    known = list(dict.fromkeys(itertools.chain(*measures)))
    if statistics is None:
        statistics = [name for name in _USUAL if name in known]
        if any("logLik" in found and "r.squared" not in found for found in measures):
            statistics += ["logLik", "AIC"]
    if not isinstance(statistics, Mapping):
        statistics = {name: _STATISTICS.get(name, name) for name in map(str, as_list(statistics))}
    if unknown := [name for name in statistics if name not in known]:
        raise PlmError(
            f"No model has the statistic {quoted(unknown)}.{suggestion(unknown[0], known)} They "
            f"have {quoted(known, 30) or 'none'}."
        )
    return [
        [str(label), *(_cell(found.get(name), digits) for found in measures)]
        for name, label in statistics.items()
    ]


def _measures(entry: Entry, statistics: Any) -> dict[str, float]:
    if entry.model is None:
        return {}
    # Only the joint test depends on the covariance, and with few clusters it may not exist.
    tested = statistics is not None and {"statistic", "p.value"} & set(as_list(statistics))
    row = glance(entry.subject, entry.vcov if tested else None)
    return {str(name): column.iloc[0] for name, column in row.items()}


def _notes(below: str, bounds: list[float], notes: Any) -> list[str]:
    legend = (f"{'*' * (i + 1)} p < {p:g}" for i, p in enumerate(sorted(bounds, reverse=True)))
    own = [] if notes is None else [str(note) for note in as_list(notes)]
    return [note for note in (_BELOW[below], ", ".join(legend), *own) if note]
