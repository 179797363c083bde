"""The two laws of a latent variable's error. Both are symmetric about zero."""

import math

import numpy as np
import scipy

from pyplm.arrays import Floats


class Probit:
    """The standard normal law."""

    def log_cdf(self, z: Floats) -> Floats:
        return np.asarray(scipy.special.log_ndtr(z))

    def log_pdf(self, z: Floats) -> Floats:
        return -0.5 * (z * z + math.log(2 * math.pi))

    def quantile(self, p: Floats) -> Floats:
        return np.asarray(scipy.special.ndtri(p))

    def cdf(self, z: Floats, sd: float = 0.0) -> Floats:
        """The distribution function once a normal effect with this `sd` is added to the error."""
        return np.asarray(scipy.special.ndtr(z / math.hypot(1, sd)))


class Logit:
    """The logistic law."""

    def log_cdf(self, z: Floats) -> Floats:
        return np.asarray(np.minimum(z, 0) - np.log1p(np.exp(-np.abs(z))))

    def log_pdf(self, z: Floats) -> Floats:
        return np.asarray(-np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z))))

    def quantile(self, p: Floats) -> Floats:
        return np.asarray(scipy.special.logit(p))

    def cdf(self, z: Floats, sd: float = 0.0) -> Floats:
        """The distribution function once a normal effect with this `sd` is added to the error."""
        # With this spacing the trapezoidal rule is good to ten digits; Gauss-Hermite is not.
        nodes = np.linspace(-7, 7, 20 * math.ceil(1 + min(sd, 50)) + 1 if sd else 1)
        weights = np.exp(-0.5 * nodes**2)
        total = sum(
            w * scipy.special.expit(z + sd * v) for v, w in zip(nodes, weights, strict=True)
        )
        return np.asarray(total / weights.sum())


Link = Probit | Logit
LINKS: dict[str, Link] = {"probit": Probit(), "logit": Logit()}
