"""Average correlations between individuals, within and across groups of them."""

from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked, match_arg
from pyplm.arrays import Ints
from pyplm.errors import PlmError, warn
from pyplm.inference.dependence import correlation_blocks, observed_series
from pyplm.models.heterogeneous.separate import named
from pyplm.panel.factors import factorize
from pyplm.panel.frame import series_index, series_keys
from pyplm.panel.index import Dimension
from pyplm.quirks import Quirk


@checked
def cortab(
    x: "pd.Series[Any]", grouping: Any, groupnames: Any = None, value: str = "statistic"
) -> pd.DataFrame:
    """The mean correlation of a pseries between the individuals of each pair of groups.

    Each cell of the lower triangle is ``pcdtest(x, test="rho")`` on those pairs. `grouping` has a
    group for each row of `x`, and `groupnames` label the groups in the order of their levels.

    Examples
    --------
    >>> p = pdata_frame(data("Produc"))
    >>> table = cortab(diff(np.log(p["gsp"])), p["region"], groupnames=range(1, 10))
    >>> table.loc[2, [1, 2]].round(2).tolist()
    [0.88, 0.87]
    """
    match_arg(value, ["statistic"], "value")
    values, index = observed_series(x, "cortab()")
    individuals = series_index(x, "cortab()").id
    groups = _groups(x, grouping, individuals)
    membership = groups.codes[individuals.first_rows]
    observed = membership[individuals.levels.get_indexer(index.id.levels)]
    sums, pairs = np.zeros((2, groups.count**2))
    for block in correlation_blocks(values, index):
        own, other = observed[block.rows, None], observed[: block.rows.stop]
        cells = (np.maximum(own, other) * groups.count + np.minimum(own, other))[block.usable]
        sums += np.bincount(cells, block.correlations[block.usable], len(sums))
        pairs += np.bincount(cells, minlength=len(sums))
    labels = _labels(groups, membership) if groupnames is None else as_list(groupnames)
    if len(labels) != groups.count:
        raise PlmError(f"groupnames has {len(labels)} names for {groups.count} groups.")
    means = sums / np.where(pairs > 0, pairs, np.nan)
    return pd.DataFrame(means.reshape(groups.count, -1), labels, labels)


def _groups(x: "pd.Series[Any]", grouping: Any, individuals: Dimension) -> Dimension:
    """The group of each row. A pseries is matched by individual and period."""
    keys = series_keys(grouping) if isinstance(grouping, pd.Series) else None
    if keys is not None and keys.is_unique:
        grouping = pd.Series(grouping.array, keys).reindex(series_keys(x))
    if np.shape(grouping) != x.shape:
        raise PlmError(f"grouping must have a value for each of the {len(x)} rows of x.")
    factor = factorize(pd.Series(grouping))
    if (absent := factor.codes < 0).any():
        lacking = individuals.sums(absent.astype(float)) > 0
        raise PlmError(f"grouping is missing for {named(individuals, lacking)}.")
    groups = Dimension.named("grouping", factor)
    if (moved := individuals.distinct(groups) > 1).any():
        warn(
            f"grouping changes over time for {named(individuals, moved)}. As in plm, an "
            "individual's first row decides its group."
        )
    return groups


def _labels(groups: Dimension, membership: Ints) -> list[str]:
    labels, as_they_come = groups.factor.labels, [str(code + 1) for code in pd.unique(membership)]
    # plm fails on numbers other than 1, 2, ..., so it has no labels for them.
    plm_fails = groups.factor.origin == "values" and {*labels} != {*as_they_come}
    faulty = labels != as_they_come and not plm_fails
    return as_they_come if faulty and Quirk.CORTAB_LABELS.applies() else labels
