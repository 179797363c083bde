"""Perfect separation, found exactly by linear programming (Albert and Anderson 1984).

A likelihood has no maximum when some direction d of its coefficients hurts no observation and
helps one. "Hurts no observation" is a set of inequalities a'd >= 0, and "helps one" then means
that their sum is positive. The programme starts with none of them and adds the most violated,
so it stays small however many rows there are.
"""

from collections.abc import Callable

import numpy as np
import scipy

from pyplm.arrays import Floats

_NEGLIGIBLE = 1e-9


def separation_by_signs(x: Floats, signs: Floats) -> Floats | None:
    """A row gains from a higher index (sign 1), from a lower one (-1), or from neither (0)."""
    if not signs.any():
        return None
    pinned = np.linalg.qr(x[signs == 0], mode="r") / np.sqrt(len(x))
    inequalities = np.vstack([x[signs != 0] * signs[signs != 0, None], pinned, -pinned])
    return separating_direction(signs @ x / len(x), lambda _: inequalities, x)


def separating_direction(
    total: Floats, inequalities: Callable[[Floats], Floats], x: Floats
) -> Floats | None:
    """A separating direction with few non-zero elements, in units of the columns of `x`.

    `total` is an average of all the inequalities, with positive weights. `inequalities(d)` gives
    them as rows, or at least the ones that d violates most.
    """
    units = np.abs(x).max(axis=0)
    units[units == 0] = 1
    known = np.empty((0, len(total)))
    while (direction := _best_direction(total / units, known)) is not None:
        rows = inequalities(direction / units)
        margins = rows @ (direction / units)
        worst = np.argsort(margins)[: 50 + 10 * len(total)]
        worst = worst[margins[worst] < -_NEGLIGIBLE * margins.max()]
        if not len(worst):
            return direction
        if margins[worst[0]] > 2 * (known @ direction).min(initial=0) - _NEGLIGIBLE**1.5:
            break  # The direction is made of the solver's rounding errors.
        known = np.vstack([known, rows[worst] / units])
    return None


def _best_direction(total: Floats, known: Floats) -> Floats | None:
    """Maximise total'd under the known inequalities and sum |d| <= 1, which favours zeros."""
    if not total.any():
        return None
    size, total = len(total), total / np.abs(total).max()
    solution = scipy.optimize.linprog(
        np.r_[-total, total],
        A_ub=np.vstack([np.hstack([-known, known]), np.ones(2 * size)]),
        b_ub=np.r_[np.zeros(len(known)), 1],
    )
    if solution.x is None:
        return None
    direction = solution.x[:size] - solution.x[size:]
    return direction if total @ direction > _NEGLIGIBLE else None
