"""Direct distances without a table, by whichever method passes fewer arcs."""

import numpy as np

from pads_lab.oracles.bidirectional.meeting import Meeting
from pads_lab.oracles.graph.csr import by_stop
from pads_lab.oracles.phast.sweep import Sweep
from pads_lab.oracles.preparation import Prepared
from pads_lab.problem.arrays import Int64s


def meeting_of(prepared: Prepared) -> Meeting:
    """The stops keep their numbers, and the other intersections follow them."""
    others = np.ones(prepared.instance.intersections, dtype=np.bool_)
    others[prepared.stops] = False
    return Meeting(by_stop(prepared.graph, np.append(prepared.stops, np.flatnonzero(others))), prepared.ends)


def direct_distances(prepared: Prepared, sweep: Sweep, threads: int) -> Int64s:
    meeting = meeting_of(prepared)
    return meeting.run(threads) if meeting.passes_fewer(sweep.arcs_per_source) else sweep.from_starts()
