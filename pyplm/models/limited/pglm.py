"""`pglm`: generalized linear models for panels, by maximum likelihood."""

from typing import Any

from pyplm.arguments import match_arg, whole_number
from pyplm.models.call import estimator
from pyplm.models.limited.families import as_family
from pyplm.models.limited.result import LikelihoodModel
from pyplm.models.limited.specification import MODELS, Specification, check_optimiser
from pyplm.models.sample import build_sample
from pyplm.panel.indexing import IndexSpec


@estimator
def pglm(
    formula: Any,
    data: Any,
    subset: Any = None,
    na_action: str | None = None,
    effect: str = "individual",
    model: str = "random",
    family: Any = None,
    other: str | None = None,
    index: IndexSpec = None,
    start: Any = None,
    R: int = 20,
    *,
    method: str | None = None,
    print_level: int = 0,
) -> LikelihoodModel:
    """Binary, ordered, censored, count and normal responses (Croissant and Millo 2019, ch. 9).

    Parameters
    ----------
    effect : {"individual", "time"}
        Which rows share an effect.
    model : {"random", "pooling", "within", "between"}
        Counts have all four. The logit also has "within", by conditional likelihood.
    family : str or family
        `binomial`, `ordinal`, `poisson`, `negbin`, `gaussian`, their names, or "tobit",
        "ordprobit" and "ordlogit".
    other : "sd", optional
        Dispersions are reported as standard deviations, which is pglm's default.
    start : sequence of float, optional
        First values for all of `coef`, or for the parameters after the slopes.
    R : int
        The number of Gauss-Hermite nodes for a binomial, ordinal or tobit random effect.
    method, print_level
        R's optimiser and its trace. They are checked, and change nothing.

    Examples
    --------
    >>> m = pglm("union ~ exper + wage", data("Males"), family=binomial("probit"))
    >>> coef(m).round(3).to_dict()
    {'(Intercept)': -1.918, 'exper': -0.039, 'wage': 0.46, 'sigma': 1.732}
    >>> m.converged
    True
    """
    check_optimiser(method, print_level)
    match_arg("sd" if other is None else other, ["sd"], "other")
    specification = Specification(
        as_family(family),
        match_arg(model, MODELS, "model"),
        match_arg(effect, ["individual", "time", "twoways"], "effect"),
        whole_number(R, "R", 2),
    )
    # A pooled model uses no index, so a cross-section's first two columns may repeat.
    unique = specification.model != "pooling"
    sample = build_sample(
        formula, data, index, subset, None, na_action, offsets=True, unique=unique
    )
    return specification.fit(sample, start)
