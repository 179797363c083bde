"""pgmm(): from the call to the equations, the instruments and the fit."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import frozen
from pyplm.errors import PlmError, warn
from pyplm.formula.evaluate import Scope
from pyplm.formula.formula import Formula
from pyplm.models.call import estimator
from pyplm.models.dynamic.equations import Equations, Layout
from pyplm.models.dynamic.instruments import build_instruments
from pyplm.models.dynamic.moments import Gmm, estimate, rank
from pyplm.models.dynamic.result import STEPS, TRANSFORMATIONS, PgmmModel
from pyplm.models.dynamic.terms import DynamicTerms
from pyplm.models.sample import build_sample
from pyplm.panel.data import PanelData
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates
from pyplm.rlang import nodes as n

_FIRST_STEP_MATRICES = {"d": ("G", "I"), "ld": ("full", "GI")}


@estimator
def pgmm(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: str = "twoways",
    model: str = "onestep",
    collapse: Any = False,
    lost_ts: Any = None,
    transformation: str = "d",
    fsm: str | None = None,
    index: IndexSpec = None,
) -> PgmmModel:
    """Difference GMM (Arellano and Bond 1991) and system GMM (Blundell and Bond 1998).

    b = (X'Z A Z'X)^-1 X'Z A Z'y. The first step takes A = (sum Z_i' H Z_i)^-1, and the second
    A = (sum Z_i' e_i e_i' Z_i)^-1 with the first one's residuals.

    Parameters
    ----------
    formula : str
        "y ~ regressors | GMM instruments | ordinary instruments". Without the third part, the
        regressors whose variable is not a GMM instrument are the ordinary instruments.
    effect : {"twoways", "individual"}
        "twoways" adds time dummies.
    model : {"onestep", "twosteps"}
    collapse : bool, list or dict
        One instrument for each lag, and not for each lag and period. A list has a flag for each
        variable of the second part, in its order; a dict has them by name.
    lost_ts : int or two ints
        How many periods at the start have no equation in differences, and none in levels.
    transformation : {"d", "ld"}
        Equations in differences, or in levels and differences.
    fsm : {"G", "I"} for "d", {"full", "GI"} for "ld"
        H. By default it is the covariance that white noise has in these equations. "I" is the
        identity, and "GI" has no covariance between levels and differences.

    Examples
    --------
    >>> m = pgmm("log(emp) ~ lag(log(emp)) + log(wage) | lag(log(emp), 2:99)", data("EmplUK"))
    >>> coef(summary(m)).round(3)
                   Estimate  Std. Error  z-value  Pr(>|z|)
    lag(log(emp))     0.436       0.139    3.130     0.002
    log(wage)        -0.462       0.180   -2.567     0.010
    >>> m.n_instruments
    36
    """
    effect = match_arg(effect, ["twoways", "individual"], "effect")
    model = match_arg(model, STEPS, "model")
    transformation = match_arg(transformation, TRANSFORMATIONS, "transformation")
    fsm = _first_step_matrix(fsm, transformation)
    panel = _in_subset(PanelData.of(data, index), subset)
    formula = Formula.of(formula, panel)
    scope = Scope(panel, formula.variables)
    terms = DynamicTerms.of(formula, scope, collapse)
    sample = build_sample(replace(formula, parts=formula.parts[:1]), panel, na_action=na_action)
    lost, lost_in_levels = terms.lost_periods(lost_ts)
    layout = Layout.of(panel.index, lost, lost_in_levels if transformation == "ld" else None)
    equations = Equations.of(sample, layout, effect == "twoways")
    z = build_instruments(terms, equations, sample, scope)
    truncates = cache(Quirk.GMM_TRUNCATED_INVERSE.applies)  # One warning for both steps.
    gmm = estimate(equations, z, fsm, model == "twosteps", truncates)
    independent = rank(z.gram(np.eye(len(layout.periods))))
    _warn_of_many_instruments(gmm, independent)
    rows, errors = equations.on_rows(gmm.last.residuals, sample, in_levels=False)
    return PgmmModel(
        estimates=Estimates(equations.names, gmm.last.coefficients, gmm.robust),
        formula=formula,
        df_residual=None,
        sample=sample,
        errors=frozen(errors),
        gmm=gmm,
        args={"model": model, "effect": effect, "transformation": transformation, "fsm": fsm},
        n_instruments=independent,
        differenced_rows=rows,
    )


def _first_step_matrix(fsm: str | None, transformation: str) -> str:
    choices = _FIRST_STEP_MATRICES[transformation]
    if fsm is not None and fsm not in choices:
        raise PlmError(
            f'With transformation="{transformation}", fsm is "{choices[0]}" or "{choices[1]}", '
            f"not {fsm!r}."
        )
    return fsm or choices[0]


def _in_subset(panel: PanelData, subset: Any) -> PanelData:
    """The rows outside the subset give neither equations, nor lags, nor instruments."""
    if subset is None:
        return panel
    never_missing = Formula(n.Name(panel.index.id.name), (n.Number(1),))
    rows = build_sample(never_missing, panel, subset=subset).rows
    return panel if rows is None or Quirk.GMM_SUBSET.applies() else panel.take(rows)


def _warn_of_many_instruments(gmm: Gmm, instruments: int) -> None:
    individuals = gmm.equations.individuals
    if instruments > individuals:
        cause = f"The {instruments} instruments outnumber the {individuals} individuals"
    elif gmm.second_weights.rank < instruments:
        cause = "Some periods have too few individuals for their instruments"
    else:
        return
    warn(
        f"{cause}, so the second step's weighting matrix is singular and a generalized inverse is "
        "used. Two-step estimates and Sargan's test are then unreliable. Limit the lags, as in "
        "lag(y, 2:4), or use collapse=True."
    )
