"""Sets of effects, fixed or random, such as "exporter:year": their rows, labels and algebra."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from pyplm.arguments import as_list
from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted
from pyplm.formula import values as v
from pyplm.formula.formula import Expression
from pyplm.models.sample import Sample, grouping_variables
from pyplm.numerics.absorb import Absorber
from pyplm.numerics.groups import Groups
from pyplm.panel.data import PanelData
from pyplm.panel.factors import Factor
from pyplm.panel.index import row_keys
from pyplm.rlang import nodes as n
from pyplm.rlang.deparse import deparse

Variables: TypeAlias = dict[str, Expression]
"""The variables, by label, whose combinations are the levels of one set of effects."""

_KEYWORDS = {"individual": [0], "time": [1], "twoways": [0, 1]}


def index_variables(*names: str) -> Variables:
    return {name: Expression(n.Name(name), {}) for name in names}


def effect_variables(effect: Any, panel: PanelData) -> list[Variables]:
    """Read `effect=`: columns, interactions "a:b", or plm's words for the first two indices."""
    sets: dict[frozenset[str], Variables] = {}
    for text in as_list(effect):
        if not isinstance(text, str):
            raise PlmError(f'An effect is text, such as "exporter:year", not {text!r}.')
        for variables in _read_effect(text, panel):
            sets.setdefault(frozenset(variables), variables)
    if not sets:
        raise PlmError('effect lists no set of effects. For a fit without, use model="pooling".')
    return list(sets.values())


def _read_effect(text: str, panel: PanelData) -> list[Variables]:
    words = [word for word in _KEYWORDS if word.startswith(text)]
    if len(words) == 1 and text not in panel:
        return [index_variables(panel.index.names[place]) for place in _KEYWORDS[words[0]]]
    expression = Expression.of(text, panel)
    return [
        {
            node.name if isinstance(node, n.Name) else label: Expression(node, expression.variables)
            for label, node in grouping_variables(expression, "effect").items()
        }
    ]


def expressions(sets: Iterable[Variables]) -> list[Expression]:
    """What `build_sample` has to evaluate for these sets."""
    return [expression for variables in sets for expression in variables.values()]


@dataclass(frozen=True, eq=False)
class EffectSet:
    """One effect for each combination of some factors."""

    variables: Variables
    factors: dict[str, Factor]

    @staticmethod
    def of(variables: Variables, sample: Sample) -> "EffectSet":
        """The set on a sample that was built with its `expressions`."""
        values = (sample.variables[deparse(x.node)] for x in variables.values())
        return EffectSet(variables, dict(zip(variables, map(v.as_factor, values), strict=True)))

    @cached_property
    def groups(self) -> Groups:
        return reduce(Groups.crossed, (Groups.of(f.codes) for f in self.factors.values()))

    def _by_level(self) -> dict[str, Factor]:
        return {name: f.take(self.groups.first_rows) for name, f in self.factors.items()}

    @property
    def levels(self) -> "pd.Index[Any]":
        keys = row_keys(self._by_level())
        return keys if keys.nlevels > 1 else keys.get_level_values(0)

    def sums(self, x: Floats) -> Floats:
        """Z'x, for the set's dummies Z."""
        return self.groups.sums(x)

    def expand(self, effects: Floats) -> Floats:
        """Z times the effects."""
        return self.groups.expand(effects)

    def look_up(self, effects: Floats, factors: Mapping[str, Factor]) -> Floats:
        """The effects of other rows, by their labels. NaN where a combination is new."""
        known, wanted = (
            pd.MultiIndex.from_arrays([np.array([*f.labels, None])[f.codes] for f in side.values()])
            for side in (self._by_level(), factors)
        )
        return np.append(effects, np.nan)[known.get_indexer(wanted)]


@dataclass(frozen=True, eq=False)
class Effects:
    """Several sets, by name. Subclasses override the algebra where it has a better form."""

    sets: dict[str, EffectSet]

    @classmethod
    def of(cls, sets: Iterable[Variables], sample: Sample) -> "Effects":
        return cls({":".join(variables): EffectSet.of(variables, sample) for variables in sets})

    @property
    def partitions(self) -> tuple[Groups, ...]:
        return tuple(one.groups for one in self.sets.values())

    @cached_property
    def _unweighted(self) -> Absorber:
        return Absorber(self.partitions)

    @property
    def rank(self) -> int:
        """How many of the effects can be told apart."""
        return self._unweighted.rank if self.sets else 0

    def within(self, x: Floats) -> Floats:
        """Columns less their least-squares fit by the effects."""
        return self._unweighted.residuals(x) if self.sets else x

    def fit(self, column: Floats) -> list[Floats]:
        """Least-squares effects of each set."""
        return self._unweighted.effects(column)

    def expand(self, effects: Iterable[Floats]) -> Floats | float:
        """Each row's total of the effects."""
        return sum(one.expand(x) for one, x in zip(self.sets.values(), effects, strict=True))

    def precision(self, x: Floats, ratios: Mapping[str, float]) -> Floats:
        """(I + sum of ratio ZZ')^-1 x: a ratio is a set's variance over the idiosyncratic one."""
        active = {name: ratio for name, ratio in ratios.items() if ratio > 0}
        if not active:
            return x
        groups = tuple(self.sets[name].groups for name in active)
        return Absorber(groups, None, tuple(1 / ratio for ratio in active.values())).residuals(x)

    def named(self, effect: str | None, panel: PanelData) -> str:
        """The name of the set that a user means; by default the first."""
        if effect is None or (isinstance(effect, str) and effect in self.sets):
            return effect or next(iter(self.sets))
        wanted = [set(variables) for variables in effect_variables(effect, panel)]
        for name, one in self.sets.items():
            if wanted == [set(one.variables)]:
                return name
        raise PlmError(f"effect={effect!r} is not one of the model's sets: {quoted(self.sets)}.")
