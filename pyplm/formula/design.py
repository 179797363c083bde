"""From terms and their variables' values to the model matrix, coded as R codes it."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats, Ints, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula import values as v
from pyplm.formula.functions.bases import orthogonal_polynomials
from pyplm.formula.functions.factors import with_levels
from pyplm.formula.limits import require_room
from pyplm.formula.terms import Terms
from pyplm.formula.values import Logical, Matrix, Value
from pyplm.panel.factors import Factor

INTERCEPT = "(Intercept)"
_MAX_ORDERED_LEVELS = 95
_NUMERAL = re.compile(r"\s*[-+(]?[$€£]?\s*\d[\d.,' ]*(e[-+]?\d+)?\s*[%€)]?\s*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Design:
    """A model matrix with contiguous columns.

    `assign` gives each column's term, from 1, with 0 for the intercept. `levels` holds each
    factor without its rows, so that new data can be coded alike.
    """

    matrix: Floats
    names: tuple[str, ...]
    assign: Ints
    terms: Terms
    levels: dict[str, Factor]

    def positions(self, names: tuple[str, ...]) -> Ints:
        places = {name: place for place, name in enumerate(self.names)}
        return np.array([places[name] for name in names], np.intp)

    def columns(self, names: tuple[str, ...]) -> Floats:
        """The named columns: a view when they are adjacent."""
        return select_columns(self.matrix, self.positions(names))

    def names_of(self, term: str) -> list[str]:
        """The columns that one term gives."""
        place = self.terms.labels.index(term) + 1
        return [name for name, owner in zip(self.names, self.assign, strict=True) if owner == place]


def select_columns(matrix: Floats, places: Ints) -> Floats:
    """Some columns of a matrix, without a copy when they are adjacent."""
    if len(places) and (np.diff(places) == 1).all():
        return matrix[:, places[0] : places[-1] + 1]
    return matrix.T[places].T


def build_design(
    terms: Terms, values: Mapping[str, Value], rows: int, levels: Mapping[str, Factor] | None = None
) -> Design:
    """The model matrix of values without missing rows, on given `levels` or on those in use."""
    variables = {label: values[label] for term in terms.terms for label in term}
    if levels is None:
        factors = {
            k: levels_in_use(k, x) for k, x in variables.items() if isinstance(x, Factor | Logical)
        }
    else:
        factors = {
            k: _on_levels(k, x, levels)
            for k, x in variables.items()
            if k in levels or isinstance(x, Factor | Logical)
        }
    variables |= factors
    layout = list(zip(terms.terms, _contrast_flags(terms, factors), strict=True))
    widths = [
        math.prod(_width(variables[k], c) for k, c in zip(*term, strict=True)) for term in layout
    ]
    if widths:
        widest = terms.labels[widths.index(max(widths))]
        require_room(rows, sum(widths) + terms.intercept, f"With the term '{widest}', the model")
    matrix = np.empty((rows, sum(widths) + terms.intercept), order="F")
    names = [INTERCEPT] * terms.intercept
    matrix[:, : terms.intercept] = 1
    for term, flags in layout:
        for name, column in _term_columns(term, flags, variables):
            matrix[:, len(names)] = column
            names.append(name)
    _require_distinct(names)
    assign = np.repeat(np.arange(len(widths) + 1), [int(terms.intercept), *widths])
    coded = {label: factor.take(np.empty(0, np.intp)) for label, factor in factors.items()}
    return Design(frozen(matrix), tuple(names), assign, terms, coded)


def _require_distinct(names: list[str]) -> None:
    if len(set(names)) < len(names):
        twice = {name for name in names if names.count(name) > 1}
        raise PlmError(
            f"Two columns of the model would be named {quoted(twice)}. Rename a variable."
        )


def levels_in_use(label: str, value: Value) -> Factor:
    if not isinstance(value, Factor):
        return v.as_factor(value)
    factor = value.without_unused()
    if len(factor.levels) < 2:
        raise PlmError(
            f"'{label}' is a factor, and has only the level {quoted(factor.labels)} in the rows "
            "that the model uses. Leave it out."
        )
    if factor.origin == "text":
        _warn_of_numerals(label, factor)
    return factor


def _warn_of_numerals(label: str, factor: Factor) -> None:
    labels = factor.labels[:1000]
    odd = [text for text in labels if not _NUMERAL.fullmatch(text)]
    if len(odd) <= len(labels) / 5:
        culprits = f" Values that are not numbers: {quoted(odd)}." if odd else ""
        warn(
            f"'{label}' looks like numbers stored as text ({quoted(labels, 3)}), and is used as a "
            f"factor with {len(factor.levels)} levels.{culprits} Convert the column to numbers, "
            f"or write factor({label})."
        )


def _on_levels(label: str, value: Value, levels: Mapping[str, Factor]) -> Factor:
    if label not in levels:
        raise PlmError(f"'{label}' was numeric in the fit, and is not in the new data.")
    known, factor = levels[label], v.as_factor(value).without_unused()
    if new := sorted(set(factor.labels) - set(known.labels)):
        raise PlmError(
            f"'{label}' has levels in the new data that the fit did not see: {quoted(new)}."
        )
    return Factor(with_levels(factor, known.labels).codes, known.levels, ordered=known.ordered)


def _contrast_flags(terms: Terms, factors: Mapping[str, Factor]) -> list[list[bool]]:
    """Whether each factor of each term loses a level.

    It does when the rest of the term is already spanned: by the intercept, or as part of an
    earlier term. Without an intercept, the first factor that would lose a level keeps it.
    """
    flags, spare = [], not terms.intercept
    earlier: list[set[str]] = [set()]
    for term in terms.terms:
        row = [k in factors and any(set(term) - {k} <= other for other in earlier) for k in term]
        if spare and any(row):
            row[row.index(True)], spare = False, False
        flags.append(row)
        earlier.append(set(term))
    return flags


def _width(value: Value, contrasted: bool) -> int:
    if isinstance(value, Factor):
        return len(value.levels) - contrasted
    return len(value.names) if isinstance(value, Matrix) else 1


def _columns(label: str, value: Value, contrasted: bool) -> Iterator[tuple[str, Floats]]:
    if isinstance(value, Matrix) and len(value.names) > 1:
        yield from zip((label + name for name in value.names), value.values.T, strict=True)
    elif not isinstance(value, Factor):
        yield label, v.vector(value)
    elif value.ordered and contrasted:
        count = len(value.levels)
        if count > _MAX_ORDERED_LEVELS:
            raise PlmError(
                f"The ordered factor '{label}' has too many levels for polynomial contrasts."
            )
        contrasts = orthogonal_polynomials(np.arange(count, dtype=float), count - 1, {})
        for degree, contrast in enumerate(contrasts.T, 1):
            yield (
                label + ("." + "LQC"[degree - 1] if degree < 4 else f"^{degree}"),
                contrast[value.codes],
            )
    else:
        for code in range(contrasted, len(value.levels)):
            yield label + value.labels[code], value.codes == code


def _term_columns(
    term: tuple[str, ...], flags: list[bool], variables: Mapping[str, Value]
) -> Iterator[tuple[str, Floats]]:
    """Products of the variables' columns, with the first variable varying fastest."""
    coded = [_columns(k, variables[k], flag) for k, flag in zip(term, flags, strict=True)]
    if len(coded) == 1:
        yield from coded[0]
        return
    for combination in itertools.product(*reversed(coded)):
        names, columns = zip(*reversed(combination), strict=True)
        with np.errstate(over="ignore", invalid="ignore"):
            product = math.prod(columns[1:], start=columns[0])
        yield ":".join(names), product
