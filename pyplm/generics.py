"""R's generic functions. Each passes the call to the object, or says that it has no such thing."""

from typing import Any

import pandas as pd

from pyplm.arguments import as_list, bind, checked, whole_number
from pyplm.errors import PlmError
from pyplm.formula.formula import Formula
from pyplm.models.base import Model
from pyplm.models.linear.views import ModelFrame
from pyplm.models.summary import Summary
from pyplm.panel.variation import series_summary
from pyplm.results.loglik import LogLik


def _ask(object: Any, member: str, generic: str, /, *args: Any, **kwargs: Any) -> Any:
    """An object's field, or the result of its method."""
    if isinstance(object, Summary) and member not in ("coef", "vcov"):
        object = object.fit
    is_data = isinstance(object, pd.Series | pd.DataFrame) and not hasattr(type(object), member)
    if is_data or not hasattr(object, member):
        if isinstance(object, Model):
            raise PlmError(f"{generic}() is not defined for this model ({object.title}).")
        raise PlmError(f"{generic}() needs a fitted model, not a {type(object).__name__}.")
    found = getattr(object, member)
    if callable(found):
        bind(found.__func__, (found.__self__, *args), kwargs)
        return found(*args, **kwargs)
    if args or kwargs:
        raise PlmError(f"{generic}() takes no further argument for this model.")
    return found


def coef(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The coefficients of a model, or the coefficient table of its summary.

    Examples
    --------
    >>> coef(plm("inv ~ value + capital", data("Grunfeld"))).round(4).to_dict()
    {'value': 0.1101, 'capital': 0.3101}
    """
    return _ask(object, "coef", "coef", *args, **kwargs)


coefficients = coef


def vcov(object: Any) -> Any:
    """The estimated covariance of a model's coefficients: s^2 (X'X)^-1 for least squares.

    Examples
    --------
    >>> vcov(plm("inv ~ value + capital", data("Grunfeld"))).shape
    (2, 2)
    """
    return _ask(object, "vcov", "vcov")


def residuals(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The residuals of the transformed regression, or under another `model=` and `effect=`.

    Examples
    --------
    >>> m = plm("inv ~ value + capital", data("Grunfeld"))
    >>> round(float(residuals(m).loc[1, 1935]), 2)
    48.01
    """
    member = "residuals_under" if args or kwargs else "residuals"
    return _ask(object, member, "residuals", *args, **kwargs)


resid = residuals


