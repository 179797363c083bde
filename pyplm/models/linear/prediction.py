"""The predictions of a plm() model, with their standard errors and intervals."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyplm.arguments import match_arg, probability
from pyplm.arrays import Bools, Floats, Ints
from pyplm.errors import PlmError, warn
from pyplm.formula import values as v
from pyplm.formula.formula import Expression
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.newdata import NewRows
from pyplm.models.sample import Sample, grouping_variables
from pyplm.numerics.distributions import critical_value
from pyplm.numerics.extrapolate import Extrapolator
from pyplm.numerics.groups import Groups, by_column
from pyplm.panel.factors import Factor
from pyplm.panel.frame import as_pseries, layout_of

if TYPE_CHECKING:
    from pyplm.models.linear.result import PlmModel


@dataclass(frozen=True, eq=False)
class _Rows:
    """The rows to predict: their predictions, regressors and, for a within model, effects."""

    fit: Floats
    x: Floats
    labelled: Callable[[Floats], Any]
    effects: Extrapolator | None = None


def predictions(
    model: "PlmModel",
    newdata: Any,
    na_fill: bool | None,
    se_fit: bool,
    interval: str,
    level: float,
    vcov: Any,
    weights: Any,
) -> Any:
    """A Series or, with standard errors or an interval, a frame with the columns of R's lm."""
    interval = match_arg(interval, ["none", "confidence", "prediction"], "interval")
    if weights is not None and (interval != "prediction" or newdata is None):
        raise PlmError('weights is for interval="prediction" with newdata.')
    new = None if newdata is None else NewRows.of(model.sample, newdata)
    rows = _own_rows(model) if new is None else _new_rows(model, new, na_fill)
    if interval == "none" and not se_fit:
        if vcov is not None:
            raise PlmError("vcov has no effect on predictions without interval= or se_fit=True.")
        return rows.labelled(rows.fit)
    columns, variance = {"fit": rows.fit}, _variance_of_fit(model, rows, vcov)
    if interval != "none":
        noise = _error_variance(model) / _weights(model, new, weights) if interval[0] == "p" else 0
        quantile = critical_value(probability(level, "level"), model.test_df)
        margin = quantile * np.sqrt(variance + noise)
        columns |= {"lwr": rows.fit - margin, "upr": rows.fit + margin}
    if se_fit:
        columns["se.fit"] = np.sqrt(variance)
    labels = rows.labelled(rows.fit).to_frame("fit")
    return labels.assign(**{name: rows.labelled(x).to_numpy() for name, x in columns.items()})


def _own_rows(model: "PlmModel") -> _Rows:
    sample, transformer, kind = model.sample, model.transformer, model.specification.model
    if kind in ("between", "fd"):
        x = transformer.columns(sample.design, kind, False).matrix
        x = x[:, sample.design.positions(model.fit.names)]
        offset = 0.0 if sample.offset is None else transformer(sample.offset, kind)
        return _Rows(x @ model.fit.coefficients + offset, x, model.labelled)
    residuals, effects = model.fit.level_residuals(sample), None
    if kind == "within":
        residuals = transformer(residuals, kind)
        effects = _effects_at(model, [factor.codes for factor in transformer.absorber.factors])
    x = sample.design.columns(model.fit.names)
    return _Rows(sample.y - residuals, x, lambda values: as_pseries(values, sample.index), effects)


def _new_rows(model: "PlmModel", new: NewRows, na_fill: bool | None) -> _Rows:
    """An effect that the fit did not see is the mean one if `na_fill`, and otherwise missing."""
    fit, x = model.linear_predictor(new), new.design.columns(model.fit.names)
    if model.specification.model != "within":
        return _Rows(fit, x, new.labelled)
    places, known = _places(model, new)
    if not (layout_of(new.data.frame) is None if na_fill is None else na_fill):
        known &= np.min(places, axis=0) >= 0
    effects = _effects_at(model, places)
    if len(undetermined := new.rows[known & ~(determined := effects.determined())]):
        where = new.data.index.describe_rows(undetermined) if new.is_panel else "some rows"
        warn(
            f"There is no prediction at {where}: the fit does not determine the sum of their "
            "fixed effects, as for an individual and a period from disconnected parts of a panel."
        )
    fit = fit + effects.fitted(model.fit.level_residuals(model.sample))
    return _Rows(np.where(known & determined, fit, np.nan), x, new.labelled, effects)


