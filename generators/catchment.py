"""Which of some centres is nearest to each intersection, whatever way SciPy breaks ties."""

import numpy as np

from pads_lab.problem.arrays import Int64s

from .protocols import Network


class Catchments:
    """The Voronoi cells of a graph.

    Call it with distinct centres to get, for each intersection, the position among them of its nearest one.
    """

    def __init__(self, network: Network) -> None:
        from scipy.sparse import csr_array

        self._count = network.intersections
        tails, heads = network.roads.ravel(), network.roads[:, ::-1].ravel()
        order = np.argsort(tails, kind="stable")
        self._tails, self._heads = tails[order], heads[order]
        self._lengths = np.repeat(network.lengths, 2)[order].astype(np.float64)
        # Built from its three arrays, a sparse matrix keeps parallel roads apart instead of adding them up.
        first = np.searchsorted(self._tails, np.arange(self._count + 1)).astype(np.int32)
        self._graph = csr_array((self._lengths, self._heads.astype(np.int32), first), shape=(self._count,) * 2)

    def __call__(self, centres: Int64s) -> Int64s:
        from scipy.sparse.csgraph import dijkstra

        distance = dijkstra(self._graph, indices=centres, min_only=True)
        tight = np.flatnonzero(distance[self._heads] + self._lengths == distance[self._tails])
        # Each intersection follows its lowest neighbour on a shortest path, until it reaches a centre.
        above = np.full(self._count, self._count)
        np.minimum.at(above, self._tails[tight], self._heads[tight])
        above[centres] = centres
        while not np.array_equal(higher := above[above], above):
            above = higher
        position = np.zeros(self._count, dtype=np.int64)
        position[centres] = np.arange(len(centres))
        return position[above]
