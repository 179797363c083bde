"""The model that plm() returns for several formulas, and its summary."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked, whole_number
from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted, suggestion
from pyplm.formula.design import INTERCEPT
from pyplm.formula.formula import Formula
from pyplm.models.base import Model, vcov_name
from pyplm.models.linear.components import COMPONENT_NAMES
from pyplm.models.linear.instruments import structural_matrix
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import EFFECTS, MODELS, Specification
from pyplm.models.summary import Summary
from pyplm.panel.describe import PanelDimensions
from pyplm.panel.index import PanelIndex
from pyplm.printing.numbers import format_numbers
from pyplm.printing.tables import matrix_lines, table_lines, vector_lines
from pyplm.results.estimates import Estimates, labelled_covariance
from pyplm.results.tables import CoefficientTable, table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SystemModel(Model):
    """Equations estimated jointly. `separate` holds each one's own fit, from which it started.

    `coefficients` and `vcov` have R's labels, which repeat from one equation to the next. Tables
    and hypotheses need distinct names, and use "equation_term".
    """

    formula: dict[str, Formula]
    df_residual: int
    specification: Specification
    separate: dict[str, PlmModel]
    components: dict[str, Floats]

    @property
    def _first(self) -> PlmModel:
        return next(iter(self.separate.values()))

    @property
    def coefnames(self) -> dict[str, list[str]]:
        return {name: list(fit.estimates.names) for name, fit in self.separate.items()}

    @property
    def labels(self) -> list[str]:
        return [term for terms in self.coefnames.values() for term in terms]

    @property
    def coefficients(self) -> "pd.Series[float]":
        return self.estimates.series().set_axis(self.labels)

    @property
    def vcov(self) -> pd.DataFrame:
        return labelled_covariance(self.estimates.covariance, self.labels)

    @property
    def vcovsys(self) -> Any:
        """The errors' covariance across equations; for random effects, a dict of its parts."""
        names = list(self.separate)
        parts = {key: labelled_covariance(x, names) for key, x in self.components.items()}
        return parts.get("errors", parts)

    @property
    def args(self) -> dict[str, Any]:
        return self._first.args

    @property
    def title(self) -> str:
        return f"{self.specification.title}, system of equations"

    @property
    def response_name(self) -> str:
        return ", ".join(fit.response_name for fit in self.separate.values())

    @property
    def test_df(self) -> int:
        return self.df_residual

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return self._first.swept_effects

    @property
    def panel_index(self) -> PanelIndex:
        return self._first.panel_index

    def nobs(self) -> int:
        """The rows of all the equations together, as in plm."""
        return len(self.separate) * self._first.nobs()

    def of_equation(self, name: str, estimates: Estimates) -> Estimates:
        """One equation's share of the system's estimates, under the names of its terms."""
        terms = self.coefnames[name]
        return replace(estimates.select([f"{name}_{term}" for term in terms]), names=tuple(terms))

    def estimates_with(self, vcov: Any) -> Estimates:
        given = vcov(self) if callable(vcov) else vcov
        if isinstance(given, pd.DataFrame) and list(given.index) == self.labels:
            given = given.to_numpy()
        return super().estimates_with(given)

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        slopes = [place for place, label in enumerate(self.labels, 1) if label != INTERCEPT]
        return super().tested_jointly(vcov, param).select(slopes)

    def _by_equation(self, residuals: bool) -> pd.DataFrame:
        """Random effects are left in the errors, and the other transformations applied."""
        model = "pooling" if self.specification.model == "random" else self.specification.model
        columns = {}
        for name, fit in self.separate.items():
            joint = self.of_equation(name, self.estimates)
            x = structural_matrix(fit.sample, fit.transformer, model, joint.names)
            errors = fit.transformer(fit.sample.y_less_offset, model) - x @ joint.values
            values = errors if residuals else fit.transformer(fit.sample.y, model) - errors
            columns[name] = fit.labelled(values)
        return pd.DataFrame(columns)

    @property
    def residuals(self) -> pd.DataFrame:
        """A column for each equation."""
        return self._by_equation(residuals=True)

    def fitted(self) -> pd.DataFrame:
        """A column for each equation."""
        return self._by_equation(residuals=False)

    @checked
    def predict(self, newdata: Any = None) -> pd.DataFrame:
        """What `predict` gives for one equation, in a column for each."""
        columns = {}
        for name, fit in self.separate.items():
            joint = self.of_equation(name, self.estimates)
            refitted = replace(
                fit, estimates=joint, fit=replace(fit.fit, coefficients=joint.values)
            )
            columns[name] = refitted.predict(newdata)
        return pd.DataFrame(columns)

    def update(self, formula: Any = None, **changes: Any) -> Any:
        """One formula updates every equation. A dict, or a list, updates or adds those it has."""
        if formula is None:
            return super().update(**changes)
        if isinstance(formula, list | tuple):
            names = list(self.formula)
            names += [f"eq{place + 1}" for place in range(len(names), len(formula))]
            formula = dict(zip(names, formula, strict=False))
        elif not isinstance(formula, Mapping):
            formula = dict.fromkeys(self.formula, formula)
        columns, formulas = self._first.sample.data.names, dict(self.formula)
        for name, text in formula.items():
            new, old = Formula.of(text, columns), formulas.get(name)
            formulas[name] = new if old is None else old.with_dot_written_out(columns).updated(new)
        return super().update(formulas, **changes)

    @checked
    def summary(self, vcov: Any = None) -> "SystemSummary":
        return SystemSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )

    def lines(self) -> list[str]:
        formulas = [f"{name}  : {formula}" for name, formula in self.formula.items()]
        coefficients = vector_lines(self.labels, self.estimates.values, 5)
        return ["", "Model Formulas:", *formulas, "", "Coefficients:", *coefficients, ""]


