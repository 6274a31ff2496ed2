"""What is done for each batch of 32 sources: settle it, then write its part of the answer."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pads_lab.native.jit import kernel
from pads_lab.native.lanes import LANES, load, prefetch, store, transpose
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.phast.settle import Front, settle
from pads_lab.problem.arrays import Bools, Float32s, Int32s, Int64s


class Job(NamedTuple):
    """Sources and what to record of them. All intersections are given by rank.

    Batch `b` answers the shipments `first_trip[b]` to `first_trip[b + 1]`. With `places`, the sources are all stops in
    order, and fill the table's columns. With `stops`, each source that is a site fills its row.
    """

    sources: UInt32s  # whole batches
    first_trip: Int64s
    trip_lanes: UInt32s
    trip_targets: UInt32s
    direct: Int64s
    places: UInt32s
    stops: UInt32s  # whole batches
    source_sites: Int32s  # -1 for a source that is none
    table: Float32s


class Worker(NamedTuple):
    """One thread's arrays. If the sources are all ranks in order, threads may share `kept` to mirror distances."""

    front: Front
    wanted: Bools
    tile: NDArray[Any]  # two batches' worth of rows
    kept: NDArray[Any]  # each batch's rows for its own and later ranks


@kernel
def run_batches(job: Job, narrow: Worker, wide: Worker, low: int, high: int, finished: int) -> int:
    """Run batches `low` to `high` on whichever worker has rows, and return the arcs passed in the core.

    The first `finished` batches are mirrored. Both widths are behind one entry, so any call compiles both.
    """
    work = 0
    for batch in range(low, high):
        work += _run(job, narrow, batch, finished) if len(narrow.tile) else _run(job, wide, batch, finished)
    return work


@kernel
def _run(job: Job, worker: Worker, batch: int, finished: int) -> int:
    front, wanted, tile, kept = worker
    rows, table, places, stops = front.rows, job.table, job.places, job.stops
    batches, pieces, lowest = len(job.sources) // LANES, table.shape[1] // LANES, batch * LANES
    for earlier in range(finished):  # distances are symmetric
        transpose(rows, earlier * LANES, kept, _kept_at(batches, earlier, batch))
    if len(stops) == 0 and 16 * len(places) < len(wanted):  # more places than that need most ranks anyway
        _want_targets(job, front, wanted, batch)
    work = settle(front, job.sources[lowest : lowest + LANES], finished * LANES, wanted)
    for trip in range(job.first_trip[batch], job.first_trip[batch + 1]):
        job.direct[trip] = rows[job.trip_targets[trip], job.trip_lanes[trip]]
    for site in range(len(places)):
        prefetch(table, ((site + 12) * pieces + batch) * LANES)
        store(table, site * pieces + batch, load(rows, places[site]))
    if len(kept):
        offset = _kept_at(batches, batch, 0)
        for v in range(lowest, len(rows)):
            store(kept, offset + v, load(rows, v))
    for piece in range(len(stops) // LANES):
        for lane in range(LANES):
            store(tile, lane, load(rows, stops[piece * LANES + lane]))
        transpose(tile, LANES, tile, 0)
        for lane in range(LANES):
            site = job.source_sites[lowest + lane]
            if site >= 0:
                store(table, site * pieces + piece, load(tile, LANES + lane))
    return work


@kernel
def _kept_at(batches: int, batch: int, later: int) -> int:
    """Where the rows of one batch for the ranks of a later one begin, in a triangle stored batch by batch."""
    return LANES * (batch * batches - batch * (batch + 1) // 2 + later)


@kernel
def _want_targets(job: Job, front: Front, wanted: Bools, batch: int) -> None:
    """Want only the ranks on the way down to the sites and to the batch's shipments."""
    first, heads = front.first, front.heads
    for v in range(len(wanted)):
        wanted[v] = False
    for trip in range(job.first_trip[batch], job.first_trip[batch + 1]):
        wanted[job.trip_targets[trip]] = True
    for site in range(len(job.places)):
        wanted[job.places[site]] = True
    for v in range(len(wanted) - 1, front.core - 1, -1):
        if wanted[np.uint64(v)]:
            for arc in range(first[v], first[v + 1]):
                wanted[heads[arc]] = True
