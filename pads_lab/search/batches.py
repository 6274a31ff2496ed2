"""Tools for populations: many answers at once, each a row of booleans with a column for every site."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, gather, load, minimum, splat, store, total
from pads_lab.native.work import CELLS, PADS, STEPS, VECTORS, count_work
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.problem.arrays import Bools, Float32s, Float64s
from pads_lab.search.driver.search import search_of
from pads_lab.search.state import State


def objectives_of(state: State, answers: Bools | Iterable[Iterable[int]]) -> Float64s:
    """Score many answers from scratch, whatever they cost. The state does not change.

    Args:
        state: The search's state.
        answers: An array of booleans with a row for each answer and a column for each site, or lists of sites.

    Returns:
        Their objectives. Like `state.objective`, they are good to about a point.

    Raises:
        ValueError: If the array has another shape, or a list has a site twice.
        IndexError: If there is no such site.
    """
    chosen, distances = _as_booleans(state, answers), search_of(state).distances
    near, objectives = state.horizon.copy(), np.zeros(len(chosen))
    if distances.table is not None:
        _score_by_table(state, distances.table, chosen, near, objectives)
        return objectives
    for row, answer in enumerate(chosen):
        near[: state.stop_count] = np.minimum(
            distances.to_pads(distances.places[answer]), state.horizon[: state.stop_count]
        )
        objectives[row] = _objective(state, near)
    return objectives


def decode_keys(state: State, keys: ArrayLike) -> Bools:
    """Turn random keys into answers within the budget: each takes every site that still fits, from the highest key.

    Args:
        state: The search's state. It does not change.
        keys: A number for each site, or rows of them.

    Returns:
        Booleans in the same shape: whether the site gets a pad.

    Raises:
        ValueError: If a row has another length, or a key is no number.

    References:
        Bean (1994). Genetic algorithms and random keys for sequencing and optimization. ORSA Journal on Computing 6.
    """
    given = np.asarray(keys, dtype=np.float64)
    if given.ndim not in (1, 2) or given.shape[-1] != state.site_count or np.isnan(given).any():
        raise ValueError(
            f"keys must be numbers in rows of {state.site_count}, one a site; their shape is {given.shape}"
        )
    rows = np.ascontiguousarray(np.atleast_2d(given))
    chosen = np.zeros(rows.shape, dtype=np.bool_)
    count_work(STEPS, 10)
    _decode(state, rows, chosen)
    return chosen.reshape(given.shape)


def _as_booleans(state: State, answers: Bools | Iterable[Iterable[int]]) -> Bools:
    rows = (
        answers
        if isinstance(answers, np.ndarray)
        else [np.array(list(answer) if isinstance(answer, Iterable) else answer) for answer in answers]
    )
    count_work(STEPS, 5 if rows is answers else 5 * len(rows))
    if len(rows) and all(row.dtype == np.bool_ for row in rows):
        if (chosen := np.ascontiguousarray(rows)).shape[1:] != (state.site_count,):
            raise ValueError(f"answers must be rows of {state.site_count} booleans; their shape is {chosen.shape}")
        return chosen
    chosen = np.zeros((len(rows), state.site_count), dtype=np.bool_)
    for row, sites in enumerate(rows):
        if np.ndim(sites) != 1 or (len(sites) and sites.dtype.kind not in "iu"):
            raise ValueError("each answer must be a list of sites, or a row of booleans")
        if len(sites) and not 0 <= sites.min() <= sites.max() < state.site_count:
            raise IndexError("there is no such site")
        chosen[row, sites.astype(np.int64)] = True
        if np.count_nonzero(chosen[row]) < len(sites):
            raise ValueError(f"answer {row} has a site twice. If it is zeros and ones, give it as booleans")
    return chosen


@kernel
def _score_by_table(state: State, table: Float32s, chosen: Bools, near: Float32s, objectives: Float64s) -> None:
    for row in range(len(chosen)):
        for stop in range(0, state.stop_count, LANES):
            store(near, stop, load(state.horizon, stop))
        for site in range(state.site_count):
            if chosen[row, site]:
                state.tally[CELLS] += state.stop_count // 2
                for stop in range(0, state.stop_count, LANES):
                    store(near, stop, minimum(load(near, stop), load(table[site], stop)))
        objectives[row] = _objective(state, near)


@kernel
def _objective(state: State, near: Float32s) -> float:
    doubled = 0.0  # every shipment is met at both ends
    for stop in range(state.stop_count):
        here, driven = splat(near[stop]), splat(0.0)
        for at in range(state.first_end[stop], state.first_end[stop + 1], LANES):
            way = minimum(load(state.direct, at), here + gather(near, state.other_stop, at))
            driven = driven + load(state.weight, at) * way
        doubled += total(driven)
    state.tally[VECTORS] += len(state.direct) // LANES
    return state.fixed + doubled / 2


@kernel
def _decode(state: State, keys: Float64s, chosen: Bools) -> None:
    """With a heap, since the budget is mostly spent on the first few sites."""
    ranks, sites, cheapest = np.zeros(state.site_count), np.zeros(state.site_count, np.int32), state.costs.min()
    for row in range(len(keys)):
        left, size = state.budget, 0
        for site in range(state.site_count):
            size = push(ranks, sites, size, -keys[row, site], site)
        while size and left >= cheapest:
            if state.costs[sites[0]] <= left:
                chosen[row, sites[0]], left = True, left - state.costs[sites[0]]
            size = pop(ranks, sites, size)
        state.tally[PADS] += 3 * state.site_count + 8 * (state.site_count - size)
