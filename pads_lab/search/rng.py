"""Random draws. They advance the generator inside the state (SplitMix64), so a seed fixes the whole run."""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.work import DRAWS
from pads_lab.problem.arrays import Float64s
from pads_lab.search.state import NONE, State


@kernel
def uniform(state: State) -> float:
    """A number between 0 and 1, and never either."""
    state.tally[DRAWS] += 1
    state.random += -0x61C8864680B583EB
    mixed = np.uint64(state.random)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(mixed >> np.uint64(12)) + 0.5) * 2.0**-52


@kernel
def below(state: State, count: int) -> int:
    """A whole number from 0 to `count - 1`."""
    return int(uniform(state) * count)


@kernel
def random_pad(state: State) -> int:
    """An open pad, or NONE if there is none."""
    return state.pads[below(state, state.pad_count)] if state.pad_count else NONE


@kernel
def random_trip(state: State) -> tuple[int, int]:
    """The two stops of a shipment drawn by weight."""
    if not len(state.total_weight):
        return 0, 0
    state.tally[DRAWS] += 16  # what the two bisections take
    goal = uniform(state) * state.total_weight[-1]
    end, top = 0, len(state.total_weight) - 1
    while end < top:
        middle = (end + top) >> 1
        end, top = (middle + 1, top) if state.total_weight[middle] < goal else (end, middle)
    stop, top = 0, state.stop_count - 1
    while stop < top:
        middle = (stop + top) >> 1
        stop, top = (middle + 1, top) if state.first_end[middle + 1] <= end else (stop, middle)
    return stop, int(state.other_stop[end])


@kernel
def site_near(state: State, stop: int, span: int) -> int:
    """A random site near a stop, the nearer ones more often. It may be open.

    Args:
        state: The search's state.
        stop: From 0 to `state.stop_count - 1`. `state.home[site]` is the stop nearest to a site.
        span: How many of the nearest sites are drawn from, at most the width of `state.nearest_sites`.

    Raises:
        IndexError: If there is no such stop.
    """
    if not 0 <= stop < state.stop_count:
        raise IndexError("there is no such stop")
    return state.nearest_sites[stop, int(min(max(span, 1), state.nearest_sites.shape[1]) * uniform(state) ** 2)]


@kernel
def closed_site_near(state: State, stop: int, span: int) -> int:
    """Of a few draws of `site_near`, the closed site with the least regret. NONE if all are open."""
    choice = NONE
    for _ in range(3):
        site = site_near(state, stop, span)
        if state.slot[site] == NONE and (choice == NONE or state.regret[site] < state.regret[choice]):
            choice = site
    return choice


@kernel
def spin(state: State, weights: Float64s) -> int:
    """An index drawn in proportion to its weight."""
    total = 0.0
    for weight in weights:
        total += weight
    left = total * uniform(state)
    for index in range(len(weights) - 1):
        left -= weights[index]
        if left < 0:
            return index
    return len(weights) - 1
