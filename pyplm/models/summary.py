"""The bases of the models' summaries."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

from pyplm.models.base import Model, PanelModel
from pyplm.numerics.linalg import centred_sum_of_squares
from pyplm.panel.describe import PanelDimensions
from pyplm.printing.display import Printed
from pyplm.printing.markup import preformatted
from pyplm.printing.numbers import signif
from pyplm.printing.tables import residual_lines, six_numbers
from pyplm.results.estimates import Estimates
from pyplm.results.maketables import MaketablesHooks
from pyplm.results.tables import CoefficientTable, coefficient_html, table_body

_M = TypeVar("_M", bound=Model)
_P = TypeVar("_P", bound=PanelModel)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Summary(Printed, MaketablesHooks, Generic[_M]):
    """A model with the covariance under test. As in R, it has the model's fields too."""

    fit: _M
    estimates: Estimates
    vcov_name: str | None = None

    @property
    def CoefTable(self) -> pd.DataFrame:
        """Estimates, standard errors, test statistics and p-values."""
        return CoefficientTable.of(self.estimates.table(self.fit.test_df))

    @property
    def coefficients(self) -> Any:
        """The table, for most models. Some of plm's summaries keep the plain vector here."""
        return self.CoefTable

    def coef(self) -> Any:
        return self.coefficients

    def vcov_lines(self) -> list[str]:
        """The note that a covariance was supplied, if one was."""
        if self.vcov_name is None:
            return []
        return ["", f"Note: Coefficient variance-covariance matrix supplied: {self.vcov_name}"]

    def measures(self) -> dict[str, float]:
        """The model's measures, with any that this covariance changes."""
        measures = self.fit.measures()
        return measures | self.statistics() if hasattr(type(self), "statistics") else measures

    def _repr_html_(self) -> str:
        """The printed text, with the coefficients as a table where they are printed as one."""
        table, text = self.CoefTable, repr(self)
        for digits in (5, 4):  # plm's tables, and those of lm and maxLik.
            before, found, after = text.partition("\n".join(table_body(table, digits)))
            if found:
                return preformatted([before]) + coefficient_html(table) + preformatted([after])
        return preformatted([text])

    def __getattr__(self, name: str) -> Any:
        if name == "fit" or name.startswith("_"):  # Unpickling asks before the fields exist.
            raise AttributeError(name)
        return getattr(self.fit, name)


class SquaresSummary(Summary[_P]):
    """The summary that plm gives its GLS and heterogeneous models.

    `ssr` is the residual sum of squares. `tss`, and so `rsqr`, refer to the response before any
    transformation.
    """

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

    def lines(self) -> list[str]:
        return [
            *self.opening_lines(),
            "Coefficients:",
            *table_body(self.CoefTable),
            *self.fit_lines("Multiple R-squared"),
        ]
