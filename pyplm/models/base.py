"""What every fitted model is and can do."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats, Ints
from pyplm.callers import name_of
from pyplm.errors import PlmError
from pyplm.formula.formula import Formula
from pyplm.models.call import Call
from pyplm.models.newdata import NewRows
from pyplm.models.sample import Sample
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.frame import as_pseries, pdata_frame, pseries
from pyplm.panel.index import PanelIndex
from pyplm.printing.display import Printed
from pyplm.printing.tables import vector_lines
from pyplm.results.estimates import Estimates, labelled_covariance
from pyplm.results.maketables import MaketablesHooks
from pyplm.results.tables import coefficient_html
from pyplm.rlang.deparse import deparse
from pyplm.settings import current_quirks, options


@dataclass(frozen=True, eq=False)
class Regression:
    """All that a sandwich covariance needs: bread . meat(regressors, residuals) . bread.

    `index` belongs to these rows, and `rows` are their places in `sample` (None if they are all of
    it), where cluster columns are looked up.
    """

    names: tuple[str, ...]
    regressors: Floats
    residuals: Floats
    bread: Floats
    index: PanelIndex
    sample: Sample
    rows: Ints | None = None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model(Printed, MaketablesHooks):
    """A fitted model. It is immutable: every field that is a pandas object is a fresh copy.

    What is a field of R's object is an attribute, and the other generics are methods.
    """

    wald_name: ClassVar[str] = "Chisq"
    """What `pwaldtest` calls its statistic."""

    estimates: Estimates
    formula: Any
    df_residual: int | None
    call: Call | None = None
    quirks: str = field(default_factory=current_quirks)
    auxiliary: Estimates | None = None
    """Estimates that R keeps apart from the coefficients, and that tables list after them."""

    @property
    def coefficients(self) -> Any:
        return self.estimates.series()

    @property
    def vcov(self) -> Any:
        return labelled_covariance(self.estimates.covariance, self.estimates.names)

    @property
    def title(self) -> str:
        """The kind of model in a few words, for messages and tables."""
        return self.call.estimator.__name__ if self.call else type(self).__name__

    @property
    def response_name(self) -> str:
        response = self.formula.response if isinstance(self.formula, Formula) else None
        return "" if response is None else deparse(response)

    @property
    def test_df(self) -> int | None:
        """The degrees of freedom of the summary's t tests; None when they are z tests."""
        return None

    @property
    def swept_effects(self) -> tuple[str, ...]:
        """The variables whose fixed effects the model has, for tables."""
        return ()

    def coef(self) -> Any:
        return self.coefficients

    def nobs(self) -> int:
        raise NotImplementedError

    def statistics(self) -> dict[str, float]:
        """Measures of the whole fit, under broom's names."""
        df = {} if self.df_residual is None else {"df.residual": self.df_residual}
        return df | {"nobs": self.nobs()}

    def measures(self) -> dict[str, float]:
        """The statistics and, if the model has a likelihood, logLik, AIC and BIC."""
        measures = self.statistics()
        if hasattr(self, "logLik"):
            with suppress(PlmError):
                value = self.logLik()
                measures |= {"logLik": float(value), "AIC": value.aic(), "BIC": value.bic()}
        return measures

    def estimates_with(self, vcov: Any) -> Estimates:
        """The estimates under a user's `vcov`: None, a matrix, or a function of the model."""
        if vcov is None:
            return self.estimates
        return self.estimates.with_covariance(vcov(self) if callable(vcov) else vcov)

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        """The coefficients that `pwaldtest` tests."""
        if param is not None:
            raise PlmError("param= is for pgmm models.")
        return self.estimates_with(vcov).slopes()

    @checked
    def confint(self, parm: Any = None, level: float = 0.95, vcov: Any = None) -> pd.DataFrame:
        estimates = self.estimates_with(vcov)
        return (estimates if parm is None else estimates.select(parm)).intervals(level, None)

    def summary(self, *args: Any, **kwargs: Any) -> Any:
        raise NotImplementedError

    def regression(self) -> Regression:
        """The record from which robust covariances are computed."""
        raise PlmError(f"Robust covariances are not defined for this model ({self.title}).")

    def _column_names(self) -> list[str]:
        return []

    def update(self, formula: Any = None, **changes: Any) -> Any:
        """Refit with a changed formula or arguments, from the data as it was at the fit."""
        if self.call is None:
            raise PlmError("This model was derived from another one, and cannot be updated.")
        if isinstance(formula, str | Formula) and isinstance(self.formula, Formula):
            columns = self._column_names()
            formula = self.formula.with_dot_written_out(columns).updated(
                Formula.of(formula, columns)
            )
        if formula is not None:
            changes["formula"] = formula
        with options(quirks="fixed" if self.quirks == "fixed" else None):
            return self.call.repeated(changes)

    def call_lines(self) -> list[str]:
        """The "Call:" block of a summary, between blank lines."""
        return ["", "Call:", *(self.call.lines() if self.call else [str(self.formula)]), ""]

    def lines(self) -> list[str]:
        first, *rest = repr(self.formula).splitlines()
        coefficients = vector_lines(self.estimates.names, self.estimates.values, 5)
        return ["", f"Model Formula: {first}", *rest, "", "Coefficients:", *coefficients, ""]

    def _repr_html_(self) -> str:
        table = self.estimates.series().to_frame("Estimate")
        return coefficient_html(table, f"{self.title}: {self.formula}")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelModel(Model):
    """A model that keeps its estimation sample, and has a residual for each of its rows."""

    sample: Sample
    errors: Floats
    """The residuals as an array."""

    @property
    def panel_index(self) -> PanelIndex:
        return self.sample.index

    @property
    def model(self) -> pdata_frame:
        """R's model frame: the variables of the formula on the rows in use."""
        return self.sample.frame()

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return within_effects(getattr(self, "args", {}), *self.sample.index.names[:2])

    @property
    def error_rows(self) -> Ints | None:
        """The rows of the sample that have a residual, if not all do."""
        return None

    @property
    def error_index(self) -> PanelIndex:
        rows = self.error_rows
        return self.sample.index if rows is None else self.sample.index.take(rows)

    def labelled(self, values: Floats) -> "pd.Series[float] | pseries":
        """Values that line up with the residuals, as users get them."""
        return as_pseries(values, self.error_index)

    @property
    def residuals(self) -> Any:
        return self.labelled(self.errors)

    def nobs(self) -> int:
        return len(self.errors)

    def deviance(self) -> float:
        return sum_of_squares(self.errors)

    def fitted(self) -> Any:
        return self.labelled(self.sample.y - self.errors)

    def linear_predictor(self, new: NewRows) -> Floats:
        """x'b on new rows, plus any offset."""
        shared = self.estimates.select([n for n in self.estimates.names if n in new.design.names])
        return new.design.columns(shared.names) @ shared.values + (
            0.0 if new.offset is None else new.offset
        )

    def predict(self, newdata: Any = None) -> Any:
        if newdata is None:
            return self.fitted()
        new = NewRows.of(self.sample, newdata)
        return new.labelled(self.linear_predictor(new))

    def _column_names(self) -> list[str]:
        return self.sample.data.names


def within_effects(args: dict[str, Any], individual: str, time: str) -> tuple[str, ...]:
    """The index variables whose effects a model with these `args` sweeps out."""
    names = {"individual": (individual,), "time": (time,), "twoways": (individual, time)}
    return names.get(args.get("effect", "individual"), ()) if args.get("model") == "within" else ()


def vcov_name(vcov: Any) -> str | None:
    """How output refers to a supplied covariance."""
    return None if vcov is None else name_of(vcov, "function" if callable(vcov) else "matrix")
