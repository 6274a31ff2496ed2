"""Penalties: each holds a search to the budget, by steering what spending is charged."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "steer")
