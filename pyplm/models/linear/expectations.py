"""Exact expectations of quadratic forms of residuals, as functions of the variance components.

A preliminary estimator that projects with P leaves the residuals e = u - Z H Z'P u, where
H = (Z'PZ)^-1. A component whose covariance pattern is O adds to E[e'Ae] its variance times

    tr(A O) - 2 tr(H Z'P O A Z) + tr(H Z'AZ H Z'P O P Z).

This one formula gives the unbiased estimators of Wansbeek and Kapteyn (1989), Baltagi and Chang
(1994), and Baltagi, Song and Jung (2001).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pyplm.arrays import Floats
from pyplm.models.linear.components import effect_dimensions
from pyplm.models.linear.transform import Transformer
from pyplm.numerics.groups import Groups
from pyplm.numerics.least_squares import least_squares
from pyplm.panel.index import PanelIndex

Projection = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Form:
    """A projection A, with tr(A O) for each component. `keeps_mean` if A 1 = 1."""

    project: Projection
    traces: dict[str, float]
    keeps_mean: bool


def _means(groups: Groups) -> Projection:
    return lambda x: groups.expand(groups.means(x))


def quadratic_forms(transformer: Transformer, effects_rank: int) -> dict[str, Form]:
    """The form that measures each component: within for "idios", and between for the others."""
    index, rows = transformer.index, len(transformer.index)
    dimensions = effect_dimensions(index, transformer.effect)
    within = {"idios": rows - effects_rank} | dict.fromkeys(dimensions, 0.0)
    forms = {"idios": Form(transformer.absorber.residuals, within, False)}
    if transformer.effect != "nested":
        for key, groups in dimensions.items():
            traces = dict.fromkeys(within, float(groups.count)) | {key: rows}
            forms[key] = Form(_means(groups), traces, True)
        return forms
    group = dimensions["gp"]
    periods = float(group.distinct(index.time).sum())
    by_id, by_group = _means(index.id), _means(group)
    inner = {"idios": index.id.count - group.count, "id": rows - periods, "gp": 0}
    outer = {"idios": group.count, "id": periods, "gp": rows}
    return forms | {
        "id": Form(lambda x: by_id(x) - by_group(x), inner, False),
        "gp": Form(by_group, outer, True),
    }


def _mean_traces(index: PanelIndex, effect: str) -> dict[str, float]:
    """tr(J O) for each component, where J takes the overall mean."""
    if effect != "nested":
        squares = {key: (d.sizes**2).sum() for key, d in effect_dimensions(index, effect).items()}
    else:
        # Baltagi, Song and Jung's design: within a group, all individuals have the same periods.
        members, periods = (index.dimension("group").distinct(d) for d in (index.id, index.time))
        squares = {"id": (members * periods**2).sum(), "gp": ((members * periods) ** 2).sum()}
    return {"idios": 1.0} | {key: total / len(index) for key, total in squares.items()}


def expectation(
    form: Form, estimator: Projection, z: Floats, transformer: Transformer, centred: bool
) -> list[float]:
    """What each component's variance is multiplied by in E[e'Ae].

    `centred` residuals have had their mean removed, as those of the within estimator have.
    """
    traces = form.traces
    if centred and form.keeps_mean:
        mean = _mean_traces(transformer.index, transformer.effect)
        traces, z = {key: traces[key] - mean[key] for key in traces}, z - z.mean(axis=0)
    pz = estimator(z)
    az = pz if estimator is form.project else form.project(z)
    dimensions = effect_dimensions(transformer.index, transformer.effect)
    summed = {key: (d.sums(pz), d.sums(az)) for key, d in dimensions.items()}
    if transformer.effect == "nested" and estimator is form.project:
        # In Baltagi, Song and Jung's design P commutes with O, so they write Z'PO Z for Z'POP Z.
        summed = {key: (p, (p + dimensions[key].sums(z)) / 2) for key, (p, _) in summed.items()}
    return multipliers(traces, pz, az, summed)


def multipliers(
    traces: dict[str, float], pz: Floats, az: Floats, summed: dict[str, tuple[Floats, Floats]]
) -> list[float]:
    """The formula above. `summed` holds D'PZ and D'AZ for each effect, whose pattern is O = DD'."""
    h = least_squares(pz, np.zeros(len(pz))).unscaled
    spread = h @ (az.T @ az) @ h
    return [
        float(traces[key] - 2 * np.vdot(h, p.T @ a) + np.vdot(spread, p.T @ p))
        for key, (p, a) in ({"idios": (pz, az)} | summed).items()
    ]
