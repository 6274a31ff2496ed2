"""Tuning with Optuna: search spaces, racing, and a verdict on unseen instances."""
