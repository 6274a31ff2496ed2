"""Work: a count of effort that is the same on every machine, weighted so that it tracks processor time.

Whatever takes time counts what it does in the current `Tally`. Kernels write to its counts, and Python calls
`count_work`. A count must never depend on the clock, or on what an earlier run has left in a cache.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

import numpy as np

from pads_lab.native.clock import search_time
from pads_lab.problem.arrays import Int64s

PICOSECONDS = 10**12  # in one unit of work
_WEIGHTS: list[int] = []


def _kind(picoseconds: int) -> int:
    _WEIGHTS.append(picoseconds)
    return len(_WEIGHTS) - 1


# What each takes on the reference machine, as `experiments/work.py` fits it. To change one changes every run under
# `work`, so they are no settings.
CALLS = _kind(1_800_000)  # of a kernel from Python; it comes first, where `native.struct` counts it
STATED = _kind(1)  # picoseconds that code states for itself
STEPS = _kind(870_000)  # in Python, each about one call of NumPy on a short array
ITERATIONS = _kind(140_000)
DRAWS = _kind(6_600)  # random numbers
LOOKUPS = _kind(54_000)  # of the stops that a site reaches, or that a pad serves
BLOCKS = _kind(12_000)  # of stops that a lookup scans
STOPS = _kind(2_700)  # whose shipments are priced
VECTORS = _kind(5_800)  # of those shipments
PADS = _kind(4_800)  # that are considered for closing, or as a stop's second
ASSIGNMENTS = _kind(9_900)  # of a stop to its pads
ARCS = _kind(18_000)  # in a search of the graph
SWEPT = _kind(3_800)  # pairs of vectors of sites that are offered a flip
FLIPPED = _kind(3_000)  # list entries and shipments that a flip visits
ENTRIES = _kind(810)  # ends and list entries in a round of the relaxation
PRODUCTS = _kind(1_300)  # a vector of those ends against a vector of those entries
LAID_OUT = _kind(26_000)  # the same ends and entries, once for each stage
PRICED = _kind(4_000)  # stops in reach of a site whose profit is added up
CELLS = _kind(400)  # of the table of distances
SHIPMENTS = _kind(17_000)  # in a pass over all of them
PIVOTS = _kind(140_000_000)  # of the simplex method, in HiGHS

WEIGHTS = np.array(_WEIGHTS, dtype=np.int64)


@dataclass(eq=False)
class Tally:
    """How much of each kind one thread has done. If it `is_clock`, limits in seconds are measured in work."""

    is_clock: bool = False
    counts: Int64s = field(default_factory=lambda: np.zeros_like(WEIGHTS))

    @property
    def picoseconds(self) -> int:
        return int(self.counts.dot(WEIGHTS))

    @property
    def work(self) -> float:
        return self.picoseconds / PICOSECONDS


_TALLY: ContextVar[Tally | None] = ContextVar("tally", default=None)


@contextmanager
def counting(tally: Tally) -> Iterator[Tally]:
    """Make a tally the current one."""
    token = _TALLY.set(tally)
    try:
        yield tally
    finally:
        _TALLY.reset(token)


def count_work(kind: int, amount: int) -> None:
    """Add to the current tally, if there is one."""
    if tally := _TALLY.get():
        tally.counts[kind] += amount


def work_is_clock() -> bool:
    return (tally := _TALLY.get()) is not None and tally.is_clock


def limit_time() -> float:
    """Seconds on the clock of the current limit: the work done, or else `search_time`."""
    return tally.work if (tally := _TALLY.get()) and tally.is_clock else search_time()
