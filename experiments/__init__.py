"""Benchmarks, each run as `python -m pads_lab.experiments.NAME`."""
