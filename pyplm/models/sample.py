"""The estimation sample: a formula's variables on the rows where none is missing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Bools, Floats, Ints, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula import values as v
from pyplm.formula.design import Design, build_design
from pyplm.formula.evaluate import Scope
from pyplm.formula.formula import Expression, Formula
from pyplm.formula.terms import Terms
from pyplm.formula.values import Logical, Matrix, Value
from pyplm.numerics.groups import Groups
from pyplm.panel.data import PanelData
from pyplm.panel.factors import Factor
from pyplm.panel.frame import as_pdata_frame, pdata_frame
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.operators import spacing_advice
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse


class NoRows(PlmError):
    """Nothing is left to fit."""


@dataclass(frozen=True, eq=False)
class Sample:
    """R's model frame and model matrices. Rows are sorted by individual, then time.

    `data` is the whole panel, and `rows` the part of it in use (None for all). `variables` holds
    each variable of the formula by label, the response first. `designs` has one model matrix for
    each part of the formula.
    """

    formula: Formula
    data: PanelData
    rows: Ints | None
    index: PanelIndex
    variables: dict[str, Value]
    designs: tuple[Design, ...]
    weights: Floats | None
    offset: Floats | None
    memory: dict[str, dict[str, Any]]

    @property
    def design(self) -> Design:
        """The regressors."""
        return self.designs[0]

    @property
    def response_name(self) -> str:
        return next(iter(self.variables))

    @property
    def response(self) -> Value:
        """The response as it is: numbers, logicals or a factor."""
        return self.variables[self.response_name]

    @cached_property
    def y(self) -> Floats:
        """The response as numbers."""
        response = self.response
        if isinstance(response, Factor):
            raise PlmError(
                f"The response '{self.response_name}' must be numeric, but is text or a factor, "
                f"with values {quoted(response.labels, 3)}."
            )
        return v.vector(response)

    @cached_property
    def y_less_offset(self) -> Floats:
        """What a linear model explains."""
        return self.y if self.offset is None else self.y - self.offset

    def frame(self) -> pdata_frame:
        columns: dict[str, Any] = {}
        for label, value in self.variables.items():
            if isinstance(value, Matrix):
                columns |= {
                    label + name: x for name, x in zip(value.names, value.values.T, strict=True)
                }
            else:
                columns[label] = v.to_pandas(value)
        return as_pdata_frame(columns, self.index)

    def source_rows(self) -> Ints:
        """Where each row is in the caller's frame."""
        return self.data.source_rows(self.rows)

    def groups(self, text: str, what: str) -> Groups:
        """The cells of a column, an expression or an interaction "a:b", on the sample's rows."""
        expression = Expression.of(text, {*self.data.names, *self.index.names})
        scope = Scope(self.data, self.formula.variables | expression.variables)
        values = {
            k: scope.variable(node) for k, node in grouping_variables(expression, what).items()
        }
        if self.rows is not None:
            values = {label: v.take(value, self.rows) for label, value in values.items()}
        return crossed_groups(list(values.values()), self.index, f"{what} '{text}'")


def grouping_variables(expression: Expression, what: str) -> dict[str, n.Node]:
    terms = Terms.of(expression.node)
    if len(terms.terms) != 1:
        raise PlmError(f"Each {what} is one column or one interaction a:b. Give several as a list.")
    return terms.variables


def crossed_groups(values: Sequence[Value], index: PanelIndex, what: str) -> Groups:
    cells = None
    for value in values:
        if len(absent := np.flatnonzero(v.missing(value))):
            raise PlmError(f"The {what} is missing at {index.describe_rows(absent)}.")
        groups = Groups.of(v.as_factor(value).codes)
        cells = groups if cells is None else cells.crossed(groups)
    assert cells is not None
    return cells


def build_sample(
    formula: str | Formula,
    data: Any,
    index: IndexSpec = None,
    subset: Any = None,
    weights: Any = None,
    na_action: str | None = None,
    *,
    max_parts: int = 1,
    offsets: bool = False,
    unique: bool = True,
    also: Sequence[Expression] = (),
    scopes: Callable[[PanelData, dict[str, Any]], Scope] = Scope,
    coding: Callable[[Terms, dict[str, Value], int], Design] = build_design,
) -> Sample:
    """Evaluate a formula in the data, then keep the complete rows of the subset.

    Lags and means are therefore taken over the whole panel, as in R. An estimator says what it can
    take: `max_parts` of a formula, `offsets`, and repeated index pairs unless `unique`. A row is
    also dropped where an expression in `also` is missing. `scopes` and `coding` let a partition of
    a larger panel use the whole panel's factor levels.
    """
    panel = PanelData.of(data, index)
    if unique:
        panel.index.require_unique()
    formula = Formula.of(formula, panel)
    response, parts = _checked_parts(formula, panel, max_parts, offsets)
    scope = scopes(panel, formula.variables | {k: x for e in also for k, x in e.variables.items()})
    nodes = {deparse(response): response} | {
        k: x for part in parts for k, x in part.variables.items()
    }
    nodes |= {deparse(offset): offset_argument(offset) for offset in parts[0].offsets}
    nodes |= {deparse(expression.node): expression.node for expression in also}
    chosen = _subset_mask(subset, panel, scopes)
    values = {label: _variable(scope, label, node, chosen) for label, node in nodes.items()}
    if weights is not None:
        values["(weights)"] = _in_data(weights, panel, "weights")
    rows = complete_rows(values, chosen, panel.index, na_action)
    used = panel.index if rows is None else panel.index.take(rows)
    if rows is not None:
        values = {label: v.take(value, rows) for label, value in values.items()}
    require_finite(values, used)
    if isinstance(first := next(iter(values.values())), Matrix) and len(first.names) > 1:
        raise PlmError(f"The response '{deparse(response)}' must be one column.")
    return Sample(
        formula=formula,
        data=panel,
        rows=rows,
        index=used,
        variables=values,
        designs=tuple(coding(part, values, len(used)) for part in parts),
        weights=None if weights is None else _checked_weights(values["(weights)"], used),
        offset=total_offset(parts[0], values),
        memory=scope.memory,
    )


