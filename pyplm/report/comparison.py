"""Several models lined up term by term, for a table or a plot."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from pyplm.arguments import as_list
from pyplm.errors import PlmError, quoted, suggestion
from pyplm.formula.design import INTERCEPT
from pyplm.models.base import Model
from pyplm.models.summary import Summary
from pyplm.report.tidy import tidy


@dataclass(frozen=True, eq=False)
class Entry:
    """One model. `terms` is its tidy frame, with the labels to show as row labels."""

    name: str
    subject: Any
    vcov: Any
    terms: pd.DataFrame

    @property
    def model(self) -> Model | None:
        """The fitted model, unless the entry is a bare table of coefficients."""
        subject = self.subject.fit if isinstance(self.subject, Summary) else self.subject
        return subject if isinstance(subject, Model) else None


def line_up(
    models: Any,
    vcov: Any,
    names: Any,
    keep: Any,
    omit: Any,
    labels: Any,
    level: float | None,
    intercept: bool = True,
) -> tuple[list[Entry], list[str]]:
    """The models, and the labels of the chosen terms in order. `level` asks for intervals."""
    names, subjects = _named(models, names)
    vcovs = _covariances(vcov, names)
    frames = [_terms(*parts, level) for parts in zip(names, subjects, vcovs, strict=True)]
    terms = list(dict.fromkeys(term for frame in frames for term in frame.index))
    shown = _labels(labels, _chosen(terms, keep, omit, intercept), terms)
    entries = []
    for name, subject, covariance, frame in zip(names, subjects, vcovs, frames, strict=True):
        frame = frame[frame.index.isin(list(shown))].rename(index=shown)
        if not frame.index.is_unique:
            repeated = frame.index[frame.index.duplicated()]
            raise PlmError(f"Two terms of model {name} have the label {quoted(repeated)}.")
        entries.append(Entry(name, subject, covariance, frame))
    return entries, list(dict.fromkeys(shown.values()))


def one_each(values: Any, count: int, what: str) -> list[Any]:
    """An argument that has a value for each model."""
    items = as_list(values)
    if len(items) != count:
        raise PlmError(f"{what} has {len(items)} value(s), but there are {count} model(s).")
    return items


def _named(models: Any, names: Any) -> tuple[list[str], list[Any]]:
    if isinstance(models, Mapping):
        subjects, default = list(models.values()), list(models)
    else:
        subjects = [models] if isinstance(models, pd.DataFrame | pd.Series) else as_list(models)
        default = [f"({number})" for number in range(1, len(subjects) + 1)]
    if not subjects:
        raise PlmError("models is empty. Give a model, or a list or a dict of them.")
    given = default if names is None else one_each(names, len(subjects), "names")
    return [str(name) for name in given], subjects


def _covariances(vcov: Any, names: list[str]) -> list[Any]:
    if isinstance(vcov, Mapping):
        by_name = {str(name): value for name, value in vcov.items()}
        if unknown := [name for name in by_name if name not in names]:
            raise PlmError(f"vcov names {quoted(unknown)}, but the models are {quoted(names)}.")
        return [by_name.get(name) for name in names]
    if isinstance(vcov, list | tuple):
        return one_each(vcov, len(names), "vcov")
    return [vcov] * len(names)


def _terms(name: str, subject: Any, vcov: Any, level: float | None) -> pd.DataFrame:
    try:
        frame = tidy(subject, level is not None, level or 0.95, vcov=vcov)
    except PlmError as error:
        raise PlmError(f"Model {name}: {error}") from None
    if not {"term", "std.error", "p.value"} <= set(frame.columns):
        raise PlmError(
            f"Model {name} is a {type(subject).__name__}, which has no coefficients with "
            "standard errors and p-values."
        )
    return frame.set_index("term")


def _chosen(terms: list[str], keep: Any, omit: Any, intercept: bool) -> list[str]:
    usual = [term for term in terms if intercept or term != INTERCEPT]
    kept = usual if keep is None else _matching(keep, terms, "keep")
    omitted = set() if omit is None else set(_matching(omit, terms, "omit"))
    if not (chosen := [term for term in kept if term not in omitted]):
        raise PlmError("There is no coefficient left to show. Check keep and omit.")
    return chosen


def _matching(patterns: Any, terms: list[str], what: str) -> list[str]:
    """The terms that each pattern is the name of or, failing that, matches as an expression."""
    found: list[str] = []
    for pattern in map(str, as_list(patterns)):
        try:
            matches = [pattern] if pattern in terms else [t for t in terms if re.search(pattern, t)]
        except re.error:
            matches = []
        if not matches:
            raise PlmError(
                f"{what}: '{pattern}' is no coefficient's name, and matches none as a regular "
                f"expression.{suggestion(pattern, terms)}"
            )
        found += matches
    return list(dict.fromkeys(found))


def _labels(labels: Any, chosen: Sequence[str], terms: list[str]) -> dict[str, str]:
    if labels is None or isinstance(labels, Mapping):
        labels = labels or {}
        if unknown := [term for term in labels if term not in terms]:
            raise PlmError(
                f"labels names {quoted(unknown)}, which no model has."
                + suggestion(unknown[0], terms)
            )
        return {term: str(labels.get(term, term)) for term in chosen}
    if len(labels := as_list(labels)) != len(chosen):
        raise PlmError(
            f"labels has {len(labels)} value(s), but there are {len(chosen)} coefficients: "
            f"{quoted(chosen, 20)}. A dict renames only some."
        )
    return {t: t if label is None else str(label) for t, label in zip(chosen, labels, strict=True)}
