"""Selectors: each picks the next operator."""
