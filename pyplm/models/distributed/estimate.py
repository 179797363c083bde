"""From a Dask frame and a specification to a fitted model."""

from typing import Any

from pyplm.errors import PlmError
from pyplm.formula.formula import Formula
from pyplm.models.distributed.components import swamy_arora
from pyplm.models.distributed.result import DistributedModel
from pyplm.models.distributed.rows import compress
from pyplm.models.distributed.survey import distribute
from pyplm.models.distributed.transforms import Transforms
from pyplm.models.linear.estimate import error_variance
from pyplm.models.linear.regress import report_dropped
from pyplm.models.linear.specification import Specification
from pyplm.results.estimates import Estimates


def _refuse_unsupported(formula: Any, spec: Specification, arguments: dict[str, Any]) -> None:
    refused = [f"{name}=" for name, value in arguments.items() if value is not None]
    if not isinstance(formula, Formula):
        refused.append("A system of equations")
    if spec.model == "random":
        if spec.effect not in ("individual", "time"):
            refused.append(f'A random-effects model with effect="{spec.effect}"')
        if spec.variance.method != "swar":
            refused.append(
                f'random_method="{spec.variance.method}"'
                if spec.variance.method
                else "random_models="
            )
        if spec.inst_method != "bvk":
            refused.append(f'inst_method="{spec.inst_method}"')
    if refused:
        raise PlmError(f"{refused[0]} is not available for a Dask frame.")


def estimate_on_dask(
    formula: Any,
    frame: Any,
    spec: Specification,
    index: Any,
    subset: Any,
    na_action: str | None,
    **unsupported: Any,
) -> DistributedModel:
    _refuse_unsupported(formula, spec, unsupported)
    sample = distribute(formula, frame, index, subset, na_action, differences=spec.model == "fd")
    transforms, effects, components = Transforms(sample), 0, None
    match spec.model:
        case "within":
            rows, effects = transforms.within(spec.effect)
        case "between":
            rows = transforms.between(spec.effect)
        case "fd":
            rows = transforms.differences()
        case "random":
            components = swamy_arora(transforms, spec.effect, spec.variance)
            rows = transforms.random(spec.effect, components.variances)
        case _:
            rows = transforms.levels
    compressed = compress(rows)
    fit = compressed.fit(spec.model)
    report_dropped(fit, spec.model)
    df = compressed.count - len(fit.names) - effects
    return DistributedModel(
        estimates=Estimates(fit.names, fit.coefficients, error_variance(fit, df) * fit.unscaled),
        formula=sample.formula,
        df_residual=max(df, 0),
        specification=spec,
        extent=sample.extent,
        index_names=sample.index_names,
        ercomp=components,
        rows=rows,
        compressed=compressed,
        fit=fit,
    )
