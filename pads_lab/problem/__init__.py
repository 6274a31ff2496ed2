"""Instances, solutions, validation and exact scoring."""
