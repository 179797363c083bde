"""Models whose coefficients differ between individuals: pvcm, pmg and pcce."""
