"""The faults of R's packages that pyplm reproduces unless told otherwise.

Each is one branch at the place where it bites, taken only when it changes the result at hand.
docs/differences.md says how large each can be.
"""

from enum import Enum

from pyplm.errors import warn
from pyplm.settings import current_quirks


class Fault(Enum):
    """A fault, with the sentence that tells the user about it."""

    def applies(self, fitted_under: str = "plm") -> bool:
        """Whether to take R's branch, which warns. Ask only where the fault changes the result.

        `fitted_under` is the setting that the model at hand remembers.
        """
        if "fixed" in (fitted_under, current_quirks()):
            return False
        warn(f'{self.value} This is R\'s result; options(quirks="fixed") gives the right one.')
        return True


class Quirk(Fault):
    """The faults."""

    TWOWAY_RANDOM_COVARIANCE = (
        "On an unbalanced panel, plm's two-way random-effects covariance lacks the error "
        "variance, so the standard errors are off by the error's standard deviation; its robust "
        "covariances ignore the GLS transformation."
    )
    WEIGHTED_WITHIN = (
        "plm's weighted within estimator subtracts unweighted means, so it is not weighted least "
        "squares with fixed effects."
    )
    DIFFERENCE_ACROSS_GAPS = (
        "plm takes first differences of adjacent rows, even across a gap in time, and this panel "
        "has gaps."
    )
    TWOWAY_FIXEF = (
        "plm splits two-way fixed effects into individual and time effects as if the panel were "
        "balanced, and this one is not."
    )
    DISCONNECTED_PANEL = (
        "plm counts two-way fixed effects as if the panel were connected. This one falls into "
        "parts that share no period, so the residual degrees of freedom are too few."
    )
    HAUSMAN_BY_POSITION = (
        "plm's regression-based Hausman test picks coefficients by position, and picks the wrong "
        "ones when a regressor has no within variation."
    )
    HAUSMAN_INTERCEPT = (
        "plm's regression-based Hausman test does not transform the intercept as it does the "
        "other regressors, which matters on an unbalanced panel."
    )
    NEGATIVE_HAUSMAN = (
        "The Hausman statistic is negative, because the difference of the covariances is not "
        'positive definite, and plm reports its absolute value. method="aux" avoids this.'
    )
    RANEF_ORDER = (
        "plm's ranef gives each period or individual another one's shrinkage factor when they do "
        "not first appear in sorted order, as in this unbalanced panel."
    )
    DIFFERENCED_FITTED = "plm leaves the intercept out of a first-difference model's fitted values."
    COLLINEAR_WITHIN_DF = (
        "On an unbalanced panel, plm's idiosyncratic variance charges a degree of freedom for "
        "each regressor that the within regression drops as collinear."
    )
    BSY_INDIVIDUALS = (
        "plm's pbsytest takes the size of the largest period for the number of individuals, and "
        "no period of this panel has them all."
    )
    EC2SLS_COVARIANCE = (
        "plm's robust covariance of an error-components 2SLS fit mixes rescaled residuals with "
        "regressors that are not rescaled, so it depends on the units of the response."
    )
    BECK_KATZ_ORDER = (
        "plm's Beck-Katz covariance pairs residuals with the wrong periods or individuals when "
        "these do not first appear in sorted order, as in this unbalanced panel."
    )
    GMM_SUBSET = "plm's pgmm discards subset, so this fit uses all the rows."
    GMM_ONESTEP_SCALE = (
        "plm's classical covariance and Sargan test of a one-step GMM fit lack the error "
        "variance, so they depend on the units of the response."
    )
