"""Testing against R: run a script there and its port here, and compare the results."""

from pyplm.testing.checking import Outcome, Report, assert_agrees_with_r, check
from pyplm.testing.comparison import Mismatch, assert_matches

__all__ = ["Mismatch", "Outcome", "Report", "assert_agrees_with_r", "assert_matches", "check"]
