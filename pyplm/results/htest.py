"""The result of a hypothesis test."""

from dataclasses import dataclass, field
from typing import Any

from pyplm.numerics.distributions import chisq_tail, f_tail, normal_tail
from pyplm.printing.display import Printed
from pyplm.printing.numbers import format_number, format_numbers, format_p_values
from pyplm.printing.tables import paragraph_lines


@dataclass(frozen=True, kw_only=True, repr=False)
class HTest(Printed):
    """R's htest. `parameter` holds the degrees of freedom by name."""

    statistic: float
    statistic_name: str
    parameter: dict[str, float] = field(default_factory=dict)
    p_value: float | None
    method: str
    alternative: str | None
    data_name: str

    def lines(self) -> list[str]:
        figures = [f"{self.statistic_name} = {format_number(self.statistic, 5)}"]
        values = format_numbers(self.parameter.values(), 5)
        figures += [f"{name} = {value}" for name, value in zip(self.parameter, values, strict=True)]
        if self.p_value is not None:
            p = format_p_values([self.p_value], 4)[0]
            figures.append(f"p-value {p}" if p.startswith("<") else f"p-value = {p}")
        return [
            "",
            *paragraph_lines(self.method, "\t"),
            "",
            f"data:  {self.data_name}",
            *paragraph_lines(", ".join(figures)),
            *([f"alternative hypothesis: {self.alternative}"] if self.alternative else []),
            "",
        ]


def chisq_law(statistic: float, df: int, name: str = "chisq") -> dict[str, Any]:
    """The fields of an HTest whose statistic is chi-squared: ``HTest(**chisq_law(...), ...)``."""
    return _fields(statistic, name, {"df": int(df)}, chisq_tail(statistic, df))


def f_law(statistic: float, df1: int, df2: int) -> dict[str, Any]:
    """The fields of an HTest whose statistic is F."""
    return _fields(statistic, "F", {"df1": int(df1), "df2": int(df2)}, f_tail(statistic, df1, df2))


def normal_law(statistic: float, tail: str, name: str = "z") -> dict[str, Any]:
    """The fields of an HTest whose statistic is normal. `tail` is "upper", "lower" or "both"."""
    beyond = {"upper": statistic, "lower": -statistic, "both": abs(statistic)}[tail]
    return _fields(statistic, name, {}, normal_tail(beyond) * (2 if tail == "both" else 1))


def _fields(statistic: float, name: str, parameter: dict[str, int], p: float) -> dict[str, Any]:
    return {
        "statistic": float(statistic),
        "statistic_name": name,
        "parameter": parameter,
        "p_value": p,
    }
