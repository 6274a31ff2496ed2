"""Where things go in a picture: a place for each intersection, and the area that each pad serves.

An instance without coordinates is laid out from its distances. Pivot MDS (Brandes and Pich, 2006) gives the outline.
Majorisation of the sparse stress (Ortmann, Klimenta and Brandes, 2016) then unfolds the detail: it keeps each
intersection at its road distance from its neighbours and from the pivots.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import depth_first_order, dijkstra
from scipy.spatial import KDTree

from pads_lab.oracles.graph.csr import graph_of_arcs
from pads_lab.oracles.medians import nearest_sites
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import Points

_WORK = 10**8  # pairs of an intersection and a pivot, summed over all rounds


def positions(instance: Instance) -> Float64s:
    """x and y of each intersection: the instance's own if they are usable, or else a layout."""
    if instance.coordinates is not None:
        given = np.asarray(instance.coordinates, dtype=np.float64)
        if np.isfinite(given).all() and np.ptp(given, axis=0).any():
            return given
    if instance.points is not None:
        return _lay_out_points(instance.points)
    extra = instance.padding // 2  # what a format added to the first and the last road of every route
    graph = _road_matrix(instance, _evened(instance.lengths - extra * (instance.lengths >= extra)), (1, -1))
    pivots, apart = _pivots(graph, min(instance.intersections, max(16, min(200, 10**6 // instance.intersections))))
    places = _unfold(graph, pivots, apart, _outline(apart))
    places -= places.mean(axis=0)
    return places @ np.linalg.eigh(places.T @ places)[1][:, ::-1]  # the longest axis lies flat


def _lay_out_points(points: Points) -> Float64s:
    """A matrix's clients by their distances from some sites, and each site beside its nearest client."""
    if points.metric != "matrix":  # they lie on a line, or all in one place
        return np.column_stack([np.append(points.values[:, 0], points.values[0, 0]), np.zeros(len(points.values) + 1)])
    pivots = points.values[np.linspace(0, len(points.values) - 1, 50).astype(int)]
    with np.errstate(all="ignore"):
        places = np.nan_to_num(_outline(100 * np.minimum(pivots / points.beyond, 1)), posinf=0, neginf=0)
    places = np.vstack([places, places[points.values[: points.candidates].argmin(axis=1)], places[0]])
    return places + np.random.default_rng(0).normal(0, 0.5, places.shape)


def _road_matrix(instance: Instance, lengths: np.ndarray, ways: tuple[int, ...]) -> csr_array:
    """The roads with these lengths, forwards for a way of 1 and backwards for -1. Of parallel ones, the shortest."""
    arcs = np.vstack([instance.roads[:, ::way] for way in ways])
    first, heads, shortest = graph_of_arcs(instance.intersections, arcs, np.tile(lengths, len(ways)))
    return csr_array((shortest.astype(np.float64), heads, first), shape=(instance.intersections,) * 2)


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


class Areas(NamedTuple):
    """Each intersection's area (from 0), distance to its pad, and next step there, which for a pad is negative."""

    area: Int64s
    distance: Float64s
    towards: Int32s


def nearest_pads(instance: Instance, pads: Int32s, arriving: bool = False) -> tuple[Float64s, Int32s, Int32s]:
    """Each intersection's drive to the nearest of these (or from it), its next step there, and which one that is."""
    graph = _road_matrix(instance, instance.lengths, ((1 if arriving else -1,) if instance.directed else (1, -1)))
    return dijkstra(graph, indices=pads, min_only=True, return_predecessors=True)


def find_areas(instance: Instance, pads: Int32s, places: Float64s) -> Areas:
    """Give each intersection to the nearest of these. What has no way to any goes by the map, `places`."""
    pads = np.sort(pads)
    if instance.points is None:
        distance, towards, source = nearest_pads(instance, pads)
    else:  # a client's way leads straight to its site
        index, near = nearest_sites(instance, pads)
        distance, source = np.zeros(len(places)), np.full(len(places), -1, dtype=np.int32)
        distance[: len(near)], source[: len(near)] = near, np.append(pads, -1)[index]
        source[pads] = pads
        towards = np.where(source == np.arange(len(source)), -1, source)
    area = np.searchsorted(pads, source)
    area[source < 0] = KDTree(places[pads]).query(places[source < 0])[1]
    return Areas(area, distance, towards)


def colour_apart(area: Int64s, neighbours: Int32s, colours: int) -> Int64s:
    """Each intersection's colour. An area takes the one that it has the fewest neighbours of, and then the rarest."""
    count = int(area.max()) + 1
    ends = area[np.concatenate([neighbours, neighbours[:, ::-1]])]
    shared = coo_array((np.ones(len(ends)), ends.T), shape=(count, count)).tocsr()
    chosen, used = np.full(count, colours), np.zeros(colours)
    for each in np.argsort(-np.diff(shared.indptr), kind="stable"):
        row = slice(*shared.indptr[each : each + 2])
        clashes = np.bincount(chosen[shared.indices[row]], shared.data[row], colours + 1)[:-1]
        chosen[each] = np.argmin(clashes + used / count)
        used[chosen[each]] += 1
    return chosen[area]


def as_discs(areas: Areas) -> Float64s:
    """Places that show each area as a disc of its size, with the pad at the centre and the farthest at the rim."""
    area, count = areas.area, len(areas.area)
    parent = np.where(areas.towards < 0, count, areas.towards)  # one more root, above the pads
    forest = coo_array((np.ones(count), (parent, np.arange(count))), shape=(count + 1,) * 2)
    visits = depth_first_order(forest, count, return_predecessors=False)[1:]
    below = np.ones(count + 1)
    for intersection in visits[::-1]:
        below[parent[intersection]] += below[intersection]
    sizes = np.bincount(area)
    # A subtree is one run of the visits, so it gets a sector of its own.
    angle = 2 * np.pi * (np.argsort(visits) + below[:-1] / 2) / sizes[area]
    rank = np.argsort(np.lexsort((areas.towards >= 0, areas.distance, area))) - (np.cumsum(sizes) - sizes)[area]
    centres = _shelve(2.1 * np.sqrt(sizes) + 1)
    return centres[area] + np.sqrt(rank)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def _shelve(widths: Float64s) -> Float64s:
    """The centres of squares of these widths, packed largest first into rows that make about a square."""
    centres, limit = np.zeros((len(widths), 2)), 1.2 * np.sqrt(widths @ widths)
    left, top, height = 0.0, 0.0, widths.max()
    for square in np.argsort(-widths):
        if left + widths[square] > limit:
            left, top, height = 0.0, top - height, widths[square]
        centres[square] = left + widths[square] / 2, top - height / 2
        left += widths[square]
    return centres
