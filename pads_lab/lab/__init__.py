"""Configs into objects, the runner, the results store and tuning."""
