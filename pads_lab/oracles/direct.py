"""Direct distances without a table, by whichever method passes fewer arcs.

One is PHAST. The other searches from both ends until the searches meet (Pohl, 1971).
Where every intersection is a few roads from any other, contraction achieves nothing, but two balls meet when their
sizes multiply to about the size of the graph. All shipments from one stop share its ball.

A ball grows a shell at a time.
Within a shell, stops are taken first in, first out, and again if their label falls. That needs no heap and almost no
branches, and in a graph with few short cycles hardly any stop is taken twice.
"""

from collections.abc import Callable
from itertools import accumulate

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.lanes import prefetch
from pads_lab.native.struct import Struct
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.graph.csr import Graph, by_stop
from pads_lab.oracles.graph.phast import Phast
from pads_lab.oracles.graph.threads import share
from pads_lab.oracles.preparation import Prepared
from pads_lab.problem.arrays import Float64s, Int32s, Int64s

_AHEAD = 4  # stops in the queue whose arcs are being fetched
_GROWTH = 0.5  # the work that a shell should add to its ball's

_STARTS_PER_CALL = 64
_SAMPLE = 24
_STRIDE = 3  # shells of the shared ball that a step of the other is thick


class Ball(Struct):
    """Labels below `radius` are exact, and have been passed on to all neighbours that were worth it."""

    first: UInt32s
    heads: UInt32s
    lengths: Float64s
    labels: Float64s  # infinite but for the first `seen_count` of `seen`
    seen: UInt32s
    seen_count: int
    queue: UInt32s  # a ring whose length is a power of two
    queued_labels: Float64s
    radius: float
    thickness: float  # of the next shell
    work: int  # arcs passed


def empty_ball(graph: Graph) -> Ball:
    """Work space for balls in a graph from `by_stop`."""
    count = len(graph.first) - 1
    room = 4 << len(graph.heads).bit_length()  # the ring holds two passes, and a pass adds at most an entry an arc
    return Ball(
        first=graph.first.view(np.uint32),
        heads=graph.heads.view(np.uint32),
        lengths=graph.lengths.astype(np.float64),
        labels=np.full(count, np.inf),
        seen=np.empty(count + 1, dtype=np.uint32),
        queue=np.empty(room, dtype=np.uint32),
        queued_labels=np.empty(room),
        thickness=1.0,
    )


@kernel
def restart(ball: Ball, stop: int) -> None:
    labels, seen = ball.labels, ball.seen
    for i in range(np.uint64(ball.seen_count)):
        labels[seen[i]] = np.inf
    labels[stop], seen[0] = 0.0, stop
    ball.seen_count, ball.radius, ball.work = 1, 0.0, 0


@kernel
def grow(ball: Ball, limit: float) -> None:
    """Add a shell. Labels of `limit` or more are of no interest, now or later."""
    first, heads, lengths, labels, seen = ball.first, ball.heads, ball.lengths, ball.labels, ball.seen
    queue, queued_labels, ring = ball.queue, ball.queued_labels, np.uint64(len(ball.queue) - 1)
    radius, count, taken, work = min(ball.radius + ball.thickness, limit), ball.seen_count, 0, 0
    added = _queue_shell(ball, radius)
    while taken < added:
        stop, label = queue[np.uint64(taken) & ring], queued_labels[np.uint64(taken) & ring]
        taken += 1
        ahead = first[queue[np.uint64(min(taken + _AHEAD, added - 1)) & ring]]
        prefetch(heads, ahead)
        prefetch(lengths, ahead)
        if label > labels[stop]:
            continue
        for arc in range(first[stop], first[stop + np.uint32(1)]):
            head, further = heads[arc], label + lengths[arc]
            if further >= limit:
                break
            before = labels[head]
            labels[head], seen[np.uint64(count)] = min(before, further), head
            queue[np.uint64(added) & ring], queued_labels[np.uint64(added) & ring] = head, further
            count += before == np.inf
            added += further < min(before, radius)
            work += 1
    if radius < limit and (work == 0 or ball.work > 64):  # the first few stops say little about the rate of growth
        thin = work <= _GROWTH * ball.work
        ball.thickness = np.ceil(ball.thickness * 1.1) if thin else max(1.0, np.floor(ball.thickness / 1.1))
    ball.radius, ball.seen_count = radius, count
    ball.work += work + taken + 1


@kernel
def _queue_shell(ball: Ball, radius: float) -> int:
    labels, seen, queue, queued_labels = ball.labels, ball.seen, ball.queue, ball.queued_labels
    inner, added = ball.radius, 0
    for i in range(np.uint64(ball.seen_count)):
        label = labels[seen[i]]
        queue[np.uint64(added)], queued_labels[np.uint64(added)] = seen[i], label
        added += (inner <= label) & (label < radius)
    return added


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


def meeting_of(prepared: Prepared) -> Meeting:
    """The stops keep their numbers, and the other intersections follow them."""
    others = np.ones(prepared.instance.intersections, dtype=np.bool_)
    others[prepared.stops] = False
    return Meeting(by_stop(prepared.graph, np.append(prepared.stops, np.flatnonzero(others))), prepared.ends)


def direct_distances(prepared: Prepared, sweep: Phast, threads: int) -> Int64s:
    meeting = meeting_of(prepared)
    return meeting.run(threads) if meeting.passes_fewer(sweep.arcs_per_source) else sweep.from_starts()
