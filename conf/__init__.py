"""Hydra configs: one group a role."""
