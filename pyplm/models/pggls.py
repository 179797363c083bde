"""Feasible GLS with an unrestricted covariance of the errors within each individual."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats, Ints, frozen, side_by_side
from pyplm.errors import PlmError, warn
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.call import estimator
from pyplm.models.linear.estimate import make_transformer
from pyplm.models.linear.fixed_effects import FixedEffects, fixed_effects
from pyplm.models.linear.regress import regress, report_dropped
from pyplm.models.linear.specification import EFFECTS, Specification
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import build_sample
from pyplm.models.summary import SquaresSummary
from pyplm.numerics.linalg import generalized_inverse, invert
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.results.estimates import Estimates

_MODELS = {"within": "Within", "pooling": "General", "fd": "First-Difference"}
_MAX_BLOCK = 2000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PgglsModel(PanelModel):
    """The result of `pggls`. `sigma` is the estimated covariance of the errors."""

    df_residual: int
    specification: Specification
    transformer: Transformer
    omega: Floats

    @property
    def args(self) -> dict[str, Any]:
        return {"model": self.specification.model, "effect": self.specification.effect}

    @property
    def title(self) -> str:
        return (
            f"{EFFECTS[self.specification.effect]} {_MODELS[self.specification.model]} FGLS model"
        )

    @property
    def error_rows(self) -> Ints | None:
        return self.transformer.pairs[0] if self.specification.model == "fd" else None

    @property
    def sigma(self) -> pd.DataFrame:
        levels = _blocks_by(self.error_index, self.specification.effect).time.levels
        return pd.DataFrame(self.omega, levels, levels, copy=True)

    @property
    def fitted_values(self) -> Any:
        return self.labelled(
            self.transformer(self.sample.y, self.specification.model) - self.errors
        )

    def fitted(self) -> Any:
        return self.fitted_values

    def predict(self, newdata: Any = None) -> Any:
        if newdata is not None and self.specification.model != "pooling":
            raise PlmError('predict with newdata needs a pggls model with model="pooling".')
        return super().predict(newdata)

    def regression(self) -> Regression:
        raise PlmError("pggls estimates the covariance of its errors, so it has no robust one.")

    @checked
    def fixef(
        self, effect: str | None = None, type: str = "level", vcov: Any = None
    ) -> FixedEffects:
        if self.specification.model != "within":
            raise PlmError('fixef needs a model fitted with model="within".')
        variance, estimates = self.deviance() / self.df_residual, self.estimates_with(vcov)
        return fixed_effects(
            self.sample,
            self.transformer,
            estimates,
            variance,
            self.df_residual,
            effect,
            type,
            self.quirks,
        )

    def statistics(self) -> dict[str, float]:
        return {
            "r.squared": self.summary().rsqr,
            "deviance": self.deviance(),
        } | super().statistics()

    @checked
    def summary(self, vcov: Any = None) -> "SquaresSummary[PgglsModel]":
        return SquaresSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )


@estimator
def pggls(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: str = "individual",
    model: str = "within",
    index: IndexSpec = None,
) -> PgglsModel:
    """General feasible GLS: b = (sum X_i' S^-1 X_i)^-1 sum X_i' S^-1 y_i (Wooldridge 2010, ch. 10).

    S is the average of e_i e_i' over the individuals, from the residuals of the `plm` model
    "within", "pooling" or "fd". It needs many more individuals than periods; with
    ``effect="time"`` the two change places.

    Examples
    --------
    >>> m = pggls("log(emp) ~ log(wage) + log(capital)", data("EmplUK"))
    >>> coef(m).round(4).tolist()
    [-0.6176, 0.561]
    """
    model = match_arg("pooling" if model == "random" else model, _MODELS, "model")
    spec = Specification.of(model, match_arg(effect, ["individual", "time"], "effect"))
    sample = build_sample(formula, data, index, subset, None, na_action)
    transformer = make_transformer(sample, spec)
    first = regress(sample, transformer, model)
    report_dropped(first, model)
    rows = sample.index.take(transformer.pairs[0]) if model == "fd" else sample.index
    blocks = _blocks_by(rows, spec.effect)
    omega = _error_covariance(first.residuals, blocks)
    moments = _gls_moments(side_by_side(first.regressors, first.residuals), omega, blocks)
    covariance = invert(moments[:-1, :-1], "The GLS cross-product of the regressors")
    step = covariance @ moments[:-1, -1]
    return PgglsModel(
        estimates=Estimates(first.names, first.coefficients + step, covariance),
        formula=sample.formula,
        df_residual=len(rows) - len(first.names),
        sample=sample,
        errors=frozen(first.residuals - first.regressors @ step),
        specification=spec,
        transformer=transformer,
        omega=frozen(omega),
    )


def _blocks_by(index: PanelIndex, effect: str) -> PanelIndex:
    """An index whose individuals are the independent blocks of errors."""
    return index if effect == "individual" else index.transposed()


def _error_covariance(residuals: Floats, blocks: PanelIndex) -> Floats:
    """Average products of residuals, each over the blocks that have both of its places."""
    size = f"a covariance among {blocks.time.count} values of '{blocks.time.name}'"
    if blocks.time.count > _MAX_BLOCK:
        raise PlmError(f"pggls would estimate {size}; the limit is {_MAX_BLOCK}. Check effect=.")
    if blocks.id.count < blocks.time.count:
        warn(
            f"pggls estimates {size} from only {blocks.id.count} of '{blocks.id.name}'. The "
            "estimate is singular, and the standard errors cannot be trusted."
        )
    wide, seen = (blocks.wide(x, fill=0) for x in (residuals, np.ones(len(residuals))))
    counts = seen.T @ seen
    return np.asarray(wide.T @ wide / np.where(counts > 0, counts, np.nan))


def _gls_moments(z: Floats, omega: Floats, blocks: PanelIndex) -> Floats:
    """The sum of Z_i' omega_i^- Z_i, inverting once for each pattern of places."""
    moments = np.zeros((z.shape[1],) * 2)
    for _, rows in blocks.id.blocks():
        places = blocks.time.codes[rows]
        alike = (places == places[0]).all()
        patterns, which = (
            (places[:1], 0) if alike else np.unique(places, axis=0, return_inverse=True)
        )
        inverses = generalized_inverse(omega[patterns[:, :, None], patterns[:, None, :]])
        stack = z[rows]
        moments += z[rows.ravel()].T @ (inverses[np.ravel(which)] @ stack).reshape(-1, z.shape[1])
    return moments
