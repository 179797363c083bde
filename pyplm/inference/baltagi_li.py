"""Baltagi and Li's test for serial correlation, given random effects."""

import math
from typing import Any

import numpy as np

from pyplm.arguments import match_arg
from pyplm.arrays import Floats
from pyplm.errors import PlmError
from pyplm.inference.subjects import formula_or_model, is_formula, plm_for
from pyplm.models.mixed.pml import fit_pml
from pyplm.models.requirements import require_ordinary
from pyplm.models.sample import Sample, build_sample
from pyplm.numerics.linalg import invert
from pyplm.panel.indexing import IndexSpec
from pyplm.results.htest import HTest, chisq_law, normal_law


@formula_or_model
def pbltest(
    x: Any,
    data: Any = None,
    alternative: str = "twosided",
    index: IndexSpec = None,
    subset: Any = None,
) -> HTest:
    """Baltagi and Li's (1995) LM test for AR(1) or MA(1) errors in a random-effects model.

    It is the score of the AR(1) coefficient at the maximum likelihood fit without one, over its
    standard deviation. `alternative` is "twosided", or "onesided" for positive correlation.

    Examples
    --------
    >>> round(pbltest("inv ~ value + capital", data("Grunfeld")).statistic, 2)
    69.53
    """
    alternative = match_arg(alternative, ["twosided", "onesided"], "alternative")
    sample = _sample(x, data, index, subset)
    sizes = sample.index.id.sizes
    if sizes.min() < sizes.max():
        sample.index.require_balanced("pbltest()")
    if sizes[0] < 3:
        raise PlmError(f"pbltest() needs at least three periods, and the panel has {sizes[0]}.")
    sample.index.warn_of_time_order()
    errors = fit_pml(sample, "individual", None, "ML", "pbltest()").errors
    z = _standardised_score(errors.reshape(len(sizes), -1))
    one_sided = alternative == "onesided"
    return HTest(
        **(normal_law(z, "upper") if one_sided else chisq_law(z**2, 1)),
        method=f"Baltagi and Li {'one' if one_sided else 'two'}-sided LM test",
        alternative="AR(1)/MA(1) errors in RE panel model",
        data_name=str(sample.formula),
    )


def _sample(x: Any, data: Any, index: IndexSpec, subset: Any) -> Sample:
    if is_formula(x) and data is not None:
        return build_sample(x, data, index, subset, offsets=True)
    model = plm_for("pbltest()", x, data, "random", {"index": index, "subset": subset})
    if (model.specification.model, model.specification.effect) != ("random", "individual"):
        raise PlmError('pbltest() needs a model fitted with model="random" and individual effects.')
    require_ordinary(model, "pbltest()")
    return model.sample


def _standardised_score(errors: Floats) -> float:
    """From errors by individual and period, which are put in units of the idiosyncratic one."""
    n, t = errors.shape
    u = errors / math.sqrt(errors.var(axis=1, ddof=1).mean())
    means = u.mean(axis=1, keepdims=True)
    between = t * float((means**2).mean())
    weighted = u - means + means / between
    score = n * (t - 1) / t * (1 - 1 / between) + (weighted[:, 1:] * weighted[:, :-1]).sum()
    # An individual's information on rho, the effect's variance and the idiosyncratic one.
    a, b = (1 / between - 1) / t, between**-2
    on_rho = [
        2 * a**2 * (t - 1) ** 2 + 2 * a * (2 * t - 3) + t - 1,
        (t - 1) * b,
        (b - 1) * (1 - 1 / t),
    ]
    information = np.array(
        [on_rho, [on_rho[1], t**2 * b / 2, t * b / 2], [on_rho[2], t * b / 2, (b + t - 1) / 2]]
    )
    return float(score * math.sqrt(invert(n * information, "The information matrix")[0, 0]))
