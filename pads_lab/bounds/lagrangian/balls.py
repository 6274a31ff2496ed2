"""A site's ball: the stops that lie nearer to it than a reach of their own."""

from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit
from pads_lab.native.work import CELLS, PRICED, STEPS, count_work
from pads_lab.oracles.distances import ROW_ALIGNMENT, SHORT_LIST, Distances
from pads_lab.problem.arrays import Float32s, Int32s, Int64s

FAR = 1e30  # beyond every distance, and finite so that sums with it stay numbers


class Balls(Struct):
    """Stops and their distances, site by site: those of the i-th site are `first[i]` to `first[i + 1]`."""

    first: Int64s
    stops: Int32s
    lengths: Float32s


class Source(Struct):
    """Where balls are read from: the table or, if that is empty, lists that hold every site nearer than `horizon`."""

    table: Annotated[Float32s, 2]
    first: Int64s
    stops: Int32s
    lengths: Float32s
    horizon: Float32s
    cells_per_site: int  # the work of reading one ball, in which a list entry counts as eight cells


def source_of(distances: Distances, count: int) -> Source:
    """The table if there is one, and otherwise each stop's `count` nearest sites.

    An existing pad is an unlisted site like any other: it earns nothing while no multiplier passes the horizon.
    """
    horizon = distances.existing.astype(np.float32)
    if distances.table is not None:
        return Source(table=distances.table, horizon=horizon, cells_per_site=len(horizon))
    nearest = distances.short_lists if count == SHORT_LIST else distances.nearest(count)
    count = nearest.sites.shape[1]
    if count < len(distances.sites):
        horizon = np.minimum(horizon, nearest.distances[:, -1])
    sites = nearest.sites.ravel()
    first = np.append(0, np.cumsum(np.bincount(sites, minlength=len(distances.sites))))
    order = np.argsort(sites.astype(np.min_scalar_type(len(distances.sites))), kind="stable")
    return Source(
        first=first,
        stops=(order // count).astype(np.int32),
        lengths=nearest.distances.ravel()[order],
        horizon=horizon,
        cells_per_site=8 * len(sites) // max(1, len(distances.sites)),
    )


def empty_reach(stop_count: int) -> Float32s:
    """A reach of nothing for each stop, padded as the table's rows are."""
    return np.zeros(-(-stop_count // ROW_ALIGNMENT) * ROW_ALIGNMENT, dtype=np.float32)


def empty_balls(site_count: int, room: int) -> Balls:
    return Balls(
        first=np.zeros(site_count + 1, dtype=np.int64),
        stops=np.empty(room, dtype=np.int32),
        lengths=np.empty(room, dtype=np.float32),
    )


def collect(source: Source, sites: Int32s, reach: Float32s, balls: Balls) -> int:
    """Fill `balls` with those of the first `sites`, for as long as there is room. Returns how many that is."""
    done = _collect(source, sites, reach, balls)
    count_work(CELLS, done * source.cells_per_site)
    count_work(PRICED, balls.first[done])
    count_work(STEPS, 10)
    return done


@kernel
def _collect(source: Source, sites: Int32s, reach: Float32s, balls: Balls) -> int:
    stops, lengths, size = balls.stops, balls.lengths, 0
    for i in range(len(sites)):
        if size + len(reach) > len(stops):
            return i
        if len(source.table):
            row = source.table[sites[i]]
            for start in range(0, len(row), ROW_ALIGNMENT):
                inside = 0
                for lane in range(0, ROW_ALIGNMENT, LANES):
                    inside |= less_mask(load(row, start + lane), load(reach, start + lane)) << lane
                while inside:
                    stop = np.uint64(start + lowest_bit(inside))
                    stops[np.uint64(size)], lengths[np.uint64(size)] = stop, row[stop]
                    size += 1
                    inside &= inside - 1
        else:
            listed, listed_lengths = source.stops, source.lengths
            for entry in range(source.first[sites[i]], source.first[sites[i] + 1]):
                stops[size], lengths[size] = listed[entry], listed_lengths[entry]
                size += listed_lengths[entry] < reach[listed[entry]]
        balls.first[i + 1] = size
    return len(sites)
