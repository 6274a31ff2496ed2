"""The multipliers and a core of sites, laid out so that one vector works on eight stops.

A *lane* is a stop with some of its ends and its list of core sites, nearest first. Eight lanes of like size make a
*block*, in which each row of ends or of list entries is one vector.
"""

import numpy as np

from pads_lab.bounds.lagrangian.balls import FAR, Balls
from pads_lab.bounds.lagrangian.multipliers import Groups, Multipliers
from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES
from pads_lab.problem.arrays import Float32s, Int32s, Int64s

LANE_ENDS = 64  # a stop with more ends takes several lanes, so that it pads no others
TELEPORT_STEP_SHARE = 0.5  # the share of a stable step that goes to the fractions that teleport


class Blocks(Struct):
    first_end: Int32s  # by block, like the next
    first_entry: Int32s
    stop: Int32s  # by lane, like the next four
    skipped: Int32s  # the stop's ends that are in earlier lanes
    size: Int32s
    cap: Float32s  # the list is complete up to here, and no multiplier goes further
    step: Float32s  # the step of the multipliers
    site: Int32s  # by entry, like the next; an index into the core, one past it for padding
    length: Float32s
    end: Int32s  # by end, like the rest; -1 for padding
    mate: Int32s  # where the shipment's other end is
    weight: Float32s
    direct: Float32s
    value: Float32s
    ahead: Float32s  # the value, were its last step taken again
    teleported: Float32s
    teleport_step: Float32s


def blocks_of(multipliers: Multipliers, groups: Groups, balls: Balls, cap: Float32s, step: Float32s) -> Blocks:
    """Lay out the core's balls, which reach as far as `cap`. That and `step` are by stop."""
    core_size, entries = len(balls.first) - 1, balls.first[-1]
    listed = np.bincount(balls.stops[:entries], minlength=len(groups.count))
    stop, skipped, size = _lanes(groups.count, listed)
    first_end, first_entry = _starts(size), _starts(listed[stop])
    ends = first_end[-1]
    blocks = Blocks(
        first_end=first_end,
        first_entry=first_entry,
        stop=stop,
        skipped=skipped,
        size=size,
        cap=cap[stop],
        step=step[stop],
        site=np.full(first_entry[-1], core_size, dtype=np.int32),
        length=np.full(first_entry[-1], FAR, dtype=np.float32),
        end=np.full(ends, -1, dtype=np.int32),
        mate=np.zeros(ends, dtype=np.int32),
        **{
            name: np.zeros(ends, dtype=np.float32)
            for name in ("weight", "direct", "value", "teleported", "teleport_step")
        },
    )
    _place_ends(blocks, multipliers, groups, step, np.empty(len(multipliers.value), dtype=np.int32))
    blocks.ahead = blocks.value.copy()
    # Lengths are not negative, so their bits sort as they do.
    by_length = np.sort(balls.lengths[:entries].view(np.int32).astype(np.int64) << 32 | np.arange(entries))
    owner = np.repeat(np.arange(core_size, dtype=np.int32), np.diff(balls.first))
    _place_lists(
        blocks, balls, owner, by_length, np.append([0, 0], np.cumsum(listed)), np.empty(entries, dtype=np.int32)
    )
    return blocks


def _lanes(count: Int32s, listed: Int64s) -> list[Int32s]:
    """The stop, skipped ends and size of each lane, in order of size and padded to whole blocks."""
    parts = -(-count // LANE_ENDS)
    stop = np.repeat(np.arange(len(parts)), parts)
    skipped = (np.arange(len(stop)) - (np.cumsum(parts) - parts)[stop]) * LANE_ENDS
    size = np.minimum(count[stop] - skipped, LANE_ENDS)
    order = np.argsort(((size + 2) // 4 * 1024 + np.minimum(listed[stop], 1023)).astype(np.int16), kind="stable")
    padding = np.zeros(-len(order) % LANES, dtype=np.int32)
    return [np.concatenate([column[order], padding], dtype=np.int32) for column in (stop, skipped, size)]


def _starts(rows: Int32s | Int64s) -> Int32s:
    return np.append(0, np.cumsum(np.maximum.reduceat(rows, np.arange(0, len(rows), LANES))) * LANES).astype(np.int32)


@kernel
def _place_ends(blocks: Blocks, multipliers: Multipliers, groups: Groups, step: Float32s, slot_of: Int32s) -> None:
    for lane in range(len(blocks.stop)):
        source = groups.first[blocks.stop[lane]] + blocks.skipped[lane]
        for row in range(blocks.size[lane]):
            slot, end = blocks.first_end[lane // LANES] + row * LANES + lane % LANES, groups.end[source + row]
            blocks.end[slot], blocks.weight[slot], slot_of[end] = end, groups.weight[source + row], slot
            blocks.value[slot], blocks.teleported[slot] = min(groups.value[source + row], blocks.cap[lane]), 1.0
    stop = multipliers.stop
    for slot in range(len(blocks.end)):
        end = blocks.end[slot]
        if 0 <= end < len(stop):
            blocks.mate[slot], blocks.direct[slot] = slot_of[end ^ 1], multipliers.direct[end >> 1]
            blocks.teleported[slot] = multipliers.teleported[end >> 1]
            blocks.teleport_step[slot] = TELEPORT_STEP_SHARE / (step[stop[end]] + step[stop[end ^ 1]])


@kernel
def _place_lists(blocks: Blocks, balls: Balls, owner: Int32s, by_length: Int64s, last: Int64s, lists: Int32s) -> None:
    """`last[stop + 1]` comes in as the start of the stop's list, and is its end once that is filled."""
    for key in by_length:
        entry = key & 0xFFFFFFFF
        lists[last[balls.stops[entry] + 1]] = entry
        last[balls.stops[entry] + 1] += 1
    for lane in range(len(blocks.stop)):
        stop, slot = blocks.stop[lane], blocks.first_entry[lane // LANES] + lane % LANES
        for place in range(last[stop], last[stop + 1]):
            blocks.site[slot], blocks.length[slot] = owner[lists[place]], balls.lengths[lists[place]]
            slot += LANES


@kernel
def write_back(blocks: Blocks, multipliers: Multipliers, groups: Groups) -> float:
    """Make the blocks' values the multipliers. Returns the sum of weight * (change since `groups`)**2 / step."""
    moved = 0.0
    for lane in range(len(blocks.stop)):
        source = groups.first[blocks.stop[lane]] + blocks.skipped[lane]
        for row in range(blocks.size[lane]):
            slot = blocks.first_end[lane // LANES] + row * LANES + lane % LANES
            end, change = blocks.end[slot], np.float64(blocks.value[slot] - groups.value[source + row])
            moved += blocks.weight[slot] * change * change / blocks.step[lane]
            multipliers.value[end] = blocks.value[slot]
            if end < len(multipliers.stop):
                multipliers.teleported[end >> 1] = blocks.teleported[slot]
    return moved
