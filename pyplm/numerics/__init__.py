"""Numerical kernels. They take and return plain arrays, and know no labels."""
