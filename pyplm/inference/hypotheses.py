"""car's tools for functions of the coefficients: linear hypotheses and the delta method."""

import math
from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import as_list, checked, match_arg
from pyplm.arrays import Floats
from pyplm.callers import user_variables
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula.design import INTERCEPT
from pyplm.inference.coefficients import degrees_of_freedom, require_model
from pyplm.inference.expressions import CoefficientScope
from pyplm.models.base import Model
from pyplm.models.linear.estimate import restriction
from pyplm.numerics.distributions import chisq_tail, f_tail
from pyplm.numerics.linalg import quadratic_form
from pyplm.printing.numbers import format_number
from pyplm.results.anova import AnovaTable
from pyplm.results.estimates import Estimates
from pyplm.results.tables import CoefficientTable
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse, spell_name

_NO_VARIANCE = 1e-12


@checked
def linearHypothesis(
    model: Model,
    hypothesis_matrix: Any,
    rhs: Any = None,
    test: str = "Chisq",
    vcov: Any = None,
    singular_ok: bool = False,
    *,
    suppress_vcov_msg: bool = False,
    error_df: float | None = None,
    vcov_: Any = None,
) -> pd.DataFrame:
    """car's Wald test of R b = q: (R b - q)' (R V R')^-1 (R b - q).

    Parameters
    ----------
    hypothesis_matrix : str, list of str, or matrix
        Equations in the coefficients' names, whose right side is 0 if left out; or R.
    rhs : vector, optional
        q, when the equations do not give it.
    test : {"Chisq", "F"}
        F is the statistic over the number of restrictions, on the residual degrees of freedom or
        `error_df`.
    vcov, vcov_ : matrix or function, optional
        V, by default the model's own.
    singular_ok : bool
        Taken for car's sake. A collinear regressor has no coefficient here, so none is missing.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> linearHypothesis(m, "3 * value = capital")
    Linear hypothesis test
    <BLANKLINE>
    Hypothesis:
    3 value - capital = 0
    <BLANKLINE>
    Model 1: restricted model
    Model 2: inv ~ value + capital
    <BLANKLINE>
      Res.Df Df Chisq Pr(>Chisq)
    1    189
    2    188  1 0.203     0.6523
    """
    test = match_arg(test, ["Chisq", "F"], "test")
    vcov = vcov if vcov_ is None else vcov_
    estimates = require_model(model, "linearHypothesis()").estimates_with(vcov)
    matrix, target = _restrictions(model, hypothesis_matrix, rhs)
    statistic, count = _wald(estimates, matrix, target), len(target)
    df = degrees_of_freedom(model, error_df)
    if test == "F" and df is not None:
        statistic /= count
        p_value = f_tail(statistic, count, df)
    else:
        if test == "F":
            warn("This model has no residual degrees of freedom, so the test is chi-squared.")
        test, p_value = "Chisq", chisq_tail(statistic, count)
    columns = {} if df is None else {"Res.Df": [df + count, df]}
    for name, value in (("Df", count), (test, statistic), (f"Pr(>{test})", p_value)):
        columns[name] = [math.nan, value]
    noted = vcov is not None and not suppress_vcov_msg
    heading = [
        *["Linear hypothesis test", "", "Hypothesis:"],
        *(_equation(row, q, estimates.names) for row, q in zip(matrix, target, strict=True)),
        *["", "Model 1: restricted model", f"Model 2: {model.formula!r}", ""],
        *["Note: Coefficient covariance matrix supplied.", ""] * noted,
    ]
    return AnovaTable.from_columns(columns, heading)


def _wald(estimates: Estimates, matrix: Floats, target: Floats) -> float:
    covariance = matrix @ estimates.covariance @ matrix.T
    before_cancelling = matrix**2 @ np.abs(np.diag(estimates.covariance))
    if (np.abs(np.diag(covariance)) <= _NO_VARIANCE * before_cancelling).any():
        raise PlmError("A tested combination has no variance. Does the model already impose it?")
    gap = matrix @ estimates.values - target
    return quadratic_form(gap, covariance, "The covariance of the tested combinations")


def _places(model: Model) -> dict[str, int]:
    """The coefficients by name, then by the other names that they go by."""
    places = {name: place for place, name in enumerate(model.estimates.names)}
    aliases = {"Intercept": places[INTERCEPT]} if INTERCEPT in places else {}
    shown = model.coefficients
    if isinstance(shown, pd.Series) and len(shown) == len(places):
        # A system shows its coefficients without their equation, which serves if unambiguous.
        once = ~shown.index.duplicated(keep=False)
        aliases |= {str(label): place for place, label in enumerate(shown.index) if once[place]}
    return places | {alias: place for alias, place in aliases.items() if alias not in places}


def _restrictions(model: Model, hypotheses: Any, rhs: Any) -> tuple[Floats, Floats]:
    """R and q, from equations or from a matrix."""
    names = model.estimates.names
    texts = [] if isinstance(hypotheses, pd.DataFrame) else as_list(hypotheses)
    if texts and all(isinstance(text, str) for text in texts):
        scope = CoefficientScope(_places(model), np.zeros(len(names)), {})
        rows = [_row(text, scope, rhs is not None) for text in texts]
        hypotheses, constants = np.array([r for r, _ in rows]), np.array([q for _, q in rows])
    else:
        constants = np.zeros(1)
    called = ("hypothesis_matrix", "rhs")
    matrix, target = restriction(hypotheses, None, names, called)
    if rhs is not None:
        values = as_list(rhs)
        recycled = values * len(matrix) if len(values) == 1 else values
        target = restriction(matrix, recycled, names, called)[1]
    return matrix, target + constants


