"""lmtest's comparisons of nested models: by Wald tests and by likelihood ratios."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import as_list, checked, match_arg, whole_number
from pyplm.errors import PlmError, quoted, suggestion, warn
from pyplm.formula.formula import Formula
from pyplm.generics import logLik
from pyplm.inference.coefficients import require_model
from pyplm.models.base import Model, PanelModel
from pyplm.numerics.distributions import chisq_tail, f_tail
from pyplm.results.anova import AnovaTable
from pyplm.results.htest import HTest, chisq_law
from pyplm.rlang.deparse import deparse
from pyplm.rlang.parser import parse_expression

_ROUNDING = 1e-7


@checked
def waldtest(
    object: Model,
    *others: Any,
    vcov: Any = None,
    test: str = "Chisq",
    name: Callable[[Model], str] | None = None,
) -> AnovaTable:
    """lmtest's Wald tests, b' V^-1 b, of the coefficients by which successive models differ.

    Parameters
    ----------
    *others : model, formula, term labels or term positions
        Each is a fitted model, an update of the one before such as ``". ~ . - x"``, or the terms
        to drop from it. The default is ``". ~ 1"``.
    vcov : matrix or function, optional
        The covariance of the larger model. More than two models need a function.
    test : {"Chisq", "F"}
    name : function, optional
        Describes a model in the heading, instead of its formula.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> waldtest(m, "capital", vcov=vcovHC).loc[2, ["Df", "Chisq"]].round(2).tolist()
    [-1.0, 38.78]
    """
    test = match_arg(test, ["Chisq", "F"], "test")
    models = _chain(require_model(object, "waldtest()"), others)
    if len(models) > 2 and vcov is not None and not callable(vcov):
        raise PlmError("To compare more than two models, vcov must be a function such as vcovHC.")
    rows = [(math.nan,) * 3]
    for before, after in itertools.pairwise(models):
        change = len(after.estimates.names) - len(before.estimates.names)
        small, large = (before, after) if change > 0 else (after, before)
        statistic = large.estimates_with(vcov).select(_extra_coefficients(small, large)).wald()
        if test == "F":
            statistic /= abs(change)
            rows.append((change, statistic, f_tail(statistic, abs(change), _residual_df(large))))
        else:
            rows.append((change, statistic, chisq_tail(statistic, abs(change))))
    columns = dict(zip(["Df", test, f"Pr(>{test})"], zip(*rows, strict=True), strict=True))
    return AnovaTable.from_columns(
        {"Res.Df": [_residual_df(model) for model in models], **columns},
        _heading("Wald test", models, name),
    )


def _extra_coefficients(small: Model, large: Model) -> list[str]:
    if small.title != large.title:
        raise PlmError(
            f"waldtest() compares models of one kind, not '{small.title}' with '{large.title}'."
        )
    if lacking := [name for name in small.estimates.names if name not in large.estimates.names]:
        raise PlmError(f"The models are not nested: the larger one lacks {quoted(lacking)}.")
    if not (extra := [name for name in large.estimates.names if name not in small.estimates.names]):
        raise PlmError("Two successive models have the same coefficients: nothing is tested.")
    return extra


def _residual_df(model: Model) -> int:
    df = model.df_residual
    return model.nobs() - len(model.estimates.names) if df is None else df


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LikelihoodRatioTest(HTest):
    """The test of the last two models. It prints as lmtest's `table`, whose columns it gives."""

    table: AnovaTable

    def __getitem__(self, column: str) -> Any:
        return self.table[column].copy()

    def lines(self) -> list[str]:
        return self.table.lines()


