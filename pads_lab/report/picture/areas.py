"""The area that each pad serves: who belongs to it, a colour for it, and a drawing for graphs that fit no plane."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import depth_first_order, dijkstra

from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.arrays import Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.report.picture.layout import road_matrix


class Areas(NamedTuple):
    """Each intersection's area (from 0), distance to its pad, and next step there, which for a pad is negative."""

    area: Int64s
    distance: Float64s
    towards: Int32s


def find_areas(instance: Instance, pads: Int32s) -> Areas:
    """Give each intersection to the nearest of these intersections."""
    if instance.points is not None:
        return _areas_of_points(instance, np.sort(pads))
    graph = road_matrix(instance, np.maximum(instance.lengths, 1e-9))  # SciPy can take a zero for no road
    distance, towards, source = dijkstra(graph, indices=pads, min_only=True, return_predecessors=True)
    return Areas(np.searchsorted(np.sort(pads), source), distance, towards)


def _areas_of_points(instance: Instance, pads: Int32s) -> Areas:
    """A point's way leads straight to its median. The depot is drawn under the first point, and has no way."""
    distances = SparseOracle()(instance)
    sites, lengths = (column[np.argsort(distances.stops), 0] for column in distances.nearest(1, pads))
    sites[-1] = sites[0]
    stays = (sites == np.arange(len(sites))) | (np.arange(len(sites)) == len(sites) - 1)
    return Areas(np.searchsorted(pads, sites), lengths.astype(np.float64), np.where(stays, -1, sites).astype(np.int32))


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
