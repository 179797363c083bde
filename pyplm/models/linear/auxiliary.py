"""Pooled regressions on columns derived from a fit, as full models that `vcov=` functions take."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import checked
from pyplm.arrays import Floats, Ints, side_by_side
from pyplm.errors import PlmError
from pyplm.formula.design import build_design
from pyplm.formula.formula import Formula
from pyplm.formula.values import Value
from pyplm.models.linear.regress import regress
from pyplm.models.linear.result import PlmModel
from pyplm.models.linear.specification import Specification
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.linalg import sum_of_squares
from pyplm.results.estimates import Estimates
from pyplm.results.tables import NamedVector
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import spell_name


def pooled_regression(
    parent: Sample,
    y: Floats,
    x: dict[str, Floats],
    rows: Ints | None = None,
    intercept: bool = True,
) -> PlmModel:
    """Regress y on named columns, on the `rows` of a sample. Collinear columns go in silence."""
    index = parent.index if rows is None else parent.index.take(rows)
    in_panel = parent.rows if rows is None else rows if parent.rows is None else parent.rows[rows]
    terms = n.Additive(n.Number(float(intercept)), tuple(("+", n.Name(name)) for name in x))
    formula = Formula(n.Name(".y"), (terms,), parent.formula.variables)
    values: dict[str, Value] = {".y": y, **{spell_name(name): column for name, column in x.items()}}
    design = build_design(formula.terms()[0], values, len(y))
    sample = Sample(formula, parent.data, in_panel, index, values, (design,), None, None, {})
    transformer = Transformer(index, "individual")
    fit = regress(sample, transformer, "pooling")
    df = len(y) - len(fit.names)
    if df <= 0:
        raise PlmError(
            f"The auxiliary regression has {len(fit.names)} coefficients and only {len(y)} rows."
        )
    return PlmModel(
        estimates=Estimates(
            fit.names, fit.coefficients, fit.unscaled * sum_of_squares(fit.residuals) / df
        ),
        formula=formula,
        df_residual=df,
        sample=sample,
        errors=fit.residuals,
        specification=Specification.of("pooling"),
        transformer=transformer,
        fit=fit,
    )


def _syntactic_names(names: tuple[str, ...]) -> list[str]:
    """R's make.names(), through which plm passes this model's labels."""
    made: list[str] = []
    for name in names:
        plain = re.sub(r"[^\w.]", ".", name if name[0].isalpha() or name[0] == "." else f"X{name}")
        made.append(
            next(c for j in range(len(names)) if (c := plain + f".{j}" * bool(j)) not in made)
        )
    return made


@checked
def within_intercept(object: PlmModel, vcov: Any = None, return_model: bool = False) -> Any:
    """The overall intercept of a within model, mean(y) - mean(x)'b, as Stata and gretl report it.

    The standard error is the result's ``attrs["se"]``; `vcov` is a function that makes it robust.
    With `return_model`, the pooled regression on demeaned data plus overall means is returned.

    Examples
    --------
    >>> within_intercept(plm("inv ~ value + capital", data("Grunfeld")))
    (overall_intercept)
              -58.74394
    """
    if not isinstance(object, PlmModel) or object.specification.model != "within":
        raise PlmError('within_intercept needs a model fitted by plm() with model="within".')
    if object.instrumented or object.sample.weights is not None or object.restrictions:
        raise PlmError(
            "within_intercept is not available with instruments, weights or restrictions."
        )
    if vcov is not None and not callable(vcov):
        raise PlmError("The vcov of within_intercept must be a function, such as vcovHC.")
    sample, names = object.sample, object.fit.names
    levels = side_by_side(sample.y_less_offset, sample.design.columns(names))
    y, *x = (object.transformer(levels, "within") + levels.mean(axis=0)).T
    pooled = pooled_regression(sample, y, dict(zip(_syntactic_names(names), x, strict=True)))
    covariance = pooled.estimates.covariance * pooled.df_residual / (object.df_residual or np.nan)
    pooled = replace(pooled, estimates=replace(pooled.estimates, covariance=covariance))
    if return_model:
        return pooled
    result = NamedVector(pooled.estimates.values[:1].copy(), pd.Index(["(overall_intercept)"]))
    result.attrs["se"] = float(pooled.estimates_with(vcov).standard_errors()[0])
    return result
