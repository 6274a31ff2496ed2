"""Opening and closing pads, and taking a move back.

One pad never helps both ends of a shipment, so the objective can be updated one stop at a time.
"""

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, equal_mask, gather, load, lowest_bit, minimum, splat, total
from pads_lab.native.work import ASSIGNMENTS, BLOCKS, LOOKUPS, STOPS, VECTORS
from pads_lab.problem.arrays import Int32s
from pads_lab.search.hooks import BLOCK, reached, reassign, remaining
from pads_lab.search.state import NEVER, NONE, State


@kernel
def steps(state: State, stop: int, start: float, middle: float, end: float) -> tuple[float, float]:
    """How the objective changes if a stop's nearest pad moves from `start` to `middle`, and then on to `end`."""
    first, second, low, high = splat(0.0), splat(0.0), state.first_end[stop], state.first_end[stop + 1]
    state.tally[VECTORS] += (high - low) // LANES
    for at in range(low, high, LANES):
        room = load(state.direct, at) - gather(state.near, state.other_stop, at)
        weight, driven = load(state.weight, at), minimum(room, splat(middle))
        first = first + weight * (driven - minimum(room, splat(start)))
        second = second + weight * (minimum(room, splat(end)) - driven)
    return total(first), total(second)


@kernel
def _place(state: State, stop: int, pad: int, near: float, second_pad: int, second: float, loss: float) -> None:
    state.loss[state.near_pad[stop]] -= state.stop_loss[stop]
    state.near_pad[stop], state.near[stop], state.stop_loss[stop] = pad, near, loss
    state.second_pad[stop], state.second[stop] = second_pad, second
    state.loss[pad] += state.stop_loss[stop]
    piece = state.slice_of[stop]
    state.slice_reach[piece] = max(state.slice_reach[piece], state.second[stop])
    state.served_slices[pad] |= 1 << piece
    state.served_slices[second_pad] |= 1 << piece


@kernel
def _assign(state: State, stop: int, pad: int, near: float, second_pad: int, second: float) -> None:
    if state.stop_stamp[stop] != state.move:
        entry = state.saved_count
        state.saved_count += 1
        state.stop_stamp[stop], state.saved_stops[entry] = state.move, stop
        state.saved_pads[entry, 0], state.saved_pads[entry, 1] = state.near_pad[stop], state.second_pad[stop]
        state.saved_numbers[entry, 0], state.saved_numbers[entry, 1] = state.near[stop], state.second[stop]
        state.saved_numbers[entry, 2] = state.stop_loss[stop]
    change, loss = steps(state, stop, state.near[stop], near, second)
    state.objective += change
    state.staleness += near != state.near[stop]
    _place(state, stop, pad, near, second_pad, second, loss)


@kernel
def _toggle(state: State, site: int) -> None:
    slot = state.slot[site]
    if state.site_stamp[site] != state.move:
        state.site_stamp[site] = state.move
        state.toggled[state.toggled_count], state.was_open[state.toggled_count] = site, slot != NONE
        state.toggled_count += 1
    if slot == NONE:
        state.pads[state.pad_count], state.slot[site] = site, state.pad_count
        state.pad_count += 1
        state.spent += state.costs[site]
    else:
        state.pad_count -= 1
        last = state.pads[state.pad_count]
        state.pads[slot], state.slot[last] = last, slot
        state.slot[site] = NONE
        state.spent -= state.costs[site]


@kernel
def is_open(state: State, site: int) -> bool:
    """Whether a site has a pad.

    Args:
        state: The search's state.
        site: From 0 to `state.site_count - 1`.

    Raises:
        IndexError: If there is no such site.
    """
    if not 0 <= site < state.site_count:
        raise IndexError("there is no such site")
    return state.slot[site] != NONE


@kernel
def open_pad(state: State, site: int) -> None:
    """Build a pad, even beyond the budget, and update the objective.

    Args:
        state: The search's state.
        site: A closed site. For an open one it does nothing, which `verify` reports.

    Raises:
        IndexError: If there is no such site.
    """
    if is_open(state, site):
        if state.strict:
            raise ValueError("open_pad was given a site that is already open")
        return
    count = reached(state, site)
    state.tally[ASSIGNMENTS] += count
    for hit in range(count):
        stop, distance = state.hits[hit], state.hit_distances[hit]
        pad, near, second_pad, second = state.near_pad[stop], state.near[stop], site, distance
        if distance < near:
            pad, near, second_pad, second = site, distance, pad, near
        _assign(state, stop, pad, near, second_pad, second)
    _toggle(state, site)


