"""Sweeps over all sites, eight at a time, so that a rejected flip costs less than a nanosecond."""

from collections.abc import Iterable

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit, splat
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.run import Run
from pads_lab.search.flips.worth import WIDEST, Worths, flip, recompute, worths_of
from pads_lab.search.state import State

START, END = 0.5, 0.01  # flips per pad and sweep
HOT_START = 1.0  # for a construction, whose start has no order worth keeping
SITES_LISTED = 2.5  # for each stop, in units of the sites per pad
NARROW = 2  # enough where a pad helps little beyond its own stop
WORK_PER_ITERATION, WORK_PER_SECOND = 200, 3e8  # an iteration elsewhere takes about as long
STEPS, MOST_WORK = 300, 500_000  # the least corrections of the temperature, and the most work between two
STEPS_PER_RECOMPUTE = 32
CORRECTION = 0.15  # the temperature is multiplied by this power of the rate's shortfall
SPREAD = 0.15  # how far spending strays from the budget, in average pads times the root of their number
PRICE_RATE = 0.05
NOISE = 4096  # exponential draws beyond one for each site


class Chain(Struct):
    """A flip changes the energy `objective + price * excess + stiffness * excess ** 2 / 2`, for the excess spending."""

    costs: Int64s
    rounded_costs: Float32s  # padded like the worths
    noise: Float32s
    starts: Int32s  # where in `noise` each sweep reads
    excess: int
    pad_count: int
    objective: float
    temperature: float
    price: float
    stiffness: float
    flips: int
    sweeps: int
    best_objective: float
    best_sign: Float32s


def full_width(model: Model, pads: int) -> int:
    """The length of the lists in which a stop finds the nearest of so many pads. Over `WIDEST`, no list does."""
    return int(SITES_LISTED * model.fields["site_count"] / max(1, pads)) + 1


class Annealer:
    """Anneals answers like `pads`, on lists of `width` sites."""

    def __init__(self, model: Model, pads: Int32s, width: int) -> None:
        self._costs, self._budget = model.fields["costs"], model.fields["budget"]
        self._worths, count = worths_of(model, min(width, WIDEST)), len(pads)
        self._spread = max(1.0, SPREAD * count**0.5) * float(self._costs[pads].mean() if len(pads) else self._budget)

    def anneal(self, run: Run, pads: Iterable[int], until: float, start: float = START, end: float = END) -> Int32s:
        """The best sites found from `pads` until this share of the run's limit is gone.

        The temperature is steered so that the flips per pad and sweep fall geometrically from `start` to `end`.
        """
        worths, random, began = self._worths, np.random.default_rng(run.random.getrandbits(63)), run.used
        chain = self._chain(list(pads))
        whole = WORK_PER_SECOND * run.seconds if run.timed else WORK_PER_ITERATION * (run.limits.iterations or 0)
        work, step = int(np.clip((until - began) * whole / STEPS, WORK_PER_ITERATION, MOST_WORK)), 0
        while (used := run.used) < until and not run.stopped_by:
            if step % STEPS_PER_RECOMPUTE == 0:
                chain.objective = recompute(worths)
                chain.noise = random.standard_exponential(len(worths.worth) + NOISE, dtype=np.float32)
            chain.starts = random.integers(NOISE, size=work * LANES // len(worths.worth) + 1, dtype=np.int32)
            chain.stiffness, chain.flips, chain.sweeps, worths.work = chain.temperature / self._spread**2, 0, 0, 0
            _sweep(chain, worths, work)
            run.spend(worths.work // WORK_PER_ITERATION + 1)
            wanted = start * (end / start) ** ((used - began) / (until - began))
            rate = (chain.flips + 0.5) / (chain.sweeps * max(1, chain.pad_count))
            chain.temperature = float(np.clip(chain.temperature * min(wanted / rate, 4) ** CORRECTION, 1e-9, 1e24))
            step += 1
        return np.flatnonzero(chain.best_sign[: len(self._costs)] < 0).astype(np.int32)

    def _chain(self, pads: list[int]) -> Chain:
        worths, costs = self._worths, self._costs
        for site in np.setxor1d(np.flatnonzero(worths.sign < 0), pads).tolist():
            flip(worths, int(site))
        objective = recompute(worths)
        useful = [site for site in pads if worths.worth[site] > 0] or [int(worths.worth[: len(costs)].argmax())]
        return Chain(
            costs=costs,
            rounded_costs=np.append(costs, np.full(len(worths.worth) - len(costs), np.nan)).astype(np.float32),
            excess=int(costs[pads].sum()) - self._budget,
            pad_count=len(pads),
            temperature=0.2 * max(1.0, float(np.median(worths.worth[useful]))),
            price=float(np.median(worths.worth[useful] / costs[useful])),
            best_objective=objective,
            best_sign=worths.sign.copy(),
        )


def anneal_pads(state: State, share: float, start: float = HOT_START, end: float = END, width: int = 0) -> list[int]:
    """The best sites found from a state's pads, in this share of what is left of the run's limit."""
    search, run = state.search, state.search.run
    annealer = Annealer(search.model, search.pads, width or full_width(search.model, state.pad_count))
    return list(annealer.anneal(run, search.pads, run.used + share * (1 - run.used), start, end).tolist())


@kernel
def _sweep(chain: Chain, worths: Worths, work: int) -> None:
    """Offer each site a flip, again and again, until this much work is done. A padding site's cost is no number."""
    worth, sign, costs, noise = worths.worth, worths.sign, chain.rounded_costs, chain.noise
    temperature, curve = splat(chain.temperature), splat(0.5 * chain.stiffness)
    for start in chain.starts:
        price = splat(chain.price + chain.stiffness * chain.excess)
        for at in range(0, len(worth), LANES):
            untried = 2**LANES - 1
            while True:
                cost = load(costs, at)
                change = load(sign, at) * (price * cost - load(worth, at)) + curve * cost * cost
                accepted = less_mask(change, temperature * load(noise, start + at)) & untried
                if not accepted:
                    break
                untried &= -2 << lowest_bit(accepted)
                _make(chain, worths, at + lowest_bit(accepted))
                price = splat(chain.price + chain.stiffness * chain.excess)
        chain.price = max(0.0, chain.price + PRICE_RATE * chain.stiffness * chain.excess)
        chain.sweeps += 1
        worths.work += len(worth) // (2 * LANES) + 1
        if worths.work >= work:
            return


@kernel
def _make(chain: Chain, worths: Worths, site: int) -> None:
    sign = int(worths.sign[site])
    chain.objective -= sign * np.float64(worths.worth[site])
    chain.excess += sign * chain.costs[site]
    chain.pad_count += sign
    chain.flips += 1
    flip(worths, site)
    if chain.excess <= 0 and chain.objective < chain.best_objective:
        chain.best_objective = chain.objective
        for other in range(len(worths.sign)):
            chain.best_sign[other] = worths.sign[other]
