"""Swamy and Arora's variance components, from compressed rows."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.errors import PlmError
from pyplm.models.distributed.quantiles import interpolated
from pyplm.models.distributed.rows import compress
from pyplm.models.distributed.transforms import Transforms
from pyplm.models.linear.components import COMPONENT_NAMES, theta_of, variance_lines
from pyplm.models.linear.expectations import multipliers
from pyplm.models.linear.specification import VarianceMethod
from pyplm.models.linear.variance import simple_expectation, solve_moments
from pyplm.numerics.linalg import sum_of_squares
from pyplm.printing.display import Printed
from pyplm.printing.numbers import signif
from pyplm.printing.tables import QUARTILES, six_number_lines, six_numbers_from


@dataclass(frozen=True, eq=False, repr=False)
class DistributedComponents(Printed):
    """One-way components. `sizes` says how many groups have each number of rows."""

    variances: dict[str, float]
    sizes: Counter[int]
    balanced: bool

    @property
    def sigma2(self) -> "pd.Series[float]":
        return pd.Series(self.variances)

    def _theta_by_size(self) -> "pd.Series[float]":
        idiosyncratic, effect = self.variances.values()
        sizes = np.array(sorted(self.sizes))
        return pd.Series(theta_of(sizes * effect / idiosyncratic), pd.Index(sizes, name="rows"))

    @property
    def theta(self) -> Any:
        """A number or, if the panel is unbalanced, a Series by the group's number of rows."""
        by_size = self._theta_by_size()
        return float(by_size.iloc[0]) if self.balanced else by_size

    def lines(self) -> list[str]:
        table = variance_lines({COMPONENT_NAMES[key]: v for key, v in self.variances.items()})
        if self.balanced:
            return [*table, f"theta: {signif(self.theta, 4)}"]
        theta = self._theta_by_size().to_numpy()
        rows = np.array([size * count for size, count in sorted(self.sizes.items())])
        ends = np.cumsum(rows)
        quartiles = interpolated(
            int(ends[-1]),
            QUARTILES,
            lambda ranks: theta[np.searchsorted(ends, ranks, "right")].tolist(),
        )
        summary = six_numbers_from(quartiles, float(np.average(theta, weights=rows)))
        return [*table, "theta:", *six_number_lines(summary)]


def swamy_arora(transforms: Transforms, effect: str, how: VarianceMethod) -> DistributedComponents:
    extent, key = transforms.sample.extent, "id" if effect == "individual" else "time"
    corrections, rows = how.corrections(extent.balanced), extent.nT["N"]
    demeaned, groups = transforms.within(effect)
    means = compress(transforms.between(effect), power=1)
    within, between = compress(demeaned).fit("within"), means.fit("between")
    expected = [
        simple_expectation("idios", {"idios": rows - groups, key: 0}, within, corrections, rows)
    ]
    traces = {"idios": float(groups), key: float(rows)}
    if corrections[0] == 3:
        z = means.regressors(between.names)
        sums = compress(transforms.between(effect), power=2).regressors(between.names)
        expected.append(multipliers(traces, z, z, {key: (sums, sums)}))
    else:
        expected.append(simple_expectation(key, traces, between, corrections, rows))
    observed = [sum_of_squares(fit.residuals) for fit in (within, between)]
    variances = {k: max(v, 0.0) for k, v in solve_moments(list(traces), observed, expected).items()}
    if not variances["idios"]:
        raise PlmError(
            "The idiosyncratic variance is zero, so there is no random-effects transformation."
        )
    sizes = (
        extent.sizes
        if key == "id"
        else Counter(extent.period_rows[extent.period_rows > 0].tolist())
    )
    return DistributedComponents(variances, sizes, extent.balanced)
