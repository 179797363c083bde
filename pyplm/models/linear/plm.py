"""plm() and ercomp(), as users call them."""

from typing import Any

from pyplm.arguments import as_list, checked, match_arg
from pyplm.errors import PlmError, quoted, warn
from pyplm.formula.formula import Expression, Formula
from pyplm.models.call import estimator, is_refit
from pyplm.models.distributed.estimate import estimate_on_dask
from pyplm.models.linear.components import ErrorComponents
from pyplm.models.linear.estimate import estimate
from pyplm.models.linear.specification import EFFECTS, MODELS, Specification, VarianceMethod
from pyplm.models.linear.variance import estimate_components
from pyplm.models.pht import pht
from pyplm.models.sample import build_sample, grouping_variables
from pyplm.models.systems.estimate import estimate_system
from pyplm.panel.data import PanelData
from pyplm.panel.indexing import IndexSpec, is_table


@estimator
def plm(
    formula: Any,
    data: Any,
    subset: Any = None,
    weights: Any = None,
    na_action: str | None = None,
    effect: str = "individual",
    model: str = "within",
    random_method: str | None = None,
    random_models: Any = None,
    random_dfcor: Any = None,
    inst_method: str = "bvk",
    restrict_matrix: Any = None,
    restrict_rhs: Any = None,
    index: IndexSpec = None,
    absorb: Any = None,
) -> Any:
    """Fit a linear panel model, y[it] = x[it]'b + mu[i] + lambda[t] + e[it].

    Parameters
    ----------
    formula : str, or dict or list of str
        In R's syntax. A second part after ``|`` lists the instruments, and a third those that
        are exogenous only in their within variation. Several formulas are a system, fitted by
        SUR or three-stage least squares; its result is a `SystemModel`.
    data : DataFrame, pdata_frame, polars or Arrow table
    subset, weights : str or vector, optional
        An R expression in the data, or a value for each of the caller's rows.
    na_action : {"na.omit", "na.fail"}, optional
        Drop incomplete rows (the default), or refuse them.
    effect : {"individual", "time", "twoways", "nested"}
    model : {"within", "random", "between", "pooling", "fd", "ht"}
        "ht" is `pht`.
    random_method : {"swar", "walhus", "amemiya", "nerlove", "ht"}, optional
        The estimator of the variance components; Swamy and Arora's by default.
    random_models, random_dfcor : optional
        Instead of a method, the preliminary models of the within and between quadratic forms;
        and their degrees-of-freedom corrections, from 0 (none) to 3 (exactly unbiased).
    inst_method : {"bvk", "baltagi", "am", "bms"}
        The instruments of a random-effects model: G2SLS, EC2SLS, Amemiya-MaCurdy or
        Breusch-Mizon-Schmidt.
    restrict_matrix, restrict_rhs : array, optional
        R and q of the linear restrictions R b = q. q is zero by default.
    index : optional
        The panel index, as for `pdata_frame`.
    absorb : str or list of str, optional
        Further fixed effects of a within model, such as ``"sector:year"``.

    Examples
    --------
    >>> plm("inv ~ value + capital", data("Grunfeld"), model="random")
    <BLANKLINE>
    Model Formula: inv ~ value + capital
    <BLANKLINE>
    Coefficients:
    (Intercept)       value     capital
      -57.83441     0.10978     0.30811
    <BLANKLINE>
    """
    random_options = {
        "random_method": random_method,
        "random_models": random_models,
        "random_dfcor": random_dfcor,
    }
    single = {"weights": weights, "absorb": absorb}
    if match_arg(model, [*MODELS, "ht"], "model") == "ht":
        restrictions = {"restrict_matrix": restrict_matrix, "restrict_rhs": restrict_rhs}
        _refuse('model="ht"', random_options | single | restrictions)
        if match_arg(effect, EFFECTS, "effect") != "individual" or inst_method != "bvk":
            raise PlmError('model="ht" has individual effects and no inst_method. See pht().')
        return pht(formula, data, subset, na_action, index=index)
    spec = Specification.of(model, effect, random_method, random_models, random_dfcor, inst_method)
    idle = [name for name, value in random_options.items() if value is not None]
    _warn_of_idle_options(idle, spec, formula)
    if data is not None and not is_table(data):
        others = {"weights": weights, "absorb": absorb, "restrict_matrix": restrict_matrix}
        return estimate_on_dask(
            formula, data, spec, index, subset, na_action, restrict_rhs=restrict_rhs, **others
        )
    panel = PanelData.of(data, index)
    if not isinstance(formula, Formula):
        _refuse("A system of equations", single)
        return estimate_system(
            formula, panel, subset, na_action, spec, restrict_matrix, restrict_rhs
        )
    texts = [] if absorb is None else as_list(absorb)
    if not all(isinstance(text, str) for text in texts):
        raise PlmError(
            'absorb names columns or interactions of them, as in absorb=["sector:year"].'
        )
    effects = [Expression.of(text, panel) for text in texts]
    also = [
        Expression(node, e.variables)
        for e in effects
        for node in grouping_variables(e, "absorb").values()
    ]
    sample = build_sample(
        formula, panel, None, subset, weights, na_action, max_parts=3, offsets=True, also=also
    )
    absorbed = [sample.groups(text, "absorb") for text in texts]
    return estimate(sample, spec, absorbed, restrict_matrix, restrict_rhs)


def _refuse(what: str, arguments: dict[str, Any]) -> None:
    if given := [name for name, value in arguments.items() if value is not None]:
        raise PlmError(f"{what} cannot take {quoted(given)}.")


def _warn_of_idle_options(random_options: list[str], spec: Specification, formula: Any) -> None:
    """Scripts pass these to every model of a loop, so they cannot be an error."""
    idle = [] if spec.model == "random" else random_options
    plain = isinstance(formula, Formula) and len(formula.parts) == 1
    if spec.inst_method != "bvk" and (spec.model != "random" or plain):
        idle = [*idle, "inst_method"]
    if idle and not is_refit():
        needs = " with instruments" if idle == ["inst_method"] else ""
        warn(f'{quoted(idle)} has no effect on this model: it is for model="random"{needs}.')


@checked
def ercomp(
    object: Any,
    data: Any = None,
    effect: str | None = None,
    method: str | None = None,
    models: Any = None,
    dfcor: Any = None,
    index: IndexSpec = None,
) -> ErrorComponents:
    """The variance components of a random-effects model, or of a formula and data.

    One-way, theta = 1 - sqrt(sigma2_idios / (sigma2_idios + T sigma2_id)). `method`, `models` and
    `dfcor` are `plm`'s `random_method`, `random_models` and `random_dfcor`.

    Examples
    --------
    >>> ercomp("inv ~ value + capital", data("Grunfeld"))
                      var std.dev share
    idiosyncratic 2784.46   52.77 0.282
    individual    7089.80   84.20 0.718
    theta: 0.8612
    """
    if isinstance(object, str | Formula):
        sample = build_sample(object, data, index, max_parts=3, offsets=True)
        how = VarianceMethod.of(method, models, dfcor, prefix="")
        return estimate_components(
            sample, match_arg(effect or "individual", EFFECTS, "effect"), how
        )
    components: ErrorComponents | None = getattr(object, "ercomp", None)
    if components is None:
        raise PlmError('ercomp needs a formula and data, or a model fitted with model="random".')
    if any(given is not None for given in (data, effect, method, models, dfcor, index)):
        raise PlmError("ercomp of a fitted model takes no other argument. Use update() to refit.")
    return components
