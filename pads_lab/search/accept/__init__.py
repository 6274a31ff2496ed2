"""Acceptance criteria: each gives the highest value that the next move may have."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "limit")
