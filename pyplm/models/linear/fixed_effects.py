"""Recovering the fixed effects that a within model swept out."""

from typing import Any

import numpy as np
import pandas as pd

from pyplm.arguments import match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.panel.index import Dimension
from pyplm.quirks import Quirk
from pyplm.results.estimates import Estimates, significance_table
from pyplm.results.tables import CoefficientTable, NamedVector


class FixedEffects(NamedVector):
    """The result of `fixef`: a Series with standard errors `se` (None for two-way models)."""

    _metadata = ["_name", "se", "type", "df_residual"]  # noqa: RUF012
    _digits = 5
    se: Floats | None = None
    type: str = "level"
    df_residual: int | None = None

    def summary(self) -> pd.DataFrame:
        values = self.to_numpy(float)
        if self.se is None:
            return pd.DataFrame({"Estimate": values}, self.index)
        return CoefficientTable.of(
            significance_table(values, self.se, self.index, self.df_residual)
        )


def effect_levels(
    residuals: Floats, transformer: Transformer, groups: Dimension, quirks: str = "plm"
) -> Floats:
    """One dimension's effects in y - Xb, with the first level of every other dimension at zero."""
    absorber = transformer.absorber
    effects = absorber.effects(residuals)
    own = next(place for place, factor in enumerate(absorber.factors) if factor is groups)
    levels = effects[own] + sum(other[0] for place, other in enumerate(effects) if place != own)
    if transformer.effect != "twoways" or transformer.absorbed or transformer.index.balanced:
        return levels
    # plm takes the other dimension's effects to be its plain means, and reads each level's
    # effect off the level's first row, in the order in which those rows come.
    other = absorber.factors[1 - own]
    means = other.means(residuals)
    totals = residuals - absorber.residuals(residuals) - other.expand(means - means[0])
    theirs = totals[np.sort(groups.first_rows)]
    same = np.allclose(theirs, levels, rtol=1e-9, atol=1e-9 * np.abs(levels).max())
    return theirs if not same and Quirk.TWOWAY_FIXEF.applies(quirks) else levels


def fixed_effects(
    sample: Sample,
    transformer: Transformer,
    estimates: Estimates,
    variance: float,
    df_residual: int | None,
    effect: str | None,
    type: str,
    quirks: str,
) -> FixedEffects:
    """The effects of a within model with these slopes and this error variance."""
    type = match_arg(type, ["level", "dfirst", "dmean"], "type")
    available = (
        ["individual", "time", "twoways"]
        if transformer.effect == "twoways"
        else [transformer.effect]
    )
    effect = match_arg(effect or available[0], ["individual", "time", "twoways"], "effect")
    if effect not in available:
        raise PlmError(
            f'The model has {transformer.effect} effects, so fixef cannot give effect="{effect}".'
        )
    x = sample.design.columns(estimates.names)
    residuals = sample.y_less_offset - x @ estimates.values
    errors = None
    values: Floats
    sizes: Floats
    if effect == "twoways":
        values, sizes = residuals - transformer(residuals, "within"), np.ones(len(x))
        labels: pd.Index[Any] = sample.index.keys()
    else:
        groups = sample.index.dimension(effect)
        values = effect_levels(residuals, transformer, groups, quirks)
        sizes, labels = groups.totals(transformer.mean_weights), groups.levels
        if len(transformer.absorber.factors) == 1:
            means = transformer(x, "between")
            errors = _standard_errors(
                means, sizes, estimates.covariance, variance, type == "dfirst"
            )
    if type == "dfirst":
        values, labels = values[1:] - values[0], labels[1:]
    elif type == "dmean":
        values = values - np.average(values, weights=sizes)
    result = FixedEffects(values, index=labels)
    result.se, result.type, result.df_residual = errors, type, df_residual
    return result


def _standard_errors(
    means: Floats, sizes: Floats, covariance: Floats, variance: float, from_first: bool
) -> Floats:
    own = variance / np.where(sizes > 0, sizes, np.nan)
    if from_first:
        means, own = means[1:] - means[0], own[1:] + own[0]
    return np.asarray(np.sqrt(own + ((means @ covariance) * means).sum(axis=1)))
