"""Construction heuristics."""
