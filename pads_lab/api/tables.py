"""Instances from tables and graphs in memory, and answers as tables."""

from pads_lab.formats.tables import from_tables

__all__ = ["from_tables"]
