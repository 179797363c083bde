"""A balanced estimation sample as tables of individuals by periods, with its spatial weights."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.linear.regress import regress, report_dropped
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample, build_sample
from pyplm.models.spatial.process import Process
from pyplm.numerics.least_squares import Solution, least_squares
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.weights import weights_for

LAG = "lambda"
_RESERVED = (LAG, "rho")
_EXACT = 1e-12


@dataclass(frozen=True, eq=False)
class SpatialSample:
    """`y` is N x T, and `x` N x T x K for the regressors `names` that can be estimated.

    Both are free of the fixed effects if there are any, which `effect` names. `lag` is the process
    of the response, and `error` that of the errors; they are one object unless the user gave two.
    """

    sample: Sample
    effect: str | None
    names: tuple[str, ...]
    y: Floats
    x: Floats
    lag: Process
    error: Process

    @property
    def periods(self) -> int:
        return int(self.y.shape[1])

    def least_squares(self) -> Solution:
        """The fit without any spatial term. Its residuals go individual by individual."""
        return least_squares(stacked(self.x), self.y.ravel())

    def require_periods(self, count: int, what: str) -> None:
        if self.periods < count:
            raise PlmError(f"{what} needs at least {count} periods, and has {self.periods}.")


def stacked(x: Floats) -> Floats:
    """An N x T x K table as an NT x K matrix."""
    return x.reshape(x.shape[0] * x.shape[1], -1)


def spatial_sample(
    user: str,
    formula: Any,
    data: Any,
    index: IndexSpec,
    weights: dict[str, Any],
    effect: str | None = None,
    na_action: str | None = None,
) -> SpatialSample:
    """`weights` holds W by the name of its argument and then, unless it is None, the errors' W."""
    sample = build_sample(formula, data, index, na_action=na_action)
    _require_balanced(sample, user)
    given = [
        (name, w) for place, (name, w) in enumerate(weights.items()) if not place or w is not None
    ]
    processes = Process.of(*(weights_for(w, sample.index.id, name) for name, w in given))
    model = "pooling" if effect is None else "within"
    transformer = Transformer(sample.index, effect or "individual")
    fit = regress(sample, transformer, model)
    report_dropped(fit, model)
    if taken := [name for name in fit.names if name in _RESERVED]:
        raise PlmError(f"'{taken[0]}' is the name of a spatial coefficient. Rename the regressor.")
    if np.abs(fit.residuals).max() <= _EXACT * np.abs(sample.y).max():
        raise PlmError(f"The regressors fit '{sample.response_name}' exactly, so {user} cannot.")
    y, x = (sample.index.wide(z) for z in (transformer(sample.y, model), fit.regressors))
    return SpatialSample(sample, effect, fit.names, y, x, processes[0], processes[-1])


def _require_balanced(sample: Sample, user: str) -> None:
    if sample.rows is not None and sample.data.index.balanced and not sample.index.balanced:
        dropped = np.setdiff1d(np.arange(len(sample.data.index)), sample.rows)
        raise PlmError(
            f"{user} needs a balanced panel, and missing values at "
            f"{sample.data.index.describe_rows(dropped)} leave this one unbalanced."
        )
    sample.index.require_balanced(user)