@kernel
def served(state: State, pad: int) -> int:
    """List in `state.hits` the stops whose nearest or second pad this is, and count them."""
    nearest, second, hits, wanted, count = state.near_pad, state.second_pad, state.hits, splat(pad), 0
    slices, state.served_slices[pad] = state.served_slices[pad], 0
    while slices:
        piece, before = lowest_bit(slices), count
        slices &= slices - 1
        state.tally[BLOCKS] += state.slice_width // BLOCK
        for block in range(piece * state.slice_width, min((piece + 1) * state.slice_width, state.stop_count), BLOCK):
            mask = 0
            for lane in range(0, BLOCK, LANES):
                at = block + lane
                mask |= (equal_mask(load(nearest, at), wanted) | equal_mask(load(second, at), wanted)) << lane
            while mask:
                hits[count] = block + lowest_bit(mask)
                count += 1
                mask &= mask - 1
        state.served_slices[pad] |= int(count > before) << piece
    state.work += 2 * count + state.stop_count // 64 + 1
    state.tally[LOOKUPS] += 1
    state.tally[STOPS] += count
    return count


@kernel
def close_pad(state: State, pad: int) -> None:
    """Remove a pad, and update the objective.

    Args:
        state: The search's state.
        pad: An open site. For a closed one it does nothing, which `verify` reports.

    Raises:
        IndexError: If there is no such site.
    """
    if not is_open(state, pad):
        if state.strict:
            raise ValueError("close_pad was given a site that is not open")
        return
    count = served(state, pad)
    _toggle(state, pad)
    reassign(state, count)
    state.tally[ASSIGNMENTS] += count
    for hit in range(count):
        stop = state.hits[hit]
        kept, near = remaining(state, stop)
        _assign(state, stop, kept, near, state.hit_pads[hit], max(near, state.hit_distances[hit]))


@kernel
def lock_pad(state: State, pad: int, iterations: int) -> None:
    """Keep a pad open for some iterations: pricing spares it, and a move that closes it is not accepted.

    `close_pad` followed by `run.offer` still closes it, and so does a restart, or a budget that locked pads exceed.

    Args:
        state: The search's state.
        pad: A site. If it is closed, the lock holds from when it opens.
        iterations: For how long, from this one on. With 0, an earlier lock is lifted.

    Raises:
        IndexError: If there is no such site.
    """
    is_open(state, pad)
    state.locked_until[pad] = state.iteration + min(iterations, NEVER - state.iteration)


@kernel
def begin_move(state: State) -> None:
    """Keep what has been done: `undo` now returns to this point."""
    state.move += 1
    state.saved_count = state.toggled_count = 0
    state.saved_objective, state.saved_staleness = state.objective, state.staleness


@kernel
def undo(state: State) -> None:
    """Take back everything since the move began."""
    state.tally[STOPS] += state.saved_count
    for entry in range(state.saved_count):
        pads, numbers = state.saved_pads[entry], state.saved_numbers[entry]
        _place(state, state.saved_stops[entry], pads[0], numbers[0], pads[1], numbers[1], numbers[2])
    for entry in range(state.toggled_count):
        if (state.slot[state.toggled[entry]] != NONE) != state.was_open[entry]:
            _toggle(state, state.toggled[entry])
    state.objective, state.staleness = state.saved_objective, state.saved_staleness
    begin_move(state)


@kernel
def refresh(state: State) -> None:
    """Recompute the losses, which age as other stops move, and the objective, which collects rounding errors."""
    state.loss[:] = 0.0
    state.slice_reach[:] = 0.0
    doubled = 0.0  # every shipment is met at both ends
    for stop in range(state.stop_count):
        near, driven, loss = splat(state.near[stop]), splat(0.0), splat(0.0)
        for at in range(state.first_end[stop], state.first_end[stop + 1], LANES):
            other, direct, weight = (
                gather(state.near, state.other_stop, at),
                load(state.direct, at),
                load(state.weight, at),
            )
            driven = driven + weight * minimum(direct, near + other)
            loss = loss + weight * (minimum(direct - other, splat(state.second[stop])) - minimum(direct - other, near))
        state.stop_loss[stop] = total(loss)
        state.loss[state.near_pad[stop]] += state.stop_loss[stop]
        doubled += total(driven)
        piece = state.slice_of[stop]
        state.slice_reach[piece] = max(state.slice_reach[piece], state.second[stop])
    state.objective, state.staleness = state.fixed + doubled / 2, 0
    state.work += state.stop_count
    state.tally[STOPS] += state.stop_count
    state.tally[VECTORS] += len(state.direct) // LANES
    begin_move(state)


@kernel
def keep_move(state: State) -> None:
    """End a move for good, and note the answer if it is the best so far."""
    begin_move(state)
    if state.staleness > state.stop_count:
        refresh(state)
    noise = min(1e-9 * state.baseline, 1e-6 * abs(state.best_objective))  # penalties can make the baseline huge
    if state.spent <= state.budget and state.objective < state.best_objective - noise:
        state.best_objective, state.best_count = state.objective, state.pad_count
        state.best_iteration, state.best_clock = state.iteration, state.clock
        for slot in range(state.pad_count):
            state.best_pads[slot] = state.pads[slot]


@kernel
def become(state: State, sites: Int32s) -> None:
    """Make `sites` the open pads, changing only those that differ."""
    for site in sites:
        if not is_open(state, site):
            open_pad(state, site)
        state.marks[site] = 1
    for slot in range(state.pad_count - 1, -1, -1):
        if not state.marks[state.pads[slot]]:
            close_pad(state, state.pads[slot])
    for site in sites:
        state.marks[site] = 0
