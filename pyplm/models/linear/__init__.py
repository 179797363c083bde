"""plm(): specification, transformation, regression, variance components, result."""
