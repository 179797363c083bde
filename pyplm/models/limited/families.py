"""The `family=` argument of `pglm`."""

from collections.abc import Callable
from dataclasses import dataclass

from pyplm.arguments import checked, match_arg
from pyplm.errors import PlmError
from pyplm.printing.display import Printed
from pyplm.rlang import nodes as n


@dataclass(frozen=True, repr=False)
class Family(Printed):
    """A law for the response. `vlink` is the negative binomial's form of variance."""

    family: str
    link: str
    vlink: str | None = None

    def to_node(self) -> n.Node:
        """How a call echoes it."""
        return n.Call(n.Name(self.family), (n.Argument(None, n.String(self.link)),))

    def lines(self) -> list[str]:
        variance = [] if self.vlink is None else [f"Variance function: {self.vlink}"]
        return ["", f"Family: {self.family}", f"Link function: {self.link}", *variance, ""]


@checked
def binomial(link: str = "logit") -> Family:
    """A response with two values: P(y = 1) = F(x'b), where F is "logit" or "probit".

    Examples
    --------
    >>> m = pglm("union ~ wage", data("Males"), model="pooling", family=binomial("probit"))
    >>> coef(m).round(3).tolist()
    [-1.377, 0.405]
    """
    return Family("binomial", match_arg(link, ["logit", "probit"], "link"))


@checked
def ordinal(link: str = "probit") -> Family:
    """Ordered categories: P(y <= j) = F(mu_j - x'b) with mu_0 = 0; F is "probit" or "logit".

    Examples
    --------
    >>> m = pglm("bimas ~ size", data("RiceFarms"), model="pooling", family=ordinal(), index="id")
    >>> list(coef(m).index)
    ['(Intercept)', 'size', 'mu_1']
    """
    return Family("ordinal", match_arg(link, ["probit", "logit"], "link"))


@checked
def poisson(link: str = "log") -> Family:
    """Counts whose mean and variance are exp(x'b).

    Examples
    --------
    >>> m = pglm("famlabor ~ log(size)", data("RiceFarms"), family=poisson(), index="id")
    >>> list(coef(m).index)
    ['(Intercept)', 'log(size)', 'sigma']
    """
    return Family("poisson", match_arg(link, ["log"], "link"))


@checked
def negbin(link: str = "log", vlink: str = "nb1") -> Family:
    """Counts with mean m = exp(x'b), and variance m (1 + sigma) or, for "nb2", m (1 + sigma m).

    Examples
    --------
    >>> rice = pdata_frame(data("RiceFarms"), index="id")
    >>> m = pglm("famlabor ~ log(size)", rice, model="pooling", family=negbin(vlink="nb2"))
    >>> round(float(coef(m)["sigma"]), 2)
    0.46
    """
    link, vlink = match_arg(link, ["log"], "link"), match_arg(vlink, ["nb1", "nb2"], "vlink")
    return Family("negbin", link, vlink)


@checked
def gaussian(link: str = "identity") -> Family:
    """The linear model with normal errors.

    Examples
    --------
    >>> logLik(pglm("inv ~ value + capital", data("Grunfeld"), family=gaussian()))
    'log Lik.' -1095.257 (df=5)
    """
    return Family("gaussian", match_arg(link, ["identity"], "link"))


TOBIT = Family("tobit", "identity")

_BY_NAME: dict[str, Callable[[], Family]] = {
    **{make.__name__: make for make in (binomial, gaussian, negbin, ordinal, poisson)},
    "ordlogit": lambda: ordinal("logit"),
    "ordprobit": lambda: ordinal("probit"),
    "tobit": lambda: TOBIT,
}


def as_family(given: object) -> Family:
    """As in R, a family may be given by its name, by its function, or by that function's result."""
    if isinstance(given, Family):
        return given
    if given is None:
        raise PlmError('pglm needs a family, such as family=binomial("probit") or "poisson".')
    name = getattr(given, "__name__", given) if callable(given) else given
    return _BY_NAME[match_arg(name, sorted(_BY_NAME), "family")]()
