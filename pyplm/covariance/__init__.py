"""Robust covariances: one sandwich kernel, and plm's estimators on it."""
