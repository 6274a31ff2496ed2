"""What the engines of one run share: the relaxation, the core of the sites that it favours, and recombination."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from pads_lab.bounds.prove import Prover
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.search.driver.model import Model, build_model
from pads_lab.search.driver.relax import relax
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.engines.recombine import Elite
from pads_lab.search.tools import first_fit

RELAXING, WIDTH, HEAT = 0.25, 3.0, 0.8  # the defaults of `Portfolio`, which an engine on its own gets too
QUICK_ROUNDS = 10_000
EXTRA_PADS = 33  # with few pads, the relaxation spreads itself over many sites for each
PENALTY_PER_PRICE = 1.25  # the budget's price lies between the penalty and the reward


class Relaxed(NamedTuple):
    """What the Lagrangian relaxation says of the sites.

    Attributes:
        lp_values: How much of each site it opens, from 0 to 1.
        reduced_costs: If positive, what the bound rises by when the site must open; if negative, when it must not.
        price: What one more unit of budget would take off the bound.
        is_quick: Whether 10,000 of its rounds fit into the run's limit, so that it can be solved again and again.
    """

    lp_values: Float64s
    reduced_costs: Float64s
    price: float
    is_quick: bool


class Core(NamedTuple):
    """The best answer's sites and those that the relaxation opens most, ascending, and how often it was widened."""

    sites: Int32s
    widenings: int


class Services:
    """Each is made when it is first asked for. Threads may share them once `relaxed` and `core` are there."""

    prover: Prover

    def __init__(self, model: Model, heat: float = HEAT) -> None:
        self._whole = self._core_model = model
        self._heat, self._scale, self._is_rounded = heat, 1.0, False
        self._searches: dict[tuple[Model, int, int], Search] = {}
        self._elites: dict[int, Elite] = {}
        self._plain = Components()
        self.relaxed: Relaxed | None = None
        self.core: Core | None = None

    def relax(self, run: Run, share: float = RELAXING) -> Relaxed:
        """Spend at most this share of the limit on the relaxation."""
        self.prover, began = Prover(Relaxation(run.distances, run.distances.sites_of(run.best))), run.used
        rounds = relax(run, self.prover.relaxation, min(began + share, 1.0))
        return self._read(rounds > QUICK_ROUNDS * (run.used - began))

    def choose_core(self, run: Run, width: float = WIDTH) -> Core:
        """Take the best answer's sites, and `width` more for each pad from the relaxation as it is now."""
        distances, best = run.distances, run.distances.sites_of(run.best)
        lp_values = (self._read(self.relaxed.is_quick) if self.relaxed else self.relax(run)).lp_values
        sites = np.union1d(np.argsort(-lp_values, kind="stable")[: int(width * (len(best) + EXTRA_PADS))], best)
        self._searches = {key: search for key, search in self._searches.items() if key[0] is self._whole}
        self._core_model = self._whole  # which frees the last core's table before the next is made
        if len(sites) < len(distances.sites):
            self._core_model = build_model(distances.restricted(sites))
        search = self.search(run, self._plain)
        search.start(best)
        search.calibrate()
        self._scale, self._is_rounded = search.state.scale, False
        self.core = Core(sites.astype(np.int32), self.core.widenings + 1 if self.core else 0)
        return self.core

    def search(self, run: Run, components: Components, model: Model | None = None) -> Search:
        """Each thread keeps its search of a model from turn to turn, with what its components have learnt."""
        if (key := (model or self._whole, id(components), run.thread)) not in self._searches:
            self._searches[key] = Search(run, key[0], components)
            if model:
                self._searches[key].start(model.distances.sites_of(run.best))
                self._searches[key].calibrate()
        self._searches[key].join(run)
        return self._searches[key]

    def at_rounding(self, run: Run, components: Components, noise: float) -> Search:
        """A search of the core. A core's first rounding takes the largest LP values, and the others draw."""
        sites = (self.core or self.choose_core(run)).sites
        assert self.relaxed is not None
        search, keys = self.search(run, components, self._core_model), self.relaxed.lp_values[sites]
        if self._is_rounded or run.thread:
            keys = keys / np.random.default_rng(run.random.getrandbits(63)).exponential(size=len(keys)) ** noise
        self._is_rounded = self._is_rounded or not run.thread
        search.start(first_fit(search.state, np.argsort(-keys, kind="stable").tolist()))
        search.state.scale = self._heat * self._scale
        search.state.fine = PENALTY_PER_PRICE * self.relaxed.price or search.state.fine
        return search

    def recombine(self, run: Run, answers: Iterable[tuple[int, ...]]) -> None:
        """Give the run's best answer every region in which one of these, or of those before, is better."""
        elite = self._elites.setdefault(run.thread, Elite())
        for answer in dict.fromkeys(answers):
            if not run.out_of_time():
                elite.add(self.search(run, self._plain), run.distances.sites_of(answer))

    def _read(self, is_quick: bool) -> Relaxed:
        """A copy, since the first thread may change the relaxation while others read it."""
        relaxation = self.prover.relaxation
        self.relaxed = Relaxed(relaxation.lp_values, relaxation.reduced_costs.copy(), relaxation.price, is_quick)
        return self.relaxed
