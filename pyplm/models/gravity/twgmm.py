"""GMM for multiplicative models with two sets of effects (Jochmans 2017)."""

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
from pyplm.models.gravity.separation import unseparated_rows
from pyplm.models.linear.regress import report_dropped
from pyplm.models.sample import Sample, build_sample
from pyplm.numerics.linalg import invert
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.results.estimates import Estimates

MAX_CELLS = 25_000_000
MAX_ITERATIONS = 100
TOLERANCE = 1e-8
"""The search ends with a step that moves no x'b by more than this."""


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
        Where the search for a root begins. By default at the Poisson estimates.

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
        start = fit_poisson(sample.y[rows], x[rows], finite, None).coefficients
    array = _Array.of(sample, x, moments)
    b, iterations, converged = _solve(array, _checked_start(start, linear.names) * array.scales)
    if not converged:
        warn(f"twgmm found no root in {iterations} iterations. Try another start= or moments=.")
    coefficients, errors = b / array.scales, sample.y.copy()
    totals = fit_poisson(sample.y[rows], x[rows, :0], finite, x[rows] @ coefficients)
    errors[rows] -= totals.means
    return TwgmmModel(
        estimates=Estimates(linear.names, coefficients, array.covariance(b)),
        formula=sample.formula,
        df_residual=None,
        sample=sample,
        errors=frozen(errors),
        kind="within",
        effects=finite,
        effect_values=totals.effect_values,
        converged=converged,
        iterations=iterations,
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


def _stacked(index: PanelIndex, x: Floats) -> Floats:
    """One array for each column, with zeros in the cells that are not observed."""
    return np.ascontiguousarray(np.moveaxis(index.wide(x, fill=0), -1, 0))


def _require_quads(index: PanelIndex, within: Floats, names: tuple[str, ...]) -> None:
    """Refuse an array whose quads do not identify b: the sum of dd' has to be regular."""
    if index.id.count * index.time.count > MAX_CELLS:
        raise PlmError(
            f"twgmm would fill an array of {index.id.count:,} x {index.time.count:,} cells, and "
            f"the limit is {MAX_CELLS:,}. ppml has no such limit."
        )
    seen = index.wide(np.ones(len(index)), fill=0)
    quads = Quads(seen, seen, _stacked(index, np.linalg.qr(within)[0] * np.sqrt(len(index))))
    if np.abs(np.linalg.eigvalsh(quads.derivatives()[0])).min() < 1e-12 * quads.mass:
        raise PlmError(
            f"Too few pairs of '{index.id.name}' share a pair of '{index.time.name}' to identify "
            f"the coefficients of {quoted(names)}."
        )


@dataclass(frozen=True, eq=False)
class _Array:
    """The flows, which cells are observed, and the regressors centred and divided by `scales`."""

    y: Floats
    seen: Floats
    x: Floats
    scales: Floats
    moments: str

    @staticmethod
    def of(sample: Sample, x: Floats, moments: str) -> "_Array":
        index, scales = sample.index, np.ptp(x, axis=0)
        y, seen = (index.wide(z, fill=0) for z in (sample.y / sample.y.max(), np.ones(len(x))))
        return _Array(y, seen, _stacked(index, (x - x.mean(axis=0)) / scales), scales, moments)

    def at(self, b: Floats) -> Quads:
        """A common factor in exp(x'b) moves no root, so it is chosen to prevent overflow."""
        index = np.tensordot(b, self.x, 1)
        if self.moments == "gmm2":
            return Quads(self.y, self.seen * np.exp(index - index.max()), self.x)
        return Quads(self.y * np.exp(index.min() - index), self.seen, self.x)

    def derivatives(self, quads: Quads) -> tuple[Floats, Floats]:
        """Those of the moments and of the mass with respect to b."""
        if self.moments == "gmm2":
            return quads.derivatives()
        jacobian, mass = quads.swapped().derivatives()
        return jacobian, -mass

    def covariance(self, b: Floats) -> Floats:
        """H^-1 (the sum over cells of gg') H^-1', in the regressors' own units."""
        quads = self.at(b)
        inverse = invert(self.derivatives(quads)[0], "The derivative of twgmm's moments")
        influence = quads.cell_scores() @ inverse.T / self.scales
        return influence.T @ influence


def _solve(array: _Array, b: Floats) -> tuple[Floats, int, bool]:
    """Newton's method with step halving: the root, the number of steps, and whether it is one.

    The moments alone can vanish as b diverges, so they are divided by their mass, and only a small
    step counts as convergence.
    """
    quads = array.at(b)
    if not quads.mass > 0:
        raise PlmError("exp(x'b) overflows at the starting values. Choose a smaller start=.")
    for iteration in range(1, MAX_ITERATIONS + 1):
        jacobian, mass_gradient = array.derivatives(quads)
        relative = quads.moments / quads.mass
        slope = (jacobian - np.outer(relative, mass_gradient)) / quads.mass
        inverse = invert(slope, "On the way from start= to a root, the derivative of the moments")
        step = -inverse @ relative
        if np.abs(step).sum() < TOLERANCE:
            return b + step, iteration, True
        for length in 0.5 ** np.arange(40):
            quads = array.at(b + length * step)
            # Measured through the inverse, progress does not depend on the regressors' units.
            if np.linalg.norm(inverse @ quads.moments) < np.linalg.norm(step) * quads.mass:
                break
        else:
            break
        b = b + length * step
    return b, iteration, False
