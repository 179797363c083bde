"""Which likelihood a family and a model mean, and its fit to a sample."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyplm.arguments import match_arg, whole_number
from pyplm.arrays import frozen
from pyplm.errors import PlmError, quoted
from pyplm.models.limited import counts, response
from pyplm.models.limited.conditional_logit import ConditionalLogit
from pyplm.models.limited.estimate import maximum_likelihood
from pyplm.models.limited.families import Family
from pyplm.models.limited.latent import Binary, Censored, Ordered
from pyplm.models.limited.likelihood import Likelihood
from pyplm.models.limited.links import LINKS
from pyplm.models.limited.normal_effects import GaussianRandom, RandomEffect
from pyplm.models.limited.regressors import Regressors
from pyplm.models.limited.result import LikelihoodModel, model_title
from pyplm.models.linear.transform import Transformer
from pyplm.models.sample import Sample
from pyplm.numerics.groups import Groups

MODELS = ("random", "pooling", "within", "between")
_MAX_NODES = 300  # beyond this the Hermite weights underflow
_OPTIMISERS = ("nr", "newton-raphson", "bfgs", "bfgsr", "bhhh", "nm", "nelder-mead", "cg", "sann")
_INSTEAD = {
    "gaussian": "plm fits the within and between models.",
    "binomial": 'With fixed effects there is the logit: binomial("logit"), model="within".',
    "tobit": 'With fixed effects there is pldv(model="fd").',
    "negbin": 'The models with effects have vlink="nb1".',
}


def check_optimiser(method: object, print_level: object) -> None:
    """R scripts choose maxLik's optimiser and its chatter. Neither moves the maximum."""
    if method is not None:
        match_arg(method.lower() if isinstance(method, str) else method, _OPTIMISERS, "method")
    whole_number(print_level, "print_level", 0)


@dataclass(frozen=True)
class Specification:
    """`limits` censor a tobit, and `sd_names` name its error's and its effect's parameter."""

    family: Family
    model: str
    effect: str = "individual"
    nodes: int = 20
    limits: tuple[float, float] = (0.0, np.inf)
    sd_names: tuple[str, str] = ("sd.idios", "sd.id")

    def __post_init__(self) -> None:
        if self.model not in (offered := _models_of(self.family)):
            raise PlmError(
                f'There is no model="{self.model}" for this {self.family.family} family, only '
                f"{quoted(offered)}. {_INSTEAD.get(self.family.family, '')}".strip()
            )
        if self.effect == "twoways":
            raise PlmError(
                'effect="twoways" has no likelihood here. Add the periods to the formula as a '
                "factor."
            )
        if self.nodes > _MAX_NODES:
            raise PlmError(f"R must be at most {_MAX_NODES}, not {self.nodes}.")

    def fit(self, sample: Sample, start: Any) -> LikelihoodModel:
        sample, categories = self._coded(sample)
        likelihood = self._likelihood(sample)
        regressors = self._regressors(sample, likelihood)
        what = f"The {model_title(self.family, self.model).lower()}"
        estimates, search = maximum_likelihood(likelihood, regressors, start, what)
        slopes, extra = np.split(estimates.values, [len(regressors.names)])
        index = regressors.index(slopes)
        if isinstance(likelihood, RandomEffect):
            likelihood.warn_if_coarse(index, extra, what)
        return LikelihoodModel(
            estimates=estimates,
            formula=sample.formula,
            df_residual=None,
            sample=sample,
            errors=frozen(sample.y - likelihood.mean(index, extra)),
            family=self.family,
            form=self.model,
            effect=self.effect,
            likelihood=likelihood,
            search=search,
            categories=categories,
        )

    @property
    def _limits(self) -> tuple[float, float]:
        return self.limits if self.family.family == "tobit" else (-np.inf, np.inf)

    def _coded(self, sample: Sample) -> tuple[Sample, tuple[str, ...]]:
        match self.family.family:
            case "ordinal":
                return response.ordered(sample)
            case "binomial":
                return response.binary(sample), ()
            case "poisson" | "negbin":
                response.require_counts(sample)
            case _:
                response.require_within(sample, *self._limits)
        return sample, ()

    def _likelihood(self, sample: Sample) -> Likelihood:
        y, groups, family = sample.y, sample.index.dimension(self.effect), self.family.family
        if family in ("poisson", "negbin"):
            return self._counts(sample, groups)
        if self.model == "within":
            return ConditionalLogit(y, groups)
        if self.model == "random" and groups.count in (1, len(y)):
            raise PlmError(
                f"A random effect needs several values of '{groups.name}', and more than one row "
                'for some of them. Check index=, or use model="pooling".'
            )
        if family in ("binomial", "ordinal"):
            choice = (Binary if family == "binomial" else Ordered)(y, LINKS[self.family.link])
            is_pooled = self.model == "pooling"
            return choice if is_pooled else RandomEffect(choice, groups, self.nodes, "sigma")
        normal = Censored(y, *self._limits, self.sd_names[0])
        if self.model == "pooling":
            return normal
        if family == "gaussian":
            return GaussianRandom(normal, groups)
        return RandomEffect(normal, groups, self.nodes, self.sd_names[1])

    def _counts(self, sample: Sample, groups: Groups) -> Likelihood:
        y, is_poisson = sample.y, self.family.family == "poisson"
        if self.model == "pooling":
            power = 2 if self.family.vlink == "nb2" else 1
            return counts.Poisson(y) if is_poisson else counts.NegativeBinomial(y, power)
        within = (counts.PoissonWithin if is_poisson else counts.NegbinWithin)(y, groups)
        between = (counts.PoissonBetween if is_poisson else counts.NegbinBetween)(y, groups)
        if self.model == "random":
            return counts.RandomCounts(within, between)
        return within if self.model == "within" else between

    def _regressors(self, sample: Sample, likelihood: Likelihood) -> Regressors:
        rows = likelihood.informative
        if rows is not None and not rows.any():
            raise PlmError(
                f"The response '{sample.response_name}' does not vary within any value of "
                f"'{sample.index.dimension(self.effect).name}', so the within model has nothing "
                "to explain."
            )
        if not sample.design.names:
            raise PlmError("The model has nothing to estimate: it has no regressors.")
        form = "pooling" if likelihood.absorbed is None else "within"
        transformer = Transformer(sample.index, self.effect)
        columns = transformer.columns(sample.design, form, drop_constant=False)
        regressors = Regressors.estimable(sample.design, columns, form, rows, sample.offset)
        regressors.refuse_separation(likelihood.separation(regressors.matrix), sample.response_name)
        return regressors


def _models_of(family: Family) -> tuple[str, ...]:
    if family.vlink == "nb2":
        return ("pooling",)
    if family.family in ("poisson", "negbin"):
        return MODELS
    return MODELS[:3] if (family.family, family.link) == ("binomial", "logit") else MODELS[:2]
