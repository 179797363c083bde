"""A model's scores as plm's covariances see them, whether its rows are in memory or on Dask."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import match_arg
from pyplm.arrays import Floats
from pyplm.covariance.kernel import (
    INNERS,
    TYPES,
    Blocks,
    clustered_by,
    inflated_residuals,
    sandwich,
    small_sample_factor,
)
from pyplm.covariance.partitioned import partitioned_blocks
from pyplm.errors import PlmError
from pyplm.models.base import Model, Regression
from pyplm.models.distributed.result import DistributedModel
from pyplm.results.estimates import labelled_covariance

DIMENSIONS = ("group", "time")


@dataclass(frozen=True, eq=False)
class Scores:
    """`blocks(type, cluster, inner, lags)` gives the kernel's block at each lag.

    `clusters` counts the individuals and the periods that have a residual, and `panel` those of
    the sample, which a first difference makes more. `longest` is the most rows of an individual.
    """

    names: tuple[str, ...]
    bread: Floats
    rows: int
    clusters: tuple[int, int]
    panel: tuple[int, int]
    longest: int
    blocks: Callable[[str, str, Any, Sequence[int]], list[Floats]]

    def covariance(
        self, type: str, cluster: str, inner: Any, lags: Mapping[int, float], both_ways: bool = True
    ) -> pd.DataFrame:
        """The sandwich of the weighted blocks at some lags and, if `both_ways`, at those leads."""
        type, cluster = match_arg(type, TYPES, "type"), match_arg(cluster, DIMENSIONS, "cluster")
        inner = inner if callable(inner) else match_arg(inner, INNERS, "inner")
        side = DIMENSIONS.index(cluster)
        if self.clusters[side] == 1 and inner == "cluster":
            raise PlmError(
                f'cluster="{cluster}" makes all the rows one cluster. Cluster otherwise.'
            )
        if max(lags) >= self.clusters[side]:
            raise PlmError(
                f"A lag of {max(lags)} needs more than the model's {self.clusters[side]} clusters."
            )
        meat = np.zeros(self.bread.shape)
        for (lag, weight), block in zip(
            lags.items(), self.blocks(type, cluster, inner, list(lags)), strict=True
        ):
            meat += weight * (block + block.T if lag and both_ways else block)
        independent = self.rows if inner in ("white", "diagavg") else self.clusters[side]
        meat *= small_sample_factor(type, (self.rows, len(self.names)), independent)
        return labelled_covariance(
            sandwich(self.bread, meat), self.names, cluster, self.panel[side]
        )


def regression_of(x: object) -> Regression:
    if not isinstance(x, Model):
        raise PlmError(f"A robust covariance needs a fitted model, not a {type(x).__name__}.")
    return x.regression()


def _blocks(
    regression: Regression, type: str, cluster: str, inner: Any, lags: Sequence[int]
) -> list[Floats]:
    residuals, index = inflated_residuals(regression, type), clustered_by(regression.index, cluster)
    return list(map(Blocks(regression.regressors, residuals, index, inner).at, lags))


def scores_of(x: object) -> Scores:
    if isinstance(x, DistributedModel):
        if (used := x.compressed.extent) is None:
            raise PlmError("Robust panel covariances are not defined for a between model.")
        clusters, panel = ((extent.nT["n"], extent.nT["T"]) for extent in (used, x.extent))
        blocks = partial(partitioned_blocks, x, used.period_rows > 0)
        return Scores(
            x.fit.names, x.fit.unscaled, x.nobs(), clusters, panel, max(x.extent.sizes), blocks
        )
    fit = regression_of(x)
    clusters, panel = (
        (index.id.count, index.time.count) for index in (fit.index, fit.sample.index)
    )
    longest = int(fit.sample.index.id.sizes.max())
    return Scores(
        fit.names, fit.bread, len(fit.residuals), clusters, panel, longest, partial(_blocks, fit)
    )
