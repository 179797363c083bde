"""The tobit with fixed effects, by Honoré's trimmed differences."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import checked
from pyplm.arrays import Floats, Ints, frozen
from pyplm.errors import PlmError, warn
from pyplm.models.base import PanelModel, Regression, vcov_name
from pyplm.models.limited.regressors import Regressors, starting_values
from pyplm.models.limited.response import require_within
from pyplm.models.limited.separation import separation_by_signs
from pyplm.models.limited.trimming import WHAT, Pairs
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.models.summary import Summary
from pyplm.panel.describe import PanelDimensions
from pyplm.printing.numbers import signif
from pyplm.printing.tables import residual_lines, six_numbers
from pyplm.results.estimates import Estimates
from pyplm.results.tables import table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TrimmedModel(PanelModel):
    """The result of `pldv` in differences. `objective` is the least value of the trimmed loss.

    `fitted` is the trimmed difference of the index, and `residuals` the response's less it.
    """

    df_residual: int
    objfun: str
    truncated: bool
    objective: float
    converged: bool
    sandwich: Regression

    @property
    def args(self) -> dict[str, Any]:
        return {"model": "fd", "effect": "individual"}

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return self.panel_index.names[:1]

    @property
    def title(self) -> str:
        return "Oneway (individual) effect First-Difference Model"

    @property
    def test_df(self) -> int:
        return self.df_residual

    @property
    def error_rows(self) -> Ints | None:
        return self.sandwich.rows

    def regression(self) -> Regression:
        return self.sandwich

    def fitted(self) -> Any:
        return self.labelled(
            Transformer(self.sample.index, "individual")(self.sample.y, "fd") - self.errors
        )

    def predict(self, newdata: Any = None) -> Any:
        if newdata is not None:
            raise PlmError(
                "The trimmed estimators do not estimate the fixed effects, so they cannot predict "
                "newdata."
            )
        return self.fitted()

    @checked
    def summary(self, vcov: Any = None) -> "TrimmedSummary":
        return TrimmedSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )


class TrimmedSummary(Summary[TrimmedModel]):
    """The least loss stands where plm prints an R-squared, which means nothing here."""

    def lines(self) -> list[str]:
        fit = self.fit
        loss = "squares" if fit.objfun == "lsq" else "absolute deviations"
        return [
            fit.title,
            *self.vcov_lines(),
            *fit.call_lines(),
            *PanelDimensions.of(fit.panel_index).lines(),
            f"Observations used in estimation: {fit.nobs()}",
            "",
            "Residuals:",
            *residual_lines(six_numbers(fit.errors)),
            "",
            "Coefficients:",
            *table_body(self.CoefTable),
            "",
            f"Trimmed sum of {loss} ({'truncated' if fit.truncated else 'censored'} sample): "
            f"{signif(fit.objective, 5)}",
        ]


def fit_trimmed(
    sample: Sample, lower: float, objfun: str, truncated: bool, start: Any
) -> TrimmedModel:
    """Pair each row with the individual's previous one, and minimise the trimmed loss."""
    require_within(sample, lower, np.inf)
    transformer = Transformer(sample.index, "individual")
    rows = transformer.pairs[0]
    earlier, later = sample.y[rows - 1] - lower, sample.y[rows] - lower
    regressors = _differences(sample, transformer, earlier, later)
    unit = float(np.sqrt(np.mean((later - earlier) ** 2)))
    x, basis = regressors.matrix, unit * regressors.basis
    pairs = Pairs(x @ basis / unit, earlier / unit, later / unit, objfun == "lsq", truncated)
    if start is None:
        start = regressors.least_squares(later - earlier)
    first = np.linalg.solve(basis, starting_values(start, regressors.names, -1))
    best, converged = pairs.minimum(first)
    if not converged:
        warn(f"{WHAT} did not converge, so its estimates and standard errors are unreliable.")
    d = pairs.x @ best
    bread, scores = basis @ pairs.bread(best) @ basis.T / unit**2, unit * pairs.scores(d)
    influence = (x * scores[:, None]) @ bread
    index = sample.index.take(rows)
    return TrimmedModel(
        estimates=Estimates(regressors.names, basis @ best, influence.T @ influence),
        formula=sample.formula,
        df_residual=len(rows) - len(best),
        sample=sample,
        errors=frozen(unit * pairs.residuals(d)),
        objfun=objfun,
        truncated=truncated,
        objective=pairs.loss(d) * unit ** (1 + pairs.squared),
        converged=converged,
        sandwich=Regression(regressors.names, x, scores, bread, index, sample, rows),
    )


def _differences(
    sample: Sample, transformer: Transformer, earlier: Floats, later: Floats
) -> Regressors:
    """The differenced regressors. A pair that is censored twice says nothing about them."""
    if (earlier == later).all():
        raise PlmError(
            f"No individual has two rows that differ in '{sample.response_name}', so there are no "
            "differences to fit."
        )
    seen = (earlier > 0) | (later > 0)
    columns = transformer.columns(sample.design, "fd", drop_constant=False)
    regressors = Regressors.estimable(sample.design, columns, "fd", seen)
    signs = (earlier == 0).astype(float) - (later == 0)
    direction = separation_by_signs(regressors.matrix[seen], signs[seen])
    regressors.refuse_separation(direction, sample.response_name)
    return regressors
