"""Hypothesis tests, a module for each family."""
