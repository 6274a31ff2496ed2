"""Selectors: each picks the next operator."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "choose")
