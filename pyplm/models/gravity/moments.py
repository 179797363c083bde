"""Variance components of the three-index model, from products of pooled residuals.

A set of effects is written by its indices: "ij" for pairs, "it" and "jt" for exporter-years and
importer-years, "t" for years. "i" and "j" stand for the covariance of two pair effects with the
same exporter or importer. Each component has one equation: the mean product of the residuals of
two rows that share exactly those indices is the sum of the components that the two rows share.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.gravity.effects import Effects
from pyplm.models.gravity.linear import Components, idiosyncratic_variance, not_negative
from pyplm.models.gravity.members import Members
from pyplm.models.sample import Sample
from pyplm.numerics.groups import Groups
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.index import PanelIndex
from pyplm.printing.numbers import signif

_REMAINDERS = {
    frozenset({"ij", "t"}): "t",
    frozenset({"it", "jt"}): "it",
    frozenset({"ij", "it", "jt"}): "ij",
    frozenset({"ij", "t", "i", "j"}): "t",
    frozenset({"ij", "it", "jt", "i", "j"}): "i",
}
"""In these models Matyas, Hornok and Pus replace one equation by that of the total variance."""


def is_complete(index: PanelIndex) -> bool:
    exporter, importer, period = index.dimensions
    return len(index) == exporter.count * importer.count * period.count


def _lacks_only_self_flows(index: PanelIndex) -> bool:
    exporter, importer, period = index.dimensions
    members = Members.of(exporter.factor, importer.factor)
    pairs = exporter.count * importer.count - members.shared
    return len(index) == pairs * period.count and not (members.first == members.second).any()


def estimate_components(
    sample: Sample, effects: Effects, names: Mapping[str, str], residuals: Floats
) -> Components:
    """`names` gives the name of each set of effects by its indices."""
    index, total = sample.index, sum_of_squares(residuals) / len(residuals)
    idios = idiosyncratic_variance(effects.within(residuals), len(index) - effects.rank, sample)
    equations = {key: _equation(key, names, index, residuals) for key in names}
    # The paper has separate estimators for both sets of country-year effects without self-flows.
    country_years, complete = {"it", "jt"} <= set(names), is_complete(index)
    hollow = not complete and _lacks_only_self_flows(index)
    variances = [key for key in names if key not in ("i", "j")]
    remainder = variances[0] if len(variances) == 1 else None
    if complete or (hollow and not country_years):
        remainder = _REMAINDERS.get(frozenset(names), remainder)
    if remainder:
        equations[remainder] = [key in variances for key in names], total - idios
    matrix, values = zip(*equations.values(), strict=True)
    solution = dict(zip(names, np.linalg.solve(matrix, values).tolist(), strict=True))
    if hollow and country_years and set(names) <= {"ij", "it", "jt"}:
        idios = _positive_or(total - sum(solution.values()), idios)
    return _admissible(idios, solution, names)


def _equation(
    key: str, names: Mapping[str, str], index: PanelIndex, residuals: Floats
) -> tuple[list[bool], float]:
    """Which components the mean product for one component estimates, and its value."""
    # Rows with the same year too serve for a covariance, unless they have their own component.
    shared = f"{key}t" if key in ("i", "j") and f"{key}t" not in names else key
    products, count = _products(shared, index, residuals)
    for wider in ("ij", "it", "jt") if len(shared) == 1 else ():
        if shared in wider:
            more_products, more = _products(wider, index, residuals)
            products, count = products - more_products, count - more
    if not count:
        common = (name for letter, name in zip("ijt", index.names, strict=True) if letter in shared)
        raise PlmError(
            f"The variance of the effects '{names[key]}' cannot be estimated: no two rows have "
            f"just {quoted(common)} in common."
        )
    # The variance of a pair effect includes its two covariances.
    counted = [set(k) <= set(shared) and (shared != "ij" or k == "ij") for k in names]
    return counted, products / count


def _products(shared: str, index: PanelIndex, residuals: Floats) -> tuple[float, int]:
    """The sum and the number of the products of two different rows that share some indices."""
    axes: list[Groups] = [index.dimensions["ijt".index(letter)] for letter in shared]
    groups = reduce(Groups.crossed, axes)
    products = sum_of_squares(groups.sums(residuals)) - sum_of_squares(residuals)
    return products, int(groups.sizes @ (groups.sizes - 1))


def _positive_or(remainder: float, within: float) -> float:
    if remainder > 0:
        return remainder
    warn(
        f"The estimated idiosyncratic variance is negative ({signif(remainder, 4)}). The mean "
        f"square of the within residuals ({signif(within, 4)}) is used instead."
    )
    return within


def _admissible(idios: float, solution: dict[str, float], names: Mapping[str, str]) -> Components:
    """Cross-correlated pair effects are an exporter's part, an importer's, and the pair's own."""
    shared = [key for key in ("i", "j") if key in names]
    if shared:
        solution["ij"] -= sum(max(solution[key], 0.0) for key in shared)
    independent = not_negative({names[key]: value for key, value in solution.items()})
    covariances = {names[key]: independent[names[key]] for key in shared}
    variances = {name: value for name, value in independent.items() if name not in covariances}
    if shared:
        variances[names["ij"]] += sum(covariances.values())
    return Components({"idios": idios} | variances, independent, covariances)
