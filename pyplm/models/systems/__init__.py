"""Systems of equations: seemingly unrelated regressions and three-stage least squares."""
