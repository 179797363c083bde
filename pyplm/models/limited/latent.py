"""Responses that reveal part of a latent x'b + error: binary, ordered and censored ones."""

import math

import numpy as np

from pyplm.arrays import Floats, Ints
from pyplm.errors import PlmError
from pyplm.models.limited.likelihood import Evaluation, Likelihood, Parameter
from pyplm.models.limited.links import Link, Probit
from pyplm.models.limited.separation import separating_direction, separation_by_signs
from pyplm.numerics.groups import Groups

_NORMAL = Probit()
_EXACT = 1e-9


class Latent(Likelihood):
    """A pooled likelihood that is a sum over rows, to which `RandomEffect` can add an effect."""

    node_scale = math.sqrt(2)
    """The effect is this times its parameter times a Hermite node."""

    def terms(self, index: Floats, rows: Ints, extra: Floats) -> tuple[Floats, list[Floats]]:
        """The log-density of some rows, and its slopes: by the index, then for `by_extra`."""
        raise NotImplementedError

    def by_extra(self, slopes: list[Floats]) -> Floats:
        """The gradient of the extra parameters from the slopes of all rows."""
        return np.array([slope.sum() for slope in slopes[1:]])

    def with_effect(self, index: Floats, extra: Floats, groups: Groups) -> Floats:
        """Starting values for the extra parameters and the effect's, from the pooled fit."""
        return np.append(extra, 1.0)

    def mean(self, index: Floats, extra: Floats, sd: float = 0.0) -> Floats:
        """The expected response when a normal effect with this `sd` is added to the index."""
        raise NotImplementedError

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        logs, slopes = self.terms(index, np.arange(len(index)), extra)
        return Evaluation(float(logs.sum()), slopes[0], self.by_extra(slopes))


class Binary(Latent):
    """y is 1 when the latent variable is positive, and otherwise 0."""

    def __init__(self, y: Floats, link: Link) -> None:
        self.y, self.link, self.signs = y, link, 2 * y - 1

    def terms(self, index: Floats, rows: Ints, extra: Floats) -> tuple[Floats, list[Floats]]:
        signs = self.signs[rows]
        z = signs * index
        logs = self.link.log_cdf(z)
        return logs, [signs * np.exp(self.link.log_pdf(z) - logs)]

    def working_response(self) -> Floats:
        return np.full(len(self.y), self.link.quantile(self.y.mean(keepdims=True)))

    def mean(self, index: Floats, extra: Floats, sd: float = 0.0) -> Floats:
        return self.link.cdf(index, sd)

    def separation(self, x: Floats) -> Floats | None:
        return separation_by_signs(x, self.signs)


class Ordered(Latent):
    """y, from 1, says between which of the cuts -inf, 0, mu_1, ..., inf the latent variable is."""

    node_scale = 1.0  # pglm leaves the root of 2 out for this family alone.

    def __init__(self, y: Floats, link: Link) -> None:
        self.y, self.link, self.rank = y, link, y.astype(np.intp)
        self.parameters = tuple(Parameter(f"mu_{j}", "real") for j in range(1, int(y.max()) - 1))

    def terms(self, index: Floats, rows: Ints, extra: Floats) -> tuple[Floats, list[Floats]]:
        cuts, rank = np.r_[-np.inf, 0, extra, np.inf], self.rank[rows]
        low, high = cuts[rank - 1] - index, cuts[rank] - index
        # By symmetry an interval can be moved to the left, where the difference keeps its digits.
        outer = self.link.log_cdf(np.minimum(high, -low))
        inner = self.link.log_cdf(np.minimum(low, -high))
        logs = outer + np.log(-np.expm1(inner - outer))
        at_low, at_high = (np.exp(self.link.log_pdf(z) - logs) for z in (low, high))
        return logs, [at_low - at_high, -at_low, at_high]

    def by_extra(self, slopes: list[Floats]) -> Floats:
        size = len(self.parameters) + 3
        by_cut = np.bincount(self.rank - 1, slopes[1], size) + np.bincount(self.rank, slopes[2])
        return np.asarray(by_cut[2:-1], float)

    def _marginal_cuts(self) -> Floats:
        return self.link.quantile(np.bincount(self.rank).cumsum()[1:-1] / len(self.y))

    def working_response(self) -> Floats:
        return np.full(len(self.y), -self._marginal_cuts()[0])

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return np.diff(self._marginal_cuts()).cumsum()

    def probabilities(self, index: Floats, extra: Floats, sd: float = 0.0) -> Floats:
        """A column for each category."""
        below = self.link.cdf(np.r_[0, extra] - index[:, None], sd)
        return np.diff(below, prepend=0, append=1)

    def mean(self, index: Floats, extra: Floats, sd: float = 0.0) -> Floats:
        return self.probabilities(index, extra, sd) @ np.arange(1.0, len(extra) + 3)

    def separation(self, x: Floats) -> Floats | None:
        """The cuts move too: each row's index must keep up with the cuts on both its sides."""
        free = np.eye(len(self.parameters) + 3)[:, 2:-1]
        above = np.hstack([x, -free[self.rank - 1]])[self.rank > 1]
        below = np.hstack([-x, free[self.rank]])[self.rank < self.rank.max()]
        rows = np.vstack([above, below])
        direction = separating_direction(rows.mean(axis=0), lambda _: rows, rows)
        return None if direction is None else direction[: x.shape[1]]


class Censored(Latent):
    """y is the latent variable, moved to the nearer limit when it is outside them: the tobit."""

    def __init__(self, y: Floats, lower: float, upper: float, sd_name: str) -> None:
        self.y, self.lower, self.upper = y, lower, upper
        self.signs = (y >= upper).astype(float) - (y <= lower)
        self.parameters, self.unit = (Parameter(sd_name, "positive"),), float(y.std())

    def terms(self, index: Floats, rows: Ints, extra: Floats) -> tuple[Floats, list[Floats]]:
        sd, signs = extra[0], self.signs[rows]
        z = (index - self.y[rows]) / sd
        logs, by_z, hidden = _NORMAL.log_pdf(z), -z, signs != 0
        beyond = _NORMAL.log_cdf(signs[hidden] * z[..., hidden])
        by_z[..., hidden] = signs[hidden] * np.exp(logs[..., hidden] - beyond)
        logs -= np.log(sd)
        logs[..., hidden] = beyond
        return logs, [by_z / sd, -(by_z * z + ~hidden) / sd]

    def working_response(self) -> Floats:
        return self.y

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return np.array([self._spread(self.y - index)])

    def with_effect(self, index: Floats, extra: Floats, groups: Groups) -> Floats:
        within = groups.demean(self.y - index)
        return np.array([self._spread(within), np.std(self.y - index - within)])

    def _spread(self, residuals: Floats) -> float:
        if residuals.std() < _EXACT * self.unit:
            raise PlmError("The model fits the response exactly, so it has no error variance.")
        return float(residuals.std())

    def mean(self, index: Floats, extra: Floats, sd: float = 0.0) -> Floats:
        sd = math.hypot(extra[0], sd)

        def excess(gap: Floats) -> Floats:
            """E max(0, gap + error)."""
            return gap * _NORMAL.cdf(gap / sd) + sd * np.exp(_NORMAL.log_pdf(gap / sd))

        floored = self.lower + excess(index - self.lower) if np.isfinite(self.lower) else index
        return floored - excess(index - self.upper) if np.isfinite(self.upper) else floored

    def separation(self, x: Floats) -> Floats | None:
        return separation_by_signs(x, self.signs)
