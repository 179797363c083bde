"""The first passes: shuffle the frame, and learn its periods, levels and size."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list
from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError, collecting_warnings, quoted, suggestion, warn
from pyplm.formula import values as v
from pyplm.formula.design import Design, build_design, levels_in_use
from pyplm.formula.formula import Expression, Formula
from pyplm.formula.terms import Terms
from pyplm.formula.values import Logical, Value
from pyplm.models.distributed.levels import (
    Levels,
    PartitionScope,
    factor_argument,
    merge_levels,
    occurring,
    require_local,
)
from pyplm.models.distributed.partitions import Partitions
from pyplm.models.linear.estimate import difference_steps
from pyplm.models.sample import NoRows, Sample, build_sample
from pyplm.panel.data import PanelData
from pyplm.panel.describe import dimensions_line
from pyplm.panel.factors import Factor, factorize
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import in_time_order
from pyplm.printing.display import Printed
from pyplm.rlang import nodes as n


@dataclass(frozen=True, eq=False, repr=False)
class Extent(Printed):
    """A panel's size: how many individuals have each number of rows, and each period's rows."""

    sizes: Counter[int]
    period_rows: Ints

    @staticmethod
    def of(index: PanelIndex) -> "Extent":
        sizes, counts = np.unique(index.id.sizes, return_counts=True)
        period_rows = np.zeros(len(index.axis.levels), np.intp)
        period_rows[index.axis_places] = index.time.sizes
        return Extent(Counter(dict(zip(sizes.tolist(), counts.tolist(), strict=True))), period_rows)

    def __add__(self, other: "Extent") -> "Extent":
        return Extent(self.sizes + other.sizes, self.period_rows + other.period_rows)

    @property
    def nT(self) -> dict[str, int]:
        periods, rows = int(np.count_nonzero(self.period_rows)), int(self.period_rows.sum())
        return {"n": self.sizes.total(), "T": periods, "N": rows}

    @property
    def balanced(self) -> bool:
        return self.nT["N"] == self.nT["n"] * self.nT["T"]

    def lines(self) -> list[str]:
        return [dimensions_line(self.nT, min(self.sizes), max(self.sizes))]


@dataclass(frozen=True, eq=False)
class Reader:
    """What turns a partition into its share of the sample.

    `sources` are the levels of the arguments of factor() calls, and `levels` those of the model's
    factors on the rows in use. Each is None until a pass has found it.
    """

    formula: Formula
    subset: Expression | None
    na_action: str | None
    names: tuple[str, str]
    periods: Factor
    sources: Levels | None = None
    levels: Levels | None = None

    def panel(self, frame: pd.DataFrame) -> PanelData:
        data = PanelData.of(frame, self.names)
        return replace(data, index=replace(data.index, periods=self.periods))

    def _design(self, terms: Terms, values: dict[str, Value], rows: int) -> Design:
        if self.levels is None:  # Factors cannot be coded yet.
            return build_design(replace(terms, terms=()), values, rows)
        return build_design(terms, values, rows, self.levels)

    def read(self, frame: pd.DataFrame) -> Sample:
        return build_sample(
            self.formula,
            self.panel(frame),
            None,
            self.subset,
            None,
            self.na_action,
            max_parts=3,
            offsets=True,
            scopes=partial(PartitionScope, levels=self.sources),
            coding=self._design,
        )

    def sample(self, frame: pd.DataFrame) -> Sample | None:
        try:
            return self.read(frame)
        except NoRows:
            return None


@dataclass(frozen=True, eq=False)
class Survey:
    """What a pass learns of the sample. `steps` are the distinct spans of adjacent rows."""

    extent: Extent | None
    levels: Levels
    steps: Floats
    cautions: tuple[str, ...]
    no_rows: str = ""


@dataclass(frozen=True, eq=False)
class DistributedSample:
    """Lazy partitions of Samples, with the formula and the size of the whole."""

    formula: Formula
    partitions: Partitions
    extent: Extent
    steps: Floats
    index_names: tuple[str, str]


def distribute(
    formula: Formula, frame: Any, index: Any, subset: Any, na_action: str | None, differences: bool
) -> DistributedSample:
    if subset is not None and not isinstance(subset, Expression):
        raise PlmError("For a Dask frame, subset must be a string in R's syntax.")
    frame, names = _indexed(frame, index)
    formula = formula.with_dot_written_out([str(name) for name in frame.columns])
    expressions = [formula.to_node(), *([subset.node] if subset else [])]
    require_local(expressions, names[0])
    frame = frame[
        _needed_columns(
            expressions, frame, names, formula.variables | (subset.variables if subset else {})
        )
    ]
    categories = Partitions.of_frame(frame).reduce(partial(_categories, names[1]), merge_levels)
    if not categories:
        raise PlmError("The data has no rows.")
    periods = in_time_order(categories[names[1]].without_unused())
    shuffled = Partitions.of_frame(frame.shuffle(names[0], ignore_index=True))
    partitions = shuffled.map(partial(_sorted, names, categories)).kept()
    reader = Reader(formula, subset, na_action, names, periods)
    sources: Levels = {}
    if calls := [node for e in expressions for node in n.walk(e) if factor_argument(node)]:
        sources = partitions.reduce(partial(_source_levels, reader, calls), merge_levels) or {}
    reader = replace(reader, sources=sources)
    survey = partitions.reduce(partial(_survey, reader, differences), _merge_surveys)
    if survey is None or survey.extent is None:
        raise PlmError(f"No partition has rows to fit. In one of them: {survey and survey.no_rows}")
    for caution in survey.cautions:
        warn(caution)
    levels = {label: levels_in_use(label, factor) for label, factor in survey.levels.items()}
    samples = partitions.map(replace(reader, levels=levels).sample)
    return DistributedSample(formula, samples, survey.extent, survey.steps, names)


def _indexed(frame: Any, index: Any) -> tuple[Any, tuple[str, str]]:
    if not hasattr(frame, "shuffle") or not hasattr(frame, "columns"):
        raise PlmError(f"data must be a Dask DataFrame, not a {type(frame).__name__}.")
    if isinstance(index, dict):
        index = [index.get(role) for role in ("id", "time")] + [*index][2:]
    names = list(frame.columns[:2]) if index is None else as_list(index)
    if len(names) != 2 or not all(isinstance(name, str) for name in names):
        raise PlmError("For a Dask frame, index must name the individual and the time column.")
    if frame.index.name in names and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if absent := [name for name in names if name not in frame.columns]:
        raise PlmError(
            f"The index variable {quoted(absent)} is not a column of the "
            f"data.{suggestion(absent[0], frame.columns)}"
        )
    return frame, (names[0], names[1])


def _needed_columns(
    expressions: list[n.Node], frame: Any, index: tuple[str, str], variables: dict[str, Any]
) -> list[str]:
    """Only these are read and shuffled."""
    nodes = [node for expression in expressions for node in n.walk(expression)]
    heads = {id(node.function) for node in nodes if isinstance(node, n.Call)}
    named = [node.name for node in nodes if isinstance(node, n.Name) and id(node) not in heads]
    for name in named:
        if name not in frame.columns and name not in (*variables, ".", "T", "F", "pi"):
            raise PlmError(
                f"'{name}' is not a column of the data.{suggestion(name, frame.columns)}"
            )
    return [name for name in dict.fromkeys([*index, *named]) if name in frame.columns]


def _categories(time: str, frame: pd.DataFrame) -> Levels | None:
    """The periods and the categoricals' levels, read before the shuffle mixes categories."""
    names = {time, *frame.select_dtypes("category").columns}
    return {name: occurring(factorize(frame[name])) for name in names} if len(frame) else None


