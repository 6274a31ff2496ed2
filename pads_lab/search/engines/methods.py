"""The methods among which the default algorithm shares its time. Each takes one turn, and returns its answer."""

from collections.abc import Callable, Iterable

import numpy as np

from pads_lab.bounds.prove import Prover
from pads_lab.problem.arrays import Float32s, Float64s, Int32s
from pads_lab.search.driver.model import Model, build_model
from pads_lab.search.driver.relax import by_lp_value, continue_proof, dive_from
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.engines.recombine import Elite
from pads_lab.search.engines.regions import solve_region
from pads_lab.search.flipping import Annealer
from pads_lab.search.stepping import iterate, new_kicks, walk
from pads_lab.search.tools import first_fit

Answer = tuple[int, ...]  # site numbers, ascending
Method = Callable[[Run, float], Answer]

EFFORT = 100  # the most proposals per site in a turn, at first
EXTRA_PADS = 33  # with few pads, the relaxation spreads itself over many sites for each
TRIES = 20  # of a descent, which makes about twice as many proposals
NOISE = 0.7  # at 1, a rounding draws sites in proportion to their LP values; at 0 it takes the largest
PENALTY_PER_PRICE = 1.25  # the budget's price lies between the penalty and the reward
POLISHING_HEAT, SETTLING_HEAT, SETTLING_EFFORT = 0.15, 0.05, 20
LAST_START = 0.95  # of the limit; HiGHS can overrun, and a dive needs time to settle
DIVE_TURNS = 3  # a dive that is cut short is worth little, so it may take this many turns


