"""Partition crossover: the best mix of two answers' regions that fits the budget.

Where two answers differ, their pads fall into groups that share no stop and no shipment. Each group can be taken from
either answer, whatever the others do, so the best mix is a knapsack problem.

References:
    Whitley, Hains and Howe (2009). Tunneling between optima: partition crossover for the traveling salesman problem.
    GECCO.

    Nemhauser and Ullmann (1969). Discrete dynamic programming and capital allocation. Management Science 15.
"""

from typing import NamedTuple

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.work import SHIPMENTS, STEPS, count_work
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s
from pads_lab.search.driver.search import Search
from pads_lab.search.state import NONE, State

TIE = 1e-6  # objectives are whole numbers, so this decides only between equal regions: for the father's
MOST_MIXES = 400  # kept at once, of those that no other beats in both cost and objective


class Layout(NamedTuple):
    """An answer, with each stop's nearest pad in it."""

    pads: Int32s
    near: Float32s
    near_pad: Int32s


class Elite:
    """The best mixes of all answers seen: one for the budget, one for a pad less and one for a pad more.

    The last two keep regions that help only together, when one gives up a pad for another. Of two equal regions
    the later is kept, so that the mixes drift across plateaus.
    """

    def __init__(self) -> None:
        self._mixes: list[Layout] = []

    def add(self, search: Search, pads: Int32s) -> None:
        """Mix in an answer that fits the budget. The search reports a new best to its run."""
        state = search.state
        search.start(pads)
        given, spare = _layout(search), int(np.sort(state.costs[pads])[len(pads) // 2]) if len(pads) else 0
        if not self._mixes:
            self._mixes = [given] * 3
            return
        best, less, more = self._mixes
        best = recombine(search, best, given, state.budget)
        more = recombine(search, recombine(search, more, given, state.budget + spare), best, state.budget + spare)
        less = recombine(search, recombine(search, less, given, state.budget - spare), best, state.budget - spare)
        best = recombine(search, best, recombine(search, less, more, state.budget), state.budget)
        self._mixes = [best, less, more]


def _layout(search: Search) -> Layout:
    return Layout(np.sort(search.pads), search.state.near.copy(), search.state.near_pad.copy())


def recombine(search: Search, mother: Layout, father: Layout, budget: int) -> Layout:
    """The best mix of two answers that costs at most `budget`, or else the cheapest mix."""
    state = search.state
    if not len(differing := np.setxor1d(mother.pads, father.pads, assume_unique=True)):
        return mother
    group, change = np.full(state.site_count + 1, NONE, dtype=np.int32), np.zeros(state.site_count + 1)
    group[differing] = differing
    _compare(state, mother.near, mother.near_pad, father.near, father.near_pad, group, change)
    count_work(STEPS, 100)
    count_work(SHIPMENTS, len(state.direct) // 4)
    groups, member = np.unique(group[differing], return_inverse=True)
    costs = np.zeros(len(groups), dtype=np.int64)
    np.add.at(costs, member, np.where(np.isin(differing, father.pads), 1, -1) * state.costs[differing])
    changes = np.bincount(member, change[differing], len(groups)).astype(np.float64) - TIE
    room = max(budget - int(state.costs[mother.pads].sum()), int(np.minimum(costs, 0).sum()))
    if len(taken := _best_mix(costs, changes, room)) in (0, len(groups)):
        return father if taken else mother
    search.start(np.setxor1d(mother.pads, differing[np.isin(member, taken)], assume_unique=True))
    return _layout(search)


def _best_mix(costs: Int64s, changes: Float64s, room: int) -> list[int]:
    """The groups whose changes have the least sum, among those whose costs add up to `room` at most."""
    useful = np.flatnonzero((costs < 0) | (changes < 0))
    useful = useful[np.argsort(-np.abs(costs[useful]), kind="stable")]
    refunds = np.append(np.cumsum(np.minimum(costs[useful], 0)[::-1])[::-1], 0)[1:]
    spent, total, history = np.zeros(1, dtype=np.int64), np.zeros(1), []
    for group, refund in zip(useful.tolist(), refunds.tolist(), strict=True):
        size = len(spent)
        count_work(STEPS, 30 + size // 8)
        spent, total = np.append(spent, spent + costs[group]), np.append(total, total + changes[group])
        kept = np.lexsort((total, spent))
        kept = kept[spent[kept] + refund <= room]
        kept = kept[np.append(True, total[kept[1:]] < np.minimum.accumulate(total[kept])[:-1])]
        if len(kept) > MOST_MIXES:  # those around the budget, of which the first still fits
            kept = kept[max(0, int(np.searchsorted(spent[kept], room, side="right")) - MOST_MIXES // 2) :][:MOST_MIXES]
        spent, total = spent[kept], total[kept]
        history.append((group, size, kept))
    taken, mix = [], int(total.argmin())
    for group, size, kept in reversed(history):
        is_taken, mix = divmod(int(kept[mix]), size)
        taken += [group] * is_taken
    return taken


@kernel
def _root(group: Int32s, site: int) -> int:
    while group[site] != site:
        group[site] = group[group[site]]
        site = group[site]
    return site


@kernel
def _compare(
    state: State, old: Float32s, old_pad: Int32s, new: Float32s, new_pad: Int32s, group: Int32s, change: Float64s
) -> None:
    """Join the sites on which two answers differ, given each stop's nearest pad in both and the distance to it.

    `group` comes in as each differing site itself and leaves as its group. Over a group, `change` adds up to what the
    new pads there would add to the objective.
    """
    for stop in range(state.stop_count):
        own = int(new_pad[stop] if group[new_pad[stop]] != NONE else old_pad[stop])
        if group[own] == NONE:
            continue
        if group[old_pad[stop]] != NONE:
            group[_root(group, int(old_pad[stop]))] = _root(group, own)
        before, after = np.float64(old[stop]), np.float64(new[stop])
        for end in range(state.first_end[stop], state.first_end[stop + 1] if before != after else 0):
            other, direct = state.other_stop[end], np.float64(state.direct[end])
            alone = min(direct, after + old[other]) - min(direct, before + old[other])
            second = min(direct, after + new[other]) - min(direct, before + new[other])
            change[own] += 0.5 * state.weight[end] * (alone + second)
            if alone != second and state.weight[end]:
                partner = int(new_pad[other] if group[new_pad[other]] != NONE else old_pad[other])
                if group[partner] != NONE:
                    group[_root(group, partner)] = _root(group, own)
    for site in range(state.site_count):
        if group[site] != NONE:
            group[site] = _root(group, site)
