"""What a move would do, without making it.

Searches compare *values*: the objective, plus a penalty for overspending, less a reward for budget left unspent.
"""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.work import PADS
from pads_lab.search.hooks import reached
from pads_lab.search.moves import close_pad, is_open, open_pad, served, steps, undo
from pads_lab.search.rng import below
from pads_lab.search.state import NONE, State

PADS_TRIED = 96  # how many distant pads a swap considers closing


@kernel
def charge(state: State, spent: int) -> float:
    """What spending this much adds to the value. It never falls as spending rises.

    For excess = spent - budget:

        charge = fine * excess + stiffness * excess ** 2 / 2

    Within the budget the first term is times `state.reward`, and the charge stays at its lowest point. Each unit above
    `state.ceiling` costs more than any pads could save.
    """
    excess, share = float(spent - state.budget), 1.0 if spent > state.budget else state.reward
    if not state.stiffness and spent <= state.ceiling:
        return state.fine * excess * share
    if state.stiffness:
        excess = max(excess, -state.fine * state.reward / state.stiffness)
    barrier = 2 * state.baseline * max(spent - state.ceiling, 0)
    return (state.fine * share + 0.5 * state.stiffness * excess) * excess + barrier


@kernel
def value(state: State) -> float:
    """The value of the pads that are open now, which is what searches compare.

    value = objective + charge(spent)
    """
    return state.objective + charge(state, state.spent)


@kernel
def gain_of(state: State, site: int) -> float:
    """How much opening a site would lower the objective.

    It leaves in `state.relief[pad]` how much of `state.loss[pad]` the site would take away.

    Args:
        state: The search's state.
        site: Any site. An open one gains 0.

    Raises:
        IndexError: If there is no such site.
    """
    for pad in state.relieved[: state.relieved_count]:
        state.relief[pad] = 0.0
    state.relieved_count, gain = 0, 0.0
    if is_open(state, site):
        return gain
    for hit in range(reached(state, site)):
        stop, distance = state.hits[hit], state.hit_distances[hit]
        pad, change = state.near_pad[stop], steps(state, stop, state.near[stop], distance, distance)[0]
        if not state.relief[pad]:
            state.relieved[state.relieved_count], state.relief[pad] = pad, 1e-30  # not 0, so that it is listed once
            state.relieved_count += 1
        gain -= min(change, 0.0)
        state.relief[pad] += max(state.stop_loss[stop] - max(change, 0.0), 0.0)
    return gain


@kernel
def uncapped_gain_of(state: State, site: int) -> float:
    """The gain of opening a site if every shipment had to teleport. It never grows as pads are opened."""
    gain = 0.0
    for hit in range(reached(state, site)):
        stop = state.hits[hit]
        gain += state.mass[stop] * max(state.near[stop] - state.hit_distances[hit], 0.0)
    return gain


@kernel
def loss_of(state: State, pad: int) -> float:
    """How much closing a pad would raise the objective. `state.loss[pad]` is a free estimate of it.

    Args:
        state: The search's state.
        pad: Any site. A closed one loses 0.

    Raises:
        IndexError: If there is no such site.
    """
    loss = 0.0
    if is_open(state, pad):
        for stop in state.hits[: served(state, pad)]:
            if state.near_pad[stop] == pad:
                loss += steps(state, stop, state.near[stop], state.second[stop], state.second[stop])[0]
    return loss


@kernel
def _closing(state: State, pad: int, spent: int) -> float:
    if pad == NONE or state.locked_until[pad] > state.iteration:
        return np.inf
    return state.loss[pad] - state.relief[pad] + charge(state, spent - state.costs[pad])


