"""Rounds of Chambolle and Pock's primal-dual method on the relaxation, over a core of sites.

Each round moves the fractions of shipments that teleport, then the multipliers, by an exact proximal step, and then
the sites' LP values, which are projected onto the budget.
"""

import numpy as np

from pads_lab.bounds.lagrangian.blocks import Blocks
from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, gather, load, maximum, minimum, splat, store, where_less
from pads_lab.problem.arrays import Float32s, Float64s

RETUNE = 7  # rounds between measurements of the sites' stiffness


class Core(Struct):
    """The sites in play. Arrays that entries point into have one more item, for padding."""

    costs: Float64s
    least: Float64s  # 1 for a site that is forced open
    lp_values: Float32s
    lp_value_sums: Float64s
    profit: Float64s
    last_profit: Float64s
    stiffness: Float64s  # how fast the profit falls as the LP value grows
    step: Float64s
    target: Float64s
    scratch: Float32s  # room for one block's list
    crowd: Float32s  # and for its ends
    budget: float  # infinite if the price is given
    price: float
    softest: float  # a lower bound on the stiffness
    rounds: int


@kernel
def advance(blocks: Blocks, core: Core, rounds: int) -> None:
    """Do this many rounds."""
    for _ in range(rounds):
        tuning = core.rounds % RETUNE == 0
        _move_teleported(blocks)
        for site in range(len(core.profit)):
            core.last_profit[site], core.profit[site] = core.profit[site], 0.0
            if tuning:
                core.stiffness[site] = 0.0
        for block in range(len(blocks.first_end) - 1):
            _move_multipliers(blocks, core, block)
            _add_profits(blocks, core, block)
            if tuning:
                _add_stiffness(blocks, core, block)
        _move_lp_values(core)
        core.rounds += 1


@kernel
def _move_teleported(blocks: Blocks) -> None:
    """Both ends of a shipment keep a copy of its fraction, and move it alike."""
    ahead, mate, direct, teleported = blocks.ahead, blocks.mate, blocks.direct, blocks.teleported
    step = blocks.teleport_step
    for row in range(0, len(ahead), LANES):
        saving = load(direct, row) - (load(ahead, row) + gather(ahead, mate, row))
        moved = minimum(maximum(load(teleported, row) + load(step, row) * saving, splat(0.0)), splat(1.0))
        store(teleported, row, moved)


@kernel
def _move_multipliers(blocks: Blocks, core: Core, block: int) -> None:
    """Solve new = old + step * (teleported - the LP values of the sites nearer than new)."""
    low, high = blocks.first_entry[block], blocks.first_entry[block + 1]
    length, value, pulls = blocks.length, blocks.value, core.scratch
    step, covered = load(blocks.step, block * LANES), splat(0.0)
    for entry in range(low, high, LANES):
        covered = covered + gather(core.lp_values, blocks.site, entry)
        store(pulls, entry - low, step * covered)
    for row in range(blocks.first_end[block], blocks.first_end[block + 1], LANES):
        old = load(value, row)
        pushed = old + step * load(blocks.teleported, row)
        new = minimum(pushed, load(blocks.cap, block * LANES))
        for entry in range(low, high, LANES):
            new = minimum(new, maximum(load(length, entry), pushed - load(pulls, entry - low)))
        store(value, row, new)
        store(blocks.ahead, row, new + new - old)


@kernel
def _add_profits(blocks: Blocks, core: Core, block: int) -> None:
    value, weight, length, gains = blocks.value, blocks.weight, blocks.length, core.scratch
    low, high = blocks.first_entry[block], blocks.first_entry[block + 1]
    for entry in range(low, high, LANES):
        gain, distance = splat(0.0), load(length, entry)
        for row in range(blocks.first_end[block], blocks.first_end[block + 1], LANES):
            gain = gain + load(weight, row) * maximum(load(value, row) - distance, splat(0.0))
        store(gains, entry - low, gain)
    _scatter(blocks, core, block, core.profit)


@kernel
def _scatter(blocks: Blocks, core: Core, block: int, sums: Float64s) -> None:
    low, site, amounts = blocks.first_entry[block], blocks.site, core.scratch
    for entry in range(blocks.first_entry[block + 1] - low):
        sums[np.uint32(site[np.uint64(low + entry)])] += amounts[np.uint64(entry)]


@kernel
def _add_stiffness(blocks: Blocks, core: Core, block: int) -> None:
    """An end that a step could bring to several open sites feels all of them move, so each must move less."""
    value, length, scratch, crowd = blocks.value, blocks.length, core.scratch, core.crowd
    low, high, top = blocks.first_entry[block], blocks.first_entry[block + 1], blocks.first_end[block]
    step, zero, one = load(blocks.step, block * LANES), splat(0.0), splat(1.0)
    slack = step * splat(0.5)
    for entry in range(low, high, LANES):
        store(scratch, entry - low, where_less(zero, gather(core.lp_values, blocks.site, entry), one, zero))
    for row in range(top, blocks.first_end[block + 1], LANES):
        count, reach = zero, load(value, row) + slack
        for entry in range(low, high, LANES):
            count = count + where_less(load(length, entry), reach, load(scratch, entry - low), zero)
        store(crowd, row - top, maximum(count, one) * step * load(blocks.weight, row))
    for entry in range(low, high, LANES):
        felt, distance = zero, load(length, entry) - slack
        for row in range(top, blocks.first_end[block + 1], LANES):
            felt = felt + where_less(distance, load(value, row), load(crowd, row - top), zero)
        store(scratch, entry - low, felt)
    _scatter(blocks, core, block, core.stiffness)


@kernel
def _move_lp_values(core: Core) -> None:
    costs, lp_values, target, step = core.costs, core.lp_values, core.target, core.step
    for site in range(len(costs)):
        step[site] = 1.0 / max(core.stiffness[site], core.softest)
        before = core.last_profit[site] if core.rounds else core.profit[site]
        target[site] = lp_values[site] + step[site] * (2 * core.profit[site] - before)
    if core.budget < np.inf:
        _clear_market(core)
    for site in range(len(costs)):
        lp_values[site] = min(max(target[site] - core.price * costs[site] * step[site], core.least[site]), 1.0)
        core.lp_value_sums[site] += lp_values[site]


@kernel
def _clear_market(core: Core) -> None:
    """Find the price at which the LP values spend the budget, by Newton's method inside a shrinking bracket."""
    costs, target, step, least = core.costs, core.target, core.step, core.least
    low, high, price = -1.0, np.inf, core.price
    for _ in range(100):
        excess, slope, dearest = -core.budget, 0.0, 0.0
        for site in range(len(costs)):
            rate = costs[site] * step[site]
            wanted = target[site] - price * rate
            excess += costs[site] * min(max(wanted, least[site]), 1.0)
            slope += costs[site] * rate * (least[site] < wanted < 1.0)
            dearest = max(dearest, target[site] / rate)
        if abs(excess) <= 1e-8 * core.budget or (excess < 0 and price == 0):
            break
        low, high = (price, min(high, dearest)) if excess > 0 else (low, price)
        price = max(0.0, price + excess / max(slope, 1e-300))
        if not low < price < high:
            price = 0.5 * (max(low, 0.0) + high)
    core.price = price
