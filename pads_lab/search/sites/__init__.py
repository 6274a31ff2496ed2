"""Sources of sites: each draws a site that may be worth opening."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "draw")
