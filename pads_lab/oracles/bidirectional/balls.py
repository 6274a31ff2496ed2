"""A ball around one stop that grows a shell at a time.

Within a shell, stops are taken first in, first out, and again if their label falls. That needs no heap and almost no
branches, and in a graph with few short cycles hardly any stop is taken twice.
"""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.lanes import prefetch
from pads_lab.native.struct import Struct
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.oracles.graph.csr import Graph
from pads_lab.problem.arrays import Float64s

_AHEAD = 4  # stops in the queue whose arcs are being fetched
_GROWTH = 0.5  # the work that a shell should add to its ball's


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
