"""Runs on small built-in instances: to compile ahead of time, and to test a component against its contract."""
