"""Annealing that opens or closes one site at a time, with the worth of every site kept up to date.

A site's *worth* is how much lower the objective is with a pad there than without, given the other pads. A sweep looks
at eight sites at a time, so that a rejected flip costs less than a nanosecond.

A stop knows only a short list of sites, and one word says which of them are open. Its list ends at its horizon, or
else at a cap, where the stop is taken to find a pad for free. So an objective here may be too low, never too high.
"""

from collections.abc import Iterable
from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES, less_mask, load, lowest_bit, splat
from pads_lab.native.work import FLIPPED, SHIPMENTS, STEPS, SWEPT, count_work
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.run import Run

WIDEST = 61  # with the two bits that stand for the cap, a list fills a positive 64-bit word

START, END = 0.5, 0.01  # flips per pad and sweep
HOT_START = 1.0  # for a construction, whose start has no order worth keeping
SITES_LISTED = 2.5  # for each stop, in units of the sites per pad
NARROW = 2  # enough where a pad helps little beyond its own stop
VISITS_PER_ITERATION, VISITS_PER_SECOND = 200, 3e8  # an iteration elsewhere takes about as long
CORRECTIONS, MOST_VISITS = 300, 500_000  # the least corrections of the temperature, and the most visits between two
STEPS_PER_RECOMPUTE = 32
CORRECTION = 0.15  # the temperature is multiplied by this power of the rate's shortfall
SPREAD = 0.15  # how far spending strays from the budget, in average pads times the root of their number
PRICE_RATE = 0.05
NOISE = 4096  # exponential draws beyond one for each site


class Worths(Struct):
    # By site, padded to whole vectors. The item after the last site absorbs what is credited to a cap.
    worth: Float32s
    sign: Float32s  # 1 for a closed site and -1 for an open one
    # The stops that list site j are first_listing[j] to first_listing[j + 1], each with the site's rank in its list.
    first_listing: Int32s
    listing_stop: Int32s
    listing_rank: Int32s
    # By stop.
    sites: Annotated[Int32s, 2]
    distances: Annotated[Float32s, 2]  # ascending, and the cap from `listed` on
    listed: Int32s
    opened: Int64s  # a bit for each rank
    sure_mass: Float32s  # of the shipments that teleport whatever is open
    # The ends of the other shipments, as in `State`, but not padded.
    first_end: Int32s
    other_stop: Int32s
    direct: Float32s
    weight: Float32s
    visits: int  # to list entries and ends


def worths_of(model: Model, width: int) -> Worths:
    """The problem with no pads, on lists of at most `width` sites."""
    fields = model.fields
    site_count, stop_count = fields["site_count"], fields["stop_count"]
    nearest = fields["nearest_sites"], fields["nearest_distances"]
    if nearest[0].shape[1] <= min(width, site_count - 1) and not model.distances.short_reach:
        nearest = model.distances.nearest(width + 1)
    width = min(width, nearest[0].shape[1] - (nearest[0].shape[1] < site_count))
    cap = np.where(fields["mass"][:stop_count] > 0, fields["horizon"][:stop_count], 0)
    if width < site_count:
        cap = np.minimum(cap, nearest[1][:, width])
    inside = nearest[1][:, :width] < cap[:, None]
    listed = inside.sum(axis=1, dtype=np.int32)
    stop, rank = np.nonzero(inside)
    sites = np.full((stop_count, listed.max() + 2), site_count, dtype=np.int32)
    distances = np.repeat(cap[:, None], sites.shape[1], axis=1)
    sites[stop, rank], distances[stop, rank] = nearest[0][stop, rank], nearest[1][stop, rank]
    by_site = np.argsort(sites[stop, rank], kind="stable")

    at = np.repeat(np.arange(stop_count), np.diff(fields["first_end"]))
    other, direct, weight = fields["other_stop"], fields["direct"], fields["weight"]
    sure = direct >= cap[at] + cap[other]
    contested = np.flatnonzero(~sure & (weight > 0))
    count_work(SHIPMENTS, 2 * len(other) + 4 * sites.size)
    padded = (site_count // LANES + 1) * LANES
    return Worths(
        worth=np.zeros(padded, dtype=np.float32),
        sign=np.ones(padded, dtype=np.float32),
        first_listing=_starts(sites[stop, rank], site_count),
        listing_stop=stop[by_site].astype(np.int32),
        listing_rank=rank[by_site].astype(np.int32),
        sites=sites,
        distances=distances,
        listed=listed,
        opened=3 << listed.astype(np.int64),
        sure_mass=np.bincount(at, weight * sure, stop_count).astype(np.float32),
        first_end=_starts(at[contested], stop_count),
        other_stop=other[contested],
        direct=direct[contested],
        weight=weight[contested],
    )


def _starts(owners: Int32s | Int64s, size: int) -> Int32s:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=size))).astype(np.int32)


@kernel
def _credit(worths: Worths, stop: int, low: np.float32, high: np.float32, weight: np.float32) -> None:
    """Credit each site with `weight` for every unit from `low` to `high` by which it brings a pad nearer to a stop."""
    row = np.uint64(stop)
    opened = worths.opened[row]
    for rank in range(np.uint64(min(lowest_bit(opened) + 1, worths.listed[row]))):
        without = worths.distances[row, np.uint64(lowest_bit(opened & ~(1 << np.int64(rank))))]
        saved = min(high, without) - max(low, worths.distances[row, rank])
        worths.worth[np.uint32(worths.sites[row, rank])] += weight * max(saved, np.float32(0))


