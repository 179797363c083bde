"""Zero flows that a Poisson model fits exactly, by sending some of its parameters to infinity.

A row is separated when some combination of the regressors and the effects is zero on every
positive flow, is not negative on any zero flow, and is positive on that row (Correia, Guimaraes
and Zylkin 2019).
"""

from typing import Any

import numpy as np
import scipy

from pyplm.arrays import Bools, Floats, Ints, side_by_side, take_rows
from pyplm.errors import PlmError
from pyplm.numerics.absorb import Absorber
from pyplm.numerics.groups import Groups, by_column
from pyplm.numerics.least_squares import least_squares

_NOISE = 1e-7
"""What is left of a column of unit size counts as zero below this."""


def in_zero_groups(y: Floats, factors: tuple[Groups, ...]) -> Bools:
    """The rows of the groups that have no positive flow."""
    found = np.zeros(len(y), bool)
    for groups in factors:
        found |= groups.expand(groups.sums(y)) == 0
    return found


def unseparated_rows(y: Floats, x: Floats, factors: tuple[Groups, ...]) -> Ints:
    """The rows on which the Poisson estimates are finite."""
    rows = np.flatnonzero(~in_zero_groups(y, factors))
    while not y[rows].all():
        positive, kept = y[rows] > 0, tuple(Groups.of(f.codes[rows]) for f in factors)
        separated = _separated(_free_directions(positive, take_rows(x, rows), kept))
        if not separated.any():
            break
        # Once more, in case the rows that go were large enough to hide others.
        rows = np.delete(rows, np.flatnonzero(~positive)[separated])
    return rows


def _free_directions(positive: Bools, x: Floats, factors: tuple[Groups, ...]) -> Floats:
    """Columns, on the zero flows, that span the combinations that vanish on the positive ones."""
    absorber = Absorber(tuple(Groups(f.codes[positive], f.count) for f in factors))

    def unexplained(column: Floats) -> Floats:
        """A column less the effects that fit it on the positive flows."""
        effects = absorber.effects(column[positive]) if factors else []
        return column - sum(map(Groups.expand, factors, effects))

    sizes = np.ptp(x, axis=0) if factors else np.abs(x).max(axis=0)
    x = by_column(unexplained, x / np.where(sizes > 0, sizes, np.inf), len(x))
    seen = x[positive] * (np.abs(x[positive]).max(axis=0) > _NOISE)
    solution = least_squares(seen, seen)
    free = (x[~positive] - x[~positive] @ solution.coefficients)[:, ~solution.kept]

    # The effects are too many to try one by one. What is unexplained of random effects is a random
    # such combination, so draws are added until they bring nothing new. Usually the first is zero.
    rng = np.random.default_rng(0)
    draws: Floats = free[:, :0]
    while len(factors) > 1 and _basis(draws).shape[1] == draws.shape[1]:
        count = 1 + draws.shape[1] // 2
        first, *rest = (f.expand(rng.normal(size=(f.count, count))) for f in factors)
        draws = side_by_side(draws, by_column(unexplained, sum(rest, first), len(x))[~positive])
    return side_by_side(free, draws)


def _basis(columns: Floats) -> Floats:
    vectors, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(vectors[:, sizes > _NOISE * np.sqrt(len(columns))])


def _separated(directions: Floats) -> Bools:
    """The rows where a combination z >= 0 of the columns is positive.

    Such combinations form a cone, so the largest sum of min(z, 1) has a 1 in each of those rows.
    """
    found: Bools = np.abs(directions).max(axis=1, initial=0.0) > _NOISE
    if not found.any():
        return found
    basis = _basis(directions[found] / np.abs(directions[found]).max(axis=1, keepdims=True))
    rows, width = basis.shape
    excess: Any = scipy.sparse.hstack(
        [scipy.sparse.csr_array(-basis), scipy.sparse.eye_array(rows)]
    )
    program = scipy.optimize.linprog(
        np.append(np.zeros(width), -np.ones(rows)),
        A_ub=excess,
        b_ub=np.zeros(rows),
        bounds=[(None, None)] * width + [(0, 1)] * rows,
    )
    if program.x is None:
        raise PlmError(f"The search for separated rows failed: {program.message}")
    found[found] = program.x[width:] > 0.5
    return found
