"""The result of a maximum-likelihood fit, which prints as R's maxLik objects do."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.limited.families import Family
from pyplm.models.limited.latent import Ordered
from pyplm.models.limited.likelihood import Likelihood
from pyplm.models.limited.normal_effects import RandomEffect
from pyplm.models.newdata import NewRows
from pyplm.models.summary import Summary
from pyplm.numerics.maximise import Maximum
from pyplm.printing.numbers import format_number
from pyplm.results.estimates import Estimates
from pyplm.results.loglik import LogLik
from pyplm.results.tables import CoefficientTable, table_body

_FORMS = {
    "random": "Random-effects",
    "pooling": "Pooled",
    "within": "Fixed-effects",
    "between": "Between",
}
_RULE = "-" * 44


def model_title(family: Family, model: str) -> str:
    name = {"binomial": family.link, "ordinal": f"ordered {family.link}"}.get(family.family)
    return f"{_FORMS[model]} {name or family.family} model"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LikelihoodModel(PanelModel):
    """The result of `pglm`, and of `pldv` in levels.

    `coefficients` holds the slopes and then the family's other parameters. `fitted` is the expected
    response, and `residuals` the response less it.
    """

    family: Family
    form: str
    effect: str
    likelihood: Likelihood
    search: Maximum
    categories: tuple[str, ...] = ()

    @property
    def args(self) -> dict[str, Any]:
        return {"model": self.form, "effect": self.effect}

    @property
    def title(self) -> str:
        return model_title(self.family, self.form)

    @property
    def converged(self) -> bool:
        return self.search.converged

    @property
    def iterations(self) -> int:
        return self.search.iterations

    @property
    def estimate(self) -> Any:
        """maxLik's name for the coefficients."""
        return self.coefficients

    @property
    def maximum(self) -> float:
        """maxLik's name for the log-likelihood."""
        return self.search.value

    def logLik(self) -> LogLik:
        return LogLik(self.maximum, len(self.estimates.names), self.nobs())

    def deviance(self) -> float:
        raise PlmError(f"deviance() is not defined for this model ({self.title}). Use logLik().")

    @property
    def _regressors(self) -> tuple[str, ...]:
        return self.estimates.names[: len(self.estimates.names) - len(self.likelihood.parameters)]

    def tested_jointly(self, vcov: Any, param: str | None) -> Estimates:
        slopes = super().tested_jointly(vcov, param)
        return slopes.select([name for name in slopes.names if name in self._regressors])

    def fitted(self) -> Any:
        return self.predict()

    @checked
    def predict(self, newdata: Any = None, type: str = "response") -> Any:
        """The expected "response", the index x'b ("link"), or each ordered category's "probs"."""
        type = match_arg(type, ["link", "response", "probs"], "type")
        if newdata is not None and type != "link" and self.form == "within":
            raise PlmError(
                "A fixed-effects model does not estimate its effects, so with newdata it can only "
                'predict type="link".'
            )
        rows = self.sample if newdata is None else NewRows.of(self.sample, newdata)
        labelled = rows.labelled if isinstance(rows, NewRows) else self.labelled
        size, values = len(self._regressors), self.estimates.values
        index = rows.design.columns(self._regressors) @ values[:size]
        index += 0.0 if rows.offset is None else rows.offset
        if type == "probs":
            columns = [labelled(p) for p in self._probabilities(index, values[size:]).T]
            table = {name: p.to_numpy() for name, p in zip(self.categories, columns, strict=True)}
            return pd.DataFrame(table, columns[0].index)
        return labelled(index if type == "link" else self.likelihood.mean(index, values[size:]))

    def _probabilities(self, index: Floats, extra: Floats) -> Floats:
        likelihood, sd = self.likelihood, 0.0
        if isinstance(likelihood, RandomEffect):
            sd, extra, likelihood = likelihood.effect_sd(extra), extra[:-1], likelihood.pooled
        if not isinstance(likelihood, Ordered):
            raise PlmError('type="probs" is for the ordinal family. Use type="response".')
        return likelihood.probabilities(index, extra, sd)

    @checked
    def summary(self, vcov: Any = None) -> "LikelihoodSummary":
        return LikelihoodSummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )

    def search_lines(self) -> list[str]:
        outcome = "0: successful convergence" if self.converged else "4: no convergence"
        return [
            "Maximum Likelihood estimation",
            f"BFGS and Newton-Raphson maximisation, {self.iterations} iterations",
            f"Return code {outcome}",
        ]

    def lines(self) -> list[str]:
        values = self.estimates.values
        return [
            *self.search_lines(),
            f"Log-Likelihood: {format_number(self.maximum)} ({len(values)} free parameter(s))",
            f"Estimate(s): {' '.join(map(format_number, values))}",
        ]


class LikelihoodSummary(Summary[LikelihoodModel]):
    """maxLik calls the statistics t values, but their p-values are normal ones."""

    @property
    def CoefTable(self) -> pd.DataFrame:
        columns = ["Estimate", "Std. error", "t value", "Pr(> t)"]
        return CoefficientTable.of(self.estimates.table(None).set_axis(columns, axis=1))

    @property
    def estimate(self) -> pd.DataFrame:
        return self.CoefTable

    @property
    def loglik(self) -> float:
        return self.fit.maximum

    def lines(self) -> list[str]:
        return [
            _RULE,
            *self.fit.search_lines(),
            f"Log-Likelihood: {format_number(self.loglik)}",
            f"{len(self.estimates.names)}  free parameters",
            *self.vcov_lines()[1:],
            "Estimates:",
            *table_body(self.CoefTable, 4),
            _RULE,
        ]
