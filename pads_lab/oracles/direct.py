"""Direct distances without a table, by whichever method passes fewer arcs."""

import numpy as np

from pads_lab.oracles.bidirectional.meeting import Meeting
from pads_lab.oracles.graph.csr import by_stop
from pads_lab.oracles.outline import Outline
from pads_lab.oracles.phast.sweep import Sweep
from pads_lab.problem.arrays import Int64s


def meeting_of(outline: Outline) -> Meeting:
    """The stops keep their numbers, and the other intersections follow them."""
    others = np.ones(outline.instance.intersections, dtype=np.bool_)
    others[outline.stops] = False
    return Meeting(by_stop(outline.graph, np.append(outline.stops, np.flatnonzero(others))), outline.ends)


def direct_distances(outline: Outline, sweep: Sweep, threads: int) -> Int64s:
    meeting = meeting_of(outline)
    return meeting.run(threads) if meeting.passes_fewer(sweep.arcs_a_source) else sweep.from_starts()
