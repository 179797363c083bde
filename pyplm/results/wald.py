"""The Wald test that a set of coefficients are all zero."""

from pyplm.errors import PlmError
from pyplm.results.estimates import Estimates
from pyplm.results.htest import HTest, chisq_law, f_law


def joint_test(
    tested: Estimates,
    data_name: str,
    vcov_name: str | None = None,
    df2: int | None = None,
    df1: int | None = None,
    name: str = "Chisq",
) -> HTest:
    """A chi-squared test or, given `df2`, an F test."""
    if not tested.names:
        raise PlmError(
            "The model has no coefficient but the intercept, so there is nothing to test."
        )
    df1 = len(tested.names) if df1 is None else df1
    statistic = tested.wald()
    law = chisq_law(statistic, df1, name) if df2 is None else f_law(statistic / df1, df1, df2)
    robust = "" if vcov_name is None else f" (robust), vcov: {vcov_name}"
    return HTest(
        **law,
        method=f"{'Wald' if df2 is None else 'F'} test for joint significance{robust}",
        alternative="at least one coefficient is not null",
        data_name=data_name,
    )


def clustered_df(estimates: Estimates, df_residual: int) -> int:
    """The denominator degrees of freedom of a robust F test: clusters less one, if clustered."""
    return estimates.clusters - 1 if estimates.clusters and estimates.clusters > 1 else df_residual
