"""One table, written as plain text, Markdown, LaTeX or HTML. Every cell is text, never markup."""

import html
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from pyplm.printing.tables import table_lines

_LATEX = str.maketrans(
    {char: f"\\{char}" for char in "#$%&_{}"}
    # After the \\ that ends a row, LaTeX would read a bare [ or * as an option.
    | {char: f"{{{char}}}" for char in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_MARKDOWN = re.compile(r"[\\`*_\[\]|~$^#@]")
# Notebooks would otherwise typeset whatever stands between two dollar signs.
_CLASSES = 'class="pyplm tex2jax_ignore mathjax_ignore"'


@dataclass(frozen=True)
class Figure:
    """A formatted number, and the stars that follow it."""

    text: str
    stars: str = ""


Cell = str | Figure
Row = Sequence[Cell]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def latex_text(text: str) -> str:
    return _one_line(text).translate(_LATEX)


def markdown_text(text: str) -> str:
    return html.escape(_MARKDOWN.sub(r"\\\g<0>", _one_line(text)), quote=False)


def preformatted(lines: Sequence[str]) -> str:
    """Printed lines as HTML, or nothing if they are blank."""
    text = "\n".join(lines).strip("\n")
    return f"<pre {_CLASSES}>{html.escape(text)}</pre>" if text else ""


def plain_text(cell: Cell) -> str:
    return _one_line(cell) if isinstance(cell, str) else cell.text + cell.stars


def _latex_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return latex_text(cell)
    return latex_text(cell.text).replace("-", "$-$") + (f"$^{{{cell.stars}}}$" * bool(cell.stars))


def _html_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return html.escape(cell)
    return html.escape(cell.text) + f"<sup>{html.escape(cell.stars)}</sup>" * bool(cell.stars)


def _hanging(column: Sequence[Cell]) -> list[str]:
    """Texts whose last digits line up when flush right: stars and brackets hang beyond them."""
    overhangs = [
        len(cell.stars) + cell.text.endswith((")", "]")) if isinstance(cell, Figure) else 0
        for cell in column
    ]
    widest = max(overhangs)
    return [
        plain_text(c) + " " * (widest - over) for c, over in zip(column, overhangs, strict=True)
    ]


def _aligned(rows: Sequence[Row], texts: Callable[[Sequence[Cell]], list[str]]) -> list[list[str]]:
    """Each row's cells, padded by column. One column at a time, so that no table is folded."""
    stub, *columns = (texts(column) for column in zip(*rows, strict=True))
    padded = [
        table_lines([""] * len(rows), [("", cells)], right=cells is not stub)[1:]
        for cells in (stub, *columns)
    ]
    return [[cell[1:] for cell in row] for row in zip(*padded, strict=True)]


@dataclass(frozen=True)
class Grid:
    """A header and sections of rows, with rules between them. A row's first cell is its label."""

    header: Row
    sections: Sequence[Sequence[Row]]
    title: str = ""
    notes: Sequence[str] = ()

    @property
    def rows(self) -> list[Row]:
        return [self.header, *(row for section in self.sections for row in section)]

    def _ruled(self, lines: Sequence[str], rule: str) -> list[str]:
        """The lines of the rows, with a rule above each section."""
        result, start = [lines[0]], 1
        for section in filter(None, self.sections):
            result += [rule, *lines[start : start + len(section)]]
            start += len(section)
        return result

    def text(self) -> str:
        lines = ["  ".join(row) for row in _aligned(self.rows, _hanging)]
        width = max(map(len, lines))
        body = ["=" * width, *self._ruled(lines, "-" * width), "=" * width]
        return "\n".join(line.rstrip() for line in [self.title, *body, *self.notes] if line)

    def markdown(self) -> str:
        header, *body = _aligned(
            self.rows, lambda cells: [markdown_text(plain_text(c)) for c in cells]
        )
        stub, *dashes = ("-" * max(len(cell) - 1, 2) for cell in header)
        rule = [f":{stub}", *(f"{dash}:" for dash in dashes)]
        table = "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))
        title = f"**{markdown_text(self.title)}**" if self.title else ""
        return "\n\n".join(filter(None, [title, table, *map(markdown_text, self.notes)]))

    def latex(self, label: str = "") -> str:
        """A tabular that needs no package, inside a table float if it has a title or a label."""
        rows = _aligned(self.rows, lambda cells: [_latex_cell(cell) for cell in cells])
        size = len(self.header)
        lines = [
            rf"\begin{{tabular}}{{l{'c' * (size - 1)}}}",
            r"\hline",
            *self._ruled([rf"{' & '.join(row)} \\" for row in rows], r"\hline"),
            r"\hline",
            *(
                rf"\multicolumn{{{size}}}{{l}}{{\footnotesize {latex_text(note)}}} \\"
                for note in self.notes
            ),
            r"\end{tabular}",
        ]
        if self.title or label:
            caption = [rf"\caption{{{latex_text(self.title)}}}"]
            caption += [rf"\label{{{label}}}"] * bool(label)
            lines = [r"\begin{table}", r"\centering", *caption, *lines, r"\end{table}"]
        return "\n".join(lines)

    def html(self) -> str:
        lines = [f'<table {_CLASSES} style="border-collapse: collapse; text-align: right">']
        lines += [f"<caption>{html.escape(self.title)}</caption>"] * bool(self.title)
        lines += ["<thead>", _html_row(self.header, "th"), "</thead>"]
        for section in filter(None, self.sections):
            rows = (_html_row(row, "td") for row in section)
            lines += ['<tbody style="border-top: 1px solid">', *rows, "</tbody>"]
        if self.notes:
            span = f'<td colspan="{len(self.header)}" style="text-align: left">'
            notes = (f"<tr>{span}{html.escape(note)}</td></tr>" for note in self.notes)
            lines += ['<tfoot style="border-top: 1px solid">', *notes, "</tfoot>"]
        return "\n".join([*lines, "</table>"])


def _html_row(row: Row, tag: str) -> str:
    label, *cells = map(_html_cell, row)
    rest = "".join(f'<{tag} style="padding-left: 1em">{cell}</{tag}>' for cell in cells)
    return f'<tr><th style="text-align: left">{label}</th>{rest}</tr>'
