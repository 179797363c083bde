"""The result of purtest(), and its summary."""

from dataclasses import dataclass
from typing import Any

import pandas as pd
import scipy

from pyplm.arguments import checked
from pyplm.arrays import Floats, Ints
from pyplm.inference.unitroot.adf import Regressions
from pyplm.inference.unitroot.mackinnon import normal_quantiles
from pyplm.inference.unitroot.statistics import Outcome
from pyplm.printing.display import Printed
from pyplm.printing.numbers import format_number
from pyplm.printing.tables import matrix_lines, vector_lines
from pyplm.results.htest import HTest
from pyplm.results.tables import row_labels

TESTS = {
    "levinlin": "Levin-Lin-Chu Unit-Root Test",
    "ips": "Im-Pesaran-Shin Unit-Root Test",
    "madwu": "Maddala-Wu Unit-Root Test",
    "Pm": "Choi's modified P Unit-Root Test",
    "invnormal": "Choi's Inverse Normal Unit-Root Test",
    "logit": "Choi's Logit Unit-Root Test",
    "hadri": "Hadri Test",
}
EXOGENOUS = {
    "none": "None",
    "intercept": "Individual Intercepts",
    "trend": "Individual Intercepts and Trend",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class UnitRootStatistic(HTest):
    """`ips_tbar_crit` holds the critical values of tbar, which has no p-value."""

    critical_values: dict[str, float] | None = None

    @property
    def ips_tbar_crit(self) -> "pd.Series[float] | None":
        return None if self.critical_values is None else pd.Series(self.critical_values)

    def critical_lines(self) -> list[str]:
        if (values := self.critical_values) is None:
            return []
        return ["tbar critival values:", *vector_lines(values, values.values())]  # plm's spelling


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class UnitRootTest(Printed):
    """`statistic` is the test, and `idres` has each individual's results under its label.

    `adjval` holds the moments that standardise the statistic, and `sigma2` the short-run and the
    long-run variances of Levin, Lin and Chu's test.
    """

    statistic: UnitRootStatistic
    args: dict[str, Any]
    individuals: "pd.Index[Any]"
    outcome: Outcome
    quirks: str
    fits: Regressions | None = None
    lags: Ints | None = None

    def p_values(self, fits: Regressions) -> Floats:
        quantiles = normal_quantiles(
            fits.trho, self.args["exo"], self.args["p_approx"], self.quirks
        )
        return scipy.special.ndtr(quantiles)

    def _table(self, columns: dict[str, Any]) -> pd.DataFrame:
        return pd.DataFrame(columns, self.individuals, copy=True)

    @property
    def sumidres(self) -> pd.DataFrame:
        """The summary's table, with a row for each individual."""
        if (fits := self.fits) is None:
            return self._table(self.outcome.columns)
        columns = {"lags": self.lags, "obs": fits.rows, "rho": fits.rho, "trho": fits.trho}
        return self._table(columns | {"p.trho": self.p_values(fits)} | self.outcome.columns)

    @property
    def idres(self) -> dict[str, dict[Any, Any]]:
        table = self.sumidres
        if (fits := self.fits) is not None:
            table = table.assign(sdrho=fits.standard_errors(fits.level), sigma=fits.variances**0.5)
            table["T"] = table["obs"] + table["lags"] + 1
            table = table[["rho", "sdrho", "trho", "sigma", "T", "lags", "p.trho"]]
        return dict(zip(row_labels(self.individuals), table.to_dict("records"), strict=True))

    @property
    def adjval(self) -> Any:
        if self.outcome.adjustments is not None:
            return pd.Series(self.outcome.adjustments)
        return self._table(self.outcome.columns).T if "mean" in self.outcome.columns else None

    @property
    def sigma2(self) -> pd.DataFrame | None:
        return self._table(self.outcome.columns) if self.args["test"] == "levinlin" else None

    @checked
    def summary(self) -> "UnitRootSummary":
        return UnitRootSummary(**vars(self))

    def lines(self) -> list[str]:
        return [*self.statistic.lines(), *self.statistic.critical_lines()]


class UnitRootSummary(UnitRootTest):
    """The same result, printed with the table `sumidres`."""

    def _lag_lines(self) -> list[str]:
        method = self.args["lags"]
        if self.lags is None or not isinstance(method, str):
            return [] if self.lags is None else ["User-provided lags"]
        name = "Hall's method" if method == "Hall" else method
        return [
            f"Automatic selection of lags using {name}: {self.lags.min()} - {self.lags.max()} "
            f"lags (max: {self.args['pmax']})"
        ]

    def lines(self) -> list[str]:
        test, table = self.statistic, self.sumidres
        name = f" ({test.statistic_name})" if self.args["test"] == "ips" else ""
        rows = row_labels(table.index)
        if self.args["test"] == "hadri":  # plm loses the labels here.
            rows = [f"[{i + 1},]".rjust(len(f"[{len(rows)},]")) for i in range(len(rows))]
        return [
            f"{TESTS[self.args['test']]} ",
            f"Exogenous variables: {EXOGENOUS[self.args['exo']]} ",
            *self._lag_lines(),
            f"statistic{name}: {format_number(round(test.statistic, 3))} ",
            f"p-value: {format_number(round(test.p_value or 0.0, 3))} ",
            *test.critical_lines(),
            "",
            *matrix_lines(table.to_numpy(float), rows, table.columns),
        ]
