# SciPy's Dijkstra: the plain, slow reference.
_target_: pads_lab.oracles.reference.ScipyOracle
