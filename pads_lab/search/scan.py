"""Steps that the ways of reaching stops share."""

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit
from pads_lab.native.work import BLOCKS, PADS
from pads_lab.problem.arrays import Float32s
from pads_lab.search.state import NONE, SLICES, State

BLOCK = 4 * LANES  # rows and the state's arrays are padded to whole blocks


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
