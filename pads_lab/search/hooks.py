"""Calls from the compiled loop into the components, and the steps that the ways of reaching stops share.

`state.active` names the component that raised, if one does.
"""

from pads_lab.native.calls import call_float, call_int, call_with
from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit
from pads_lab.native.work import BLOCKS, LOOKUPS, PADS, STOPS
from pads_lab.problem.arrays import Float32s
from pads_lab.search.state import ACCEPT, NONE, REACHED, REASSIGN, SITES, SLICES, State

BLOCK = 4 * LANES  # rows and the state's arrays are padded to whole blocks


@kernel
def reached(state: State, site: int) -> int:
    """List in `state.hits` the stops that `site` would serve as their nearest or second pad, and count them."""
    if not 0 <= site < state.site_count:
        raise IndexError("there is no such site")
    count = call_with(state.hooks[REACHED, 0], state.hooks[REACHED, 1], state, site)
    state.work += count + state.stop_count // 64 + 1
    state.tally[LOOKUPS] += 1
    state.tally[STOPS] += count
    return count


@kernel
def reassign(state: State, count: int) -> None:
    """Find a new second pad for each of the first `count` hits, which have just lost one of their two."""
    call_with(state.hooks[REASSIGN, 0], state.hooks[REASSIGN, 1], state, count)


@kernel
def ask(state: State, hook: int, count: int) -> int:
    """A component's choice among `count` things, or NONE."""
    caller, state.active = state.active, hook
    choice = call_int(state.hooks[hook, 0], state.hooks[hook, 1], state)
    if not NONE <= choice < count:
        raise IndexError("it chose a number that is out of range")
    state.active = caller
    return choice


@kernel
def draw_site(state: State) -> int:
    """A closed site from the algorithm's source of promising sites, or NONE if a few draws find none."""
    for _ in range(8):
        site = ask(state, SITES, state.site_count)
        if site != NONE and state.slot[site] == NONE:
            return site
    return NONE


@kernel
def ask_limit(state: State) -> float:
    state.active = ACCEPT
    limit = call_float(state.hooks[ACCEPT, 0], state.hooks[ACCEPT, 1], state)
    if limit != limit:
        raise ValueError("its limit is not a number")
    state.active = NONE
    return limit


@kernel
def operate(state: State, hook: int) -> None:
    state.active = hook
    call_int(state.hooks[hook, 0], state.hooks[hook, 1], state)
    state.active = NONE


@kernel
def scan_row(state: State, row: Float32s, start: int, end: int, count: int) -> int:
    """Add to the `count` hits those stops from `start` to `end` to which `row` is nearer than their second pad."""
    second, hits, distances = state.second, state.hits, state.hit_distances
    state.tally[BLOCKS] += (end - start) // BLOCK
    for block in range(start, min(end, state.stop_count), BLOCK):
        mask = 0
        for lane in range(0, BLOCK, LANES):
            mask |= less_mask(load(row, block + lane), load(second, block + lane)) << lane
        while mask:
            stop = block + lowest_bit(mask)
            hits[count], distances[count] = stop, row[stop]
            count += 1
            mask &= mask - 1
    return count


@kernel
def slices_in_reach(state: State, least: Float32s) -> int:
    """A bit for each slice that may have a stop in reach of a site, given a lower bound on its distance to each."""
    slices = 0
    for piece in range(0, SLICES, LANES):
        slices |= less_mask(load(least, piece), load(state.slice_reach, piece)) << piece
    return slices


@kernel
def listed_second(state: State, stop: int) -> tuple[int, float, bool]:
    """A new second pad for a stop that has lost one of its two, its distance, and whether the stop's list knew."""
    kept, horizon, width = remaining(state, stop)[0], state.horizon[stop], state.nearest_sites.shape[1]
    for rank in range(width):
        site, distance = state.nearest_sites[stop, rank], state.nearest_distances[stop, rank]
        if distance >= horizon or (state.slot[site] != NONE and site != kept):
            state.tally[PADS] += rank
            return (site, distance, True) if distance < horizon else (NONE, horizon, True)
    state.tally[PADS] += width
    return NONE, horizon, False


@kernel
def remaining(state: State, stop: int) -> tuple[int, float]:
    """The nearer of a stop's two pads that is still open, and the distance to it."""
    pad = state.near_pad[stop]
    if pad >= 0 and state.slot[pad] < 0:
        return state.second_pad[stop], state.second[stop]
    return pad, state.near[stop]
