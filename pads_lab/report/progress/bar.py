"""Now in `pads_lab.report.progress`."""

from pads_lab.report.progress import Bar, say

__all__ = ["Bar", "say"]
