"""Distance oracles, and in the folders below them their machinery."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "__call__")