@checked
def lrtest(
    object: Model, *others: Any, name: Callable[[Model], str] | None = None
) -> LikelihoodRatioTest:
    """lmtest's likelihood ratio tests, 2 (logLik1 - logLik0), of successive nested models.

    The models are given as for `waldtest`. The result is the test of the last two, and holds all
    in `table`. The chi-squared p-value is conservative when a variance is tested against zero.

    Examples
    --------
    >>> fe = plm("inv ~ value + capital", data("Grunfeld"))
    >>> test = lrtest(fe, update(fe, model="pooling"))
    >>> round(test.statistic, 2), test.parameter
    (242.04, {'df': 9})
    """
    models = _chain(require_model(object, "lrtest()"), others)
    likelihoods = [logLik(model) for model in models]
    _require_comparable_reml(models)
    rows = [(math.nan,) * 3]
    for before, after in itertools.pairwise(likelihoods):
        change, gain = after.df - before.df, after - before
        if not change:
            raise PlmError(
                f"Two successive models have {after.df} parameters each, so neither is nested in "
                "the other. Compare their AIC or BIC."
            )
        if gain * change < 0 and abs(gain) > _ROUNDING * abs(after):
            warn(
                "The model with more parameters has the lower likelihood, so the models are not "
                "nested or a fit has not converged. The statistic is the absolute value."
            )
        rows.append((change, 2 * abs(gain), chisq_tail(2 * abs(gain), abs(change))))
    columns = dict(zip(["Df", "Chisq", "Pr(>Chisq)"], zip(*rows, strict=True), strict=True))
    table = AnovaTable.from_columns(
        {"#Df": [value.df for value in likelihoods], "LogLik": likelihoods, **columns},
        _heading("Likelihood ratio test", models, name),
    )
    return LikelihoodRatioTest(
        **chisq_law(rows[-1][1], abs(change), "Chisq"),
        method="Likelihood ratio test",
        alternative=None,
        data_name=str(models[-1].formula),
        table=table,
    )


def _require_comparable_reml(models: Sequence[Model]) -> None:
    """A restricted likelihood is that of the residuals, which change with the regressors."""
    kinds = {
        frozenset(model.estimates.names) if getattr(model, "method", None) == "REML" else None
        for model in models
    }
    if len(kinds) > 1:
        raise PlmError(
            "A REML likelihood compares only with another that has the same regressors. Fit the "
            'models with method="ML".'
        )


def _heading(title: str, models: Sequence[Model], name: Callable[[Model], str] | None) -> list[str]:
    width = len(str(len(models)))
    labels = (repr(model.formula) if name is None else name(model) for model in models)
    return [title, "", *(f"Model {i:{width}}: {label}" for i, label in enumerate(labels, 1))]


def _chain(first: Model, others: Sequence[Any]) -> list[Model]:
    """The models to compare, fitted where they are only described, and all on the same rows."""
    models = [first]
    for other in others or [". ~ 1"]:
        model = other if isinstance(other, Model) else _derived(models[-1], other)
        if model.response_name != first.response_name:
            raise PlmError(
                f"The models explain different responses, '{first.response_name}' and "
                f"'{model.response_name}'."
            )
        if model.nobs() != first.nobs():
            raise PlmError(
                f"The models have {first.nobs()} and {model.nobs()} observations. Fit them to the "
                "same rows, or give the larger model and the terms to drop from it."
            )
        models.append(model)
    return models


def _derived(model: Model, change: Any) -> Model:
    """The model under an update or without some terms, kept from gaining rows by it."""
    if not (isinstance(change, Formula) or (isinstance(change, str) and "~" in change)):
        change = ". ~ . - " + " - ".join(_term_labels(model, as_list(change)))
    derived: Model = model.update(change)
    if derived.nobs() > model.nobs() and isinstance(model, PanelModel):
        used = np.zeros(len(model.sample.data.frame), bool)
        used[model.sample.source_rows()] = True
        derived = model.update(change, subset=used)
    return derived


def _term_labels(model: Model, terms: list[Any]) -> list[str]:
    """Terms given by label, or by R's position from 1."""
    if not isinstance(model.formula, Formula):
        raise PlmError('A system has no one list of terms. Give an update such as ". ~ . - x".')
    known = (
        model.sample.design.terms if isinstance(model, PanelModel) else model.formula.terms()[0]
    ).labels
    labels = []
    for term in terms:
        label = deparse(parse_expression(term)) if isinstance(term, str) else term
        if not isinstance(term, str) and whole_number(term, "A term's position", 1) <= len(known):
            label = known[int(term) - 1]
        if label not in known:
            raise PlmError(
                f"The model has no term {term!r}.{suggestion(term, known)} Its terms are "
                f"{quoted(known, 10)}."
            )
        labels.append(label)
    if not labels:
        raise PlmError("There is no term to drop.")
    return labels
