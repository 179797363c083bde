"""The faults of R's packages that pyplm reproduces unless told otherwise.

Each is one branch at the place where it bites, taken only when it changes the result at hand.
docs/differences.md says how large each can be.
"""

from enum import Enum

from pyplm.errors import warn
from pyplm.settings import current_quirks


class Quirk(Enum):
    """A fault, with the sentence that tells the user about it."""

    # Linear models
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
    RANEF_ORDER = (
        "plm's ranef gives each period or individual another one's shrinkage factor when they do "
        "not first appear in sorted order, as in this unbalanced panel."
    )
    DIFFERENCED_FITTED = "plm leaves the intercept out of a first-difference model's fitted values."
    COLLINEAR_WITHIN_DF = (
        "On an unbalanced panel, plm's idiosyncratic variance charges a degree of freedom for "
        "each regressor that the within regression drops as collinear."
    )
    BECK_KATZ_ORDER = (
        "plm's Beck-Katz covariance pairs residuals with the wrong periods or individuals when "
        "these do not first appear in sorted order, as in this unbalanced panel."
    )

    # Instruments and systems
    EC2SLS_COVARIANCE = (
        "plm's robust covariance of an error-components 2SLS fit mixes rescaled residuals with "
        "regressors that are not rescaled, so it depends on the units of the response."
    )
    PHT_WITHOUT_INVARIANTS = (
        "When every regressor varies in time, plm's pht divides the individual variance by the "
        "number of periods once too often."
    )
    SYSTEM_WITHIN_DF = (
        "plm charges a within system no degrees of freedom for its fixed effects, so the standard "
        "errors are too small."
    )
    SYSTEM_UNBALANCED = (
        "plm's random-effects system takes every individual to be seen in every period, and this "
        "panel is unbalanced."
    )
    SYSTEM_MIXED_INSTRUMENTS = (
        "plm's three-stage least squares pairs one equation's instruments with the others' errors. "
        "The instruments differ here, so the result depends on the equations' order and units."
    )
    SYSTEM_LEVEL_INSTRUMENTS = (
        "plm's within three-stage least squares does not demean the instruments, so the estimates "
        "are inefficient and their covariance is too large."
    )
    SYSTEM_RESTRICTED_INSTRUMENTS = (
        "plm imposes restrictions on three-stage least squares as if there were no instruments, "
        "so the estimates are inefficient and their covariance is wrong."
    )

    # Tests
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
    BSY_INDIVIDUALS = (
        "plm's pbsytest takes the size of the largest period for the number of individuals, and "
        "no period of this panel has them all."
    )
    SERIAL_TEST_REFITS = (
        "plm's pbgtest and pdwtest refit the model by ordinary least squares, so they ignore its "
        "weights, instruments and restrictions, and unbalanced two-way random effects."
    )
    WITHIN_AUTOCORRELATION = (
        "plm's pwartest expects the within residuals to have the autocorrelation -1 / (T - 1), "
        "which holds only for individual effects when every individual has all T periods."
    )
    GRANGER_ACROSS_GAPS = (
        "plm's pgrangertest takes lags across gaps in time, and counts rows with missing values "
        "among an individual's periods. This panel has such gaps or rows."
    )
    CORTAB_LABELS = (
        "plm's cortab has a row for each group in the order of their levels, but labels the rows "
        "with the groups' numbers in the order in which they first appear."
    )
    BSJK_CONDITIONAL = (
        "splm's conditional bsjktest takes the error variance from the unfiltered residuals, and "
        "C.2 and C.3 have wrong terms in their information."
    )
    ANGRIST_NEWEY_SCALE = (
        "plm's aneweytest adds up the T periods as if their within residuals were independent. "
        "With many individuals the statistic is too large by T / (T - 1), and rejects too often."
    )

    # Dynamic panels
    GMM_SUBSET = "plm's pgmm discards subset, so this fit uses all the rows."
    GMM_ONESTEP_SCALE = (
        "plm's classical covariance and Sargan test of a one-step GMM fit lack the error "
        "variance, so they depend on the units of the response."
    )
    GMM_UNASKED_LAGS = (
        "plm's pgmm takes as instruments some lags that the formula leaves out: those inside a "
        "gap in the list, or more recent than a shortest lag of 3 or more."
    )
    GMM_REDUNDANT_INSTRUMENTS = (
        "plm counts instruments that are always zero or collinear in the degrees of freedom of "
        "Sargan's test, so its p-value is too large."
    )
    GMM_TRUNCATED_INVERSE = (
        "plm's generalized inverse of a singular GMM weighting matrix also discards moments that "
        "are merely small, so the results depend on the units of the instruments."
    )

    # Heterogeneous panels
    PVCM_TOTAL_SQUARES = (
        "plm's summary of pvcm takes the total sum of squares over the response and the regressors "
        "together, so it and the R-squared are wrong."
    )
    SWAMY_MISSING_COEFFICIENTS = (
        "Where a regression of pvcm lacks a coefficient, plm leaves some of its rows out of X'X "
        "and still counts the coefficient. That changes the homogeneity test and the single "
        "coefficients, and can change Delta."
    )
    TREND_ACROSS_GAPS = (
        "plm's individual trend counts rows and not periods, and this panel has gaps in time."
    )
    CCE_STANDARD_RESIDUALS = (
        "plm's standard residuals of pcce subtract the mean of y - x and not that of y - x'b, so "
        "they are off by a constant for each individual."
    )
    CCE_POOLED_COVARIANCE = (
        "When the series differ in length, plm's standard errors of pooled pcce are too large by "
        "the ratio of the mean length to the shortest."
    )
    CCE_MISSING_COEFFICIENTS = (
        "plm's pcce averages in the smallest solution, usually zero, for a coefficient that an "
        "individual's data cannot identify."
    )

    # Unit roots
    ZTBAR_TREND = (
        "plm standardises Ztbar by the moments for an intercept even when there is a trend, so it "
        "rejects a unit root far too often."
    )
    MACKINNON_TURNS = (
        "plm extrapolates MacKinnon's polynomials beyond their turning points, so a more extreme "
        "t ratio gets a less extreme p-value, as one does here."
    )
    CIPS_DEMEANED_TREND = (
        'With model="dmg", plm\'s cipstest demeans the trend to zero, so its regressions have none.'
    )
    CIPS_INTERPOLATION = (
        "plm's cipstest is off by up to one individual and one period when it interpolates in the "
        "table of critical values, which changes this p-value."
    )

    def applies(self, fitted_under: str = "plm") -> bool:
        """Whether to take R's branch, which warns. Ask only where the fault changes the result.

        `fitted_under` is the setting that the model at hand remembers.
        """
        if "fixed" in (fitted_under, current_quirks()):
            return False
        warn(f'{self.value} This is R\'s result; options(quirks="fixed") gives the right one.')
        return True
