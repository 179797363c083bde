"""What a pgmm formula says: which lags it has, and which regressors instrument themselves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyplm.arguments import as_list, whole_number
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula import values as v
from pyplm.formula.evaluate import Scope
from pyplm.formula.formula import Formula
from pyplm.formula.terms import Terms
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse


@dataclass(frozen=True)
class GmmVariable:
    """A variable whose `lags` are instruments: apart for each period, unless `collapse`."""

    node: n.Node
    lags: frozenset[int]
    collapse: bool = False

    @property
    def label(self) -> str:
        return deparse(self.node)


@dataclass(frozen=True)
class DynamicTerms:
    """`ordinary` is the third part of the formula, if there is one."""

    regressors: Terms
    gmm: tuple[GmmVariable, ...]
    ordinary: Terms | None
    longest_lag: int

    @staticmethod
    def of(formula: Formula, scope: Scope, collapse: Any) -> "DynamicTerms":
        if len(formula.parts) not in (2, 3):
            raise PlmError(
                "pgmm needs a formula of two or three parts: regressors | GMM instruments | "
                'ordinary instruments, as in "y ~ lag(y) + x | lag(y, 2:99)".'
            )
        main, gmm, *rest = formula.parts
        # Here a dot among the ordinary instruments stands for the regressors.
        regressors, *ordinary = replace(formula, parts=(main, *rest)).terms(scope.data.names)
        calls = [c for term in regressors.terms for c in _lag_calls(regressors, term)]
        return DynamicTerms(
            regressors,
            _with_collapse(_gmm_variables(Terms.of(gmm), scope), collapse),
            ordinary[0] if ordinary else None,
            max([0, *(lag for call in calls for lag in _split(call, scope)[1])]),
        )

    def exogenous(self) -> list[str]:
        """The regressors' terms that instrument themselves by default."""
        labelled = zip(self.regressors.labels, self.regressors.terms, strict=True)
        return [label for label, term in labelled if not self._is_instrumented(term)]

    def _is_instrumented(self, term: tuple[str, ...]) -> bool:
        nodes = [self.regressors.variables[label] for label in term]
        calls, bare = _lag_calls(self.regressors, term), map(_without_lags, nodes)
        if not calls or (len(nodes) == 1 and calls == nodes):
            candidates = list(bare) if len(nodes) == 1 else []
        else:  # plm cannot read a term such as lag(y):x. It is no more exogenous than lag(y).
            candidates = [part for node in bare for part in n.walk(node)]
        return any(variable.node in candidates for variable in self.gmm)

    def lost_periods(self, lost_ts: Any) -> tuple[int, int]:
        """How many periods at the start have no equation in differences, and none in levels."""
        if lost_ts is None:
            shortest = min(min(variable.lags) for variable in self.gmm)
            lost = max(self.longest_lag + 1, shortest)
            return lost, lost - 1
        given = as_list(lost_ts)
        if len(given) not in (1, 2):
            raise PlmError(f"lost_ts takes one or two numbers, not {len(given)}.")
        lost = whole_number(given[0], "lost_ts", 1)
        return lost, whole_number(given[1], "lost_ts", 0) if given[1:] else lost - 1


def _lag_arguments(node: n.Node) -> dict[str, n.Node]:
    """The arguments of a call of lag() by name; nothing for any other expression."""
    if not isinstance(node, n.Call) or n.called_name(node) != "lag":
        return {}
    named = {a.name: a.value for a in node.arguments if a.name and a.value}
    free: Iterator[str] = (name for name in ("x", "k", "shift") if name not in named)
    unnamed = (a.value for a in node.arguments if not a.name and a.value)
    arguments = named | dict(zip(free, unnamed, strict=False))
    if "x" not in arguments or not set(arguments) <= {"x", "k", "shift"}:
        raise PlmError(f"In '{deparse(node)}': lag takes a variable and its lags, k.")
    return arguments


def _lag_calls(terms: Terms, term: tuple[str, ...]) -> list[n.Node]:
    return [x for label in term for x in n.walk(terms.variables[label]) if _lag_arguments(x)]


def _without_lags(node: n.Node) -> n.Node:
    def unwrap(part: n.Node) -> n.Node | None:
        arguments = _lag_arguments(part)
        return _without_lags(arguments["x"]) if arguments else None

    return n.rewrite(node, unwrap)


def _split(node: n.Node, scope: Scope) -> tuple[n.Node, list[int]]:
    """A variable and its lags."""
    if not (arguments := _lag_arguments(node)):
        return node, [0]
    orders = scope.evaluate(arguments["k"]) if "k" in arguments else 1
    return arguments["x"], v.whole_numbers(orders, f"The lag in '{deparse(node)}'")


def _gmm_variables(terms: Terms, scope: Scope) -> list[GmmVariable]:
    if not terms.terms or terms.offsets or any(len(term) > 1 for term in terms.terms):
        raise PlmError(
            "The second part of a pgmm formula is a sum of GMM instruments, such as "
            "lag(y, 2:99) + lag(I(x * z), 1:3)."
        )
    lags: dict[n.Node, set[int]] = {}
    for (label,) in terms.terms:
        node, orders = _split(terms.variables[label], scope)
        lags.setdefault(node, set()).update(orders)
    return [GmmVariable(node, frozenset(orders)) for node, orders in lags.items()]


def _with_collapse(variables: list[GmmVariable], collapse: Any) -> tuple[GmmVariable, ...]:
    labels = [variable.label for variable in variables]
    if isinstance(collapse, Mapping):
        if unknown := [name for name in collapse if name not in labels]:
            raise PlmError(
                f"collapse names {quoted(unknown)}, but the GMM instruments are {quoted(labels)}."
            )
        flags = [collapse.get(label, False) for label in labels]
    else:
        flags = as_list(collapse)
        flags = flags * len(labels) if len(flags) == 1 else flags
    if len(flags) != len(labels) or not all(isinstance(f, bool | np.bool_) for f in flags):
        raise PlmError(
            f"collapse is True or False, or a list or a dict of these for {quoted(labels)}."
        )
    alphabetical = dict(zip(sorted(labels, key=str.casefold), flags, strict=True))
    if not isinstance(collapse, Mapping) and flags != [alphabetical[label] for label in labels]:
        warn(
            f"collapse is matched to {quoted(labels)} in this order, but plm would match it to "
            "them in alphabetical order. A dict by name is unambiguous."
        )
    return tuple(replace(x, collapse=bool(f)) for x, f in zip(variables, flags, strict=True))