class SystemSummary(Summary[SystemModel]):
    """`coefficients` is the table of the whole system, and `models` holds each equation's."""

    @property
    def coefficients(self) -> pd.DataFrame:
        return CoefficientTable.of(self.CoefTable.set_axis(self.fit.labels))

    @property
    def models(self) -> dict[str, pd.DataFrame]:
        fit = self.fit
        return {
            name: CoefficientTable.of(fit.of_equation(name, self.estimates).table(fit.test_df))
            for name in fit.separate
        }

    def coef(self, eq: Any = None) -> pd.DataFrame:
        """The table of one equation, given by name or by R's position from 1, or of all."""
        if eq is None:
            return self.coefficients
        names = list(self.fit.separate)
        if not isinstance(eq, str) and whole_number(eq, "eq", 1) <= len(names):
            eq = names[int(eq) - 1]
        if eq not in names:
            raise PlmError(
                f"The system has no equation {eq!r}.{suggestion(eq, names)} It has {quoted(names)}."
            )
        return self.models[eq]

    def _error_lines(self) -> list[str]:
        names, parts = list(self.fit.separate), self.fit.components
        lines = ["  Estimated standard deviations of the error"]
        if "errors" in parts:
            return [
                *lines,
                *vector_lines(names, np.sqrt(np.diag(parts["errors"])), 5),
                *["", "", "Estimated correlation matrix of the errors"],
                *_correlation_lines(parts["errors"], names),
                "",
            ]
        lines += matrix_lines(np.sqrt([np.diag(x) for x in parts.values()]), parts, names, 5)
        for key, covariance in parts.items():
            lines += ["", f"  Estimated correlation matrix of the {COMPONENT_NAMES[key]} effects"]
            lines += _correlation_lines(covariance, names)
        return lines

    def lines(self) -> list[str]:
        spec = self.fit.specification
        heading = spec.heading(instrumented=False)
        if spec.model == "pooling":
            heading = [f"{EFFECTS[spec.effect]} {MODELS[spec.model]} Model"]
        # plm describes the data here, and not the rows that the fit could use.
        panel = next(iter(self.fit.separate.values())).sample.data.index
        lines = [*heading, *self.vcov_lines(), *self.fit.call_lines()[1:]]
        lines += [*PanelDimensions.of(panel).lines(), "", "Effects:", "", *self._error_lines()]
        for name, table in self.models.items():
            lines += ["", f" - {name}", *table_body(table)]
        return lines


def _correlation_lines(covariance: Floats, names: list[str]) -> list[str]:
    """The lower triangle, with dots above it."""
    deviations = np.sqrt(np.diag(covariance))
    with np.errstate(invalid="ignore"):
        correlations = covariance / np.outer(deviations, deviations)
    cells = (["."] * j + format_numbers(correlations[j:, j], 5) for j in range(len(names)))
    return table_lines(names, zip(names, cells, strict=True))
