"""Direct distances by searching from both ends until the searches meet (Pohl, 1971).

Where every intersection is a few roads from any other, contraction achieves nothing, but two balls meet when their
sizes multiply to about the size of the graph. All shipments from one stop share its ball.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.oracles.bidirectional.balls import Ball, empty_ball, grow, restart
from pads_lab.oracles.graph.csr import Graph
from pads_lab.oracles.graph.threads import share
from pads_lab.problem.arrays import Int32s, Int64s

_STARTS_PER_CALL = 64
_SAMPLE = 24
_STRIDE = 3  # shells of the shared ball that a step of the other is thick


class Meeting:
    """`graph` is from `by_stop`, and `ends` are shipments in its numbering, with equal starts together."""

    def __init__(self, graph: Graph, ends: Int32s) -> None:
        self._graph, self._ends = graph, ends
        self._first = np.flatnonzero(np.diff(ends[:, 0], prepend=-1, append=-1))
        self._direct = np.empty(len(ends), dtype=np.int64)

    def passes_fewer(self, arcs: float) -> bool:
        """Whether `run` would pass fewer arcs than this for each start, judged by a few."""
        starts, balls = len(self._first) - 1, (empty_ball(self._graph), empty_ball(self._graph))
        sample = range(0, starts, -(-starts // _SAMPLE))
        totals = accumulate(self._answer(balls, start, 1) for start in sample)
        return all(total < arcs * len(sample) for total in totals)

    def run(self, threads: int) -> Int64s:
        def begin() -> Callable[[int], int]:
            balls = empty_ball(self._graph), empty_ball(self._graph)
            return lambda start: self._answer(balls, start, _STARTS_PER_CALL)

        share(range(0, len(self._first) - 1, _STARTS_PER_CALL), threads, begin)
        return self._direct

    def _answer(self, balls: tuple[Ball, Ball], start: int, count: int) -> int:
        return _meet_all(*balls, self._ends, self._first[start : start + count + 1], self._direct)


@kernel
def _meet_all(out: Ball, back: Ball, ends: Int32s, first: Int64s, direct: Int64s) -> int:
    """Answer the shipments from `first[0]` to `first[-1]`, and return the arcs passed."""
    work = 0
    for start in range(len(first) - 1):
        restart(out, ends[first[start], 0])
        for trip in range(first[start], first[start + 1]):
            direct[trip], passed = _meet(out, back, ends[trip, 1], first[start + 1] - trip)
            work += passed
        work += out.work
    return work


@kernel
def _meet(out: Ball, back: Ball, finish: int, sharing: int) -> tuple[float, int]:
    """The distance from the centre of `out` to `finish`, and the arcs that `back` passed.

    A route shorter than `best` would leave `out` at a stop that has its exact label there, and that is less than
    `best - out.radius` from the finish. So `back` needs to go no further. Growing `out` is worth more the more
    shipments are `sharing` it.
    """
    labels, back_labels, seen, best = out.labels, back.labels, back.seen, out.labels[finish]
    radius, work = 0.0, 0
    while radius + out.radius < best:
        if work * sharing <= out.work:
            # Starting afresh is cheaper than labelling the many neighbours that lie beyond the radius.
            radius = back.thickness = min(radius + _STRIDE * out.thickness, best - out.radius)
            restart(back, finish)
            grow(back, radius)
            work += back.work
        else:
            grow(out, np.inf)
        for i in range(np.uint64(back.seen_count)):
            best = min(best, back_labels[seen[i]] + labels[seen[i]])
    return best, work