def offset_argument(offset: n.Node) -> n.Node:
    assert isinstance(offset, n.Call)
    return n.Call(n.Name("I"), offset.arguments)


def total_offset(terms: Terms, values: dict[str, Value]) -> Floats | None:
    columns = [_as_numbers(values[label], label) for label in map(deparse, terms.offsets)]
    return np.sum(columns, axis=0) if columns else None


def _as_numbers(value: Value, label: str) -> Floats:
    try:
        return v.vector(value)
    except PlmError as error:
        raise PlmError(f"In {label}: {error}.") from None


def _checked_parts(
    formula: Formula, panel: PanelData, max_parts: int, offsets: bool
) -> tuple[n.Node, list[Terms]]:
    if formula.response is None:
        raise PlmError(f"The formula '{formula}' has no response to the left of '~'.")
    if len(formula.parts) > max_parts:
        raise PlmError(
            f"The formula has {len(formula.parts)} parts between '|', and this model takes at "
            f"most {max_parts}."
        )
    parts, alone = list(formula.terms(panel.names)), (deparse(formula.response),)
    if any(part.offsets for part in parts[offsets:]) and not _repeats_offsets(parts, offsets):
        raise PlmError("offset() cannot be used in this model or in this part of the formula.")
    if any(alone in part.terms for part in parts):
        warn(f"The response '{alone[0]}' is on the right-hand side too, and is dropped from it.")
    return formula.response, [
        replace(p, terms=tuple(t for t in p.terms if t != alone)) for p in parts
    ]


def _repeats_offsets(parts: list[Terms], allowed: bool) -> bool:
    """A dot among the instruments copies the regressors' offsets, which is harmless."""
    return allowed and all(set(part.offsets) <= set(parts[0].offsets) for part in parts)


def _variable(scope: Scope, label: str, node: n.Node, chosen: Bools | None) -> Value:
    value = scope.variable(node)
    if scope.undefined is not None:
        lost = np.flatnonzero(
            scope.undefined & v.missing(value) & (True if chosen is None else chosen)
        )
        if len(lost):
            warn(
                f"'{label}' is not a number (NaN), as the log of a negative value or 0/0 is, at "
                f"{scope.data.index.describe_rows(lost)}. These rows are dropped."
            )
    return value


def _in_data(
    given: Any, panel: PanelData, what: str, scopes: Callable[..., Scope] = Scope
) -> Value:
    """An argument that is an expression in the data, or a vector on the caller's rows."""
    if isinstance(given, str):
        given = Expression.of(given, panel)
    if isinstance(given, Expression):
        return scopes(panel, given.variables).variable(given.node)
    if np.ndim(given) != 1:
        raise PlmError(
            f"{what} must be a string in R's syntax, or a vector with a value for each row."
        )
    return Scope(panel).outside(panel.outside_column(given, what).to_numpy(), what)


def _subset_mask(subset: Any, panel: PanelData, scopes: Callable[..., Scope]) -> Bools | None:
    if subset is None:
        return None
    value = _in_data(subset, panel, "subset", scopes)
    if not isinstance(value, Logical):
        raise PlmError('subset must be true or false for each row, as in subset="year > 1980".')
    if not (value.values == 1).any():
        raise NoRows("subset is true in no row, so there are no observations to fit.")
    return np.asarray(value.values == 1)


def complete_rows(
    values: dict[str, Value], chosen: Bools | None, index: PanelIndex, na_action: str | None
) -> Ints | None:
    """The rows to keep, or None for all."""
    action = "na.omit" if na_action is None else str(getattr(na_action, "__name__", na_action))
    action = match_arg(action.replace("_", "."), ["na.omit", "na.exclude", "na.fail"], "na_action")
    keep = np.ones(len(index), bool) if chosen is None else chosen.copy()
    total, gaps = int(keep.sum()), {}
    for label, value in values.items():
        absent = v.missing(value)
        if absent.any():
            absent &= True if chosen is None else chosen
            if action == "na.fail" and absent.any():
                raise PlmError(
                    f"'{label}' is missing at {index.describe_rows(np.flatnonzero(absent))}."
                )
            gaps[label] = int(absent.sum())
            keep &= ~absent
    if not keep.any():
        worst = max(gaps, key=gaps.__getitem__)
        advice = spacing_advice(index) if not len(index.duplicates) else ""
        raise NoRows(
            f"There are no complete rows: '{worst}' is missing in {gaps[worst]} of {total}. "
            f"{advice}"
        )
    return None if keep.all() else np.flatnonzero(keep)


def require_finite(values: dict[str, Value], index: PanelIndex) -> None:
    for label, value in values.items():
        if isinstance(value, np.ndarray | Matrix):
            infinite = np.isinf(v.numbers(value))
            if infinite.any():
                rows = np.unique(np.nonzero(infinite)[0])
                raise PlmError(
                    f"'{label}' is infinite, as log(0) or 1/0 is, at {index.describe_rows(rows)}. "
                    "Leave those rows out with subset=, or change the term."
                )


def _checked_weights(value: Value, index: PanelIndex) -> Floats:
    weights = _as_numbers(value, "weights")
    if len(negative := np.flatnonzero(weights < 0)):
        raise PlmError(f"The weights are negative at {index.describe_rows(negative)}.")
    if not weights.any():
        raise PlmError("The weights are all zero.")
    return frozen(weights.copy())
