"""Spatial panel models: those of R's package splm."""
