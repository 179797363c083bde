"""Making every partition read a formula as the whole panel would."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pyplm.errors import PlmError
from pyplm.formula import values as v
from pyplm.formula.evaluate import Scope
from pyplm.formula.functions import FUNCTIONS
from pyplm.formula.functions.factors import with_levels
from pyplm.formula.limits import MAX_COLUMNS
from pyplm.formula.values import Value
from pyplm.panel.factors import Factor, factorize
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

_MAKERS = {"factor": False, "as.factor": False, "ordered": True, "as.ordered": True}
_OF_ALL_ROWS = {"mean", "median", "sd", "var", "min", "max", "sum", "quantile", "length", "cumsum"}
_OF_ALL_ROWS |= {"ave", "poly", "scale", "interaction", "droplevels"}
_NUMBERING = {"as.numeric", "as.double", "as.integer"}

Levels = dict[str, Factor]
"""By label, a factor whose codes are the levels that occur, once each."""


def _is_local(call: n.Call, individual: str) -> bool:
    """Whether a call's value in a row depends on that individual's rows alone."""
    name, given = n.called_name(call), {a.name: a.value for a in call.arguments if a.name}
    first, second, *_ = [*(a.value for a in call.arguments if not a.name), None, None]
    if name in ("Between", "Within", "Sum"):
        effect = given.get("effect", second)
        return effect is None or (isinstance(effect, n.String) and effect.value.startswith("i"))
    if name == "poly":
        return given.get("raw") in (n.Constant("TRUE"), n.Name("T"))
    if name == "cut":
        return isinstance(given.get("breaks", second), n.Call)
    if name in _MAKERS:
        return len(call.arguments) == 1 or given.get("levels", second) is not None
    if name in _NUMBERING:
        return first != n.Name(individual)
    return name in FUNCTIONS and name not in _OF_ALL_ROWS


def require_local(expressions: Iterable[n.Node], individual: str) -> None:
    for expression in expressions:
        for node in n.walk(expression):
            is_function = isinstance(node, n.Call) and n.called_name(node) != "offset"
            if isinstance(node, n.Call) and is_function and not _is_local(node, individual):
                raise PlmError(
                    f"'{deparse(node)}' is not available for a Dask frame: it is unknown, or it "
                    "needs other individuals' rows. Compute it as a column first."
                )


def factor_argument(node: n.Node) -> n.Node | None:
    """The expression from whose values a call such as factor(x) takes its levels."""
    name = n.called_name(node)
    if isinstance(node, n.Call) and node.arguments:
        plain = name in _MAKERS and len(node.arguments) == 1
        return node.arguments[0].value if plain or name == "relevel" else None
    return None


def occurring(factor: Factor) -> Factor:
    """A factor with one row for each level that it uses."""
    return replace(factor, codes=np.flatnonzero(np.bincount(factor.codes + 1)[1:]))


def merge_levels(found: list[Levels]) -> Levels:
    return {
        label: _union(label, [one[label] for one in found if label in one])
        for label in dict.fromkeys(k for one in found for k in one)
    }


def _union(label: str, factors: list[Factor]) -> Factor:
    first = factors[0]
    if all(factor.levels.equals(first.levels) for factor in factors):
        return replace(first, codes=np.unique(np.concatenate([f.codes for f in factors])))
    # Categories that each partition found for itself are merely sorted values.
    if any(f.origin == "declared" and not f.levels.is_monotonic_increasing for f in factors):
        raise PlmError(
            f"The categories of '{label}' differ between partitions. Declare them with a "
            "CategoricalDtype."
        )
    values = pd.Series([value for f in factors for value in f.levels[f.codes]], name=label)
    merged = occurring(factorize(values))
    if len(merged.levels) > 10 * MAX_COLUMNS:
        raise PlmError(
            f"'{label}' has more than {10 * MAX_COLUMNS:,} levels, too many for a factor."
        )
    if first.origin == "declared":
        return replace(
            occurring(merged.reordered(merged.levels.argsort())),
            origin="declared",
            ordered=first.ordered,
        )
    return merged


@dataclass(eq=False)
class PartitionScope(Scope):
    """A scope in which the time index and factor(x) have the whole panel's levels.

    Without `levels`, it notes in `found` those that this partition has.
    """

    levels: Mapping[str, Factor] | None = None
    found: Levels = field(default_factory=dict)

    def evaluate(self, node: n.Node) -> Value:
        index = self.data.index
        if node == n.Name(index.time.name):
            return replace(index.axis, codes=index.axis_places[index.time.codes])
        argument = factor_argument(node)
        if argument is None or not isinstance(node, n.Call):
            return super().evaluate(node)
        if (name := n.called_name(node)) == "relevel":
            on_all = n.Argument(None, n.Call(n.Name("as.factor"), (n.Argument(None, argument),)))
            surveying = self.levels is None
            return (
                self.evaluate(on_all.value or node)
                if surveying
                else super().evaluate(replace(node, arguments=(on_all, *node.arguments[1:])))
            )
        factor, label = v.as_factor(self.evaluate(argument)), deparse(argument)
        if self.levels is None:
            self.found[label] = occurring(factor)
        else:
            factor = with_levels(factor, self.levels[label].without_unused().labels)
        return replace(factor, origin="declared", ordered=factor.ordered or _MAKERS[name or ""])
