"""Each site's profit under given multipliers."""

import numpy as np

from pads_lab.bounds.lagrangian.balls import Balls, Source, collect, empty_balls
from pads_lab.bounds.lagrangian.multipliers import Groups
from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, load, maximum, splat, total
from pads_lab.problem.arrays import Float64s, Int32s

BATCH = 20_000  # entries of balls that stay in the processor's cache


def profits_of(source: Source, groups: Groups, sites: Int32s, exact: bool) -> Float64s:
    """The sum over ends of weight * max(0, multiplier - distance), for each site: in float64 if `exact`."""
    profits, balls, done = np.empty(len(sites)), empty_balls(len(sites), BATCH + len(groups.reach)), 0
    while done < len(sites):
        count = collect(source, sites[done:], groups.reach, balls)
        _add_up(groups, balls, exact, profits[done : done + count])
        done += count
    return profits


@kernel
def _add_up(groups: Groups, balls: Balls, exact: bool, profits: Float64s) -> None:
    first, value, weight, zero = groups.first, groups.value, groups.weight, splat(0.0)
    for site in range(len(profits)):
        precise, rough = 0.0, zero
        for entry in range(balls.first[site], balls.first[site + 1]):
            stop, length = np.uint64(balls.stops[np.uint64(entry)]), balls.lengths[np.uint64(entry)]
            if exact:
                for slot in range(np.uint64(first[stop]), np.uint64(first[stop] + groups.count[stop])):
                    precise += groups.exact_weight[slot] * max(0.0, np.float64(value[slot]) - length)
            else:
                part = zero
                for start in range(first[stop], first[stop + np.uint64(1)], LANES):
                    part = part + load(weight, start) * maximum(load(value, start) - splat(length), zero)
                rough = rough + part
        profits[site] = precise + total(rough)
