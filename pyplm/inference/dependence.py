"""Tests for cross-sectional dependence, from the correlations between individuals' residuals."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from pyplm.arguments import match_arg
from pyplm.arrays import Bools, Floats
from pyplm.callers import name_of
from pyplm.errors import PlmError, collecting_warnings, warn
from pyplm.inference.subjects import formula_or_model, is_formula, plm_for, refuse_fitting_arguments
from pyplm.models.base import PanelModel
from pyplm.numerics.least_squares import least_squares_by_group
from pyplm.panel.frame import series_index
from pyplm.panel.index import PanelIndex
from pyplm.panel.indexing import IndexSpec
from pyplm.panel.transforms import numeric_values
from pyplm.panel.weights import Weights, weights_for
from pyplm.results.htest import HTest, chisq_law, normal_law

_TESTS = {
    "cd": "Pesaran CD test",
    "sclm": "Scaled LM test",
    "bcsclm": "Bias-corrected Scaled LM test",
    "lm": "Breusch-Pagan LM test",
    "rho": "Average correlation coefficient",
    "absrho": "Average absolute correlation coefficient",
}
_BLOCK_CELLS = 250_000


@dataclass(frozen=True)
class PairBlock:
    """Individuals `rows` against individuals 0 to rows.stop: their correlations over the periods
    that they share, how many those are, and which pairs (each once) have a correlation."""

    rows: slice
    correlations: Floats
    periods: Floats
    usable: Bools


def correlation_blocks(values: Floats, index: PanelIndex) -> Iterator[PairBlock]:
    """All pairwise correlations, a block at a time, so that memory does not grow with the pairs."""
    centred = index.id.demean(values)
    spread = np.sqrt(index.id.means(centred**2))
    varies = spread > 1e-12 * np.abs(values).max()
    z = index.wide(centred / index.id.expand(np.where(varies, spread, np.inf)), fill=0)
    seen, squares = index.wide(np.ones(len(values)), fill=0), z**2
    step = max(1, _BLOCK_CELLS // index.id.count)
    for start in range(0, index.id.count, step):
        rows = slice(start, min(start + step, index.id.count))
        others = slice(0, rows.stop)
        periods = seen[rows] @ seen[others].T
        with np.errstate(divide="ignore", invalid="ignore"):
            own, theirs = z[rows] @ seen[others].T, seen[rows] @ z[others].T
            covariances = z[rows] @ z[others].T - own * theirs / periods
            own_squares = squares[rows] @ seen[others].T - own**2 / periods
            their_squares = seen[rows] @ squares[others].T - theirs**2 / periods
            correlations = covariances / np.sqrt(own_squares * their_squares)
        usable = (own_squares > 1e-13) & (their_squares > 1e-13) & (periods > 1)
        usable &= np.arange(rows.stop) < np.arange(start, rows.stop)[:, None]
        yield PairBlock(rows, correlations, periods, usable)


def observed_series(x: "pd.Series[Any]", user: str) -> tuple[Floats, PanelIndex]:
    """The values of a pseries that are not missing, with their index."""
    index, values = series_index(x, user), numeric_values(x, user)
    index.require_unique()
    seen = np.flatnonzero(~np.isnan(values))
    if not len(seen) or np.isinf(values).any():
        raise PlmError(f"{user} needs a series with some values, and none infinite.")
    return values[seen], index.take(seen)


def heterogeneous_residuals(
    user: str, x: Any, data: Any, arguments: dict[str, Any]
) -> tuple[Floats, PanelIndex]:
    """Those of a regression for each individual."""
    pooled = plm_for(user, x, data, "pooling", arguments)
    index = pooled.sample.index
    if index.id.sizes.min() <= len(pooled.estimates.names):
        warn(
            f"Some individuals have too few periods for their own regression, so {user} uses the "
            "within residuals."
        )
        return pooled.update(model="within").errors, index
    fits = least_squares_by_group(
        pooled.sample.design.matrix, pooled.sample.y_less_offset, index.id
    )
    return fits.residuals, index


def _neighbours(w: Any, index: PanelIndex) -> Weights:
    """The pairs of neighbours, in both triangles and in the order of the individuals."""
    given = Weights.of(w, "w")
    near = given.matrix.astype(bool)
    if scipy.sparse.triu(near, 1).nnz and (near != near.T).nnz:
        raise PlmError(
            "w is ambiguous: its two triangles name different neighbours. Give the lower one alone."
        )
    # Individuals without neighbours, and the diagonal, do no harm here.
    with collecting_warnings():
        return weights_for(replace(given, matrix=near + near.T), index.id, "w")


@formula_or_model
def pcdtest(
    x: Any,
    data: Any = None,
    test: str = "cd",
    w: Any = None,
    index: IndexSpec = None,
    model: str | None = None,
    **arguments: Any,
) -> HTest:
    """Test a model's residuals, or a pseries, for cross-sectional dependence.

    With r[ij] the correlation of two individuals over their T[ij] shared periods and P pairs,
    "cd" (Pesaran 2004) is sum(sqrt(T) r) / sqrt(P); "lm" (Breusch and Pagan) is sum(T r^2);
    "sclm" centres and scales that, and "bcsclm" corrects its bias in a within model. "rho" and
    "absrho" are the mean r and |r|. A proximity matrix `w`, in any form that `mat2listw` takes,
    restricts the pairs to neighbours; if it has labels, they are matched to the individuals.

    A formula is fitted for each individual separately, unless `model` names a `plm` model.

    Examples
    --------
    >>> round(pcdtest("inv ~ value + capital", data("Grunfeld")).statistic, 4)
    5.3401
    """
    test = match_arg(test, _TESTS, "test")
    arguments |= {
        key: value for key, value in (("index", index), ("model", model)) if value is not None
    }
    name = str(x) if is_formula(x) else name_of(x, "x")
    if is_formula(x) and model is not None:
        x = plm_for("pcdtest()", x, data, model, arguments)
    elif not is_formula(x):
        refuse_fitting_arguments("pcdtest()", data, arguments)
    settings = getattr(x, "args", {}) if isinstance(x, PanelModel) else {}
    if (
        test == "bcsclm"
        and not isinstance(x, pd.Series)
        and (settings.get("model") != "within" or settings.get("effect") == "time")
    ):
        raise PlmError('test="bcsclm" needs model="within", with individual or two-way effects.')
    if isinstance(x, PanelModel):
        values, panel, name = x.errors, x.error_index, str(x.formula)
        panel.require_unique()
    elif is_formula(x):
        values, panel = heterogeneous_residuals("pcdtest()", x, data, arguments)
    else:
        values, panel = observed_series(x, "pcdtest()")
    scope = "" if w is None else "local "
    return HTest(
        **_law(test, values, panel, None if w is None else _neighbours(w, panel)),
        method=f"{_TESTS[test]} for {scope}cross-sectional dependence in panels",
        alternative="cross-sectional dependence",
        data_name=name,
    )


def _law(test: str, values: Floats, index: PanelIndex, near: Weights | None) -> dict[str, Any]:
    total, pairs, count = 0.0, 0, index.id.count
    for block in correlation_blocks(values, index):
        chosen = block.usable
        if near is not None:
            chosen = chosen & near.matrix[block.rows, : block.rows.stop].toarray()
        r, periods = block.correlations[chosen], block.periods[chosen]
        pairs += len(r)
        if test in ("rho", "absrho"):
            total += float((r if test == "rho" else np.abs(r)).sum())
        else:
            total += float(np.sqrt(periods) @ r if test == "cd" else periods @ r**2)
    wanted = count * (count - 1) // 2 if near is None else scipy.sparse.tril(near.matrix, -1).nnz
    if not pairs:
        raise PlmError(
            "No pair of (neighbouring) individuals shares two periods in which both vary."
        )
    if pairs < wanted:
        warn(
            f"{wanted - pairs} of {wanted} pairs of individuals do not share two periods in which "
            "both vary, and are left out."
        )
    if test == "lm":
        return chisq_law(total, pairs)
    if test == "cd":
        return normal_law(total / math.sqrt(pairs), "both")
    if test in ("sclm", "bcsclm"):
        bias = count / (2 * (int(index.id.sizes.max()) - 1)) if test == "bcsclm" else 0
        return normal_law((total - pairs) / math.sqrt(2 * pairs) - bias, "both")
    return {
        "statistic": total / pairs,
        "statistic_name": "rho" if test == "rho" else "|rho|",
        "p_value": None,
    }
