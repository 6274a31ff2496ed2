"""Patterns of shipments, one file each."""
