"""Construction heuristics: each builds a first answer."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "build")
