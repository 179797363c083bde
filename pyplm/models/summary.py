"""The base of every model's summary."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import pandas as pd

from pyplm.models.base import Model
from pyplm.printing.display import Printed
from pyplm.printing.markup import preformatted
from pyplm.results.estimates import Estimates
from pyplm.results.maketables import MaketablesHooks
from pyplm.results.tables import CoefficientTable, coefficient_html, table_body

_M = TypeVar("_M", bound=Model)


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
