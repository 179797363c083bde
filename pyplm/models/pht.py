"""plm's older Hausman-Taylor interface, in which the second part lists the exogenous regressors."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from pyplm.arguments import checked, match_arg
from pyplm.arrays import frozen, side_by_side
from pyplm.errors import PlmError, quoted
from pyplm.formula.design import Design
from pyplm.models.call import estimator
from pyplm.models.linear.components import ErrorComponents
from pyplm.models.linear.estimate import error_variance
from pyplm.models.linear.regress import regress, report_dropped
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import EFFECTS, Specification
from pyplm.models.linear.summary import PlmSummary
from pyplm.models.linear.transform import CONSTANT, Transformer
from pyplm.models.sample import Sample, build_sample
from pyplm.numerics.least_squares import two_stage
from pyplm.numerics.linalg import centred_sum_of_squares, sum_of_squares
from pyplm.panel.indexing import IndexSpec
from pyplm.printing.numbers import signif
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates
from pyplm.results.tables import table_body

_METHODS = {"ht": "Hausman-Taylor", "am": "Amemiya-MaCurdy", "bms": "Breusch-Mizon-Schmidt"}
_KINDS = {"xv": "T.V. exo  ", "nv": "T.V. endo ", "xc": "T.I. exo  ", "nc": "T.I. endo "}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PhtModel(PlmModel):
    """The result of `pht`. `varlist` sorts the terms into exogenous (x) or not (n), and varying
    in time (v) or constant (c)."""

    method: str
    varlist: dict[str, list[str]]

    @property
    def args(self) -> dict[str, Any]:
        return {"model": "ht", "effect": "individual", "ht_method": self.method}

    @property
    def title(self) -> str:
        return f"{EFFECTS['individual']} Hausman-Taylor Model"

    @property
    def rescaled(self) -> bool:
        return False

    @checked
    def summary(self, vcov: Any = None) -> "PhtSummary":
        plain = super().summary(vcov)
        return PhtSummary(**{f.name: getattr(plain, f.name) for f in fields(plain) if f.init})


class PhtSummary(PlmSummary):
    """As in plm, the total sum of squares is that of the response before the transformation."""

    def lines(self) -> list[str]:
        fit = self.fit
        assert isinstance(fit, PhtModel)
        assert self.components is not None
        return [
            f"{fit.title} ",
            f"({_METHODS[fit.method]} estimator) ",
            *self.vcov_lines(),
            *fit.call_lines(),
            *(f"{label}: {', '.join(fit.varlist[kind])}" for kind, label in _KINDS.items()),
            *["", *self.dimensions.lines()],
            *["", "Effects:", *self.components.lines()],
            *["", "Residuals:", *self._residual_lines()],
            *["", "Coefficients:", *table_body(self.coefficients), ""],
            f"Total Sum of Squares:    {signif(centred_sum_of_squares(fit.sample.y), 5)}",
            f"Residual Sum of Squares: {signif(self.rss, 5)}",
            *self._test_lines(),
        ]


@estimator
def pht(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    model: str = "ht",
    index: IndexSpec = None,
) -> PhtModel:
    """Random effects that are correlated with some regressors (Hausman and Taylor 1981).

    The second part of the formula lists the regressors that are uncorrelated with the effect.
    The means of those that vary in time are instruments for the time-invariant ones that are not
    listed. `model="am"` (Amemiya and MaCurdy) uses their value in each period instead, and
    `"bms"` (Breusch, Mizon and Schmidt) each period's deviations of all that vary.

    Examples
    --------
    >>> m = pht("lwage ~ wks + exp + sex + ed | wks + sex", data("Wages"), index=595)
    >>> m.varlist
    {'xv': ['wks'], 'nv': ['exp'], 'xc': ['sex'], 'nc': ['ed']}
    """
    method = match_arg(model, _METHODS, "model")
    sample = build_sample(formula, data, index, subset, None, na_action, max_parts=2, offsets=True)
    if len(sample.designs) < 2:
        raise PlmError("The Hausman-Taylor model needs the exogenous regressors, listed after '|'.")
    kinds = _classified(sample)
    if len(kinds["nc"]) > len(kinds["xv"]):
        raise PlmError(
            f"There are too few instruments: the time-invariant endogenous {quoted(kinds['nc'])} "
            "need as many exogenous regressors that vary in time, and there are "
            f"{len(kinds['xv'])}."
        )
    spec = replace(Specification.of("random", random_method="ht"), inst_method=f"pht {method}")
    transformer = Transformer(sample.index, "individual", components=_components(sample))
    fit = regress(sample, transformer, "random", spec.inst_method)
    report_dropped(fit, "random")
    df = len(fit.residuals) - len(fit.names)
    return PhtModel(
        estimates=Estimates(fit.names, fit.coefficients, fit.unscaled * error_variance(fit, df)),
        formula=sample.formula,
        df_residual=df,
        sample=sample,
        errors=frozen(fit.residuals),
        specification=spec,
        transformer=transformer,
        fit=fit,
        method=method,
        varlist={
            kind: _terms_of(sample.designs[kind[0] == "x"], names) for kind, names in kinds.items()
        },
    )


def _classified(sample: Sample) -> dict[str, tuple[str, ...]]:
    """The names of the columns of each of the four kinds."""
    transformer = Transformer(sample.index, "individual")
    regressors, exogenous = (transformer.columns(part, "within") for part in sample.designs)
    listed = sample.designs[1].names
    return {
        "xv": exogenous.names,
        "nv": tuple(name for name in regressors.names if name not in listed),
        "xc": exogenous.constant,
        "nc": tuple(name for name in regressors.constant if name not in listed),
    }


def _terms_of(design: Design, names: tuple[str, ...]) -> list[str]:
    owners = design.assign[design.positions(names)]
    return list(dict.fromkeys(design.terms.labels[owner - 1] for owner in owners))


def _components(sample: Sample) -> ErrorComponents:
    """The within residuals give the idiosyncratic variance. The other comes from regressing the
    fixed effects on what is constant in time, with the exogenous variables as instruments."""
    index, (design, exogenous) = sample.index, sample.designs
    if not 1 < index.id.count < len(index):
        raise PlmError("The Hausman-Taylor model needs several individuals, seen more than once.")
    transformer, ones = Transformer(index, "individual"), np.ones(len(index))
    within = regress(replace(sample, designs=(design,)), transformer, "within")
    effects = transformer(within.level_residuals(sample), "Between")
    invariant = side_by_side(ones, design.columns(within.constant))
    residuals = two_stage(invariant, effects, side_by_side(ones, exogenous.matrix))[0].residuals
    if not within.constant and Quirk.PHT_WITHOUT_INVARIANTS.applies():
        residuals = effects[index.id.first_rows] - effects[index.id.first_rows].mean()
    idios = sum_of_squares(within.residuals) / (len(index) - index.id.count)
    if not idios > CONSTANT**2 * np.var(sample.y_less_offset):
        raise PlmError(f"'{sample.response_name}' does not vary beyond the effects and regressors.")
    individual = (sum_of_squares(residuals) / index.id.count - idios) * np.mean(1 / index.id.sizes)
    return ErrorComponents({"idios": idios, "id": max(individual, 0.0)}, "individual", index)
