"""Pairs of countries with an effect for each member (Cameron and Golotvina 2005)."""

from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.errors import PlmError, warn
from pyplm.models.call import estimator
from pyplm.models.gravity.effects import Effects, EffectSet, expressions, index_variables
from pyplm.models.gravity.flows import flow_panel
from pyplm.models.gravity.linear import (
    MODELS,
    Components,
    LinearGravityModel,
    fit_linear,
    fit_within,
    idiosyncratic_variance,
    not_negative,
)
from pyplm.models.gravity.members import MemberEffects, Members, MemberSet
from pyplm.models.linear.regress import LinearFit
from pyplm.models.sample import Sample, build_sample
from pyplm.numerics.groups import Groups
from pyplm.numerics.linalg import sum_of_squares
from pyplm.panel.indexing import IndexSpec


@estimator
def pdyad(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    model: str = "within",
    index: IndexSpec = None,
    directed: bool = False,
) -> LinearGravityModel:
    """Pairs with country effects: y[ij] = x[ij]'b + a[i] + a[j] + e[ij].

    With L the matrix that marks each row's two countries, the errors have the covariance
    Omega = s2_e I + s2_a LL' (Cameron and Golotvina 2005). Pairs may be missing or repeated.

    Parameters
    ----------
    model : {"within", "random", "pooling"}
        Fixed country effects; feasible GLS; or OLS with the covariance that Omega implies.
    index : list
        The columns of the two countries, which are matched by label, and optionally a period.
    directed : bool
        Give each country one effect as the first of a pair and another as the second.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> i, j = np.triu_indices(30, 1)
    >>> a, x = rng.normal(size=30), rng.normal(size=len(i))
    >>> y = 2 * x + a[i] + a[j] + rng.normal(size=len(i))
    >>> pairs = pd.DataFrame({"i": i, "j": j, "x": x, "y": y})
    >>> m = pdyad("y ~ x", pairs, index=["i", "j"], model="random")
    >>> round(float(coef(m)["x"])), list(ercomp(m).sigma2.index)
    (2, ['idios', 'id'])
    """
    model = match_arg(model, MODELS, "model")
    panel = flow_panel(data, index)
    names = panel.index.names[:2]
    sides = [index_variables(name) for name in names]
    sample = build_sample(
        formula, panel, None, subset, None, na_action, offsets=True, unique=False,
        also=expressions(sides),
    )  # fmt: skip
    if directed:
        effects = Effects.of(sides, sample)
    else:
        both = EffectSet.of(index_variables(*names), sample)
        countries = MemberSet(both.variables, both.factors)
        _warn_if_directed(countries.members, names)
        effects = MemberEffects({"id": countries})
    family = "Directed Pairs" if directed else "Undirected Pairs"
    return fit_linear(
        sample, effects, model, family, lambda pooled: _components(sample, effects, pooled)
    )


def _warn_if_directed(members: Members, names: tuple[str, ...]) -> None:
    pairs = members.pairs
    if not members.shared:
        warn(
            f"No value of '{names[0]}' occurs in '{names[1]}'. Code the countries alike in both, "
            "or use directed=True."
        )
    elif (pairs.distinct(Groups.of(members.first)) > 1).mean() > 0.5:
        warn(
            "Most pairs occur in both orders, and count as repeated observations of one pair. "
            "Use directed=True if the order matters, and keep one order if the rows are copies."
        )


def _components(sample: Sample, effects: Effects, pooled: LinearFit) -> Components:
    """Henderson's method III, which is unbiased.

    Leaving a set out of the within regression raises its expected sum of squares by the set's
    variance times tr(Z'QZ), where Q projects off all that is left in.
    """
    within, rows = fit_within(sample, effects), len(sample.index)
    df = rows - effects.rank - len(within.names)
    idios = idiosyncratic_variance(within.residuals, df, sample)
    variances = {}
    for name, one in effects.sets.items():
        rest = Effects({key: other for key, other in effects.sets.items() if key != name})
        fit = fit_within(sample, rest) if rest.sets else pooled
        sums = one.sums(fit.regressors)
        trace = _trace_net_of(one, rest) - float(((sums @ fit.unscaled) * sums).sum())
        if trace <= 1e-8 * rows:
            raise PlmError(
                f"The variance of the effects '{name}' cannot be estimated: the rest of the "
                "model spans them."
            )
        explained = (rows - rest.rank - len(fit.names)) * idios
        variances[name] = (sum_of_squares(fit.residuals) - explained) / trace
    variances = not_negative(variances)
    return Components({"idios": idios} | variances, variances)


def _trace_net_of(one: EffectSet, rest: Effects) -> float:
    """tr(Z'MZ), where M demeans by the other side's effects, if there are any."""
    if isinstance(one, MemberSet):
        return float(np.where(one.members.first == one.members.second, 4, 2).sum())
    (other,) = (side.groups for side in rest.sets.values())
    cells = one.groups.crossed(other)
    return float((1 - cells.sizes[cells.codes] / other.sizes[other.codes]).sum())
