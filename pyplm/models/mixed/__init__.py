"""The linear model with a random effect and AR(1) errors, by maximum likelihood."""
