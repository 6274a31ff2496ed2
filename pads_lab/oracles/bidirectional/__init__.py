"""Direct distances by bidirectional search."""
