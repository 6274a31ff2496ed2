"""Plan and run the batches that give an instance's direct distances, its table, or both."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pads_lab.native.lanes import LANES, NARROW_FAR
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.graph.hierarchy import Hierarchy
from pads_lab.oracles.graph.threads import share
from pads_lab.oracles.phast.batches import Job, Worker, run_batches
from pads_lab.oracles.phast.settle import Front
from pads_lab.problem.arrays import Float32s, Int32s, Int64s

_QUICK_ARCS = 10**8  # in the core: a few seconds
_NONE = np.empty(0, dtype=np.uint32)


class Sweep:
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
        return self._kept_rows * LANES * np.dtype(self._lane).itemsize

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
        order = np.argsort((starts // LANES).astype(np.min_scalar_type(len(ranks) // LANES)), kind="stable")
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
        job = self._job(self._stops[len(self._stops) // 2 :][:LANES], self._ends[:0, 0], self._ends[:0, 1])
        return run_batches(job, *self._workers(_aligned(0, self._lane)), 0, 1, 0) / LANES

    @property
    def quick_sources(self) -> int:
        """How many sources can be swept in a few seconds, as far as the core decides that."""
        return int(_QUICK_ARCS / (self.arcs_per_source + 1))

    @property
    def _kept_rows(self) -> int:
        batches = -(-len(self._hierarchy.rank) // LANES)
        return LANES * batches * (batches + 1) // 2

    def _job(self, sources: UInt32s, starts: NDArray[Any], finishes: Int32s) -> Job:
        """A job without a table. Shipments go from a position in `sources`, batch by batch, to a stop."""
        sources = _whole(sources)
        return Job(
            sources=sources,
            first_trip=np.searchsorted(starts // LANES, np.arange(len(sources) // LANES + 1, dtype=starts.dtype)),
            trip_lanes=(starts % LANES).astype(np.uint32),
            trip_targets=self._stops[finishes],
            direct=np.empty(len(starts), dtype=np.int64),
            places=_NONE,
            stops=_NONE,
            source_sites=np.empty(0, dtype=np.int32),
            table=np.empty((0, 0), dtype=np.float32),
        )

    def _run(self, job: Job, kept_rows: int = 0) -> Int64s:
        batches, kept = len(job.sources) // LANES, _aligned(kept_rows, self._lane)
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

    def _workers(self, kept: NDArray[Any]) -> tuple[Worker, Worker]:
        """A narrow worker and a wide one. Only the one with the lanes of `kept` has any rows."""
        return self._worker(np.uint32, NARROW_FAR, kept), self._worker(np.float64, 2**62, kept)

    def _worker(self, lane: DTypeLike, longest: int, kept: NDArray[Any]) -> Worker:
        core, rank, first, heads, lengths = self._hierarchy
        used = kept.dtype == lane
        count = len(rank) * used
        front = Front(
            core=core,
            first=first,
            heads=heads,
            lengths=np.minimum(lengths[: len(lengths) * used], longest).astype(lane),
            rows=_aligned(count + -count % LANES, lane),
            changed=np.zeros(count, dtype=np.bool_),
            order=np.arange(core * used, dtype=np.uint32),
            visits=np.empty(16 * core * used, dtype=np.uint32),
            last_visit=np.zeros(core * used, dtype=np.int64),
        )
        tile = _aligned(2 * LANES * used, lane)
        return Worker(front, np.ones(count, dtype=np.bool_), tile, kept if used else tile)


def _whole(items: NDArray[Any]) -> NDArray[Any]:
    """Fill the last batch by repeating its last item."""
    return np.append(items, items[-1:].repeat(-len(items) % LANES))


def _aligned(rows: int, lane: DTypeLike) -> NDArray[Any]:
    """An empty block that starts on a cache line, so that no vector straddles two."""
    size = rows * LANES * np.dtype(lane).itemsize
    memory = np.empty(size + 128, dtype=np.uint8)
    skip = -memory.ctypes.data % 128
    return memory[skip : skip + size].view(lane).reshape(rows, LANES)
