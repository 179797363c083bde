"""The logit with fixed effects, which conditioning on each group's successes removes."""

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.limited.likelihood import Evaluation, Likelihood, batches
from pyplm.models.limited.separation import separating_direction
from pyplm.numerics.groups import Groups

_IMPOSSIBLE = -1e300  # log(0), but finite so that differences are defined


class ConditionalLogit(Likelihood):
    """Chamberlain's (1980) exact likelihood."""

    def __init__(self, y: Floats, groups: Groups) -> None:
        self.y, self.groups, self.absorbed = y, groups, groups
        successes = groups.sums(y)
        self.shares = groups.expand(successes / groups.sizes)
        self.changing = (successes > 0) & (successes < groups.sizes)
        self.informative = self.changing[groups.codes]
        # The work grows with the number of events, so the rarer outcome plays that part.
        self.signs = np.where(self.shares > 0.5, -1.0, 1.0)
        self.events = np.where(self.shares > 0.5, 1 - y, y)

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        value, by_index, odds = 0.0, np.zeros(len(index)), self.signs * index
        for rows in batches(self.groups, 1, self.changing):
            log_sums, chances = _all_arrangements(odds[rows], self.events[rows].sum(axis=0))
            value += (self.events[rows] * odds[rows]).sum() - log_sums.sum()
            by_index[rows] = self.events[rows] - chances
        return Evaluation(value, self.signs * by_index, np.empty(0))

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return self.y - self(index, extra).by_index

    def separation(self, x: Floats) -> Floats | None:
        """In every group, no failure may have a higher index than a success."""

        def closest_pairs(direction: Floats) -> Floats:
            order = np.lexsort((x @ direction, self.y, self.groups.codes))
            rises = (np.diff(self.y[order]) > 0) & (np.diff(self.groups.codes[order]) == 0)
            return np.asarray(x[order[1:][rises]] - x[order[:-1][rises]])

        return separating_direction((self.y - self.shares) @ x / len(x), closest_pairs, x)


def _all_arrangements(odds: Floats, counts: Floats) -> tuple[Floats, Floats]:
    """Sum exp(odds'd) over the 0-1 vectors d with the given count; each column is a group.

    Returns the log of the sum, and the chance that each d_t is 1. A pass forward builds the sums
    for every count one period at a time, and a pass backward shares out the final count.
    """
    final = counts.astype(np.intp), np.arange(len(counts))
    log_sums = np.full((final[0].max() + 1, len(counts)), _IMPOSSIBLE)
    log_sums[0] = 0
    # The chance of an event in period t, given that there are k + 1 up to and including it.
    last = np.empty((len(odds), *log_sums[1:].shape))
    for t, log_odds in enumerate(odds):
        with_event = log_sums[:-1] + log_odds
        log_sums[1:] = np.logaddexp(log_sums[1:], with_event)
        last[t] = np.exp(with_event - log_sums[1:])
    remaining, chances = np.zeros(log_sums.shape), np.empty(odds.shape)
    remaining[final] = 1
    for t in reversed(range(len(odds))):
        moved = remaining[1:] * last[t]
        remaining[1:] -= moved
        remaining[:-1] += moved
        chances[t] = moved.sum(axis=0)
    return log_sums[final], chances
