"""Latent-variable models with a normal random effect."""

import math

import numpy as np

from pyplm.arrays import Floats, Ints
from pyplm.errors import warn
from pyplm.models.limited.latent import Censored, Latent
from pyplm.models.limited.likelihood import Evaluation, Likelihood, Parameter, batches
from pyplm.numerics.groups import Groups

_ONE_NODE = 0.95  # a posterior probability


class RandomEffect(Likelihood):
    """A normal effect for each group, integrated out by Gauss-Hermite quadrature."""

    pooled: Latent

    def __init__(self, pooled: Latent, groups: Groups, nodes: int, sd_name: str) -> None:
        self.y, self.pooled, self.groups, self.unit = pooled.y, pooled, groups, pooled.unit
        self.parameters = (*pooled.parameters, Parameter(sd_name, "effect"))
        points, weights = np.polynomial.hermite.hermgauss(nodes)
        self.nodes, self.log_weights = pooled.node_scale * points, np.log(weights / weights.sum())

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        """The gradient is the pooled one, averaged over each group's posterior on the nodes."""
        value, by_sd, averaged = 0.0, 0.0, np.zeros((3, len(index)))
        for rows in batches(self.groups, len(self.nodes)):
            logs, posterior, slopes = self._integrate(index, rows, extra)
            value += logs.sum()
            by_sd += self.nodes @ np.einsum("vg,vtg->v", posterior, slopes[0])
            averaged[: len(slopes), rows] = [np.einsum("vg,vtg->tg", posterior, s) for s in slopes]
        by_extra = self.pooled.by_extra(list(averaged[: len(slopes)]))
        return Evaluation(value, averaged[0], np.append(by_extra, by_sd))

    def _integrate(
        self, index: Floats, rows: Ints, extra: Floats
    ) -> tuple[Floats, Floats, list[Floats]]:
        """A batch's log-likelihoods, its posteriors (nodes x groups), and the slopes by node."""
        effects = extra[-1] * self.nodes[:, None, None]
        logs, slopes = self.pooled.terms(index[rows] + effects, rows, extra[:-1])
        joint = logs.sum(axis=1) + self.log_weights[:, None]
        peak = joint.max(axis=0)
        heights = np.exp(joint - peak)
        mass = heights.sum(axis=0)
        return peak + np.log(mass), heights / mass, slopes

    def warn_if_coarse(self, index: Floats, extra: Floats, what: str) -> None:
        """The rule fails when a group's effect is known better than the nodes are spaced."""
        batched = batches(self.groups, len(self.nodes))
        peaks = [self._integrate(index, rows, extra)[1].max(axis=0) for rows in batched]
        if np.median(np.concatenate(peaks)) > _ONE_NODE:
            warn(
                f"{what} needs more than R={len(self.nodes)} quadrature nodes: most groups' "
                "integrals rest on a single one, so the estimates depend on R and the standard "
                "errors may be far too small. Raise R until they settle."
            )

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return self.pooled.with_effect(index, pooled_extra, self.groups)

    def effect_sd(self, extra: Floats) -> float:
        return float(extra[-1]) * self.pooled.node_scale / math.sqrt(2)

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return self.pooled.mean(index, extra[:-1], self.effect_sd(extra))

    def separation(self, x: Floats) -> Floats | None:
        return self.pooled.separation(x)


class GaussianRandom(Likelihood):
    """The linear model with a normal effect, whose integral has a closed form."""

    parameters = (Parameter("sd.id", "effect"), Parameter("sd.idios", "positive"))
    pooled: Censored

    def __init__(self, pooled: Censored, groups: Groups) -> None:
        self.y, self.pooled, self.groups, self.unit = pooled.y, pooled, groups, pooled.unit

    def __call__(self, index: Floats, extra: Floats) -> Evaluation:
        """A group's mean residual and the deviations from it are independent."""
        (effect, noise), groups, sizes = extra, self.groups, self.groups.sizes
        means = groups.means(self.y - index)
        within = groups.subtract(self.y - index, means) / noise
        variances, free = effect**2 + noise**2 / sizes, len(index) - groups.count
        logs = np.log(sizes * variances).sum() + free * np.log(noise**2)
        squares = within @ within + means @ (means / variances)
        by_variance = (means**2 / variances - 1) / variances
        by_noise = (within @ within - free) / noise + noise * (by_variance / sizes).sum()
        return Evaluation(
            -0.5 * (len(index) * math.log(2 * math.pi) + logs + squares),
            within / noise + groups.expand(means / variances / sizes),
            np.array([effect * by_variance.sum(), by_noise]),
        )

    def first_extra(self, index: Floats, pooled_extra: Floats) -> Floats:
        return self.pooled.with_effect(index, pooled_extra, self.groups)[::-1]

    def mean(self, index: Floats, extra: Floats) -> Floats:
        return index