def _effects_at(model: "PlmModel", places: list[Ints]) -> Extrapolator:
    absorber = model.transformer.absorber
    return Extrapolator(absorber.factors, absorber.weights, places=tuple(places))


def _places(model: "PlmModel", new: NewRows) -> tuple[list[Ints], Bools]:
    """Each new row's level of each set of effects, or -1; and which rows have all their labels."""
    sample, transformer = model.sample, model.transformer
    if not new.is_panel:
        warn(
            f"newdata lacks the index {list(sample.index.names[:2])}, so no individual or time "
            "effect can be looked up."
        )
    wanted = effect_dimensions(new.data.index, "twoways")
    places = [
        _recoded(wanted[key].factor.take(new.rows), known.factor)
        if new.is_panel
        else np.full(len(new.rows), -1)
        for key, known in effect_dimensions(sample.index, transformer.effect).items()
    ]
    complete = np.ones(len(new.rows), bool)
    for text, cells in zip(model.absorbed_terms, transformer.absorbed, strict=True):
        found, labelled = _absorbed_places(sample, text, cells, new)
        places.append(found)
        complete &= labelled
    return places, complete


def _absorbed_places(sample: Sample, text: str, cells: Groups, new: NewRows) -> tuple[Ints, Bools]:
    term = Expression.of(text, sample.data)
    old, wanted, complete = [], [], np.ones(len(new.rows), bool)
    for label, node in grouping_variables(term, "absorb").items():
        known = v.as_factor(sample.variables[label])
        given = v.as_factor(new.value(node, term.variables))
        old.append(known.codes[cells.first_rows])
        wanted.append(_recoded(given, known))
        complete &= given.codes >= 0
    return pd.MultiIndex.from_arrays(old).get_indexer(pd.MultiIndex.from_arrays(wanted)), complete


def _recoded(given: Factor, known: Factor) -> Ints:
    """Codes into the levels of `known`, matched by label, with -1 for any other value."""
    found = pd.Index(known.labels).get_indexer(pd.Index(given.labels))
    return np.append(found, -1)[given.codes]


def _variance_of_fit(model: "PlmModel", rows: _Rows, vcov: Any) -> Floats:
    """A within prediction is (x - its fit by the effects)'b plus y's fit by the effects, and the
    two parts are uncorrelated."""
    x, sample = rows.x, model.sample
    own: Floats = np.zeros(len(x))
    if (effects := rows.effects) is not None:
        x = x - by_column(effects.fitted, sample.design.columns(model.fit.names), len(x))
        own = _error_variance(model) * replace(effects, weights=sample.weights).leverage()
        own[np.isnan(rows.fit) | (np.min(effects.places, axis=0) < 0)] = np.nan
    slopes = ((x @ model.estimates_with(vcov).covariance) * x).sum(axis=1)
    if vcov is None:  # Restrictions can leave a variance of zero, less rounding error.
        slopes = slopes.clip(0)
    variance = own + slopes
    if (negative := variance < 0).any():
        warn(f"Under this vcov, {negative.sum()} predictions have a negative variance.")
    return np.where(negative, np.nan, variance)


def _error_variance(model: "PlmModel") -> float:
    """The variance of an observation about its prediction, which leaves random effects out."""
    if model.ercomp is not None:
        return sum(model.ercomp.variances.values())
    return model.deviance() / (model.df_residual or np.nan)


def _weights(model: "PlmModel", new: NewRows | None, given: Any) -> Floats | float:
    """The weights of the rows to predict. A row without weight has no error variance."""
    if new is None:
        own = model.transformer.row_weights(model.sample.weights, model.specification.model)
        return 1.0 if own is None else np.where(own > 0, own, np.nan)
    if given is None:
        if model.sample.weights is not None:
            raise PlmError("A weighted model's prediction interval needs the new rows' weights=.")
        return 1.0
    given = np.full(len(new.data.frame), given) if np.ndim(given) == 0 else given
    column = pd.to_numeric(new.data.outside_column(given, "weights"), errors="coerce")
    weights = column.to_numpy(float, na_value=np.nan)[new.data.source_rows(new.rows)]
    if not (weights > 0).all():
        raise PlmError("weights must be a positive number, or one for each row of newdata.")
    return weights
