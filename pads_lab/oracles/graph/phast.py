"""Distances from 32 sources at once: up a contraction hierarchy, through its core, and down again.

The way down is PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011). The core is settled by label correcting. Each
batch of sources then writes its part of an instance's direct distances, of its table, or of both.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pads_lab.native.jit import kernel
from pads_lab.native.lanes import NARROW_FAR, SOURCES, differ, far, load, plus, prefetch, store, transpose
from pads_lab.native.vectors import minimum
from pads_lab.oracles.graph.contraction import Hierarchy, UInt32s
from pads_lab.oracles.graph.threads import share
from pads_lab.problem.arrays import Bools, Float32s, Int32s, Int64s

_QUICK_ARCS = 10**8  # in the core: a few seconds
_NONE = np.empty(0, dtype=np.uint32)


class Front(NamedTuple):
    """One thread's search: a hierarchy's arcs with lengths of the lanes' type, and a row of lanes a rank."""

    core: int
    first: UInt32s
    heads: UInt32s
    lengths: NDArray[Any]
    rows: NDArray[Any]
    changed: Bools  # ranks whose row has yet to be passed on; none between searches
    order: UInt32s  # of the core
    visits: UInt32s
    last_visit: Int64s


@kernel
def settle(front: Front, sources: UInt32s, known: int, wanted: Bools) -> int:
    """Fill in the core's rows and the `wanted` ones below it, and return the number of arcs passed in the core.

    The first `known` rows are already exact. Whatever is up from a wanted rank must be wanted too.
    """
    core, first, heads, lengths, rows, changed, _, _, _ = front
    for v in range(known, core):
        row = far(rows)
        for arc in range(first[v], first[v + 1]):
            if heads[arc] >= known:
                break
            row = minimum(row, plus(load(rows, heads[arc]), lengths[arc]))
        store(rows, v, row)
        changed[v] = known > 0
    lowest = max(core, known)
    for lane in range(len(sources)):
        v = sources[lane]
        if v >= lowest and not changed[v]:
            store(rows, v, far(rows))
        rows[v, lane], changed[v] = 0, True
    for v in range(len(changed) - 1, lowest - 1, -1):
        if changed[np.uint64(v)]:
            for arc in range(first[v], first[v + 1]):
                head = heads[arc]
                if head >= known:
                    before = load(rows, head) if changed[head] or head < core else far(rows)
                    store(rows, head, minimum(before, plus(load(rows, v), lengths[arc])))
                    changed[head] = True
    work = _cross_core(front, known)
    for v in range(np.uint32(lowest), np.uint32(len(changed))):
        if wanted[v]:
            row = load(rows, v) if changed[v] else far(rows)
            for arc in range(first[v], first[v + np.uint32(1)]):
                row = minimum(row, plus(load(rows, heads[arc]), lengths[arc]))
            store(rows, v, row)
        changed[v] = False
    return work


@kernel
def _cross_core(front: Front, known: int) -> int:
    """Pass changed rows on until none changes.

    Ranks are taken in the order of their last visits in the previous search. If that started nearby, this is nearly
    the order of distance, and most ranks need one visit.
    """
    core, first, heads, lengths, rows, changed, order, visits, last_visit = front
    work = clock = 0
    before = -1
    while before < clock:
        before = clock
        for i in range(core):
            v = order[i]
            if not changed[v]:
                continue
            changed[v], last_visit[v] = False, clock
            if clock < len(visits):
                visits[clock] = v
            clock += 1
            row, arc, low = load(rows, v), np.int64(first[v + 1]) - 1, np.int64(first[v])
            work += int(arc + 1 - low)
            while arc >= low and heads[np.uint64(arc)] >= known:
                head = heads[np.uint64(arc)]
                old = load(rows, head)
                new = minimum(old, plus(row, lengths[np.uint64(arc)]))
                store(rows, head, new)
                changed[head] |= differ(old, new)
                arc -= 1
    if known == 0 and clock <= len(visits):
        placed = 0
        for time in range(clock):
            if last_visit[visits[time]] == time:
                order[placed] = visits[time]
                placed += 1
    return work


class Batches(NamedTuple):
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


class Workspace(NamedTuple):
    """One thread's arrays. If the sources are all ranks in order, threads may share `kept` to mirror distances."""

    front: Front
    wanted: Bools
    tile: NDArray[Any]  # two batches' worth of rows
    kept: NDArray[Any]  # each batch's rows for its own and later ranks


