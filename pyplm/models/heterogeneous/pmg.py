"""Mean groups: the average of one regression for each individual."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, side_by_side
from pyplm.errors import PlmError, quoted
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import vcov_name
from pyplm.models.call import estimator
from pyplm.models.heterogeneous.base import HeterogeneousModel
from pyplm.models.heterogeneous.separate import (
    SeparateFits,
    individual_trend,
    require_estimable,
    require_several,
    without_noise,
)
from pyplm.models.sample import Sample, build_sample
from pyplm.models.summary import SquaresSummary
from pyplm.panel.indexing import IndexSpec

_MODELS = {
    "mg": "Mean Groups model",
    "cmg": "Common Correlated Effects Mean Groups model",
    "dmg": "Demeaned Mean Groups model",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PmgModel(HeterogeneousModel):
    """The result of `pmg`. `indcoef` has a column of coefficients for each individual."""

    @property
    def title(self) -> str:
        return _MODELS[self.args["model"]]

    @property
    def indcoef(self) -> pd.DataFrame:
        return self.fits.coefficient_table().T

    @property
    def r_squared(self) -> float:
        """Adjusted for the coefficients of one individual's regression over all the periods."""
        df = self.panel_index.time.count - 1
        left = df - len(self.fits.names)
        return float(1 - np.var(self.errors) / np.var(self.sample.y) * df / (left or np.nan))

    @checked
    def summary(self, vcov: Any = None) -> "SquaresSummary[PmgModel]":
        return SquaresSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )


@estimator
def pmg(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    model: str = "mg",
    index: IndexSpec = None,
    trend: bool = False,
) -> PmgModel:
    """Mean groups (Pesaran and Smith 1995): b = mean(b_i), V = var(b_i) / n.

    Parameters
    ----------
    model : {"mg", "cmg", "dmg"}
        Each individual's regression is on the data as it is; with each period's means of the
        response and the regressors added (Pesaran 2006); or with those means subtracted.
    trend : bool
        Add a linear trend to each regression.

    Examples
    --------
    >>> m = pmg("log(gsp) ~ log(pcap) + log(emp) + unemp", data("Produc"))
    >>> coef(m).round(4).tolist()
    [2.8079, -0.0603, 1.1656, 0.0009]
    """
    model = match_arg(model, _MODELS, "model")
    sample = build_sample(formula, data, index, subset, None, na_action)
    x, y, names = _variables(sample, model)
    if trend:
        x, names = side_by_side(x, individual_trend(sample.index)), [*names, "trend"]
    if clashes := set(names[len(sample.design.names) :]) & set(sample.design.names):
        raise PlmError(f"pmg adds a regressor named {quoted(clashes)}. Rename that variable.")
    require_several(sample.index.id, "pmg")
    require_estimable(sample.index.id, len(names), "pmg")
    fits = SeparateFits.of(x, y, names, sample.index.id)
    return PmgModel(
        estimates=fits.without_unestimated().mean_group(),
        formula=sample.formula,
        df_residual=len(y) - len(sample.design.names),
        sample=sample,
        errors=fits.residuals,
        fits=fits,
        args={"model": model, "effect": "individual"},
    )


def _variables(sample: Sample, model: str) -> tuple[Floats, Floats, list[str]]:
    """The regressors, the response and the coefficients' names."""
    design, y, periods = sample.design, sample.y, sample.index.time
    if model == "mg":
        return design.matrix, y, list(design.names)
    slopes = tuple(name for name in design.names if name != INTERCEPT)
    x = design.columns(slopes)
    if model == "cmg":
        means = periods.expand(periods.means(side_by_side(y, x)))
        names = [*design.names, *(f"{name}.bar" for name in ("y", *slopes))]
        return side_by_side(design.matrix, means), y, names
    intercept = design.matrix[:, : design.terms.intercept]
    demeaned = without_noise(periods.demean(x), x, sample.index.id)
    return side_by_side(intercept, demeaned), periods.demean(y), list(design.names)
