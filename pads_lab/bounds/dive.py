"""Diving: from the relaxation to an answer, by forcing open a few of the sites that it opens in part, again and again.

Unlike a rounding, it lets each choice act on the rest, which finds patterns that span many pads.
"""

from collections.abc import Callable

import numpy as np

from pads_lab.bounds.branch import branch_of
from pads_lab.bounds.lagrangian.ascent import Ascent
from pads_lab.bounds.lagrangian.balls import collect, empty_balls
from pads_lab.problem.arrays import Float32s, Int32s

ROUNDS, STEP_SIZE = 60, 0.015  # after each choice
WHOLE = 0.03  # an LP value this near to 0 or 1 counts as whole
SHARE = 0.15  # of the pads that are open in part, the most that are chosen at once
NOISE = 0.2  # added to the LP values when choosing
APART = 2  # sites that are chosen together serve no common stop, even at this many times its multiplier
ENTRIES = 500_000


def dive(root: Ascent, random: np.random.Generator, goes_on: Callable[[int], bool]) -> Float32s:
    """Each site's LP value, once all are whole or `goes_on(rounds just done)` is false."""
    ascent, rounds = root, 0
    while goes_on(rounds):
        lp_values, forced = ascent.lp_values, ascent.branch.forced.copy()
        if not len(partial := np.flatnonzero(ascent.branch.free & (lp_values > WHOLE) & (lp_values < 1 - WHOLE))):
            break
        ranked = partial[np.argsort(-lp_values[partial] - NOISE * random.random(len(partial)))].astype(np.int32)
        forced[_apart(ascent, ranked[: 1 + int(SHARE * lp_values[partial].sum())])] = True
        if (branch := branch_of(root.distances, root.branch.free, forced)) is None or not branch.free.any():
            return np.maximum(lp_values, 2 * forced, dtype=np.float32)
        ascent = ascent.fork(branch, ROUNDS, STEP_SIZE, proves=False)
        ascent.run_stage()
        rounds = ROUNDS
    return ascent.lp_values


def _apart(ascent: Ascent, sites: Int32s) -> list[int]:
    """Each of the sites that is far from those before it."""
    reach = APART * ascent.groups.reach
    balls, taken, chosen = empty_balls(len(sites), ENTRIES + len(reach)), np.zeros(len(reach), dtype=np.bool_), []
    for rank in range(collect(ascent.source, sites, reach, balls)):
        if not taken[stops := balls.stops[balls.first[rank] : balls.first[rank + 1]]].any():
            taken[stops] = True
            chosen.append(int(sites[rank]))
    return chosen
