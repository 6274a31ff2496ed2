"""The road graph, shortest paths on it, and its contraction hierarchy."""
