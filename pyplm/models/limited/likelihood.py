"""What the likelihoods share. Each sees the regressors only through the index x'b."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from pyplm.arrays import Bools, Floats, Ints
from pyplm.numerics.groups import Groups

_BATCH = 1 << 16  # numbers in a working array; so few stay in the cache


class Parameter(NamedTuple):
    """A parameter that follows the slopes.

    The likelihood is the same at both signs of an "effect" standard deviation, which may be zero.
    """

    name: str
    kind: Literal["real", "positive", "effect"]


class Evaluation(NamedTuple):
    """A log-likelihood, with its derivatives by each row's index and by the extra parameters."""

    value: float
    by_index: Floats
    by_extra: Floats


class Likelihood:
    """The log-likelihood of a response `y`, and what is needed to maximise it and to predict."""

    y: Floats
    parameters: tuple[Parameter, ...] = ()
    unit = 1.0
    """The size of a notable change in the index."""
    pooled: "Likelihood | None" = None
    """A simpler model whose fit is the start."""
    absorbed: Groups | None = None
    """The groups, if adding a constant to one's indices changes nothing."""
    informative: Bools | None = None
    """In a model that conditions on each group's total, the rows that the total leaves open."""

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        raise NotImplementedError

    def working_response(self) -> Floats:
        """A rough index, which is regressed on x to start a model that has no `pooled` one."""
        return np.zeros(len(self.y))

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        """Starting values of the extra parameters."""
        return np.empty(0)

    def mean(self, index: Floats, extra: Floats) -> Floats:
        """The expected response: over any random effect, or given the group's total."""
        raise NotImplementedError

    def separation(self, x: Floats) -> Floats | None:
        """A direction of the slopes in which the likelihood rises for ever, if there is one."""
        return None


def batches(groups: Groups, width: int, chosen: Bools | None = None) -> Iterator[Ints]:
    """The rows of some equally large groups at a time, as a matrix with a column for each group.

    `width` is how many numbers the caller holds for a row, and `chosen` marks the groups to visit.
    """
    for members, block in groups.blocks():
        rows = block if chosen is None else block[chosen[members]]
        step = max(1, _BATCH // (width * rows.shape[1]))
        for first in range(0, len(rows), step):
            yield np.ascontiguousarray(rows[first : first + step].T)