@kernel
def recompute(worths: Worths) -> float:
    """Find every worth afresh, which clears their rounding errors. Returns the objective, less a constant."""
    worths.worth[:] = 0
    objective, zero = 0.0, np.float32(0)
    for stop in range(len(worths.listed)):
        near = worths.distances[stop, lowest_bit(worths.opened[stop])]
        _credit(worths, stop, zero, np.float32(np.inf), worths.sure_mass[stop])
        objective += np.float64(worths.sure_mass[stop]) * near
        for end in range(worths.first_end[stop], worths.first_end[stop + 1]):
            other, direct, weight = worths.other_stop[end], worths.direct[end], worths.weight[end]
            _credit(worths, other, zero, direct - near, weight)
            objective += 0.5 * weight * min(direct, near + worths.distances[other, lowest_bit(worths.opened[other])])
    return objective


@kernel
def flip(worths: Worths, site: int) -> None:
    """Open a closed site or close an open one. Its own worth stays, since one pad never helps both ends of a trip."""
    sign, own, worth, distances = worths.sign[site], worths.worth[site], worths.worth, worths.distances
    worths.sign[site], visits = -sign, 0
    for listing in range(np.uint32(worths.first_listing[site]), np.uint32(worths.first_listing[site + 1])):
        stop, rank = np.uint64(worths.listing_stop[listing]), worths.listing_rank[listing]
        others = worths.opened[stop] & ~(1 << rank)
        ahead = lowest_bit(others)
        first = np.uint64(ahead)
        here, near = distances[stop, np.uint64(rank)], distances[stop, first]
        second = distances[stop, np.uint64(lowest_bit(others & (others - 1)))]
        # The site takes over the work of the stop's other sites, as far as it is nearer than they need a pad to be.
        mass, start = sign * worths.sure_mass[stop], np.uint32(worths.first_end[stop])
        worth[np.uint32(worths.sites[stop, first])] -= mass * max(second - max(here, near), np.float32(0))
        for nearer in range(first):
            saved = near - max(here, distances[stop, nearer])
            worth[np.uint32(worths.sites[stop, nearer])] -= mass * max(saved, np.float32(0))
        worths.opened[stop] = others
        visits += 2 + ahead
        if here < second:
            for end in range(start, np.uint32(worths.first_end[stop + np.uint64(1)])):
                other, direct, weight = worths.other_stop[end], worths.direct[end], sign * worths.weight[end]
                if worths.listed[stop] > 1:
                    room = direct - distances[other, lowest_bit(worths.opened[other])]
                    _credit(worths, int(stop), here, room, -weight)
                if here < near:
                    _credit(worths, other, direct - near, direct - here, weight)
                visits += 1 + ahead
        worths.opened[stop] = others | (np.int64(sign > 0) << rank)
    worth[site] = own
    worths.visits += visits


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
        self._worths = worths_of(model, min(width, WIDEST))
        self._spread = max(1.0, SPREAD * len(pads) ** 0.5) * float(
            self._costs[pads].mean() if len(pads) else self._budget
        )

    def anneal(self, run: Run, pads: Iterable[int], until: float, start: float = START, end: float = END) -> Int32s:
        """The best sites found from `pads` until this share of the run's limit is gone.

        The temperature is steered so that the flips per pad and sweep fall geometrically from `start` to `end`.
        """
        worths, random, began = self._worths, np.random.default_rng(run.random.getrandbits(63)), run.used
        chain = self._chain(list(pads))
        whole = VISITS_PER_ITERATION * run.length if run.counts_iterations else VISITS_PER_SECOND * run.seconds
        visits, step = int(np.clip((until - began) * whole / CORRECTIONS, VISITS_PER_ITERATION, MOST_VISITS)), 0
        while (used := run.used) < until and not run.stopped_by:
            if step % STEPS_PER_RECOMPUTE == 0:
                count_work(FLIPPED, worths.sites.size + 2 * len(worths.direct))
                chain.objective = recompute(worths)
                chain.noise = random.standard_exponential(len(worths.worth) + NOISE, dtype=np.float32)
            chain.starts = random.integers(NOISE, size=visits * LANES // len(worths.worth) + 1, dtype=np.int32)
            chain.stiffness, chain.flips, chain.sweeps, worths.visits = chain.temperature / self._spread**2, 0, 0, 0
            _sweep(chain, worths, visits)
            run.spend(worths.visits // VISITS_PER_ITERATION + 1)
            swept = chain.sweeps * (len(worths.worth) // (2 * LANES) + 1)
            count_work(SWEPT, swept)
            count_work(FLIPPED, worths.visits - swept)
            count_work(STEPS, 30)
            if run.log:
                spent, weight = self._budget + chain.excess, worths.visits // VISITS_PER_ITERATION + 1
                run.log.step_without_state(weight, run.iteration, pads=chain.pad_count, spent=spent)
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


@kernel
def _sweep(chain: Chain, worths: Worths, visits: int) -> None:
    """Offer each site a flip, again and again, until so many visits are made. A padding site's cost is no number."""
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
        worths.visits += len(worth) // (2 * LANES) + 1
        if worths.visits >= visits:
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
