"""Road graphs, one file a family."""
