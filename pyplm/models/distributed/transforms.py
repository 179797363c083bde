"""plm's transformations over partitions.

What concerns an individual is done in its partition by the in-memory Transformer. What concerns a
period takes one more pass, which sums over the partitions into a table with a row for each period.
"""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.distributed.partitions import Partitions
from pyplm.models.distributed.rows import Rows
from pyplm.models.distributed.survey import DistributedSample
from pyplm.models.linear.components import ErrorComponents, theta_of
from pyplm.models.linear.estimate import count_twoway_effects, differencer, step_to_keep
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.absorb import DIRECT_LEVELS, swept_gram
from pyplm.numerics.linalg import generalized_inverse
from pyplm.panel.index import PanelIndex


def panel_of(rows: Rows) -> PanelIndex:
    assert rows.index is not None
    return rows.index


def on_axis(by_period: Floats, index: PanelIndex) -> Floats:
    """A partition's values for its own periods, as a table for all the periods."""
    table = np.zeros((len(index.axis.levels), *by_period.shape[1:]))
    table[index.axis_places] = by_period
    return table


def _by_individual(model: str, variances: dict[str, float] | None, rows: Rows) -> Rows:
    index = panel_of(rows)
    components = None if variances is None else ErrorComponents(variances, "individual", index)
    matrix = Transformer(index, "individual", components=components)(rows.matrix, model)
    if model == "between":
        return replace(rows, matrix=matrix, index=None, counts=index.id.totals(None))
    return replace(rows, matrix=matrix)


def _differenced(step: float | None, sample: Sample) -> Rows | None:
    rows, transformer = Rows.of(sample), differencer(sample, step)
    matrix = transformer(rows.matrix, "fd")
    matrix[:, rows.intercepts] = 1
    return (
        replace(rows, matrix=matrix, index=sample.index.take(transformer.pairs[0]))
        if len(matrix)
        else None
    )


def _less_table(table: Floats, rows: Rows) -> Rows:
    index = panel_of(rows)
    return replace(rows, matrix=index.time.subtract(rows.matrix, table[index.axis_places]))


def _period_sums(rows: Rows) -> Rows:
    index = panel_of(rows)
    return replace(rows, matrix=on_axis(index.time.sums(rows.matrix), index), index=None)


def _add_sums(parts: list[Rows]) -> Rows:
    sizes = np.max([part.sizes for part in parts], axis=0)
    return replace(parts[0], matrix=np.sum([part.matrix for part in parts], axis=0), sizes=sizes)


def _twoway_system(rows: Rows) -> list[Any]:
    """This partition's share of D'MD and D'Mx, with D the time dummies and M the demeaning."""
    index = panel_of(rows)
    gram = swept_gram(index.id, [index.time], 1 / index.id.totals(None))
    return [
        on_axis(on_axis(gram, index).T, index),
        on_axis(index.time.sums(index.id.demean(rows.matrix)), index),
    ]


class Transforms:
    """The lazily transformed rows of one distributed sample."""

    def __init__(self, sample: DistributedSample) -> None:
        self.sample = sample
        self.levels = sample.partitions.map(Rows.of)
        self._period_means: Rows | None = None

    def period_means(self) -> Rows:
        """A row for every period, of zeros where the sample has none."""
        if self._period_means is None:
            sums, counts = (
                self.levels.reduce(_period_sums, _add_sums),
                self.sample.extent.period_rows,
            )
            assert sums is not None
            means = sums.matrix / np.maximum(counts, 1)[:, None]
            self._period_means = replace(sums, matrix=means, counts=counts.astype(float))
        return self._period_means

    def differences(self) -> Partitions:
        return self.sample.partitions.map(partial(_differenced, step_to_keep(self.sample.steps)))

    def between(self, effect: str) -> Partitions:
        if effect == "individual":
            return self.levels.map(partial(_by_individual, "between", None))
        means, counts = self.period_means(), self.sample.extent.period_rows
        seen = replace(
            means, matrix=means.matrix[counts > 0], counts=counts[counts > 0].astype(float)
        )
        return Partitions.of_values([seen])

    def random(self, effect: str, variances: dict[str, float]) -> Partitions:
        if effect == "individual":
            return self.levels.map(partial(_by_individual, "random", variances))
        theta = theta_of(self.sample.extent.period_rows * variances["time"] / variances["idios"])
        return self.levels.map(partial(_less_table, theta[:, None] * self.period_means().matrix))

    def within(self, effect: str) -> tuple[Partitions, int]:
        """The rows, and how many effects were removed."""
        individuals, periods, _ = self.sample.extent.nT.values()
        demean = partial(_by_individual, "within", None)
        if effect == "individual":
            return self.levels.map(demean), individuals
        if effect == "time":
            return self.levels.map(partial(_less_table, self.period_means().matrix)), periods
        if len(self.sample.extent.period_rows) > DIRECT_LEVELS:
            raise PlmError(
                f"Two-way effects on a Dask frame allow at most {DIRECT_LEVELS:,} periods."
            )
        gram, sums = self.levels.total(_twoway_system)
        inverse = generalized_inverse(gram)
        rank = individuals + round(float(np.vdot(inverse, gram)))
        rows = self.levels.map(partial(_less_table, inverse @ sums)).map(demean)
        return rows, count_twoway_effects(rank, individuals, periods)
