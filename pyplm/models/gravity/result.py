"""What the fitted gravity models share: fixed effects, prediction and the summary."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyplm.arguments import checked, match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.models.base import PanelModel, vcov_name
from pyplm.models.gravity.effects import Effects
from pyplm.models.gravity.flows import flow_panel, size_line
from pyplm.models.linear.fixed_effects import FixedEffects
from pyplm.models.newdata import NewRows
from pyplm.models.summary import Summary
from pyplm.panel.data import PanelData
from pyplm.panel.indexing import to_pandas
from pyplm.printing.tables import residual_lines, six_numbers
from pyplm.results.tables import table_body


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GravityModel(PanelModel):
    """`kind` is "within", "random" or "pooling". Residuals and fitted values are in levels.

    `effect_values` holds one solution for the fixed effects of each set, if there are any.
    """

    kind: str
    effects: Effects
    effect_values: tuple[Floats, ...] = ()

    @property
    def args(self) -> dict[str, Any]:
        return {"model": self.kind, "effect": list(self.effects.sets)}

    @property
    def swept_effects(self) -> tuple[str, ...]:
        return tuple(self.effects.sets) if self.effect_values else ()

    @checked
    def fixef(self, effect: str | None = None, type: str = "level") -> FixedEffects:
        """One set's effects, with the first level of every other set at zero."""
        type = match_arg(type, ["level", "dfirst", "dmean"], "type")
        if not self.effect_values:
            raise PlmError(f'fixef needs a model fitted with model="within", not "{self.kind}".')
        name = self.effects.named(effect, self.sample.data)
        others = dict(zip(self.effects.sets, self.effect_values, strict=True))
        values = others.pop(name) + sum(other[0] for other in others.values())
        chosen = self.effects.sets[name]
        labels = chosen.levels
        if type == "dfirst":
            values, labels = values[1:] - values[0], labels[1:]
        elif type == "dmean":
            sizes = chosen.sums(np.ones(len(chosen.groups.codes)))
            values = values - np.average(values, weights=sizes)
        result = FixedEffects(values, index=labels)
        result.type = type
        return result

    def mean_at(self, predictor: Floats) -> Floats:
        """The expected response for x'b plus the fixed effects."""
        return predictor

    @checked
    def predict(self, newdata: Any = None) -> Any:
        """The expected response. It is NaN where the fit has no value for a row's fixed effect."""
        if newdata is None:
            return self.fitted()
        new = self._new_rows(newdata)
        predictor = self.linear_predictor(new)
        for one, values in zip(self.effects.sets.values(), self.effect_values, strict=False):
            factors = {
                name: v.as_factor(new.value(x.node, x.variables))
                for name, x in one.variables.items()
            }
            predictor = predictor + one.look_up(values, factors)
        return new.labelled(self.mean_at(predictor))

    def _new_rows(self, newdata: Any) -> NewRows:
        """With three indices, lags and means have to follow the pair, as they did in the fit."""
        frame, index = to_pandas(newdata), self.sample.index
        if len(index.names) < 3:
            return NewRows.of(self.sample, frame)
        if set(index.names) <= {*frame.columns, *frame.index.names}:
            return NewRows.on(self.sample, flow_panel(frame, index.names))
        return NewRows.on(self.sample, replace(PanelData.of(frame[[]], 1), frame=frame), False)

    def effect_lines(self) -> list[str]:
        """What the summary says of the effects."""
        sizes = (f"{name} ({len(one.levels)})" for name, one in self.effects.sets.items())
        return [f"Fixed effects: {', '.join(sizes)}"] if self.effect_values else []

    def fit_lines(self) -> list[str]:
        """The end of the summary."""
        return []

    @checked
    def summary(self, vcov: Any = None) -> "GravitySummary":
        return GravitySummary(
            fit=self, estimates=self.estimates_with(vcov), vcov_name=vcov_name(vcov)
        )


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ExponentialModel(GravityModel):
    """A model with E(y) = exp(x'b + effects), fitted by iteration."""

    converged: bool
    iterations: int

    def mean_at(self, predictor: Floats) -> Floats:
        return np.exp(predictor)

    def fit_lines(self) -> list[str]:
        outcome = "Converged" if self.converged else "DID NOT CONVERGE"
        return [f"{outcome} in {self.iterations} iterations"]


class GravitySummary(Summary[GravityModel]):
    """`coefficients`, and the fields of the model."""

    def lines(self) -> list[str]:
        return [
            self.fit.title,
            *self.vcov_lines(),
            *self.fit.call_lines(),
            size_line(self.fit.panel_index),
            *self.fit.effect_lines(),
            "",
            "Residuals:",
            *residual_lines(six_numbers(self.fit.errors), 5),
            "",
            "Coefficients:",
            *table_body(self.CoefTable),
            "",
            *self.fit.fit_lines(),
        ]