def fitted(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The fitted values of the transformed regression. `predict` gives them in levels.

    Examples
    --------
    >>> round(float(fitted(plm("inv ~ value + capital", data("Grunfeld"))).iloc[0]), 2)
    -338.43
    """
    return _ask(object, "fitted", "fitted", *args, **kwargs)


def predict(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Predictions x'b, plus a within model's fixed effects, for the sample or for `newdata`.

    Factor levels and the bases of poly() and scale() are those of the fit. Incomplete rows get
    no prediction. The arguments after `newdata` are for `plm` models.

    Other Parameters
    ----------------
    newdata : DataFrame, optional
    na_fill : bool, optional
        Give an individual or period that the fit did not see the mean effect, not a missing
        value. The default for a plain frame.
    se_fit : bool
        Return a frame with the columns "fit" and "se.fit".
    interval : {"none", "confidence", "prediction"}
        Return a frame with "fit", "lwr" and "upr", for the mean response or for one observation,
        at `level`. A within model's are those of least squares with dummies.
    vcov : matrix or function, optional
        The covariance of the coefficients.
    weights : number or vector, optional
        The weights of the new rows, for a weighted model's prediction interval.

    Examples
    --------
    >>> grunfeld = data("Grunfeld")
    >>> predict(plm("inv ~ value + capital", grunfeld), newdata=grunfeld.head(2)).round(1).tolist()
    [269.6, 459.4]
    >>> predict(plm("inv ~ value", grunfeld), grunfeld.head(1), interval="confidence").round(1)
         fit    lwr    upr
    0  369.7  311.0  428.3
    """
    return _ask(object, "predict", "predict", *args, **kwargs)


def nobs(object: Any) -> Any:
    """The number of observations in the transformed regression.

    Examples
    --------
    >>> nobs(plm("inv ~ value", data("Grunfeld"), model="fd"))
    190
    """
    return _ask(object, "nobs", "nobs")


def df_residual(object: Any) -> Any:
    """The residual degrees of freedom: observations less coefficients and fixed effects.

    Examples
    --------
    >>> df_residual(plm("inv ~ value + capital", data("Grunfeld")))
    188
    """
    return _ask(object, "df_residual", "df_residual")


def deviance(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The sum of squared residuals.

    Examples
    --------
    >>> round(deviance(plm("inv ~ value + capital", data("Grunfeld"))))
    523478
    """
    return _ask(object, "deviance", "deviance", *args, **kwargs)


def summary(object: Any, *args: Any, **kwargs: Any) -> Any:
    """R's summary of a model, of fixed effects, of a test or of a pseries.

    For a model, `vcov=` takes a matrix or a function such as `vcovHC`.

    Examples
    --------
    >>> summary(plm("inv ~ value + capital", data("Grunfeld"))).r_squared.round(4).to_dict()
    {'rsq': 0.7668, 'adjrsq': 0.7531}
    """
    if isinstance(object, pd.Series) and not hasattr(type(object), "summary"):
        bind(series_summary, (object, *args), kwargs)
        return series_summary(object)
    return _ask(object, "summary", "summary", *args, **kwargs)


def update(object: Any, formula: Any = None, **changes: Any) -> Any:
    """Refit with a changed formula or changed arguments. A dot stands for what was there.

    The data is the copy made at the first fit, so later edits to the caller's frame have no effect.

    Examples
    --------
    >>> m = plm("inv ~ value", data("Grunfeld"))
    >>> print(update(m, ". ~ . + capital", model="random").formula)
    inv ~ value + capital
    """
    if isinstance(object, str | Formula):
        return Formula.of(object).updated(Formula.of(formula))
    return _ask(object, "update", "update", formula, **changes)


def confint(object: Any, *args: Any, **kwargs: Any) -> Any:
    """Intervals b +- z se from the normal law, as R gives for plm. `coefci` uses Student's.

    Takes `parm` (names, or R's positions from 1), `level` and `vcov`.

    Examples
    --------
    >>> confint(plm("inv ~ value", data("Grunfeld")), level=0.9).round(3)
            5 %   95 %
    value  0.16  0.219
    """
    return _ask(object, "confint", "confint", *args, **kwargs)


def fixef(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The fixed effects of a within model: mean(y) - mean(x)'b for each individual or period.

    Takes `effect`; `type` ("level", "dfirst" from the first, or "dmean" from the mean); and a
    `vcov` for the standard errors that `summary` of the result shows.

    Examples
    --------
    >>> fixef(plm("inv ~ value + capital", data("Grunfeld"))).round(1).head(2).to_dict()
    {1: -70.3, 2: 101.9}
    """
    return _ask(object, "fixef", "fixef", *args, **kwargs)


def ranef(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The predicted random effects: (1 - (1 - theta)^2) times the mean residual. Takes `effect`.

    Examples
    --------
    >>> ranef(plm("inv ~ value + capital", data("Grunfeld"), model="random")).round(1).iloc[1]
    np.float64(157.9)
    """
    return _ask(object, "ranef", "ranef", *args, **kwargs)


def r_squared(object: Any, *args: Any, **kwargs: Any) -> Any:
    """R-squared, under the model's own transformation or another `model=`.

    `type` is "cor" (the squared correlation of response and fit), "rss" (1 - RSS/TSS) or "ess"
    (ESS/TSS). `dfcor` adjusts for the degrees of freedom.

    Examples
    --------
    >>> round(r_squared(plm("inv ~ value + capital", data("Grunfeld")), model="between"), 4)
    0.8194
    """
    return _ask(object, "r_squared", "r_squared", *args, **kwargs)


@checked
def panel_r_squared(object: Any) -> "pd.Series[float]":
    """The "within", "between" and "overall" R-squared of a `plm` model.

    Each is the squared correlation of y and x'b: after the fixed effects are removed, of their
    means by individual (by period for time effects), and as they are.

    Examples
    --------
    >>> panel_r_squared(plm("inv ~ value + capital", data("Grunfeld"))).round(4).to_dict()
    {'within': 0.7668, 'between': 0.8194, 'overall': 0.806}
    """
    prefix, statistics = "r.squared.", _ask(object, "statistics", "panel_r_squared")
    shares = {k.removeprefix(prefix): x for k, x in statistics.items() if k.startswith(prefix)}
    if not shares:
        raise PlmError(f"panel_r_squared() is not defined for this model ({object.title}).")
    return pd.Series(shares)


def model_matrix(object: Any, *args: Any, **kwargs: Any) -> Any:
    """The transformed regressors. Takes `model`, `effect`, `rhs` and `cstcovar_rm` as in R.

    Examples
    --------
    >>> list(model_matrix(plm("inv ~ value", data("Grunfeld"), model="random")))
    ['(Intercept)', 'value']
    """
    return _ask(object, "model_matrix", "model_matrix", *args, **kwargs)


def pmodel_response(object: Any, *args: Any, data: Any = None, **kwargs: Any) -> Any:
    """The transformed response of a model, a model frame, or a formula in `data`.

    Takes `model` and `effect`.

    Examples
    --------
    >>> round(float(pmodel_response(plm("inv ~ value", data("Grunfeld"))).iloc[0]), 2)
    -290.42
    """
    if isinstance(object, str | Formula):
        if data is None and args:
            data, args = args[0], args[1:]
        object = ModelFrame.of(data, object)
    elif data is not None:
        raise PlmError("pmodel_response() takes data= only with a formula.")
    return _ask(object, "pmodel_response", "pmodel_response", *args, **kwargs)


def model_frame(object: Any, formula: Any = None) -> Any:
    """The variables of a model's formula, on the rows that it uses; or of a table and a formula.

    Examples
    --------
    >>> list(model_frame(plm("log(inv) ~ lag(value)", data("Grunfeld"))))
    ['log(inv)', 'lag(value)']
    """
    if formula is not None:
        return ModelFrame.of(object, formula)
    return _ask(object, "model", "model_frame")


def has_intercept(object: Any, rhs: Any = 1, data: Any = None) -> Any:
    """Whether a formula, or a model's formula, has an intercept in its part `rhs`.

    A list of parts, or None for all, gives a list. `data` says what a dot stands for.

    Examples
    --------
    >>> has_intercept("y ~ x - 1 | z", rhs=None)
    [False, True]
    """
    formula = Formula.of(object.formula if isinstance(object, Model) else object)
    flags = [terms.intercept for terms in formula.terms([] if data is None else list(data.columns))]
    if rhs is None:
        return flags
    parts = [whole_number(part, "rhs", 1) for part in as_list(rhs)]
    if max(parts) > len(flags):
        raise PlmError(f"rhs={rhs}, but the formula has {len(flags)} part(s).")
    return flags[parts[0] - 1] if len(parts) == 1 else [flags[part - 1] for part in parts]


def logLik(object: Any) -> LogLik:
    """The log-likelihood: a float with the attributes `df` and `nobs`.

    For `plm` it is Gaussian, and counts fixed effects as parameters. A random-effects model's is
    taken at its GLS estimates and variance components, so it is below the maximum.

    Examples
    --------
    >>> logLik(plm("inv ~ value + capital", data("Grunfeld")))
    'log Lik.' -1070.781 (df=13)
    """
    value: LogLik = _ask(object, "logLik", "logLik")
    return value


def AIC(object: Any, k: float = 2) -> float:
    """Akaike's criterion, -2 logLik + k df.

    Examples
    --------
    >>> round(AIC(plm("inv ~ value + capital", data("Grunfeld"))), 2)
    2167.56
    """
    return logLik(object).aic(k)


def BIC(object: Any) -> float:
    """Schwarz's criterion, -2 logLik + log(nobs) df.

    Examples
    --------
    >>> round(BIC(plm("inv ~ value + capital", data("Grunfeld"))), 2)
    2210.44
    """
    return logLik(object).bic()
