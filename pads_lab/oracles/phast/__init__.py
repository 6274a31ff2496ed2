"""Distances from many sources at once, by sweeps over a contraction hierarchy (PHAST)."""
