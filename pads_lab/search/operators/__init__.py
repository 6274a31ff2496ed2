"""Operators: each changes the state by one move."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "move")
