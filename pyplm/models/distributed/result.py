"""The model that plm() returns for a Dask frame."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from pyplm.arguments import checked
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import Model, Regression, vcov_name, within_effects
from pyplm.models.distributed.components import DistributedComponents
from pyplm.models.distributed.partitions import Partitions
from pyplm.models.distributed.quantiles import interpolated, order_statistics
from pyplm.models.distributed.rows import Compressed, Rows
from pyplm.models.distributed.survey import Extent
from pyplm.models.linear.regress import LinearFit
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.summary import PlmSummary, Variation
from pyplm.numerics.least_squares import least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.printing.tables import QUARTILES, six_numbers_from


def combined(weights: Floats, rows: Rows) -> Floats:
    return rows.matrix @ weights


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DistributedModel(Model):
    """A linear panel model whose rows stay in their partitions.

    `rows` are the transformed partitions, and `fit` is the regression on their compression.
    """

    specification: Specification
    extent: Extent
    index_names: tuple[str, str]
    ercomp: DistributedComponents | None
    rows: Partitions
    compressed: Compressed
    fit: LinearFit

    @property
    def args(self) -> dict[str, Any]:
        return {"model": self.specification.model, "effect": self.specification.effect}

    @property
    def title(self) -> str:
        return f"{self.specification.title} on a Dask frame"

    @property
    def instrumented(self) -> bool:
        return len(self.formula.parts) > 1

    @property
    def test_df(self) -> int | None:
        return None if self.instrumented or self.ercomp else self.df_residual

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return within_effects(self.args, *self.index_names)

    def nobs(self) -> int:
        return self.compressed.count

    def deviance(self) -> float:
        return sum_of_squares(self.fit.residuals)

    def regression(self) -> Regression:
        raise PlmError("vcovBK, and clustering by columns, are not available for a Dask frame.")

    def _selector(self) -> Floats:
        """The matrix that picks the estimated regressors out of a partition's columns."""
        places = [self.compressed.places[0][name] for name in self.fit.names]
        return np.eye(len(self.compressed.sizes))[:, places]

    def residual_weights(self) -> Floats:
        """The combination of a partition's columns that is y - Xb."""
        weights = -self._selector() @ self.fit.coefficients
        weights[0] = 1
        return weights

    def regressor_weights(self) -> Floats:
        """The combinations that are the regressors or, with instruments, their first stage."""
        weights = self._selector()
        if self.instrumented:
            places = self.compressed.instrument_places(self.specification.model)
            first = least_squares(
                self.compressed.triangle[:, places], self.compressed.regressors(self.fit.names)
            )
            weights[:] = 0
            weights[places] = first.coefficients
        return weights

    @cached_property
    def _residual_quartiles(self) -> dict[str, float]:
        residuals = self.rows.map(partial(combined, self.residual_weights()))
        quartiles = interpolated(self.nobs(), QUARTILES, partial(order_statistics, residuals))
        # Within and OLS residuals sum to zero, which rounding in so many rows would hide.
        exact = self.specification.model == "within" or (
            INTERCEPT in self.fit.names and not self.ercomp
        )
        mean = 0.0 if exact else float(self.compressed.ones @ self.fit.residuals) / self.nobs()
        return six_numbers_from(quartiles, mean)

    def _variation(self) -> Variation:
        both = np.column_stack([self.compressed.y, self.compressed.y - self.fit.residuals])
        y, fitted = least_squares(self.compressed.ones[:, None], both).residuals.T
        return Variation(
            sum_of_squares(y), sum_of_squares(fitted), float(y @ fitted), self.deviance()
        )

    def statistics(self) -> dict[str, float]:
        return self.summary().statistics()

    @checked
    def summary(self, vcov: Any = None) -> PlmSummary:
        return PlmSummary(
            fit=self,
            estimates=self.estimates_with(vcov),
            vcov_name=vcov_name(vcov),
            specification=self.specification,
            instrumented=self.instrumented,
            dimensions=self.extent,
            components=self.ercomp,
            variation=self._variation(),
            rss=self.deviance(),
            residual_quartiles=self._residual_quartiles,
            singularities=sum(self.fit.aliased.values()),
        )
