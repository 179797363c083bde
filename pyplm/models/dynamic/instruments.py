"""The instruments of a GMM model, held equation by equation without their structural zeros."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.formula.design import build_design
from pyplm.formula.evaluate import Scope
from pyplm.formula.limits import MAX_CELLS
from pyplm.formula.terms import Terms
from pyplm.models.dynamic.equations import Equations, Layout
from pyplm.models.dynamic.terms import DynamicTerms, GmmVariable
from pyplm.models.sample import Sample, require_finite
from pyplm.quirks import Quirk

MAX_INSTRUMENTS = 5000

_Entry = tuple[Hashable, int, Floats]
"""What identifies an instrument, an equation, and the individuals' values there."""


@dataclass(frozen=True, eq=False)
class Instruments:
    """Z. Equation e has the individuals' values `blocks[e]` in the columns `columns[e]`."""

    blocks: tuple[Floats, ...]
    columns: tuple[Ints, ...]
    count: int

    def _each(self) -> Iterator[tuple[int, Floats, Ints]]:
        return zip(range(len(self.blocks)), self.blocks, self.columns, strict=True)

    def moments(self, x: Floats) -> Floats:
        """The sum of Z_i' x_i."""
        total = np.zeros((self.count, *x.shape[2:]))
        for e, block, columns in self._each():
            total[columns] += block.T @ x[e]
        return total

    def scores(self, residuals: Floats) -> Floats:
        """Z_i' u_i, in a row for each individual."""
        scores = np.zeros((self.count, residuals.shape[1]))
        for e, block, columns in self._each():
            scores[columns] += block.T * residuals[e]
        return scores.T

    def times(self, vector: Floats) -> Floats:
        """Z_i a, by equation and individual."""
        return np.array([block @ vector[columns] for _, block, columns in self._each()])

    def gram(self, pattern: Floats) -> Floats:
        """The sum of Z_i' H Z_i."""
        total = np.zeros((self.count, self.count))
        for e, f in np.argwhere(pattern):
            product = self.blocks[e].T @ self.blocks[f]
            total[np.ix_(self.columns[e], self.columns[f])] += pattern[e, f] * product
        return total

    def dense(self) -> Floats:
        """Individuals x equations x instruments."""
        z = np.zeros((len(self.blocks[0]), len(self.blocks), self.count))
        for e, block, columns in self._each():
            z[:, e, columns] = block
        return z


def build_instruments(
    terms: DynamicTerms, equations: Equations, sample: Sample, scope: Scope
) -> Instruments:
    """GMM instruments, time effects and ordinary instruments. A missing value counts as zero."""
    layout = equations.layout
    unasked = cache(Quirk.GMM_UNASKED_LAGS.applies)  # One warning is enough.
    tables = [(x, layout.table(_numbers(x, scope))) for x in terms.gmm]
    entries = [e for x, table in tables for e in _lagged_levels(x, table, layout, unasked)]
    entries += [e for x, table in tables for e in _lagged_changes(x, table, layout, unasked)]
    entries += _time_effects(equations)
    entries += _ordinary(_ordinary_table(terms, layout, sample, scope), layout)
    return _assembled(entries, equations)


def _numbers(variable: GmmVariable, scope: Scope) -> Floats:
    value = scope.variable(variable.node)
    require_finite({variable.label: value}, scope.data.index)
    try:
        return v.vector(value)
    except PlmError as error:
        raise PlmError(f"In the GMM instrument '{variable.label}': {error}.") from None


def _lagged_levels(
    variable: GmmVariable, table: Floats, layout: Layout, unasked: Callable[[], bool]
) -> Iterator[_Entry]:
    """Arellano and Bond's instruments for the differenced equations."""
    shortest, longest = min(variable.lags), max(variable.lags)
    for e, period in enumerate(layout.periods[: layout.differenced].tolist()):
        apart = None if variable.collapse else e
        for lag in range(min(longest, period), max(shortest, period - len(table) + 1) - 1, -1):
            if lag in variable.lags or unasked():
                yield (variable, lag, apart), e, table[period - lag]
        if shortest == period + 1 and unasked():
            yield (variable, shortest, apart), e, table[0]


def _lagged_changes(
    variable: GmmVariable, table: Floats, layout: Layout, unasked: Callable[[], bool]
) -> Iterator[_Entry]:
    """Blundell and Bond's instruments for the equations in levels."""
    if not layout.is_system:
        return
    lag = min(variable.lags) - 1
    lag = 1 if lag <= 1 or unasked() else lag
    for e in range(layout.differenced, len(layout.periods)):
        if (period := layout.periods[e] - lag) >= 1:
            key = (variable, "change", None if variable.collapse else e)
            yield key, e, table[period] - table[period - 1]


def _time_effects(equations: Equations) -> Iterator[_Entry]:
    """They instrument themselves; in a system, in the equations in levels only."""
    layout, first = equations.layout, len(equations.slopes)
    used = equations.x[..., first:].any(axis=1) & (layout.in_levels == layout.is_system)[:, None]
    for j, e in np.argwhere(used.T).tolist():
        yield ("time", j), e, equations.x[e, :, first + j]


def _ordinary_table(terms: DynamicTerms, layout: Layout, sample: Sample, scope: Scope) -> Floats:
    if terms.ordinary is not None:
        return layout.table(_columns_with_gaps(terms.ordinary, scope))
    design = sample.design
    own = (term for term in terms.exogenous() if term in design.terms.labels)
    names = tuple(name for term in own for name in design.names_of(term))
    return layout.table(design.columns(names), sample.rows)


def _columns_with_gaps(terms: Terms, scope: Scope) -> Floats:
    """A model matrix, without its intercept, that keeps the rows with missing values."""
    values = {label: scope.variable(node) for label, node in terms.variables.items()}
    require_finite(values, scope.data.index)
    design = build_design(terms, values, len(scope.data.index))
    matrix = design.matrix.copy()
    for place, term in enumerate(terms.terms, 1):
        for label in set(term) & set(design.levels):
            matrix[np.ix_(v.missing(values[label]), design.assign == place)] = np.nan
    return matrix[:, design.assign > 0]


def _ordinary(table: Floats, layout: Layout) -> Iterator[_Entry]:
    """One column for all the differenced equations, and another for all those in levels."""
    for e, values in enumerate(layout.transformed(table)):
        for j, column in enumerate(values.T):
            yield ("ordinary", j, e < layout.differenced), e, column


def _assembled(entries: list[_Entry], equations: Equations) -> Instruments:
    places = {key: place for place, key in enumerate(dict.fromkeys(key for key, _, _ in entries))}
    individuals = equations.present.shape[1]
    if len(places) > MAX_INSTRUMENTS or len(entries) * individuals > MAX_CELLS:
        raise PlmError(
            f"The model has {len(places):,} instruments for {individuals:,} individuals, which is "
            "more than pgmm can hold. Limit the lags, as in lag(y, 2:4), or use collapse=True."
        )
    by_equation: list[dict[int, Floats]] = [{} for _ in equations.present]
    for key, e, values in entries:
        by_equation[e][places[key]] = values
    blocks = []
    for held, present in zip(by_equation, equations.present, strict=True):
        block = np.array(list(held.values())).reshape(len(held), individuals)
        block[np.isnan(block) | ~present] = 0
        blocks.append(block.T)
    columns = (np.array(list(held), np.intp) for held in by_equation)
    return Instruments(tuple(blocks), tuple(columns), len(places))
