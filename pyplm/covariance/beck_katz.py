"""Panel-corrected standard errors."""

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, Ints
from pyplm.covariance.kernel import (
    TYPES,
    clustered_by,
    inflated_residuals,
    sandwich,
    small_sample_factor,
)
from pyplm.covariance.scores import DIMENSIONS, regression_of
from pyplm.models.base import Model
from pyplm.numerics.groups import Groups
from pyplm.quirks import Quirk
from pyplm.results.estimates import labelled_covariance

_BLOCK_CELLS = 4_000_000


@checked
def vcovBK(
    x: Model, type: str = "HC0", cluster: str = "group", diagonal: bool = False
) -> pd.DataFrame:
    """Beck and Katz's (1995) covariance: the meat is sum X_g' S X_g, with S the mean of e_g e_g'.

    ``cluster="time"`` gives their panel-corrected errors, robust to correlation across
    individuals. `diagonal` keeps only the variances in S. `type` is as for `vcovG`.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> coeftest(m, vcov=vcovBK(m, cluster="time"))["Std. Error"].round(4).tolist()
    [0.0176, 0.0246]
    """
    regression, type = regression_of(x), match_arg(type, TYPES, "type")
    cluster = match_arg(cluster, DIMENSIONS, "cluster")
    regression.index.require_unique()
    index = clustered_by(regression.index, cluster)
    clusters, places = index.time, Groups(index.id.codes, index.id.count)
    theirs = _places_by_appearance(clusters, places)
    if theirs is not None and Quirk.BECK_KATZ_ORDER.applies(x.quirks):
        places = Groups(theirs, places.count)
    regressors, residuals = regression.regressors, inflated_residuals(regression, type)
    if diagonal:
        meat: Floats = regressors.T @ (
            regressors * places.expand(places.means(residuals**2))[:, None]
        )
    else:
        meat = _meat(regressors, residuals, clusters, places)
    meat *= small_sample_factor(type, regressors.shape, clusters.count)
    count = clustered_by(regression.sample.index, cluster).time.count
    return labelled_covariance(sandwich(regression.bread, meat), regression.names, cluster, count)


def _places_by_appearance(clusters: Groups, places: Groups) -> Ints | None:
    """plm numbers the places as they first appear, and hands each cluster's numbers to its rows in
    increasing order. None if that gives every row its own place."""
    numbers = np.argsort(np.argsort(places.first_rows))[places.codes]
    handed = np.empty_like(numbers)
    handed[np.argsort(clusters.codes, kind="stable")] = numbers[
        np.lexsort((numbers, clusters.codes))
    ]
    return None if (handed == numbers).all() else handed


def _meat(x: Floats, residuals: Floats, clusters: Groups, places: Groups) -> Floats:
    def wide(values: Floats) -> Floats:
        table = np.zeros((places.count, clusters.count, *values.shape[1:]))
        table[places.codes, clusters.codes] = values
        return table

    k = x.shape[1]
    errors, seen, regressors = wide(residuals), wide(np.ones(len(x))), wide(x)
    flat = regressors.reshape(places.count, -1)
    if seen.all() and places.count > clusters.count:
        # S = E E' / clusters has low rank, and need not be formed.
        products = (errors.T @ flat).reshape(-1, k)
        return products.T @ products / clusters.count
    meat, step = np.zeros((k, k)), max(1, _BLOCK_CELLS // places.count)
    for start in range(0, places.count, step):
        part = slice(start, start + step)
        covariance = errors[part] @ errors.T / np.maximum(seen[part] @ seen.T, 1)
        meat += regressors[part].reshape(-1, k).T @ (covariance @ flat).reshape(-1, k)
    return meat
