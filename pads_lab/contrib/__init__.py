"""Packaged algorithms that are written as an outside one is: with `pads_lab.plugin` alone."""