class Methods:
    """What the turns of one run share. Every method but `flips` needs `prover`, and a call of `choose_core`."""

    prover: Prover

    def __init__(self, model: Model, components: Components, heat: float) -> None:
        self._whole = self._core = model
        self._components, self._heat, self._effort = components, heat, EFFORT // 2
        self._searches: dict[tuple[Model, int], Search] = {}
        self._annealers: dict[tuple[int, int], Annealer] = {}
        self._elite = Elite()

    def choose_core(self, run: Run, width: float) -> None:
        """Take the best answer's sites and `width` more per pad from the relaxation, and double the turns' effort."""
        distances, relaxation = run.distances, self.prover.relaxation
        sites = by_lp_value(relaxation)[: int(width * (len(run.best) + EXTRA_PADS))]
        sites = np.union1d(sites, distances.sites_of(run.best))
        self._searches = {key: search for key, search in self._searches.items() if key[0] is self._whole}
        self._core = self._whole  # which frees the last core's table before the next is made
        if len(sites) < len(distances.sites):
            self._core = build_model(distances.restricted(sites))
        self._lp_values, self._effort, self._roundings = relaxation.lp_values[sites], 2 * self._effort, 0
        self._scale = self._at(run, self._whole, distances.sites_of(run.best)).state.scale

    def merge(self, run: Run, answers: Iterable[Answer]) -> None:
        """Give the run's best answer every region in which one of these is better."""
        for answer in dict.fromkeys(answers):
            if not run.out_of_time():
                self._elite.add(self._search(run, self._whole), run.distances.sites_of(answer))
        self._roundings = 1

    def take_turn(self, run: Run, method: Method, until: float) -> list[Answer]:
        """Each thread's answer. A method that works on the relaxation has only the first, while the others walk."""
        others = self.walk if method in (self.dive, self.regions, self.prove) else method
        if hasattr(self, "prover"):  # read now, since the first thread may change it while the others start
            self._price = self.prover.relaxation.price
        return run.on_each_thread(lambda branch: (others if branch.thread else method)(branch, until))

    def walk(self, run: Run, until: float) -> Answer:
        """A walk on the core. It roams far, which helps with few pads."""
        search = self._at_rounding(run)
        search.advance(walk, until=until, most=self._effort * search.state.site_count)
        return _answer(search, search.best_pads)

    def iterate(self, run: Run, until: float) -> Answer:
        """An iterated local search on the core. Kicks with descent settle the details."""
        search = self._at_rounding(run)
        kicks, most = new_kicks(search.state, 1, 1, TRIES), self._effort * search.state.site_count
        search.advance(iterate, kicks, until=until, most=most, stride=2 * TRIES)
        return _answer(search, search.best_pads)

    def polish(self, run: Run, until: float) -> Answer:
        """A cool walk on all sites, from the best answer."""
        search = self._cool(run, run.distances.sites_of(run.best), POLISHING_HEAT)
        search.advance(walk, until=until, most=self._effort * search.state.site_count)
        return _answer(search, search.pads)

    def flips(self, width: int, run: Run, until: float) -> Answer:
        """Annealing by single flips, which suits instances where pads help in pairs or many moves are equal."""
        best = run.distances.sites_of(run.best)
        if (width, run.thread) not in self._annealers:
            self._annealers[width, run.thread] = Annealer(self._whole, best, width)
        pads = self._annealers[width, run.thread].anneal(run, best, until)
        return _answer(self._at(run, self._whole, pads), pads)

    def dive(self, run: Run, until: float) -> Answer:
        """A dive from the relaxation, and a short, cold walk from where it ends."""
        relaxation = self.prover.relaxation
        lp_values = dive_from(run, relaxation, min(run.used + DIVE_TURNS * (until - run.used), max(until, LAST_START)))
        pads = _rounded(self._search(run, self._whole), lp_values + 1e-3 * relaxation.lp_values)
        search = self._cool(run, pads, SETTLING_HEAT)
        search.advance(walk, most=SETTLING_EFFORT * len(pads))
        return _answer(search, search.best_pads)

    def regions(self, run: Run, until: float) -> Answer:
        """Exact solving of one region after another."""
        relaxation, homes = self.prover.relaxation, self._whole.fields["home"]
        while run.used < min(until, LAST_START) and not run.stopped_by and solve_region(run, relaxation, homes, until):
            pass
        return run.best

    def prove(self, run: Run, until: float) -> Answer:
        """More of the relaxation and then branching, which also finds answers."""
        continue_proof(run, self.prover, until)
        return run.best

    def _search(self, run: Run, model: Model) -> Search:
        """Each thread keeps its search of a model, with what its components have learnt."""
        if (model, run.thread) not in self._searches:
            self._searches[model, run.thread] = Search(run, model, self._components)
        search = self._searches[model, run.thread]
        search.join(run)
        return search

    def _at(self, run: Run, model: Model, pads: Int32s) -> Search:
        search = self._search(run, model)
        search.start(pads)
        search.calibrate()
        return search

    def _cool(self, run: Run, pads: Int32s, heat: float) -> Search:
        search = self._at(run, self._whole, pads)
        search.state.scale *= heat
        search.state.regret[:] = np.maximum(self.prover.relaxation.reduced_costs, 0)
        return search

    def _at_rounding(self, run: Run) -> Search:
        """A core's first rounding takes the largest LP values, and the others draw."""
        keys = self._lp_values
        if (self._core, run.thread) not in self._searches:
            self._at(run, self._core, self._core.distances.sites_of(run.best))
        if self._roundings or run.thread:
            keys = keys / np.random.default_rng(run.random.getrandbits(63)).exponential(size=len(keys)) ** NOISE
        search = self._search(run, self._core)
        search.start(_rounded(search, keys))
        search.state.scale = self._heat * self._scale
        search.state.fine = PENALTY_PER_PRICE * self._price or search.state.fine
        return search


def _rounded(search: Search, keys: Float32s | Float64s) -> Int32s:
    return np.array(first_fit(search.state, np.argsort(-keys, kind="stable").tolist()), dtype=np.int32)


def _answer(search: Search, pads: Int32s) -> Answer:
    return tuple(sorted(search.distances.numbers(pads)))
