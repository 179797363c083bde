"""The Gaussian likelihood of every spatial panel model, with b and s2 concentrated out.

The model is Ay = Xb + u in each period, with A = I - lambda W, and u[t] = effect + v[t]. With
B = I - rho W, Bv is an AR(1) in time with coefficient psi and innovation variance s2. D effect has
variance phi s2, where D is I, B, or I - rho1 W.

The Prais-Winsten matrix C undoes the AR(1), and turns the effects' constant into c = C1. With
S = B'B, R = D'D and K = phi c'c S + R, the errors' covariance over s2 has the log-determinant
    -N ln(1 - psi^2) - T ln|S| + ln|K| - ln|R|,
and its inverse gives the sum of squares
    Q = min over the effects a of |B(uC' - ac')|^2 + |Da|^2 / phi,
which is reached at a = phi h, h = K^-1 S uC'c. The residuals of that minimum are linear in u, so
GLS is least squares on them; and since Q is a minimum, its derivatives hold b and a still.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.spatial.sample import LAG, SpatialSample, stacked
from pyplm.numerics.least_squares import Solution, least_squares
from pyplm.numerics.linalg import sum_of_squares
from pyplm.numerics.traces import Inverse, Square, times


@dataclass(frozen=True)
class Structure:
    """Which terms a model has. `effects` says whether D is I, B or a filter of its own."""

    effects: Literal["independent", "shared", "own"] | None = None
    serial: bool = False
    spatial: bool = False
    lag: bool = False

    @property
    def rho_name(self) -> str:
        return "rho2" if self.effects == "own" else "rho"

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters, in splm's order."""
        used = {
            "phi": self.effects is not None,
            "psi": self.serial,
            "rho1": self.effects == "own",
            self.rho_name: self.spatial,
            LAG: self.lag,
        }
        return tuple(name for name, is_used in used.items() if is_used)


ERRORS = {
    "semsrre": Structure("independent", serial=True, spatial=True),
    "semsr": Structure(serial=True, spatial=True),
    "srre": Structure("shared", serial=True),
    "semre": Structure("independent", spatial=True),
    "re": Structure("shared"),
    "sr": Structure(serial=True),
    "sem": Structure(spatial=True),
    "ols": Structure(),
    "sem2srre": Structure("shared", serial=True, spatial=True),
    "sem2re": Structure("shared", spatial=True),
    "semgre": Structure("own", spatial=True),
}
"""splm's error structures. Without a spatial error B = I, so that the effects share it."""


def prais_winsten(x: Floats, psi: float) -> Floats:
    """C applied to the second axis."""
    if not psi:
        return x
    return np.concatenate([math.sqrt(1 - psi**2) * x[:, :1], x[:, 1:] - psi * x[:, :-1]], axis=1)


def prais_winsten_slope(x: Floats, psi: float) -> Floats:
    """The derivative of C, applied to the second axis."""
    return -np.concatenate([psi / math.sqrt(1 - psi**2) * x[:, :1], x[:, :-1]], axis=1)


