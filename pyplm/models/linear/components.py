"""Variance components, and the GLS transformation that they imply."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arrays import Floats, per_row
from pyplm.numerics.absorb import swept_gram
from pyplm.panel.frame import as_pseries
from pyplm.panel.index import Dimension, PanelIndex
from pyplm.printing.coefficients import coefficient_lines
from pyplm.printing.display import Printed
from pyplm.printing.numbers import signif
from pyplm.printing.tables import matrix_lines, six_number_lines, six_numbers

COMPONENT_NAMES = {"idios": "idiosyncratic", "id": "individual", "time": "time", "gp": "group"}


def effect_dimensions(index: PanelIndex, effect: str) -> dict[str, Dimension]:
    """The dimension of each component of an effect, under R's names for the components."""
    if effect == "nested":
        return {"id": index.id, "gp": index.dimension("group")}
    both = {"id": index.id, "time": index.time}
    return {key: d for key, d in both.items() if effect in ("twoways", COMPONENT_NAMES[key])}


def theta_of(load: Floats) -> Floats:
    """The share of its mean that GLS takes from a group, where load = size x variance ratio."""
    return 1 - (1 + load) ** -0.5


def variance_lines(variances: dict[str, float]) -> list[str]:
    """The table of variances, standard deviations and shares. The keys label its rows."""
    values = np.array(list(variances.values()))
    deviations = np.sqrt(np.where(values < 0, np.nan, values))
    table = np.column_stack([values, deviations, values / values.sum()])
    return coefficient_lines(table, variances, ["var", "std.dev", "share"], 4)


@dataclass(frozen=True, eq=False, repr=False)
class ErrorComponents(Printed):
    """The result of `ercomp`: `sigma2`, and the shares `theta` of the means that GLS subtracts.

    `common_size` replaces every individual's number of periods in theta, as plm's Hausman-Taylor
    estimator does.
    """

    variances: dict[str, float]
    effect: str
    index: PanelIndex
    common_size: int | None = None

    @property
    def sigma2(self) -> "pd.Series[float]":
        return pd.Series(self.variances)

    @property
    def balanced(self) -> bool:
        return self.index.balanced

    @property
    def dimensions(self) -> dict[str, Dimension]:
        return effect_dimensions(self.index, self.effect)

    def _load(self, key: str) -> Floats:
        """For each level: its size times the component's variance, over the idiosyncratic one."""
        sizes = self.dimensions[key].sizes
        sizes = sizes if self.common_size is None else np.full_like(sizes, self.common_size)
        return sizes * self.variances[key] / self.variances["idios"]

    def level_theta(self, key: str) -> Floats:
        """One component's theta for each of its levels, as if it were the only one."""
        return theta_of(self._load(key))

    def row_thetas(self) -> dict[str, Floats]:
        dimensions = self.dimensions
        if self.effect == "nested":
            by_id, by_group = (1 + d.expand(self._load(key)) for key, d in dimensions.items())
            return {"id": 1 - by_id**-0.5, "gp": by_id**-0.5 - (by_id + by_group - 1) ** -0.5}
        thetas = {key: d.expand(self.level_theta(key)) for key, d in dimensions.items()}
        if self.effect == "twoways":
            load = sum(d.expand(self._load(key)) for key, d in dimensions.items())
            total = thetas["id"] + thetas["time"] - 1 + (1 + load) ** -0.5
            thetas["total"] = total * all(self.variances.values())
        return thetas

    @property
    def theta(self) -> Any:
        """A number, or a pseries if it differs by row; a dict of these for several components."""
        constant = self.common_size is not None or (self.balanced and self.effect != "nested")
        thetas = {
            key: float(values[0]) if constant else as_pseries(values, self.index)
            for key, values in self.row_thetas().items()
        }
        return thetas if len(thetas) > 1 else next(iter(thetas.values()))

    def gls(self, x: Floats) -> Floats:
        """Transform columns so that the errors become spherical, of idiosyncratic variance."""
        dimensions = self.dimensions
        if len(dimensions) == 1:
            ((key, groups),) = dimensions.items()
            return groups.quasi_demean(x, self.level_theta(key))
        if self.effect == "twoways" and not self.balanced:
            return self._unbalanced_twoway_gls(x)
        thetas = {key: per_row(values, x) for key, values in self.row_thetas().items()}
        result = x + thetas["total"] * x.mean(axis=0) if "total" in thetas else x
        for key, groups in dimensions.items():
            result = result - thetas[key] * groups.expand(groups.means(x))
        return np.asfortranarray(result)

    @cached_property
    def _second_sweep(self) -> tuple[str, str, Floats]:
        """After quasi-demeaning (S) by the larger dimension the errors' covariance is
        I + phi SDD'S, with D the smaller one's dummies. Its inverse root is I - SD G D'S."""
        large, small = sorted(self.dimensions, key=lambda key: -self.dimensions[key].count)
        swept, load = self.dimensions[large], self._load(large)
        gram = swept_gram(swept, [self.dimensions[small]], load / (1 + load) / swept.sizes)
        spectrum, vectors = np.linalg.eigh(gram)
        phi = self.variances[small] / self.variances["idios"]
        root = np.sqrt(1 + phi * spectrum)
        return large, small, (vectors * (phi / (root * (1 + root)))) @ vectors.T

    def _unbalanced_twoway_gls(self, x: Floats) -> Floats:
        large, small, core = self._second_sweep
        swept, other, theta = (
            self.dimensions[large],
            self.dimensions[small],
            self.level_theta(large),
        )
        once = swept.quasi_demean(x, theta)
        effects = core @ other.sums(swept.quasi_demean(once, theta))
        return once - swept.quasi_demean(other.expand(effects), theta)

    def lines(self) -> list[str]:
        table = variance_lines({COMPONENT_NAMES[key]: v for key, v in self.variances.items()})
        thetas = self.row_thetas()
        if self.balanced and self.effect != "nested":
            tagged = len(thetas) > 1
            shown = (signif(v[0], 4) + f" ({key})" * tagged for key, v in thetas.items())
            return [*table, f"theta: {' '.join(shown)}"]
        summaries = {"group" if key == "gp" else key: six_numbers(v) for key, v in thetas.items()}
        first = next(iter(summaries.values()))
        if len(summaries) == 1:
            return [*table, "theta:", *six_number_lines(first)]
        values = np.array([list(summary.values()) for summary in summaries.values()])
        return [*table, "theta:", *matrix_lines(values, summaries, first)]
