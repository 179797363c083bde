"""Panels with three indices (Matyas, Hornok and Pus 2012)."""

from typing import Any

from pyplm.arguments import match_arg
from pyplm.errors import PlmError, quoted
from pyplm.models.call import estimator, is_refit
from pyplm.models.gravity.cube import CubeEffects
from pyplm.models.gravity.effects import Effects, effect_variables, expressions, index_variables
from pyplm.models.gravity.flows import flow_panel, require_indices
from pyplm.models.gravity.linear import MODELS, LinearGravityModel, fit_linear
from pyplm.models.gravity.moments import estimate_components, is_complete
from pyplm.models.sample import build_sample
from pyplm.panel.data import PanelData
from pyplm.panel.indexing import IndexSpec

_SETS = ("ij", "it", "jt", "t")


@estimator
def plm3(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: Any = None,
    model: str = "within",
    index: IndexSpec = None,
    cross: bool = False,
) -> LinearGravityModel:
    """Three indices: y[ijt] = x[ijt]'b + mu[ij] + v[it] + u[jt] + lambda[t] + e[ijt].

    The estimators are those of Matyas, Hornok and Pus (2012). Any flows may be missing.

    Parameters
    ----------
    effect : str or list
        Any of "exporter:importer", "exporter:year", "importer:year" and "year", written with the
        names in `index`. By default the first three.
    model : {"within", "random", "pooling"}
        Fixed effects; feasible GLS; or OLS with the covariance that the random effects imply.
    index : list
        The columns of the exporter, the importer and the period.
    cross : bool
        Let the random effects of pairs with the same exporter, or the same importer, covary.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> i, j, t = np.indices((10, 10, 5)).reshape(3, -1)
    >>> mu, x = rng.normal(size=(10, 10)), rng.normal(size=500)
    >>> y = 2 * x + mu[i, j] + rng.normal(size=500)
    >>> flows = pd.DataFrame({"i": i, "j": j, "t": t, "x": x, "y": y})
    >>> m = plm3("y ~ x", flows, index=["i", "j", "t"], effect="i:j", model="random")
    >>> round(float(coef(m)["x"])), list(ercomp(m).sigma2.index)
    (2, ['idios', 'i:j'])
    """
    model = match_arg(model, MODELS, "model")
    panel = flow_panel(data, index)
    require_indices(panel.index, "plm3", ["exporter", "importer", "year"])
    keys = _chosen_sets(effect, panel)
    if cross and model != "within" and "ij" in keys:
        keys += ["i", "j"]
    elif cross and not (model == "within" and is_refit()):
        raise PlmError(
            'cross=True needs random pair effects: model="random", and '
            f"'{panel.index.id.name}' in effect=."
        )
    sets = [index_variables(*_columns(key, panel)) for key in keys]
    sample = build_sample(
        formula, panel, None, subset, None, na_action, offsets=True, also=expressions(sets)
    )
    effects = Effects.of(sets, sample)
    if is_complete(sample.index):
        effects = CubeEffects(effects.sets, {d.name: d.count for d in sample.index.dimensions})
    names = dict(zip(keys, effects.sets, strict=True))
    return fit_linear(
        sample,
        effects,
        model,
        "Three-Index",
        lambda pooled: estimate_components(sample, effects, names, pooled.residuals),
    )


def _columns(key: str, panel: PanelData) -> list[str]:
    return [panel.index.names["ijt".index(letter)] for letter in key]


def _chosen_sets(effect: Any, panel: PanelData) -> list[str]:
    """The sets of effects, each written by its indices."""
    if effect is None:
        return list(_SETS[:3])
    known = {frozenset(_columns(key, panel)): key for key in _SETS}
    chosen = effect_variables(effect, panel)
    if unknown := [":".join(one) for one in chosen if frozenset(one) not in known]:
        choices = quoted(":".join(_columns(key, panel)) for key in _SETS)
        raise PlmError(f"plm3 has no effects {quoted(unknown)}. List any of {choices}.")
    return [known[frozenset(one)] for one in chosen]
