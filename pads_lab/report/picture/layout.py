"""Places for the intersections of an instance that has no coordinates, from its distances.

Pivot MDS (Brandes and Pich, 2006) gives the outline. Majorisation of the sparse stress (Ortmann, Klimenta and Brandes,
2016) then unfolds the detail: it keeps each intersection at its road distance from its neighbours and from the pivots.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pads_lab.problem.arrays import Float32s, Float64s, Int64s
from pads_lab.problem.instance import Instance

_WORK = 10**8  # pairs of an intersection and a pivot, summed over all rounds


def positions(instance: Instance) -> Float64s:
    """x and y of each intersection: the instance's own if they are usable, or else a layout."""
    if instance.coordinates is not None:
        given = np.asarray(instance.coordinates, dtype=np.float64)
        if np.isfinite(given).all() and np.ptp(given, axis=0).any():
            return given
    instance.require_roads("a picture without coordinates")
    extra = instance.padding // 2  # what a format added to the first and the last road of every route
    graph = road_matrix(instance, _evened(instance.lengths - extra * (instance.lengths >= extra)))
    pivots, apart = _pivots(graph, min(instance.intersections, max(16, min(200, 10**6 // instance.intersections))))
    places = _unfold(graph, pivots, apart, _outline(apart))
    places -= places.mean(axis=0)
    return places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]  # the longest axis lies flat


def road_matrix(instance: Instance, lengths: Float64s) -> csr_array:
    """The roads in both directions with these lengths, without loops, and only the shortest of parallel ones."""
    tails, heads = instance.roads.ravel(), instance.roads[:, ::-1].ravel()
    both = np.repeat(lengths, 2)
    order = np.argsort(both)
    order = order[tails[order] != heads[order]]
    kept = order[np.unique(tails[order].astype(np.int64) << 32 | heads[order], return_index=True)[1]]
    return csr_array((both[kept], (tails[kept], heads[kept])), shape=(instance.intersections,) * 2)


def _evened(lengths: Int64s) -> Float64s:
    """Lengths in medians, with the extremes pulled in so that no cluster shrinks to a dot beside a long road."""
    ratio = lengths / (np.median(lengths[lengths > 0]) if lengths.any() else 1.0)
    return 0.3 + np.minimum(ratio, 3) + 3 * np.log(np.maximum(ratio, 3) / 3)


def _pivots(graph: csr_array, count: int) -> tuple[Int64s, Float32s]:
    """Intersections that each lie farthest from the earlier ones, and their distances to all."""
    pivots, rows, nearest = [], [], np.full(graph.shape[0], np.inf)
    for _ in range(count):
        pivots.append(nearest.argmax())
        rows.append(dijkstra(graph, indices=pivots[-1]))
        nearest = np.minimum(nearest, rows[-1])
    return np.array(pivots), np.array(rows, dtype=np.float32)


def _outline(apart: Float32s) -> Float64s:
    squares = apart.astype(np.float64) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(squares @ squares.T)
    places = squares.T @ vectors[:, :-3:-1] / np.maximum(values[:-3:-1], 1e-9 * values[-1]) ** 0.25
    places *= apart[0].max() / np.ptp(places[:, 0])
    # Branches that are alike to every pivot land on each other, and only noise lets the stress part them.
    return places + np.random.default_rng(0).normal(0, 0.3, places.shape)


def _unfold(graph: csr_array, pivots: Int64s, apart: Float32s, start: Float64s) -> Float64s:
    count, arcs = graph.shape[0], graph.tocoo()
    stands_for = np.bincount(apart.argmin(axis=0), minlength=len(pivots))
    weight = np.where(apart > 0, stands_for[:, None] / np.maximum(apart, 1) ** 2, 0).astype(np.float32)
    arc_weight = 1 / arcs.data**2
    by_tail = csr_array((arc_weight, (arcs.row, np.arange(arcs.nnz))), shape=(count, arcs.nnz))
    total, push = weight.sum(axis=0) + by_tail.sum(axis=1), weight * apart
    places = (start[:, 0] + 1j * start[:, 1]).astype(np.complex64)
    for _ in range(max(10, min(300, _WORK // (apart.size + 4 * arcs.nnz)))):
        away, along = places - places[pivots, None], places[arcs.row] - places[arcs.col]
        away *= push / (np.abs(away) + np.float32(1e-6))
        wanted = away.sum(axis=0) + places[pivots].real @ weight + 1j * (places[pivots].imag @ weight)
        wanted += by_tail @ (places[arcs.col] + along * (arcs.data / (np.abs(along) + 1e-6)))
        places += 0.9 * (wanted / total - places)  # a full step would let neighbours trade places for ever
    return np.column_stack([places.real, places.imag]).astype(np.float64)
