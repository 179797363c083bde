"""A sample's response and regressors under any of plm's transformations, labelled for the user."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from pyplm.arguments import checked, match_arg, whole_number
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.models.linear.specification import EFFECTS
from pyplm.models.linear.transform import TRANSFORMATIONS, Transformer
from pyplm.models.sample import Sample, build_sample
from pyplm.panel.frame import as_pdata_frame, as_pseries, pdata_frame


@dataclass(frozen=True, eq=False)
class View:
    """One transformation of one sample. Calling it transforms columns."""

    sample: Sample
    transformer: Transformer
    model: str

    def changed(self, model: str | None, effect: str | None) -> "View":
        transformer = self.transformer
        if effect is not None:
            transformer = replace(
                transformer, effect=match_arg(effect, [*EFFECTS, "group"], "effect")
            )
        return View(
            self.sample, transformer, match_arg(model or self.model, TRANSFORMATIONS, "model")
        )

    def __call__(self, x: Floats) -> Floats:
        return self.transformer(x, self.model)

    def labelled(self, values: Floats, names: list[str] | None = None) -> Any:
        """A vector, or a matrix with these column names, on the transformed rows."""
        if self.model == "between":
            levels = self.transformer.groups.levels
            return (
                pd.DataFrame(values, levels, names)
                if values.ndim == 2
                else pd.Series(values, levels, copy=True)
            )
        index = self.sample.index
        index = index.take(self.transformer.pairs[0]) if self.model == "fd" else index
        return (
            as_pdata_frame(values, index, names) if values.ndim == 2 else as_pseries(values, index)
        )

    def response(self) -> Any:
        return self.labelled(self(self.sample.y))

    def matrix(self, rhs: int, cstcovar_rm: str | None) -> pd.DataFrame:
        designs = self.sample.designs
        if whole_number(rhs, "rhs", 1) > len(designs):
            raise PlmError(f"rhs={rhs}, but the formula has {len(designs)} part(s).")
        drop = match_arg(
            cstcovar_rm or "none", ["none", "intercept", "covariates", "all"], "cstcovar_rm"
        )
        constants = drop in ("covariates", "all") or self.model == "fd"
        columns = self.transformer.columns(designs[int(rhs) - 1], self.model, constants)
        matrix: pd.DataFrame = self.labelled(columns.matrix, list(columns.names))
        return matrix.drop(columns=INTERCEPT, errors="ignore") if drop == "intercept" else matrix


class ModelFrame(pdata_frame):
    """A formula's variables, which `model_matrix` and `pmodel_response` can transform.

    Anything computed from it is an ordinary pdata_frame.
    """

    _metadata = [*pdata_frame._metadata, "_view"]  # noqa: RUF012
    _view: View

    @staticmethod
    def of(data: Any, formula: Any) -> "ModelFrame":
        sample = build_sample(formula, data, max_parts=3, offsets=True)
        variables, frame = sample.frame(), ModelFrame.__new__(ModelFrame)
        pd.DataFrame.__init__(frame, variables)  # type: ignore[call-arg]
        frame._layout = variables._layout
        frame._view = View(sample, Transformer(sample.index, "individual"), "pooling")
        return frame

    @checked
    def pmodel_response(self, model: str = "pooling", effect: str = "individual") -> Any:
        return self._view.changed(model, effect).response()

    @checked
    def model_matrix(
        self,
        model: str = "pooling",
        effect: str = "individual",
        rhs: int = 1,
        cstcovar_rm: str | None = None,
    ) -> pd.DataFrame:
        return self._view.changed(model, effect).matrix(rhs, cstcovar_rm)
