"""Tabu search on the worths of all sites."""

from dataclasses import dataclass

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit, splat
from pads_lab.native.work import FLIPPED, SWEPT
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Float32s, Int32s
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.methods.flips import BEYOND, share_beyond
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.flipping import NARROW, VISITS_PER_ITERATION, Worths, flip, recompute, worths_of
from pads_lab.search.rng import below
from pads_lab.search.state import NONE, State
from pads_lab.search.tools import first_fit

STEPS = 256  # between returns to Python, where rounding errors are cleared


class Memory(Struct):
    rate: Float32s  # 1 / cost, padded like the worths
    shut_until: Float32s  # the step from which a site may open; infinite for a pad and for padding
    kept_until: Float32s  # the step from which a pad may close
    pads: Int32s
    pad_count: int
    spent: int
    step: int
    tenure: int
    objective: float  # less a constant
    best_objective: float
    best_sign: Float32s


@dataclass
class Exchange(Method):
    """Tabu search that knows every site's worth, for pads that pay in pairs with many others.

    A step opens the site with the most worth for its cost, and closes those with the least until the rest fit. A site
    that has just changed is tabu. So each step takes the best of all moves of its kind, where a walk samples them.

    Args:
        tenure: A closed site rests for between this many steps and twice as many. A new pad stays for up to half.
        steps: After so many for each pad, it starts again from random sites.
        density: It takes turns only if there are shipments for this share of all pairs of sites. With fewer, flips win.

    References:
        Palubeckis (2007). Iterated tabu search for the maximum diversity problem. Applied Mathematics and Computation
        189.
    """

    trial = True

    tenure: int = 10
    steps: int = 100
    density: float = 0.02

    def __post_init__(self) -> None:
        require_integer("tenure", self.tenure, 1, 10**4)
        require_integer("steps", self.steps, 1, 10**6)
        require_number("density", self.density, 0, 10**6)
        self._worths: Worths | None = None

    def suits(self, run: SearchRun) -> bool:
        pairs = len(run.distances.sites) ** 2 / 2
        return len(run.distances.caps) >= self.density * pairs and share_beyond(run) < BEYOND

    def search(self, run: SearchRun) -> None:
        state = run.start()
        worths = self._worths = self._worths or worths_of(run._model, NARROW)
        pads = run.best
        while not run.stopped_by:
            memory = self._memory(state, worths, pads)
            while memory.step < min(self.steps * max(len(pads), 1), 2**23) and not run.stopped_by:
                memory.objective, worths.visits = recompute(worths), worths.sites.size + 2 * len(worths.direct)
                _exchange(state, worths, memory)
                run._run.spend(worths.visits // VISITS_PER_ITERATION + 1)
            run.restart(state, np.flatnonzero(memory.best_sign < 0), calibrate=False)
            pads = first_fit(state, run.random.sample(range(state.site_count), state.site_count))

    def _memory(self, state: State, worths: Worths, pads: list[int]) -> Memory:
        for site in np.setxor1d(np.flatnonzero(worths.sign < 0), pads).tolist():
            flip(worths, int(site))
        memory = Memory(pad_count=len(pads), spent=int(state.costs[pads].sum()), tenure=self.tenure)
        memory.rate, memory.shut_until, memory.kept_until = np.zeros((3, len(worths.worth)), dtype=np.float32)
        memory.pads = np.resize(np.array(pads, dtype=np.int32), state.site_count)
        memory.rate[: state.site_count] = 1 / state.costs
        memory.shut_until[pads] = memory.shut_until[state.site_count :] = np.inf
        memory.best_objective, memory.best_sign = recompute(worths), worths.sign.copy()
        return memory


@kernel
def _exchange(state: State, worths: Worths, memory: Memory) -> None:
    for _ in range(STEPS):
        memory.step += 1
        site = _best_site(state, worths, memory)
        if site != NONE:
            memory.pads[memory.pad_count], memory.shut_until[site] = site, np.inf
            memory.kept_until[site] = memory.step + 1 + below(state, memory.tenure // 2 + 1)
            _change(state, worths, memory, site, 1)
        while memory.spent > state.budget:
            slot = _worst_slot(state, worths, memory)
            site, memory.pads[slot] = memory.pads[slot], memory.pads[memory.pad_count - 1]
            memory.shut_until[site] = memory.step + memory.tenure + below(state, memory.tenure + 1)
            _change(state, worths, memory, site, -1)
        if memory.objective < memory.best_objective:
            memory.best_objective = memory.objective
            for other in range(len(worths.sign)):
                memory.best_sign[other] = worths.sign[other]
    state.tally[SWEPT] += STEPS * (len(worths.worth) // LANES + memory.pad_count // 2)
    state.tally[FLIPPED] += worths.visits


@kernel
def _change(state: State, worths: Worths, memory: Memory, site: int, sign: int) -> None:
    memory.objective -= sign * np.float64(worths.worth[site])
    memory.spent += sign * state.costs[site]
    memory.pad_count += sign
    flip(worths, site)


@kernel
def _best_site(state: State, worths: Worths, memory: Memory) -> int:
    """Of equal ones it is the first, and the scan begins at a random place."""
    size, choice, most, step = len(worths.worth), NONE, -np.inf, splat(float(memory.step))
    at = LANES * below(state, size // LANES)
    for _ in range(size // LANES):
        better = less_mask(splat(most), load(worths.worth, at) * load(memory.rate, at))
        better &= less_mask(load(memory.shut_until, at), step)
        while better:
            site = at + lowest_bit(better)
            better &= better - 1
            if worths.worth[site] * memory.rate[site] > most:
                choice, most = site, worths.worth[site] * memory.rate[site]
        at = at + LANES if at + LANES < size else 0
    return choice


@kernel
def _worst_slot(state: State, worths: Worths, memory: Memory) -> int:
    """If all pads are tabu, it is a random one."""
    choice = slot = below(state, memory.pad_count)
    least = np.inf
    for _ in range(memory.pad_count):
        pad = memory.pads[slot]
        if worths.worth[pad] * memory.rate[pad] < least and memory.kept_until[pad] <= memory.step:
            choice, least = slot, worths.worth[pad] * memory.rate[pad]
        slot = slot + 1 if slot + 1 < memory.pad_count else 0
    return choice
