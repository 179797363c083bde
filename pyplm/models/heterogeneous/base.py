"""What the models with a regression for each individual share, and their summaries."""

from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from pyplm.errors import PlmError
from pyplm.models.base import PanelModel
from pyplm.models.heterogeneous.separate import SeparateFits
from pyplm.models.summary import Summary
from pyplm.numerics.linalg import centred_sum_of_squares
from pyplm.panel.describe import PanelDimensions
from pyplm.printing.numbers import signif
from pyplm.printing.tables import residual_lines, six_numbers


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class HeterogeneousModel(PanelModel):
    df_residual: int
    fits: SeparateFits
    args: dict[str, Any]

    def __post_init__(self) -> None:
        if not np.ptp(self.sample.y):
            raise PlmError(f"The response '{self.sample.response_name}' is constant.")

    @property
    def fitted_values(self) -> Any:
        return self.fitted()

    @property
    def explained_share(self) -> float:
        """1 - RSS / TSS."""
        return 1 - self.deviance() / centred_sum_of_squares(self.sample.y)

    def predict(self, newdata: Any = None) -> Any:
        if newdata is not None:
            raise PlmError(
                f"predict with newdata is not defined for this model ({self.title}), whose fit "
                "rests on a regression for each individual or period."
            )
        return self.labelled(self.sample.y - self.errors)

    def statistics(self) -> dict[str, float]:
        fit = {"r.squared": self.explained_share, "deviance": self.deviance()}
        return fit | super().statistics()


_M = TypeVar("_M", bound=HeterogeneousModel)


class HeterogeneousSummary(Summary[_M]):
    """`tss` and `ssr` are the total and the residual sum of squares."""

    @property
    def coefficients(self) -> Any:
        """As in plm, those of the model. The table is `CoefTable`."""
        return self.fit.coefficients

    @property
    def tss(self) -> float:
        return centred_sum_of_squares(self.fit.sample.y)

    @property
    def ssr(self) -> float:
        return self.fit.deviance()

    @property
    def rsqr(self) -> float:
        return 1 - self.ssr / self.tss

    def opening_lines(self) -> list[str]:
        return [
            self.fit.title,
            *self.vcov_lines(),
            *self.fit.call_lines(),
            *PanelDimensions.of(self.fit.panel_index).lines(),
            "",
            "Residuals:",
            *residual_lines(six_numbers(self.fit.errors)),
            "",
        ]

    def fit_lines(self, r_squared_name: str) -> list[str]:
        return [
            f"Total Sum of Squares: {signif(self.tss, 5)}",
            f"Residual Sum of Squares: {signif(self.ssr, 5)}",
            f"{r_squared_name}: {signif(self.rsqr, 5)}",
        ]
