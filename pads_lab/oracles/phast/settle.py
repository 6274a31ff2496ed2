"""Distances from 32 sources to every rank at once: up the hierarchy, through its core, and down again.

The way down is PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2011). The core is settled by label correcting.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pads_lab.native.jit import kernel
from pads_lab.native.lanes import differ, far, least, load, plus, store
from pads_lab.oracles.graph.contraction import UInt32s
from pads_lab.problem.arrays import Bools, Int64s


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
            row = least(row, plus(load(rows, heads[arc]), lengths[arc]))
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
                    store(rows, head, least(before, plus(load(rows, v), lengths[arc])))
                    changed[head] = True
    work = _cross_core(front, known)
    for v in range(np.uint32(lowest), np.uint32(len(changed))):
        if wanted[v]:
            row = load(rows, v) if changed[v] else far(rows)
            for arc in range(first[v], first[v + np.uint32(1)]):
                row = least(row, plus(load(rows, heads[arc]), lengths[arc]))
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
                new = least(old, plus(row, lengths[np.uint64(arc)]))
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
