"""R's layout of vectors, matrices and paragraphs on a console 80 characters wide."""

import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from pyplm.arrays import Floats
from pyplm.printing.numbers import format_numbers, zap_small

WIDTH = 80
QUARTILES = (0, 0.25, 0.5, 0.75, 1)


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


def _right(text: str, width: int) -> str:
    return " " * (width - _width(text)) + text


def _left(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def table_lines(
    rows: Iterable[object], columns: Iterable[tuple[object, Sequence[str]]], right: bool = True
) -> list[str]:
    """A table of text, given as (heading, cells) columns. Those that do not fit go below."""
    labels = ["", *map(str, rows)]
    margin = max(map(_width, labels))
    pad = _right if right else _left
    lines: list[str] = []
    block = stub = [_left(label, margin) for label in labels]
    used = margin
    for heading, cells in columns:
        texts = [str(heading), *cells]
        width = max(map(_width, texts))
        if used > margin and used + 1 + width >= WIDTH:
            lines, block, used = lines + block, stub, margin
        block = [f"{line} {pad(text, width)}" for line, text in zip(block, texts, strict=True)]
        used += 1 + width
    return lines + block


def matrix_lines(
    values: Floats, rows: Iterable[object], columns: Iterable[object], digits: int = 7
) -> list[str]:
    """print() of a numeric matrix, which formats each column by itself."""
    cells = (format_numbers(column, digits) for column in values.T)
    return table_lines(rows, zip(columns, cells, strict=True))


def named_lines(names: Iterable[object], cells: Sequence[str], gap: int = 1) -> list[str]:
    """print() of a named vector of text: names above values, all of one width."""
    labels = [str(name) for name in names]
    width = max(map(_width, [*labels, *cells]), default=0)
    count = max(1, WIDTH // (width + gap))
    return [
        "".join(_right(text, width) + " " * gap for text in texts[start : start + count])
        for start in range(0, len(labels), count)
        for texts in (labels, cells)
    ]


def vector_lines(names: Iterable[object], values: Iterable[float], digits: int = 7) -> list[str]:
    """print() of a named numeric vector."""
    return named_lines(names, format_numbers(values, digits))


def six_numbers(values: Floats) -> dict[str, float]:
    """R's summary() of a numeric vector without missing values."""
    return six_numbers_from(np.quantile(values, QUARTILES).tolist(), float(values.mean()))


def six_numbers_from(quartiles: Sequence[float], mean: float) -> dict[str, float]:
    low, first, median, third, high = quartiles
    return {
        "Min.": low,
        "1st Qu.": first,
        "Median": median,
        "Mean": mean,
        "3rd Qu.": third,
        "Max.": high,
    }


def six_number_lines(summary: Mapping[str, float], digits: int = 7, missing: int = 0) -> list[str]:
    """print() of such a summary, when R's digits option is `digits`."""
    cells = format_numbers(zap_small(summary.values(), digits), max(3, digits - 3))
    if missing:
        return named_lines([*summary, "NA's"], [*cells, str(missing)])
    return named_lines(summary, cells)


def residual_lines(summary: Mapping[str, float], digits: int = 7) -> list[str]:
    """plm's summary of residuals, which leaves out a mean of zero."""
    if abs(summary["Mean"]) >= 1e-10:
        return six_number_lines(summary, digits)
    quantiles = {name: value for name, value in summary.items() if name != "Mean"}
    return vector_lines(quantiles, quantiles.values(), digits)


def paragraph_lines(text: str, prefix: str = "") -> list[str]:
    """R's strwrap()."""
    words = " ".join(text.split())
    lines = textwrap.wrap(
        words, int(0.9 * WIDTH) - 1, break_long_words=False, break_on_hyphens=False
    )
    return [prefix + line for line in lines]
