"""Plan and run the batches that give an instance's direct distances and its table."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from pads_lab.oracles.batches import Job, Worker, run_batches
from pads_lab.oracles.hierarchy import Hierarchy
from pads_lab.oracles.lanes import LANES, NARROW_FAR
from pads_lab.oracles.outline import Outline
from pads_lab.oracles.settle import Front
from pads_lab.oracles.threads import share
from pads_lab.problem.arrays import Float32s, Int64s


def _whole(items: NDArray[Any]) -> NDArray[Any]:
    """Fill the last batch by repeating its last item."""
    return np.append(items, items[-1:].repeat(-len(items) % LANES))


class Sweep:
    """One way through the batches. Without a `table`, only shipments are answered."""

    def __init__(self, outline: Outline, hierarchy: Hierarchy, table: Float32s | None, mirrored: bool = False) -> None:
        self._outline, self._hierarchy = outline, hierarchy
        stops = hierarchy.rank[outline.stops]
        starts, targets = outline.ends[:, 0], stops[outline.ends[:, 1]]
        self._trips: Any = slice(None)
        if mirrored:
            sources, starts = np.arange(len(hierarchy.rank), dtype=np.uint32), stops[starts]
            self._trips = np.argsort((starts // LANES).astype(np.uint16), kind="stable")
            starts, targets = starts[self._trips], targets[self._trips]
        elif table is None:
            fresh = np.diff(starts, prepend=-1) > 0
            sources, starts = stops[starts[fresh]], np.cumsum(fresh) - 1
        else:
            sources = stops
        sources = _whole(sources)
        self.batches = len(sources) // LANES
        places = stops[:0] if table is None else hierarchy.rank[outline.places]
        site_at = np.full(len(hierarchy.rank) + LANES, -1, dtype=np.int32)
        site_at[places] = np.arange(len(places))
        self._job = Job(
            mirrored,
            sources,
            np.searchsorted(starts // LANES, np.arange(self.batches + 1, dtype=starts.dtype)),
            (starts % LANES).astype(np.uint32),
            targets,
            np.empty(len(starts), dtype=np.int64),
            places,
            _whole(stops),
            site_at,
            np.empty((0, 0), dtype=np.float32) if table is None else table,
        )

    def run(self, threads: int, dtype) -> Int64s:
        job = self._job
        kept = aligned((LANES * self.batches * (self.batches + 1) // 2 * job.mirrored, LANES), dtype)
        done = [False] * (self.batches + 1)
        step = 1 if job.mirrored else 4
        self.work = 0

        def begin() -> Callable[[int], None]:
            workers, finished = self._workers(dtype, kept), 0

            def run(low: int) -> None:
                nonlocal finished
                while job.mirrored and done[finished]:
                    finished += 1
                self.work += run_batches(job, *workers, low, min(low + step, self.batches), finished)
                done[low] = True

            return run

        share(range(0, self.batches, step), threads, begin)
        direct = np.empty_like(job.direct)
        direct[self._trips] = job.direct
        return direct

    def _workers(self, dtype: DTypeLike, kept: NDArray[Any]) -> list[Worker]:
        core, rank, first, heads, lengths = self._hierarchy
        workers = []
        for kind, longest in ((np.uint32, NARROW_FAR), (np.float64, 2**62)):
            used = kind == dtype
            count = len(rank) * used
            front = Front(
                core,
                first,
                heads,
                np.minimum(lengths[: len(lengths) * used], longest).astype(kind),
                aligned((count + -count % LANES, LANES), kind),
                np.zeros(count, dtype=np.bool_),
                np.arange(core * used, dtype=np.uint32),
                np.empty(16 * core * used, dtype=np.uint32),
                np.zeros(core * used, dtype=np.int64),
            )
            tile = aligned((2 * LANES * used, LANES), kind)
            workers.append(Worker(front, np.ones(count, dtype=np.bool_), tile, kept if used else tile))
        return workers


def aligned(shape: tuple[int, int], dtype: DTypeLike) -> NDArray[Any]:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.empty(size + 128, dtype=np.uint8)
    skip = -memory.ctypes.data % 128
    return memory[skip : skip + size].view(dtype).reshape(shape)
