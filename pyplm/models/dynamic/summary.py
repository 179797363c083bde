"""The summary of a pgmm model."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from pyplm.errors import PlmError
from pyplm.models.summary import Summary
from pyplm.panel.describe import PanelDimensions
from pyplm.printing.numbers import format_number, format_p_values
from pyplm.printing.tables import six_number_lines, six_numbers
from pyplm.results.htest import HTest
from pyplm.results.tables import CoefficientTable, table_body
from pyplm.results.wald import joint_test

if TYPE_CHECKING:
    from pyplm.models.dynamic.result import PgmmModel  # noqa: F401


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PgmmSummary(Summary["PgmmModel"]):
    """A test that the model cannot support, as with three periods, is None."""

    time_dummies: bool

    @property
    def CoefTable(self) -> pd.DataFrame:
        shown = self.estimates.names if self.time_dummies else self.fit.gmm.equations.slopes
        return CoefficientTable.of(self.estimates.select(shown).table(None))

    @cached_property
    def sargan(self) -> HTest | None:
        return _if_defined(self.fit.sargan)

    @property
    def m1(self) -> HTest | None:
        return _if_defined(lambda: self.fit.mtest(1, self.estimates.covariance))

    @property
    def m2(self) -> HTest | None:
        return _if_defined(lambda: self.fit.mtest(2, self.estimates.covariance))

    @property
    def wald_coef(self) -> HTest | None:
        return _if_defined(lambda: self._wald("coef"))

    @property
    def wald_td(self) -> HTest | None:
        return _if_defined(lambda: self._wald("time"))

    def _wald(self, param: str) -> HTest:
        tested = self.fit.tested_jointly(self.estimates.covariance, param)
        return replace(joint_test(tested, str(self.fit.formula)), statistic_name="chisq")

    def statistics(self) -> dict[str, float]:
        figures: dict[str, float] = {}
        for name in ("sargan", "m1", "m2"):
            if (test := getattr(self, name)) is not None:
                figures |= {f"statistic.{name}": test.statistic, f"p.value.{name}": test.p_value}
        return figures

    def lines(self) -> list[str]:
        tests = {
            "Sargan test": self.sargan,
            "Autocorrelation test (1)": self.m1,
            "Autocorrelation test (2)": self.m2,
            "Wald test for coefficients": self.wald_coef,
            "Wald test for time dummies": self.wald_td,
        }
        return [
            f"{self.fit.title} ",
            *self.vcov_lines(),
            *self.fit.call_lines(),
            *PanelDimensions.of(self.fit.panel_index).lines(),
            "",
            f"Number of Observations Used: {self.fit.nobs()}",
            "Residuals:",
            # As in plm, with a zero for each equation that an individual lacks.
            *six_number_lines(six_numbers(self.fit.gmm.last.residuals.ravel())),
            "",
            "Coefficients:",
            *table_body(self.CoefTable),
            "",
            *(f"{title}: {_outcome(test)}" for title, test in tests.items() if test is not None),
        ]


def _if_defined(test: Callable[[], HTest]) -> HTest | None:
    try:
        return test()
    except PlmError:
        return None


def _outcome(test: HTest) -> str:
    df = "".join(f"({value})" for value in test.parameter.values())
    p_value = format_p_values([test.p_value or 0.0], 5)[0]
    statistic = "NaN" if math.isnan(test.statistic) else format_number(test.statistic)
    return f"{test.statistic_name}{df} = {statistic} (p-value = {p_value})"
