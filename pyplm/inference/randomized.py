"""The randomized W test: are neighbours more alike than pairs drawn at random?"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import match_arg, whole_number
from pyplm.arrays import Floats
from pyplm.callers import name_of
from pyplm.errors import PlmError, warn
from pyplm.inference.dependence import correlation_blocks, heterogeneous_residuals, observed_series
from pyplm.inference.subjects import formula_or_model, is_formula, plm_for, refuse_fitting_arguments
from pyplm.models.base import PanelModel
from pyplm.numerics.progress import tracked
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.weights import Weights, weights_for
from pyplm.results.htest import HTest

_TIE = 1e-12


@dataclass(frozen=True, kw_only=True, repr=False)
class RandomizedTest(HTest):
    """As in splm, it prints its p-value without the statistic."""

    def lines(self) -> list[str]:
        is_figures = f"{self.statistic_name} = "
        return [x.partition(", ")[2] if x.startswith(is_figures) else x for x in super().lines()]


@formula_or_model
def rwtest(
    x: Any,
    data: Any = None,
    w: Any = None,
    replications: int = 99,
    seed: Any = None,
    order: int = 1,
    *,
    test: str = "rho",
    alternative: str = "twosided",
    index: IndexSpec = None,
    model: str | None = None,
    **arguments: Any,
) -> HTest:
    """Millo's (2017) permutation test for spatial correlation, which common factors do not upset.

    It ranks a statistic of the neighbours' correlations among those of `replications` sets of as
    many pairs drawn at random. `x` is a model, a pseries or a formula, as in `pcdtest`.

    Parameters
    ----------
    w : array, sparse matrix, labelled DataFrame, libpysal weights or `mat2listw`
        Two individuals are neighbours if either reaches the other within `order` links.
    seed : int or numpy Generator, optional
    test : {"rho", "cd", "sclm"}
        The statistic of `pcdtest` to rank.
    alternative : {"twosided", "onesided", "symmetric"}
        Twice the smaller tail, the upper tail, or the upper tail of the absolute values.

    Examples
    --------
    >>> farms = data("RiceFarms")
    >>> village = farms.groupby("id")["region"].first().to_numpy(str)
    >>> w = (village == village[:, None]) - np.eye(171)
    >>> rwtest(plm("log(goutput) ~ log(size)", farms, index="id"), w, seed=1).p_value
    0.02
    """
    test = match_arg(test, ["rho", "cd", "sclm"], "test")
    alternative = match_arg(alternative, ["twosided", "onesided", "symmetric"], "alternative")
    rounds = range(whole_number(replications, "replications", 1))
    order = whole_number(order, "order", 1)
    rng = _generator(seed)
    arguments |= {
        k: value for k, value in (("index", index), ("model", model)) if value is not None
    }
    values, panel, name = _subject(x, data, arguments)
    neighbours = weights_for(w, panel.id, "w").within_steps(order)
    population, near = _pair_terms(values, panel, neighbours, test)
    # A pair's term is scaled as in pcdtest, so that the statistic is the sum of the terms.
    scale = {"rho": len(near), "cd": np.sqrt(len(near)), "sclm": np.sqrt(2 * len(near))}[test]
    draws = [
        rng.choice(population, len(near), replace=False, shuffle=False).sum()
        for _ in tracked(rounds, "rwtest()", "replications")
    ]
    return RandomizedTest(
        statistic=float(near.sum() / scale),
        statistic_name="rho" if test == "rho" else "z",
        p_value=_rank(np.array([near.sum(), *draws]), alternative),
        method=f"Randomized W test for spatial correlation of order {order}",
        alternative=alternative,
        data_name=name,
    )


def _generator(seed: Any) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number(seed, "seed", 0))


def _subject(x: Any, data: Any, arguments: dict[str, Any]) -> tuple[Floats, PanelIndex, str]:
    """The values to correlate, their index, and what to call them."""
    if not is_formula(x):
        refuse_fitting_arguments("rwtest()", data, arguments)
    elif data is not None and "model" not in arguments:
        return *heterogeneous_residuals("rwtest()", x, data, arguments), str(x)
    else:
        x = plm_for("rwtest()", x, data, "pooling", arguments)
    if isinstance(x, PanelModel):
        return x.errors, x.error_index, str(x.formula)
    return *observed_series(x, "rwtest()"), name_of(x, "x")


def _pair_terms(
    values: Floats, index: PanelIndex, neighbours: Weights, test: str
) -> tuple[Floats, Floats]:
    """What each pair adds to the statistic: for all pairs, and for the neighbours."""
    links = neighbours.matrix + neighbours.matrix.T
    population, filled, near = np.empty(index.id.count * (index.id.count - 1) // 2), 0, []
    for block in correlation_blocks(values, index):
        r, periods = block.correlations[block.usable], block.periods[block.usable]
        terms = r if test == "rho" else np.sqrt(periods) * r if test == "cd" else periods * r**2 - 1
        population[filled : filled + len(terms)] = terms
        filled += len(terms)
        near.append(terms[links[block.rows, : block.rows.stop].toarray()[block.usable] != 0])
    chosen = np.concatenate(near)
    if not len(chosen):
        raise PlmError("No pair of neighbours shares two periods in which both vary.")
    if len(chosen) == filled:
        raise PlmError("Every pair of individuals are neighbours, so there is nothing to draw.")
    if filled < len(population):
        warn(
            f"{len(population) - filled} of {len(population)} pairs of individuals have no "
            "correlation, for want of two shared periods in which both vary, and are left out."
        )
    return population[:filled], chosen


def _rank(statistics: Floats, alternative: str) -> float:
    """The p-value of the first statistic, which counts as a draw."""
    if alternative == "symmetric":
        statistics = np.abs(statistics)
    gaps, tie = statistics - statistics[0], _TIE * np.abs(statistics).max()
    above, below = float(np.mean(gaps >= -tie)), float(np.mean(gaps <= tie))
    return min(2 * min(above, below), 1.0) if alternative == "twosided" else above
