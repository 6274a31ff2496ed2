"""Methods: the engines among which `default` shares its time. Each call of `search` is one turn."""

from pads_lab.exports import exporting

__getattr__, __dir__ = exporting(__name__, "search")
