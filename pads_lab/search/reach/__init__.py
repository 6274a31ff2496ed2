"""How the state finds the stops near a site: in the oracle's table, in the graph, or among points."""