class Likelihood:
    """The likelihood at one point. A parameter that `values` leaves out is zero."""

    def __init__(self, data: SpatialSample, structure: Structure, values: dict[str, float]) -> None:
        self.data, self.structure, self.values = data, structure, values
        self.phi, self.psi, self.rho, self.lam = (
            values.get(name, 0.0) for name in ("phi", "psi", structure.rho_name, LAG)
        )
        self.rho1 = self.rho if structure.effects == "shared" else values.get("rho1", 0.0)
        self.c = prais_winsten(np.ones((1, data.periods)), self.psi)[0]
        self.kappa = self.phi * sum_of_squares(self.c)
        # Otherwise R = S, so that K is a multiple of S and need not be factorised.
        self._needs_k = structure.effects in ("independent", "own")

    @cached_property
    def s(self) -> Square:
        b = self.data.error.filter(self.rho)
        return b.T @ b

    @cached_property
    def k_inverse(self) -> Inverse:
        d = self.data.error.filter(self.rho1)
        return Inverse(self.kappa * self.s + (d.T @ d if self.rho1 else d))

    def _split(self, u: Floats) -> tuple[Floats, Floats]:
        """uC' - ac' and h, for N x T x K columns."""
        u = prais_winsten(u, self.psi)
        if self.structure.effects is None:
            return u, u[:, 0]
        totals = self.c @ u
        if self._needs_k:
            h = self.k_inverse.times(times(self.s, totals))
        else:
            h = totals / (1 + self.kappa)
        return u - self.phi * h[:, None] * self.c[:, None], h

    def _whitened(self, u: Floats) -> Floats:
        """Rows whose sum of squares is Q."""
        remainder, h = self._split(u)
        rows = stacked(self.data.error.filtered(self.rho, remainder))
        if not self.phi:
            return rows
        return np.vstack([rows, math.sqrt(self.phi) * self.data.error.filtered(self.rho1, h)])

    @cached_property
    def _response(self) -> Floats:
        return self.data.lag.filtered(self.lam, self.data.y)

    @cached_property
    def gls(self) -> Solution:
        rows = self._whitened(np.dstack([self.data.x, self._response]))
        return least_squares(rows[:, :-1], rows[:, -1])

    @cached_property
    def residuals(self) -> Floats:
        """u = Ay - Xb, as an N x T table."""
        return self._response - self.data.x @ self.gls.coefficients

    @cached_property
    def sigma2(self) -> float:
        return sum_of_squares(self.gls.residuals) / self.data.y.size

    @cached_property
    def _square_slopes(self) -> dict[str, float]:
        """The derivatives of -Q/2."""
        error, u = self.data.error, self.residuals
        remainder, h = (part[..., 0] for part in self._split(u[..., None]))
        innovations, scaled_h = (
            error.filtered(self.rho, remainder),
            error.filtered(self.rho1, h),
        )
        slopes = {"phi": sum_of_squares(scaled_h) / 2}
        if self.structure.serial:
            moved = prais_winsten_slope(u - self.phi * h[:, None], self.psi)
            slopes["psi"] = -float(np.vdot(innovations, error.filtered(self.rho, moved)))
        if self.structure.spatial:
            slopes["rho1"] = self.phi * float(scaled_h @ error.lag(h))
            slopes["rho2"] = float(np.vdot(innovations, error.lag(remainder)))
        if self.structure.lag:
            lagged = self._whitened(self.data.lag.lag(self.data.y)[..., None])
            slopes[LAG] = float(self.gls.residuals @ lagged[:, 0])
        return slopes

    @cached_property
    def _jacobian(self) -> tuple[float, dict[str, float]]:
        """T ln|A| less half the log-determinant of the covariance, and its derivatives."""
        (count, periods), psi = self.data.y.shape, self.psi
        value, by_kappa, slopes = self._effects_jacobian()
        value += count * math.log1p(-(psi**2)) / 2
        slopes["phi"] = by_kappa * sum_of_squares(self.c)
        length_slope = -2 * (psi + (periods - 1) * (1 - psi))
        slopes["psi"] = by_kappa * self.phi * length_slope - count * psi / (1 - psi**2)
        for name, process, a, is_used in (
            ("rho2", self.data.error, self.rho, self.structure.spatial),
            (LAG, self.data.lag, self.lam, self.structure.lag),
        ):
            if is_used:
                level, slope = process.log_determinant(a)
                value += periods * level
                slopes[name] = slopes.get(name, 0.0) + periods * slope
        return value, slopes

    def _effects_jacobian(self) -> tuple[float, float, dict[str, float]]:
        """(ln|R| - ln|K|) / 2, its derivative in phi c'c, and those in the spatial coefficients."""
        count, error = len(self.data.y), self.data.error
        if not self._needs_k:
            return -count * math.log1p(self.kappa) / 2, -count / (2 + 2 * self.kappa), {"rho1": 0.0}
        k = self.k_inverse
        value = -k.log_determinant() / 2
        slopes = {"rho2": -self.kappa * k.trace(error.gram_slope(self.rho)) / 2}
        if self.structure.effects == "own":
            level, slope = error.log_determinant(self.rho1)
            value += level
            slopes["rho1"] = slope - k.trace(error.gram_slope(self.rho1)) / 2
        return value, -k.trace(self.s) / 2, slopes

    @property
    def value(self) -> float:
        return self._jacobian[0] - self.data.y.size * (math.log(2 * math.pi * self.sigma2) + 1) / 2

    def score_parts(self, name: str) -> tuple[float, float]:
        """The score of a parameter is the first of these plus the second over s2."""
        parts = [name]
        if name == "rho":
            parts = ["rho1", "rho2"] if self.structure.effects == "shared" else ["rho2"]
        return (
            sum(self._jacobian[1][part] for part in parts),
            sum(self._square_slopes[part] for part in parts),
        )

    def gradient(self) -> Floats:
        parts = map(self.score_parts, self.structure.names)
        return np.array([trace + square / self.sigma2 for trace, square in parts])
