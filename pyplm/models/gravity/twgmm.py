"""GMM for multiplicative models with two sets of effects (Jochmans 2015)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Floats, frozen
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.base import Regression
from pyplm.models.call import estimator
from pyplm.models.gravity.effects import Effects, expressions, index_variables
from pyplm.models.gravity.flows import flow_panel, require_flows, require_indices, some_rows
from pyplm.models.gravity.linear import fit_within
from pyplm.models.gravity.poisson import fit_poisson
from pyplm.models.gravity.quads import Quads
from pyplm.models.gravity.result import ExponentialModel
from pyplm.models.gravity.roots import FlowArray, find_root, stacked
from pyplm.models.gravity.separation import unseparated_rows
from pyplm.models.linear.regress import report_dropped
from pyplm.models.sample import build_sample
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.results.estimates import Estimates

MAX_CELLS = 25_000_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TwgmmModel(ExponentialModel):
    """The result of `twgmm`. The effects are those that match the totals of the flows, given b."""

    moments: str

    @property
    def title(self) -> str:
        return f"Two-Way Multiplicative Model ({self.moments.upper()})"

    def regression(self) -> Regression:
        raise PlmError("The covariance of twgmm is robust already, and cannot be clustered.")


@estimator
def twgmm(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    index: IndexSpec = None,
    moments: str = "gmm2",
    start: Any = None,
) -> TwgmmModel:
    """Jochmans's GMM for y[ij] = exp(x[ij]'b) a[i] g[j] e[ij], with E(e) = 1.

    With u = y / exp(x'b), the effects cancel from u[ij] u[kl] - u[il] u[kj], which has mean zero
    for any two rows and columns. A zero flow is data; an absent or missing one takes no part.

    Parameters
    ----------
    index : list
        The columns of the exporter and the importer, or of any rows and columns.
    moments : {"gmm2", "gmm1"}
        "gmm1" multiplies that difference by x[ij] - x[il] - x[kj] + x[kl]. "gmm2" weights it
        further by exp(x'b) of the four cells.
    start : list, optional
        Where the search for a root begins. By default at the Poisson estimates, then at zero.

    Examples
    --------
    >>> m = twgmm("inv ~ log(value) + log(capital)", data("Grunfeld"))
    >>> coef(m).round(3).tolist()
    [1.001, 0.082]
    """
    moments = match_arg(moments, ["gmm2", "gmm1"], "moments")
    panel = flow_panel(data, index)
    require_indices(panel.index, "twgmm", ["exporter", "importer"])
    sets = [index_variables(name) for name in panel.index.names]
    sample = build_sample(
        formula, panel, None, subset, None, na_action, unique=False, also=expressions(sets)
    )
    sample.index.require_unique()  # Only now, so that subset= may pick one year of a panel.
    require_flows(sample, "twgmm")
    effects = Effects.of(sets, sample)
    linear = fit_within(sample, effects)
    report_dropped(linear, "within")
    _require_quads(sample.index, linear.regressors, linear.names)
    x = sample.design.columns(linear.names)
    rows = unseparated_rows(sample.y, x[:, :0], effects.partitions)
    if len(unseparated_rows(sample.y, x, effects.partitions)) < len(rows):
        raise PlmError(
            "The regressors predict some zero flows exactly (separation), so a coefficient is "
            "infinite. ppml names those rows and the regressor."
        )
    finite = Effects.of(sets, some_rows(sample, rows))
    if start is None:
        poisson = fit_poisson(sample.y[rows], x[rows], finite, None).coefficients
        starts = [poisson, np.zeros(len(poisson))]
    else:
        starts = [_checked_start(start, linear.names)]
    root = find_root(FlowArray.of(sample.index, sample.y, x, moments), starts)
    if not root.converged:
        warn(
            "twgmm found no root of its moments, so the result is no estimate and has no standard "
            "errors. Try another start= or moments=."
        )
    errors = sample.y.copy()
    totals = fit_poisson(sample.y[rows], x[rows, :0], finite, x[rows] @ root.coefficients)
    errors[rows] -= totals.means
    return TwgmmModel(
        estimates=Estimates(linear.names, root.coefficients, root.covariance),
        formula=sample.formula,
        df_residual=None,
        sample=sample,
        errors=frozen(errors),
        kind="within",
        effects=finite,
        effect_values=totals.effect_values,
        converged=root.converged,
        iterations=root.iterations,
        moments=moments,
    )


def _checked_start(start: Any, names: tuple[str, ...]) -> Floats:
    try:
        values = np.array([start[n] for n in names] if hasattr(start, "keys") else start, float)
    except (KeyError, TypeError, ValueError):
        values = np.empty(0)
    if values.size != len(names) or not np.isfinite(values).all():
        raise PlmError(f"start needs one finite number for each of {quoted(names)}.")
    return values.ravel()


def _require_quads(index: PanelIndex, within: Floats, names: tuple[str, ...]) -> None:
    """Refuse an array whose quads do not identify b: the sum of dd' has to be regular."""
    if index.id.count * index.time.count > MAX_CELLS:
        raise PlmError(
            f"twgmm would fill an array of {index.id.count:,} x {index.time.count:,} cells, and "
            f"the limit is {MAX_CELLS:,}. ppml has no such limit."
        )
    seen = index.wide(np.ones(len(index)), fill=0)
    quads = Quads(seen, seen, stacked(index, np.linalg.qr(within)[0] * np.sqrt(len(index))))
    smallest = np.abs(np.linalg.eigvalsh(quads.derivatives()[0])).min()
    if not quads.mass or smallest < 1e-10 * quads.mass:
        raise PlmError(
            f"Too few pairs of '{index.id.name}' share a pair of '{index.time.name}' to identify "
            f"the coefficients of {quoted(names)}."
        )
