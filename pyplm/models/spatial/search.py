"""Finding the highest maximum of a spatial likelihood."""

import itertools
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from pyplm.arrays import Bools, Floats
from pyplm.errors import quoted, warn
from pyplm.models.spatial.likelihood import Likelihood, Structure
from pyplm.models.spatial.process import LIMIT
from pyplm.models.spatial.sample import LAG, SpatialSample
from pyplm.numerics.linalg import invert
from pyplm.numerics.maximise import Maximum, maximise

_LARGEST_LOG_PHI = 30.0


@dataclass(frozen=True, eq=False)
class Search:
    """The problem in the coordinates of the search, where phi is ln(1 + phi).

    phi can be in the thousands, and the likelihood is far nearer a parabola in its logarithm.
    """

    data: SpatialSample
    structure: Structure

    def at(self, point: Floats) -> Likelihood:
        values = dict(zip(self.structure.names, point.tolist(), strict=True))
        if "phi" in values:
            values["phi"] = float(np.expm1(values["phi"]))
        return Likelihood(self.data, self.structure, values)

    def stretch(self, likelihood: Likelihood) -> Floats:
        """The derivative of each parameter in its coordinate."""
        return np.array([1 + likelihood.phi * (name == "phi") for name in self.structure.names])

    def objective(self, point: Floats) -> tuple[float, Floats]:
        likelihood = self.at(point)
        return likelihood.value, likelihood.gradient() * self.stretch(likelihood)

    def bounds(self) -> dict[str, tuple[float, float]]:
        # As in splm, only the within models follow a spatial coefficient below -1.
        floor = -LIMIT if self.data.effect is None else -np.inf
        fixed = {"phi": (0.0, _LARGEST_LOG_PHI), "psi": (-LIMIT, LIMIT)}
        return {
            name: fixed.get(name)
            or (self.data.lag if name == LAG else self.data.error).limits(floor)
            for name in self.structure.names
        }

    def starts(self) -> list[Floats]:
        """Two pairs of parameters are rivals for the same pattern in the data: the lag and the
        spatial error, and the effects and the serial correlation. Each gets a turn in the lead."""
        structure, bounds = self.structure, self.bounds()
        in_space = [{LAG: 0.3, "rho": 0.3}]
        if structure.lag and structure.spatial:
            in_space = [{LAG: 0.7, "rho": -0.4}, {LAG: -0.4, "rho": 0.7}]
        in_time = [{"phi": 1.0, "psi": 0.1}]
        if structure.effects and structure.serial:
            in_time.append({"phi": 0.1, "psi": 0.8})
        return [
            np.array(
                [time.get(name) or space[name.rstrip("12")] * bounds[name][1] for name in bounds]
            )
            for space, time in itertools.product(in_space, in_time)
        ]

    def _mirrored(self, point: Floats) -> Floats:
        """The point with lambda and rho exchanged. They are the last two parameters."""
        lower, upper = np.array(list(self.bounds().values())[-2:]).T
        exchanged = (point[-2:] / upper)[::-1] * upper
        return np.concatenate([point[:-2], np.clip(exchanged, lower, upper)])

    def highest(self, what: str) -> Maximum:
        """The best of the climbs from every start, and from the mirror image of the best."""
        bounds = list(self.bounds().values())

        def climb(start: Floats) -> Maximum:
            return maximise(self.objective, start, bounds=bounds, what=what, quiet=True)

        height = attrgetter("value")
        best = max(map(climb, self.starts()), key=height)
        if self.structure.lag and self.structure.spatial:
            best = max(best, climb(self._mirrored(best.parameters)), key=height)
        return best


@dataclass(frozen=True, eq=False)
class Peak:
    """The likelihood at its maximum. `regular` says which parameters have standard errors."""

    likelihood: Likelihood
    search: Maximum
    stretch: Floats
    regular: Bools

    @property
    def covariance(self) -> Floats:
        """From the concentrated likelihood's Hessian."""
        information = -self.search.hessian / np.outer(self.stretch, self.stretch)
        covariance, block = np.full(information.shape, np.nan), np.ix_(self.regular, self.regular)
        covariance[block] = invert(information[block], "The Hessian of the likelihood")
        return covariance


def highest_peak(data: SpatialSample, structure: Structure, what: str) -> Peak:
    """Maximise from several starts, and warn if the best search failed or ended at a limit."""
    needed = 1 + (structure.effects is not None) + structure.serial
    data.require_periods(needed, f"With these errors, {what}")
    if structure.serial:
        data.sample.index.warn_of_time_order()
    search = Search(data, structure)
    found = search.highest(what)
    found.warn_unless_converged(what)
    likelihood = search.at(found.parameters)
    irregular = _irregular(dict(zip(structure.names, found.parameters, strict=True)), search, what)
    regular = np.array([name not in irregular for name in structure.names], bool)
    return Peak(likelihood, found, search.stretch(likelihood), regular)


def _irregular(point: dict[str, float], search: Search, what: str) -> set[str]:
    """The parameters that are at a limit or not identified. Warns of all but phi = 0."""
    at_limit = {
        name for name, (low, high) in search.bounds().items() if not low < point[name] < high
    }
    expected = {"phi", "rho1"} & {*point} if point.get("phi") == 0 else set()
    if "rho1" in expected:
        warn(f"{what} found no random effects, so their 'rho1' is not identified.")
    if unexpected := sorted(at_limit - expected):
        warn(
            f"{what} ended with {quoted(unexpected)} at the limit of its range, where the usual "
            "inference does not hold. The model may be misspecified."
        )
    return at_limit | expected