@kernel
def run_batches(job: Batches, narrow: Workspace, wide: Workspace, low: int, high: int, finished: int) -> int:
    """Run batches `low` to `high` on whichever worker has rows, and return the arcs passed in the core.

    The first `finished` batches are mirrored. Both widths are behind one entry, so any call compiles both.
    """
    work = 0
    for batch in range(low, high):
        work += _run(job, narrow, batch, finished) if len(narrow.tile) else _run(job, wide, batch, finished)
    return work


@kernel
def _run(job: Batches, worker: Workspace, batch: int, finished: int) -> int:
    front, wanted, tile, kept = worker
    rows, table, places, stops = front.rows, job.table, job.places, job.stops
    batches, pieces, lowest = len(job.sources) // SOURCES, table.shape[1] // SOURCES, batch * SOURCES
    for earlier in range(finished):  # distances are symmetric
        transpose(rows, earlier * SOURCES, kept, _kept_at(batches, earlier, batch))
    if len(stops) == 0 and 16 * len(places) < len(wanted):  # more places than that need most ranks anyway
        _want_targets(job, front, wanted, batch)
    work = settle(front, job.sources[lowest : lowest + SOURCES], finished * SOURCES, wanted)
    for trip in range(job.first_trip[batch], job.first_trip[batch + 1]):
        job.direct[trip] = rows[job.trip_targets[trip], job.trip_lanes[trip]]
    for site in range(len(places)):
        prefetch(table, ((site + 12) * pieces + batch) * SOURCES)
        store(table, site * pieces + batch, load(rows, places[site]))
    if len(kept):
        offset = _kept_at(batches, batch, 0)
        for v in range(lowest, len(rows)):
            store(kept, offset + v, load(rows, v))
    for piece in range(len(stops) // SOURCES):
        for lane in range(SOURCES):
            store(tile, lane, load(rows, stops[piece * SOURCES + lane]))
        transpose(tile, SOURCES, tile, 0)
        for lane in range(SOURCES):
            site = job.source_sites[lowest + lane]
            if site >= 0:
                store(table, site * pieces + piece, load(tile, SOURCES + lane))
    return work


@kernel
def _kept_at(batches: int, batch: int, later: int) -> int:
    """Where the rows of one batch for the ranks of a later one begin, in a triangle stored batch by batch."""
    return SOURCES * (batch * batches - batch * (batch + 1) // 2 + later)


@kernel
def _want_targets(job: Batches, front: Front, wanted: Bools, batch: int) -> None:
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


class Phast:
    """The ways through the batches of one instance. Those that take a `table` fill it, padding included.

    `stops` and `places` are the intersections of the table's columns and rows, `ends` has two stops per shipment, and
    no distance exceeds `span`.
    """

    def __init__(
        self, hierarchy: Hierarchy, stops: Int32s, places: Int32s, ends: Int32s, span: int, threads: int
    ) -> None:
        self._hierarchy, self._threads, self._ends = hierarchy, threads, ends
        self._stops, self._places = hierarchy.rank[stops], hierarchy.rank[places]
        self.core = hierarchy.core
        self._lane: DTypeLike = np.uint32 if span <= NARROW_FAR else np.float64

    @property
    def mirror_bytes(self) -> int:
        """What `mirrored` needs besides the table."""
        return self._kept_rows * SOURCES * np.dtype(self._lane).itemsize

    def from_stops(self, table: Float32s) -> Int64s:
        """The table column by column, and the direct distances."""
        job = self._job(self._stops, self._ends[:, 0], self._ends[:, 1])
        return self._run(job._replace(places=self._places, table=table))

    def from_sites(self, places: Int32s, table: Float32s) -> Float32s:
        """The table for these intersections, row by row."""
        sources = self._hierarchy.rank[places]
        position = np.full(len(self._hierarchy.rank), len(self._stops))
        position[self._stops] = np.arange(len(self._stops))
        order = np.argsort(position[sources]).astype(np.int32)  # sources that lie together cross the core together
        job = self._job(sources[order], self._ends[:0, 0], self._ends[:0, 1])
        self._run(job._replace(stops=_whole(self._stops), source_sites=_whole(order), table=table))
        return table

    def from_starts(self) -> Int64s:
        """The direct distances alone."""
        starts, finishes = self._ends.T
        fresh = np.diff(starts, prepend=-1) > 0
        return self._run(self._job(self._stops[starts[fresh]], np.cumsum(fresh) - 1, finishes))

    def mirrored(self, table: Float32s) -> Int64s:
        """The table and the direct distances, from all ranks in order, each searching only among the later ones."""
        ranks, starts = np.arange(len(self._hierarchy.rank), dtype=np.uint32), self._stops[self._ends[:, 0]]
        order = np.argsort((starts // SOURCES).astype(np.min_scalar_type(len(ranks) // SOURCES)), kind="stable")
        job = self._job(ranks, starts[order], self._ends[order, 1])
        sites = np.full(len(job.sources), -1, dtype=np.int32)
        sites[self._places] = np.arange(len(self._places))
        direct = np.empty_like(job.direct)
        job = job._replace(stops=_whole(self._stops), source_sites=sites, table=table)
        direct[order] = self._run(job, self._kept_rows)
        return direct

    @cached_property
    def arcs_per_source(self) -> float:
        """About how many arcs of the core a batch passes for each of its sources, unless it is mirrored."""
        job = self._job(self._stops[len(self._stops) // 2 :][:SOURCES], self._ends[:0, 0], self._ends[:0, 1])
        return run_batches(job, *self._workers(_aligned(0, self._lane)), 0, 1, 0) / SOURCES

    @property
    def quick_sources(self) -> int:
        """How many sources can be swept in a few seconds, as far as the core decides that."""
        return int(_QUICK_ARCS / (self.arcs_per_source + 1))

    @property
    def _kept_rows(self) -> int:
        batches = -(-len(self._hierarchy.rank) // SOURCES)
        return SOURCES * batches * (batches + 1) // 2

    def _job(self, sources: UInt32s, starts: NDArray[Any], finishes: Int32s) -> Batches:
        """A job without a table. Shipments go from a position in `sources`, batch by batch, to a stop."""
        sources = _whole(sources)
        return Batches(
            sources=sources,
            first_trip=np.searchsorted(starts // SOURCES, np.arange(len(sources) // SOURCES + 1, dtype=starts.dtype)),
            trip_lanes=(starts % SOURCES).astype(np.uint32),
            trip_targets=self._stops[finishes],
            direct=np.empty(len(starts), dtype=np.int64),
            places=_NONE,
            stops=_NONE,
            source_sites=np.empty(0, dtype=np.int32),
            table=np.empty((0, 0), dtype=np.float32),
        )

    def _run(self, job: Batches, kept_rows: int = 0) -> Int64s:
        batches, kept = len(job.sources) // SOURCES, _aligned(kept_rows, self._lane)
        done, step = [False] * batches, 1 if len(job.stops) else 4

        def begin() -> Callable[[int], None]:
            workers, finished = self._workers(kept), 0

            def run(low: int) -> None:
                nonlocal finished
                while kept_rows and done[finished]:
                    finished += 1
                run_batches(job, *workers, low, min(low + step, batches), finished)
                done[low] = True

            return run

        share(range(0, batches, step), self._threads, begin)
        job.table[:, len(self._stops) :] = np.inf
        return job.direct

    def _workers(self, kept: NDArray[Any]) -> tuple[Workspace, Workspace]:
        """A narrow worker and a wide one. Only the one with the lanes of `kept` has any rows."""
        return self._worker(np.uint32, NARROW_FAR, kept), self._worker(np.float64, 2**62, kept)

    def _worker(self, lane: DTypeLike, longest: int, kept: NDArray[Any]) -> Workspace:
        core, rank, first, heads, lengths = self._hierarchy
        used = kept.dtype == lane
        count = len(rank) * used
        front = Front(
            core=core,
            first=first,
            heads=heads,
            lengths=np.minimum(lengths[: len(lengths) * used], longest).astype(lane),
            rows=_aligned(count + -count % SOURCES, lane),
            changed=np.zeros(count, dtype=np.bool_),
            order=np.arange(core * used, dtype=np.uint32),
            visits=np.empty(16 * core * used, dtype=np.uint32),
            last_visit=np.zeros(core * used, dtype=np.int64),
        )
        tile = _aligned(2 * SOURCES * used, lane)
        return Workspace(front, np.ones(count, dtype=np.bool_), tile, kept if used else tile)


def _whole(items: NDArray[Any]) -> NDArray[Any]:
    """Fill the last batch by repeating its last item."""
    return np.append(items, items[-1:].repeat(-len(items) % SOURCES))


def _aligned(rows: int, lane: DTypeLike) -> NDArray[Any]:
    """An empty block that starts on a cache line, so that no vector straddles two."""
    size = rows * SOURCES * np.dtype(lane).itemsize
    memory = np.empty(size + 128, dtype=np.uint8)
    skip = -memory.ctypes.data % 128
    return memory[skip : skip + size].view(lane).reshape(rows, SOURCES)
