"""Exact quantiles of values that are spread over partitions, by narrowing histograms."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.distributed.partitions import Partitions

_BINS = 4096


def interpolated(
    count: int, shares: Sequence[float], at_ranks: Callable[[list[int]], Sequence[float]]
) -> list[float]:
    """R's default quantiles, given a function from ranks (from 0) to order statistics."""
    places = [share * (count - 1) for share in shares]
    ranks = sorted({bound(place) for place in places for bound in (math.floor, math.ceil)})
    return np.interp(places, ranks, at_ranks(ranks)).tolist()


def _histograms(edges: Floats, values: Floats) -> Floats:
    """For sorted values and each row of edges: how many are below each bin's end, and the bins'
    least and greatest values. The last bin includes its end."""
    places = np.searchsorted(values, edges)
    places[:, -1] = np.searchsorted(values, edges[:, -1], "right")
    starts, stops = places[:, :-1], places[:, 1:]
    least = np.where(stops > starts, values[starts.clip(max=len(values) - 1)], np.inf)
    return np.stack([stops, least, np.where(stops > starts, values[stops - 1], -np.inf)])


def _merge(parts: list[Floats]) -> Floats:
    counts, least, greatest = np.swapaxes(np.array(parts), 0, 1)
    return np.stack([counts.sum(axis=0), least.min(axis=0), greatest.max(axis=0)])


def _ends(values: Floats) -> Floats:
    return values[[0, -1]]


def order_statistics(values: Partitions, ranks: list[int]) -> list[float]:
    """Each pass narrows every rank's range to one of its bins, until that holds one value."""
    values = values.map(np.sort).kept()
    ends = values.reduce(_ends, np.concatenate)
    assert ends is not None
    low, high = np.full(len(ranks), ends.min()), np.full(len(ranks), ends.max())
    while (low < high).any():
        edges = np.linspace(low, high, _BINS + 1, axis=1)
        histograms = values.reduce(partial(_histograms, edges), _merge)
        assert histograms is not None
        below, least, greatest = histograms
        bins = (np.arange(len(ranks)), (below > np.array(ranks)[:, None]).argmax(axis=1))
        # A range of two neighbouring floats may not split; either will do.
        stuck = (least[bins] == low) & (greatest[bins] == high)
        low, high = least[bins], np.where(stuck, least[bins], greatest[bins])
    return [float(value) for value in low]
