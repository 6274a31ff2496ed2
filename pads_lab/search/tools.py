"""Tools for `build` and `prepare`. They run in Python, on the limit of the run that the state belongs to."""

import heapq
from collections.abc import Callable, Iterable

from pads_lab.bounds.relaxation import Relaxation
from pads_lab.native.work import STEPS, count_work
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.relax import by_lp_value, relax
from pads_lab.search.driver.search import search_of
from pads_lab.search.flipping import END, HOT_START, Annealer, full_width
from pads_lab.search.moves import open_pad
from pads_lab.search.protocols import Construction
from pads_lab.search.state import NONE, State
from pads_lab.search.stepping import open_sampled


def distances_of(state: State) -> Distances:
    """The instance, with the sites numbered as in the state."""
    return search_of(state).distances


def out_of_time(state: State) -> bool:
    """Whether a construction should finish at once: the run's time or work is used up, or it was interrupted."""
    return search_of(state).run.out_of_time()


def open_pads(state: State) -> list[int]:
    """The sites that are open now."""
    return state.pads[: state.pad_count].tolist()


def rebuild(state: State, construction: Construction) -> None:
    """Replace the state's pads by another construction's answer."""
    search_of(state).construct(construction)


def first_fit(state: State, order: Iterable[int]) -> list[int]:
    """Each site in turn, if it fits what is left of the budget. The state does not change."""
    chosen, left, costs = [], state.budget, state.costs.tolist()
    for site in order:
        if costs[site] <= left:
            chosen.append(site)
            left -= costs[site]
    count_work(STEPS, state.site_count // 10)
    return chosen


def fill_by_sampling(state: State, sample: int) -> None:
    """Spend the rest of the budget, each time on the best of `sample` random sites by uncapped gain / cost.

    If the run's time ends with many pads still to open, the samples shrink to two.
    """
    while open_sampled(state, sample):
        if state.pad_count > 32 and out_of_time(state):
            sample = min(sample, 2)


def ranked_by_relaxation(state: State, share: float) -> Int32s:
    """The sites by their LP value in the Lagrangian relaxation, highest first. The run gets its proven bound.

    Args:
        state: Its pads are where the relaxation starts. If it has none, it is filled by sampling first.
        share: How much of what is left of the run's limit it may take. Later calls on this state take none.
    """
    search = search_of(state)
    if search.relaxation is None:
        if not state.pad_count:
            fill_by_sampling(state, 16)
        run, pads = search.run, first_fit(state, open_pads(state))  # a search may start over the budget
        search.relaxation = Relaxation(search.distances, pads)
        relax(run, search.relaxation, run.used + share * (1 - run.used), proves=search.distances is run.distances)
    return by_lp_value(search.relaxation)


def anneal_by_flips(
    state: State, share: float, start: float = HOT_START, end: float = END, width: int = 0
) -> list[int]:
    """The best sites that annealing by flips finds from the state's pads. The arguments are those of `Flips`."""
    search = search_of(state)
    run, annealer = search.run, Annealer(search.model, search.pads, width or full_width(search.model, state.pad_count))
    return list(annealer.anneal(run, search.pads, run.used + share * (1 - run.used), start, end).tolist())


def fill_lazily(state: State, gain: Callable[[State, int], float], most_pads: int | None = None) -> None:
    """Open the site with the highest gain / cost that fits, until none gains or `most_pads` are open.

    A site is priced again only when its old ratio is the highest (Minoux, 1978). If the run's time ends first, the
    rest of the budget is spent by sampling.
    """
    costs, left = state.costs.tolist(), state.budget - state.spent
    queue = [(-float("inf"), site) for site in range(state.site_count) if state.slot[site] == NONE]
    priced = 0
    while queue and state.pad_count != most_pads:
        site = heapq.heappop(queue)[1]
        if costs[site] > left:
            continue
        priced += 1
        if priced % 8 == 0 and out_of_time(state):
            fill_by_sampling(state, 2)
            return
        ratio = gain(state, site) / costs[site]
        if queue and -ratio > queue[0][0]:
            heapq.heappush(queue, (-ratio, site))
        elif ratio > 0:
            open_pad(state, site)
            left -= costs[site]
