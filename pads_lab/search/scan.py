"""Steps that both ways of reaching stops share."""

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit
from pads_lab.problem.arrays import Float32s
from pads_lab.search.state import State

BLOCK = 4 * LANES  # rows and the state's arrays are padded to whole blocks


@kernel
def scan_row(state: State, row: Float32s) -> int:
    """Put the stops to which `row` is nearer than their second pad in `state.hits`, and count them."""
    second, hits, distances, count = state.second, state.hits, state.hit_distances, 0
    for block in range(0, state.stop_count, BLOCK):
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
def remaining(state: State, stop: int) -> tuple[int, float]:
    """The nearer of a stop's two pads that is still open, and the distance to it."""
    pad = state.near_pad[stop]
    if pad >= 0 and state.slot[pad] < 0:
        return state.second_pad[stop], state.second[stop]
    return pad, state.near[stop]
