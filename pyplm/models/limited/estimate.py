"""Maximum likelihood: from a likelihood and its regressors to estimates."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from pyplm.arrays import Floats
from pyplm.errors import PlmError, quoted, warn
from pyplm.models.limited.likelihood import Likelihood
from pyplm.models.limited.regressors import Regressors, leading, starting_values
from pyplm.numerics.maximise import Maximum, maximise
from pyplm.results.estimates import Estimates

# In the search's coordinates, where a change of 1 is always a notable one:
_REACH = 1e3
_LOG_REACH = 20.0
_FLAT = 1e-4  # information so low that the standard error is 100
_ZERO = 1e-8


@dataclass(frozen=True, eq=False)
class Surface:
    """A log-likelihood in coordinates that have no units and little correlation.

    They are zero at `start`. The slopes move in an orthonormal basis, so that a year and its
    square cost no digits, and positive parameters move by their logs.
    """

    likelihood: Likelihood
    regressors: Regressors
    start: Floats

    def parameters(self, z: Floats) -> tuple[Floats, Floats]:
        """The parameters at a point, and their derivatives by its coordinates."""
        unit, size = self.likelihood.unit, len(self.regressors.names)
        jacobian = unit * scipy.linalg.block_diag(self.regressors.basis, np.eye(len(z) - size))
        values, logs = self.start + jacobian @ z, self.places("positive")
        values[logs] = jacobian[logs, logs] = self.start[logs] * np.exp(z[logs])
        return values, jacobian

    def places(self, kind: str) -> list[int]:
        extra = enumerate(self.likelihood.parameters, len(self.regressors.names))
        return [place for place, parameter in extra if parameter.kind == kind]

    def __call__(self, z: Floats) -> tuple[float, Floats]:
        values, jacobian = self.parameters(z)
        size = len(self.regressors.names)
        at = self.likelihood(self.regressors.index(values[:size]), values[size:])
        return at.value, np.r_[at.by_index @ self.regressors.matrix, at.by_extra] @ jacobian

    def reach(self) -> Floats:
        """How far each coordinate may go. Only one that is bound for infinity gets there."""
        reach = np.full(len(self.start), _REACH)
        reach[self.places("positive")] = _LOG_REACH
        return reach

    def climb(self, what: str) -> Maximum:
        bounds = [(-reach, reach) for reach in self.reach()]
        return maximise(self, np.zeros(len(bounds)), bounds=bounds, what=what, quiet=True)


def maximum_likelihood(
    likelihood: Likelihood, regressors: Regressors, start: Any, what: str
) -> tuple[Estimates, Maximum]:
    """The estimates, with the inverse of the observed information. Warns unless it converged."""
    names = _names(likelihood, regressors)
    given = starting_values([] if start is None else start, names, len(likelihood.parameters))
    if len(given) < len(names):
        given = np.r_[_own_start(likelihood, regressors, what)[: len(names) - len(given)], given]
    surface = Surface(likelihood, regressors, given)
    if wrong := [names[place] for place in surface.places("positive") if given[place] <= 0]:
        raise PlmError(f"start must be positive for {quoted(wrong)}.")
    found = surface.climb(what)
    information, axes = np.linalg.eigh(-np.nan_to_num(found.hessian))
    drift = np.abs(axes[:, information < _FLAT]).sum(axis=1)
    drift += np.abs(found.parameters) >= surface.reach()
    if drift.any():
        found = replace(found, converged=False)
        warn(
            f"{what} did not converge: its likelihood is flat, or rises without end, along "
            f"{quoted(leading(names, drift, 0.1))}. Try a simpler family or model."
        )
    else:
        found.warn_unless_converged(what)
    values, jacobian = surface.parameters(found.parameters)
    for place in surface.places("effect"):
        jacobian[place] *= np.copysign(1, values[place])
        values[place] = abs(values[place]) * (abs(values[place]) > _ZERO * likelihood.unit)
    # The gradient is zero at a maximum, so the chain rule has no second term.
    root = jacobian @ axes / np.sqrt(information.clip(_FLAT))
    return Estimates(names, values, root @ root.T), found


def _names(likelihood: Likelihood, regressors: Regressors) -> tuple[str, ...]:
    """An extra parameter gives way to a regressor of the same name, as in R's make.unique."""
    extra = (parameter.name for parameter in likelihood.parameters)
    return (*regressors.names, *(f"{n}.1" if n in regressors.names else n for n in extra))


def _own_start(likelihood: Likelihood, regressors: Regressors, what: str) -> Floats:
    pooled, size = likelihood.pooled, len(regressors.names)
    if likelihood.absorbed is not None:
        return np.zeros(size)
    if pooled is None:
        values = regressors.least_squares(likelihood.working_response())
    else:
        surface = Surface(pooled, regressors, _own_start(pooled, regressors, what))
        values = surface.parameters(surface.climb(what).parameters)[0]
    extra = likelihood.first_extra(regressors.index(values[:size]), values[size:])
    return np.append(values[:size], extra)
