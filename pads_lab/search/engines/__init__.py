"""Engines: the loops that algorithms are assembled on."""
