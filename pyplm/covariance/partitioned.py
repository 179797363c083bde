"""The kernel's blocks for a model on a Dask frame: each partition's share, summed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from pyplm.arrays import Bools, Floats, Ints
from pyplm.covariance.kernel import Blocks, clustered_by, inflated_residuals, lagged_products
from pyplm.errors import PlmError
from pyplm.models.distributed.result import DistributedModel
from pyplm.models.distributed.rows import Rows
from pyplm.models.distributed.transforms import on_axis, panel_of
from pyplm.panel.index import PanelIndex


@dataclass(frozen=True, eq=False)
class _Share:
    """One partition of the regression."""

    regressors: Floats
    residuals: Floats
    bread: Floats
    index: PanelIndex


def _share(
    to_regressors: Floats, to_residuals: Floats, bread: Floats, type: str, rows: Rows
) -> _Share:
    regressors = (to_regressors.T @ rows.matrix.T).T
    plain = _Share(regressors, rows.matrix @ to_residuals, bread, panel_of(rows))
    return _Share(regressors, inflated_residuals(plain, type), bread, plain.index)


def _period_sums(share: _Share) -> list[Floats]:
    return [on_axis(share.index.time.sums(share.regressors, share.residuals), share.index)]


def _own_blocks(
    cluster: str, inner: str, lags: Sequence[int], ranks: Ints, share: _Share
) -> list[Floats]:
    places = ranks[share.index.axis_places] if cluster == "time" else None
    blocks = Blocks(
        share.regressors, share.residuals, clustered_by(share.index, cluster), inner, places
    )
    return [blocks.at(lag) for lag in lags]


def partitioned_blocks(
    model: DistributedModel, used: Bools, type: str, cluster: str, inner: Any, lags: Sequence[int]
) -> list[Floats]:
    """`used` says which of the panel's periods have a residual."""
    refused = {
        'type="HC4"': type == "HC4",
        "A function as inner": callable(inner),
        "A lag between individuals": cluster == "group" and max(lags) > 0,
        'method="white2" by time': cluster == "time" and inner == "diagavg",
    }
    for what in filter(refused.get, refused):
        raise PlmError(f"{what} is not available for a Dask frame.")
    shares = model.rows.map(
        partial(
            _share, model.regressor_weights(), model.residual_weights(), model.fit.unscaled, type
        )
    )
    if (cluster, inner) != ("time", "cluster"):
        return shares.total(partial(_own_blocks, cluster, inner, lags, np.cumsum(used) - 1))
    (sums,) = shares.total(_period_sums)
    return [lagged_products(sums[used], lag) for lag in lags]
