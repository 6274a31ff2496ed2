"""Distance oracles."""
