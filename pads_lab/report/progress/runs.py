"""Now in `pads_lab.report.progress`."""

from pads_lab.report.progress import SweepProgress, failures, show_plan, show_summary

__all__ = ["SweepProgress", "failures", "show_plan", "show_summary"]
