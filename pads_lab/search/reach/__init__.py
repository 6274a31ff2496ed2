"""How the state finds the stops near a site: in the oracle's table, or in the graph."""
