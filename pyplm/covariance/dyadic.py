"""The covariance that allows any correlation between pairs with a member in common."""

from typing import Any

import pandas as pd

from pyplm.arguments import as_list, checked, match_arg
from pyplm.covariance.kernel import (
    TYPES,
    cluster_meat,
    inflated_residuals,
    sandwich,
    small_sample_factor,
)
from pyplm.covariance.scores import regression_of
from pyplm.errors import PlmError, warn
from pyplm.formula import values as v
from pyplm.formula.evaluate import Scope
from pyplm.models.base import Model, Regression
from pyplm.models.gravity.members import Members
from pyplm.panel.factors import Factor
from pyplm.results.estimates import labelled_covariance
from pyplm.rlang import nodes as n


@checked
def vcovDyad(x: Model, type: str = "HC0", dyad: Any = None) -> pd.DataFrame:
    """The dyadic cluster-robust covariance (Fafchamps and Gubert 2007; Aronow et al. 2015).

    The meat sums x[r] e[r] e[s] x[s]' over all rows r and s whose pairs have a country in common,
    on either side. It needs many countries, and in a small sample a variance can be negative.

    Parameters
    ----------
    type : str
        The small-sample correction; see `vcovG`. "sss" counts the countries as the clusters.
    dyad : list of two columns, optional
        The two members of each row's pair. By default the first two variables of the index.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> i, j = np.triu_indices(30, 1)
    >>> a, size = rng.normal(size=(2, 30))
    >>> pairs = pd.DataFrame({"i": i, "j": j, "x": size[i] + size[j], "y": a[i] + a[j]})
    >>> m = plm("y ~ x", pairs, model="pooling")
    >>> bool(vcovDyad(m).loc["x", "x"] > 5 * vcov(m).loc["x", "x"])
    True
    """
    regression, type = regression_of(x), match_arg(type, TYPES, "type")
    names = regression.index.names[:2] if dyad is None else as_list(dyad)
    if not all(isinstance(name, str) for name in names) or not len(names) == len(set(names)) == 2:
        raise PlmError('dyad names two columns, as in dyad=["exporter", "importer"].')
    members = Members.of(*(_side(name, regression) for name in names))
    if not members.shared:
        warn(
            f"No value of '{names[0]}' occurs in '{names[1]}', so this is two-way clustering. Name "
            "the two members of each pair with dyad=."
        )
    regressors, residuals = regression.regressors, inflated_residuals(regression, type)
    # Two rows of one pair meet in the sums of both members. A self-flow has only one member.
    linked = members.first != members.second
    sums = members.sums(regressors * (residuals / (2 - linked))[:, None])
    meat = sums.T @ sums - cluster_meat(regressors, residuals * linked, members.pairs)
    meat *= small_sample_factor(type, regressors.shape, members.count)
    return labelled_covariance(
        sandwich(regression.bread, meat), regression.names, "dyad", members.count
    )


def _side(name: str, regression: Regression) -> Factor:
    sample = regression.sample
    factor = v.as_factor(Scope(sample.data).variable(n.Name(name)))
    for rows in (sample.rows, regression.rows):
        factor = factor if rows is None else factor.take(rows)
    if len(absent := (factor.codes < 0).nonzero()[0]):
        raise PlmError(f"'{name}' is missing at {regression.index.describe_rows(absent)}.")
    return factor