def _sorted(names: tuple[str, str], categories: Levels, frame: pd.DataFrame) -> pd.DataFrame | None:
    if not len(frame):
        return None
    declared = {
        name: frame[name].cat.set_categories(categories[name].levels, categories[name].ordered)
        for name in frame.select_dtypes("category").columns
    }
    data = PanelData.of(frame.assign(**declared), names)
    return data.frame.take(data.source_rows(None)).reset_index(drop=True)


def _source_levels(reader: Reader, calls: list[n.Node], frame: pd.DataFrame) -> Levels:
    variables = reader.formula.variables | (reader.subset.variables if reader.subset else {})
    scope = PartitionScope(reader.panel(frame), variables)
    for call in calls:
        scope.variable(call)
    return scope.found


def _survey(reader: Reader, differences: bool, frame: pd.DataFrame) -> Survey:
    with collecting_warnings() as cautions:
        try:
            sample = reader.read(frame)
        except NoRows as error:
            return Survey(None, {}, np.empty(0), (), str(error))
        if differences:
            sample.index.warn_of_time_order()
    used = {label for part in reader.formula.terms() for term in part.terms for label in term}
    levels = {
        label: v.as_factor(Logical(np.arange(2.0)))
        if isinstance(value, Logical)
        else occurring(value)
        for label, value in sample.variables.items()
        if label in used and isinstance(value, Factor | Logical)
    }
    steps = np.unique(difference_steps(sample)) if differences else np.empty(0)
    return Survey(Extent.of(sample.index), levels, steps, tuple(dict.fromkeys(cautions)))


def _merge_surveys(surveys: list[Survey]) -> Survey:
    extents = [survey.extent for survey in surveys if survey.extent is not None]
    # A caution names its partition's rows; one of each kind is enough.
    cautions = {text.partition(" at (")[0]: text for survey in surveys for text in survey.cautions}
    return Survey(
        sum(extents[1:], extents[0]) if extents else None,
        merge_levels([survey.levels for survey in surveys]),
        np.unique(np.concatenate([survey.steps for survey in surveys])),
        tuple(cautions.values()),
        surveys[0].no_rows,
    )
