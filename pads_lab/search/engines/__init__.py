"""Engines: the loops that algorithms are assembled on."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "run", "search")
