"""What the models with a regression for each individual share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.errors import PlmError
from pyplm.models.base import PanelModel
from pyplm.models.heterogeneous.separate import SeparateFits
from pyplm.numerics.linalg import centred_sum_of_squares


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
