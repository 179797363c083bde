"""Hausman's test of fixed against random effects, and its regression-based form."""

from collections.abc import Sequence
from typing import Any

from pyplm.arguments import as_list, checked, match_arg
from pyplm.errors import PlmError
from pyplm.formula.design import INTERCEPT
from pyplm.inference.coefficients import require_model
from pyplm.inference.subjects import fitted_from, is_formula, refuse_fitting_arguments
from pyplm.models.base import Model, vcov_name
from pyplm.models.distributed.result import DistributedModel
from pyplm.models.linear.auxiliary import pooled_regression
from pyplm.models.linear.result import PlmModel
from pyplm.numerics.linalg import quadratic_form
from pyplm.panel.indexing import IndexSpec
from pyplm.quirks import Quirk
from pyplm.results.htest import HTest, chisq_law


@checked
def phtest(
    x: Any,
    x2: Any = None,
    model: Sequence[str] | None = None,
    effect: str | None = None,
    method: str = "chisq",
    index: IndexSpec = None,
    vcov: Any = None,
    data: Any = None,
    **arguments: Any,
) -> HTest:
    """Hausman's (1978) test, (b1 - b2)' (V1 - V2)^-1 (b1 - b2), over the slopes that both have.

    Give two fitted models, or a formula and data. Then `model` names the two estimators (within
    and random by default), and ``method="aux"`` tests the demeaned regressors in the
    random-effects regression instead (Wooldridge 2010, 10.7.3), robustly if `vcov` is a function.

    Examples
    --------
    >>> phtest("inv ~ value + capital", data("Grunfeld"))
    <BLANKLINE>
        Hausman Test
    <BLANKLINE>
    data:  inv ~ value + capital
    chisq = 2.3304, df = 2, p-value = 0.3119
    alternative hypothesis: one model is inconsistent
    <BLANKLINE>
    """
    by_regression = match_arg(method, ["chisq", "aux"], "method") == "aux"
    if vcov is not None and not (by_regression and callable(vcov)):
        raise PlmError('phtest() takes vcov only with method="aux", and only as a function.')
    arguments |= {
        name: value for name, value in (("effect", effect), ("index", index)) if value is not None
    }
    if is_formula(x):
        models = as_list(model or ["within", "random"])
        if len(models) != 2:
            raise PlmError('model names the two estimators to compare, as in ["within", "random"].')
        data = x2 if data is None else data
        for_random = {
            k: arguments.pop(k) for k in list(arguments) if k.startswith(("random_", "inst_"))
        }
        x = fitted_from(
            "phtest()",
            x,
            data,
            models[0],
            arguments | (for_random if models[0] == "random" else {}),
        )
        x2 = x.update(model=models[1], **for_random)
    else:
        refuse_fitting_arguments("phtest()", data, arguments | {"model": model})
    first, second = require_model(x, "phtest()"), require_model(x2, "phtest()")
    law = _by_regression(first, second, vcov) if by_regression else _by_contrast(first, second)
    robust = "" if vcov is None else f", vcov: {vcov_name(vcov)}"
    return HTest(
        **law,
        method=f"Regression-based Hausman test{robust}" if by_regression else "Hausman Test",
        alternative="one model is inconsistent",
        data_name=str(first.formula),
    )


def _kinds(*models: Model) -> list[str | None]:
    return [getattr(model, "args", {}).get("model") for model in models]


def _by_contrast(first: Model, second: Model) -> dict[str, Any]:
    shared = [name for name in second.estimates.slopes().names if name in first.estimates.names]
    if not shared:
        raise PlmError("The two models have no slope in common, so there is nothing to compare.")
    a, b = first.estimates.select(shared), second.estimates.select(shared)
    # The within and between estimators are uncorrelated, so their covariances add.
    sign = 1 if set(_kinds(first, second)) == {"within", "between"} else -1
    statistic = quadratic_form(
        a.values - b.values,
        a.covariance + sign * b.covariance,
        "The difference of the two covariances",
    )
    # Either model may come first, so the sign means something only if one is known to be the
    # consistent, inefficient one.
    consistent = [kind in ("within", "between", "fd") for kind in _kinds(first, second)]
    if consistent[0] != consistent[1] and (statistic < 0) == consistent[0]:
        keep_sign = not Quirk.NEGATIVE_HAUSMAN.applies(first.quirks)
        return chisq_law(-abs(statistic) if keep_sign else abs(statistic), len(shared))
    return chisq_law(abs(statistic), len(shared))


def _by_regression(within: Model, random: Model, vcov: Any) -> dict[str, Any]:
    if isinstance(within, DistributedModel):
        raise PlmError('method="aux" is not available for a Dask frame.')
    if not (isinstance(within, PlmModel) and isinstance(random, PlmModel)) or _kinds(
        within, random
    ) != ["within", "random"]:
        raise PlmError(
            'method="aux" compares a within model, given first, with a random-effects one.'
        )
    if within.instrumented or within.sample.weights is not None or within.nobs() != random.nobs():
        raise PlmError(
            'method="aux" needs two fits to the same rows, without instruments or weights.'
        )
    y, regressors = random.pmodel_response().to_numpy(), random.model_matrix()
    balanced = random.sample.index.balanced and random.specification.effect != "nested"
    plain_intercept = balanced or Quirk.HAUSMAN_INTERCEPT.applies(random.quirks)
    if not plain_intercept:
        y = random.transformer(random.sample.y_less_offset, "random")
        regressors.iloc[:, :] = random.transformer(random.sample.design.matrix, "random")
    columns = {
        f"x{j}": x.to_numpy()
        for j, (name, x) in enumerate(regressors.items())
        if name != INTERCEPT or not plain_intercept
    }
    demeaned = {f"tilde{j}": x for j, x in enumerate(within.fit.regressors.T)}
    auxiliary = pooled_regression(random.sample, y, columns | demeaned, intercept=plain_intercept)
    estimates = auxiliary.estimates_with(vcov)
    tested = [name for name in estimates.names if name in demeaned]
    if not tested:
        raise PlmError(
            "No regressor varies both within and between individuals, so there is nothing to test."
        )
    by_position = list(estimates.names[len(demeaned) + 1 : 2 * len(demeaned) + 1])
    differs = len(tested) == len(demeaned) and by_position != tested and plain_intercept
    if differs and Quirk.HAUSMAN_BY_POSITION.applies(random.quirks):
        tested = by_position
    return chisq_law(estimates.select(tested).wald(), len(tested))