def _row(text: str, scope: CoefficientScope, has_rhs: bool) -> tuple[Floats, float]:
    """One equation's row of R, and its constant."""
    match node := scope.parse(text):
        case n.Binary("=" | "==", left, right):
            if has_rhs:
                raise PlmError(f"The hypothesis '{text}' has a right side, so leave out rhs.")
            gap = scope.evaluate(left).plus(scope.evaluate(right), "-")
        case _:
            gap = scope.evaluate(node)
    if gap.degree > 1:
        raise PlmError(f"The hypothesis '{text}' is not linear. deltaMethod takes such functions.")
    if not gap.gradient.any():
        raise PlmError(f"The hypothesis '{text}' restricts no coefficient.")
    return gap.gradient, -gap.value


def _equation(row: Floats, target: float, names: Sequence[str]) -> str:
    """A restriction with car's spacing."""
    terms = []
    for place in np.flatnonzero(row).tolist():
        size = "" if abs(row[place]) == 1 else f"{format_number(abs(row[place]), 15)} "
        terms.append(f"{'  + ' if row[place] > 0 else ' - '}{size}{names[place]}")
    left = "".join(terms).removeprefix("  + ").lstrip()
    return f"{left} = {'- ' * bool(target < 0)}{format_number(abs(target), 15)}"


@checked
def deltaMethod(
    object: Any,
    g: str,
    vcov: Any = None,
    func: str | None = None,
    constants: Mapping[str, float] | None = None,
    level: float = 0.95,
    rhs: float | None = None,
    *,
    parameterNames: Sequence[str] | None = None,
    vcov_: Any = None,
) -> pd.DataFrame:
    """car's estimate of a function g(b), with the standard error sqrt(g' V g) from its gradient.

    Parameters
    ----------
    object : model, or named estimates together with `vcov`
    g : str
        Arithmetic in the coefficients' names, with functions such as exp, log, sqrt and pnorm.
        Other names are `constants` or the caller's numbers.
    vcov, vcov_ : matrix or function, optional
        V, by default the model's own.
    func : str, optional
        The label of the result's row.
    level : float
        Of the interval, which is from the normal law.
    rhs : float, optional
        Adds a z test that the function has this value.
    parameterNames : list of str, optional
        Other names for the coefficients, in their order.

    Examples
    --------
    >>> m = plm("inv ~ lag(inv) + value", data("Grunfeld"))
    >>> deltaMethod(m, "value / (1 - lag(inv))").round(3)
                            Estimate     SE  2.5 %  97.5 %
    value/(1 - `lag(inv)`)     1.446  0.717  0.041   2.851
    """
    if not isinstance(g, str):
        raise PlmError(f'g is a string such as "a / (1 - b)", not a {type(g).__name__}.')
    estimates, places = _subject(object, vcov if vcov_ is None else vcov_, parameterNames)
    if not isinstance(constants, Mapping | None):
        raise PlmError('constants is a dict of numbers by name, such as {"T": 10}.')
    known = ChainMap(dict(constants or {}), {"pi": math.pi}, dict(user_variables()))
    scope = CoefficientScope(places, estimates.values, known)
    tangent = scope.evaluate(node := scope.parse(g))
    if not np.isfinite([tangent.value, *tangent.gradient]).all():
        raise PlmError(f"'{g}' or its gradient is not finite at the estimates.")
    variance = tangent.gradient @ estimates.covariance @ tangent.gradient
    label = func or deparse(node).replace(spell_name(INTERCEPT), "Intercept")
    result = Estimates((label,), np.array([tangent.value]), np.array([[variance]]))
    table = result.intervals(level, None)
    table.insert(0, "SE", result.standard_errors())
    table.insert(0, "Estimate", result.values)
    if rhs is not None:
        if not isinstance(rhs, int | float | np.number):
            raise PlmError(f"rhs must be a number, not {rhs!r}.")
        shifted = Estimates(result.names, result.values - rhs, result.covariance)
        table = table.assign(Hypothesis=float(rhs)).join(shifted.table(None, " ").iloc[:, 2:])
    return CoefficientTable.of(table)


def _subject(object: Any, vcov: Any, renamed: Any) -> tuple[Estimates, dict[str, int]]:
    """The estimates of a model or of a named vector, and the place that each name means."""
    if isinstance(object, pd.Series | Mapping):
        if vcov is None or callable(vcov):
            raise PlmError("deltaMethod() of named estimates needs their covariance matrix, vcov.")
        vector = pd.Series(object)
        if not pd.api.types.is_numeric_dtype(vector):
            raise PlmError("The estimates given to deltaMethod() must be numbers.")
        names = tuple(map(str, vector.index))
        estimates = Estimates(
            names, vector.to_numpy(float, copy=True), np.empty(0)
        ).with_covariance(vcov)
        places = {name: place for place, name in enumerate(names)}
    else:
        estimates = require_model(object, "deltaMethod()").estimates_with(vcov)
        places = _places(object)
    if renamed is not None:
        places = {str(name): place for place, name in enumerate(as_list(renamed))}
    if len(set(places.values())) != len(estimates.names):
        raise PlmError(
            f"Each of the {len(estimates.names)} coefficients needs a name of its own, and the "
            f"names are {quoted(places)}."
        )
    return estimates, places