@kernel
def best_swap(state: State, site: int) -> tuple[int, float]:
    """Price the swaps that open a site, all in one pass. A price is too low when both ends of a shipment move.

    Args:
        state: The search's state.
        site: The site to open.

    Returns:
        The best pad to close, or NONE to close none, and the value that this would give. For an open site, NONE and
        infinity.

    Raises:
        IndexError: If there is no such site.

    References:
        Whitaker (1983). A fast algorithm for the greedy interchange for large-scale clustering and median location
        problems. INFOR 21.
    """
    if is_open(state, site):
        return NONE, np.inf
    opened, spent = state.objective - gain_of(state, site), state.spent + state.costs[site]
    choice, price, net_loss = NONE, charge(state, spent), 0.0
    for pad in state.relieved[: state.relieved_count]:
        closing = _closing(state, pad, spent)
        if closing < price:
            choice, price = pad, closing
        if pad != NONE:
            net_loss = min(net_loss, state.loss[pad] - state.relief[pad] - state.fine * state.costs[pad])
    state.tally[PADS] += state.relieved_count + min(PADS_TRIED, state.pad_count)
    first = below(state, max(1, state.pad_count - PADS_TRIED + 1))
    for pad in state.pads[first : min(first + PADS_TRIED, state.pad_count)]:
        closing = _closing(state, pad, spent)
        if closing < price:
            choice, price = pad, closing
    # Regret prices costs at `state.fine` on both sides of the budget, so that it stays true when spending changes.
    regret = opened - state.objective + state.fine * state.costs[site] + net_loss
    state.regret[site] += 0.5 * (regret - state.regret[site])
    return choice, opened + price


@kernel
def worth_trying(state: State, price: float) -> bool:
    """Whether a move priced at this value may be accepted. Criteria that watch candidates see the price."""
    state.candidate = price
    return price <= state.limit and price < np.inf


@kernel
def try_swap(state: State, site: int) -> None:
    """Make the best swap that opens a site, unless its price is above `state.limit`.

    Args:
        state: The search's state.
        site: The site to open. For NONE, or an open one, it does nothing.

    Raises:
        IndexError: If there is no such site.
    """
    if site == NONE:
        return
    pad, price = best_swap(state, site)
    if worth_trying(state, price):
        open_pad(state, site)
        if pad != NONE:
            close_pad(state, pad)


@kernel
def weakest_pad(state: State, tries: int) -> int:
    """The pad with the least loss / cost in a sample. Pads that are tabu, or that this move opened, are spared.

    Args:
        state: The search's state.
        tries: The size of the sample. If there are no more pads, all are looked at.

    Returns:
        The pad, or NONE if all were spared.
    """
    choice, least = NONE, np.inf
    state.tally[PADS] += min(tries, state.pad_count)
    for attempt in range(min(tries, state.pad_count)):
        pad = state.pads[attempt if tries >= state.pad_count else below(state, state.pad_count)]
        spared = state.site_stamp[pad] == state.move or state.locked_until[pad] > state.iteration
        if not spared and state.loss[pad] < least * state.costs[pad]:
            choice, least = pad, state.loss[pad] / state.costs[pad]
    return choice


@kernel
def shed(state: State, tries: int) -> None:
    """Close weak pads for as long as that lowers the value."""
    while True:
        pad = weakest_pad(state, tries)
        if pad == NONE or state.loss[pad] + charge(state, state.spent - state.costs[pad]) >= charge(state, state.spent):
            return
        close_pad(state, pad)


@kernel
def try_two(state: State, first: int, second: int) -> None:
    """Open two sites and close what they make redundant, unless the price rules it out. Does nothing for NONE."""
    if min(first, second) == NONE or first == second:
        return
    open_pad(state, first)
    pad, price = best_swap(state, second)
    spent = state.spent + state.costs[second] - (0 if pad == NONE else state.costs[pad])
    other, saving = NONE, 0.0
    for entry in range(min(state.saved_count, 16) + 1):  # neighbours of the first site, and a weak pad anywhere
        rival = (
            state.second_pad[state.saved_stops[below(state, state.saved_count)]] if entry else weakest_pad(state, 16)
        )
        if rival != pad and rival != first and charge(state, spent) - _closing(state, rival, spent) > saving:
            other, saving = rival, charge(state, spent) - _closing(state, rival, spent)
    if pad == first or not worth_trying(state, price - saving):
        undo(state)
        return
    open_pad(state, second)
    for closed in (pad, other):
        if closed != NONE:
            close_pad(state, closed)
