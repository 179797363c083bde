"""Estimators, a module or subpackage each, and what they share: call, sample, model, summary."""
