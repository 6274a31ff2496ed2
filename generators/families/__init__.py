"""Road graphs, one file per family."""
