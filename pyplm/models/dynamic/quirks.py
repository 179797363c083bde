"""The faults of plm's pgmm that are not about its subset or its one-step scale."""

from pyplm.quirks import Fault


class GmmQuirk(Fault):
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
