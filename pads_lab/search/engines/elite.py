"""Rounds of search on a subset of the sites, and the best answers that they have ended on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.search.construct.crossover import cross
from pads_lab.search.construct.fill import first_fit
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.relax import worth_relaxing
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.engines.iterated import iterate, new_kicks
from pads_lab.search.engines.walk import walk

Answer = tuple[int, ...]  # site numbers, ascending
Start = Callable[[Search, "Elite", int], Iterable[int]]  # the first sites of a round, given its number

KEPT, MATES = 8, 3
TRIES = 20  # of a descent, which makes about twice as many proposals
NOISE = 0.7  # at 1, a rounding draws sites in proportion to their LP values; at 0 it takes the largest
FINE_PER_PRICE = 1.25  # the budget's price lies between the fine and the reward


@dataclass
class Elite:
    """The best few answers with their objectives, and how many rounds have ended on each."""

    objectives: dict[Answer, float] = field(default_factory=dict)
    endings: list[float] = field(default_factory=list)

    def add(self, answer: Answer, objective: float, counts: bool = True) -> None:
        self.objectives.setdefault(answer, objective)
        if counts:
            self.endings.append(objective)

    @property
    def ranked(self) -> list[Answer]:
        return sorted(self.objectives, key=self.objectives.__getitem__)[:KEPT]

    @property
    def agreement(self) -> int:
        """How many rounds reached the best objective, to within float32's rounding."""
        best = min(self.objectives.values())
        return sum(ending <= best + 1e-6 * abs(best) for ending in self.endings)


@dataclass
class Rounds:
    """Each thread runs all the rounds of a step with its own seed. A round has at most `effort` proposals per site."""

    run: Run
    components: Components
    elite: Elite
    heat: float
    price: float
    effort: int

    def explore(self, core: Int32s, opening: Float64s, count: int, until: float) -> None:
        """Start each round from a rounding of the core's LP values."""

        def rounding(search: Search, _: Elite, number: int) -> Iterable[int]:
            draws = np.random.default_rng(search.run.random.getrandbits(63)).exponential(size=len(opening))
            keys = opening / draws**NOISE if number or search.run.thread else opening
            return first_fit(search.state, np.argsort(-keys, kind="stable").tolist())

        self._play(core, count, until, rounding, walks=True)

    def recombine(self, count: int, until: float) -> None:
        """Start each round from a crossover of the best answer and one of the next, using only the elite's sites."""

        def child(search: Search, elite: Elite, _: int) -> Iterable[int]:
            best, *others = elite.ranked
            parents = search.run.random.sample([best, search.run.random.choice(others[:MATES])], 2)
            return cross(search, *map(search.distances.sites_of, parents))

        self.elite.objectives = {answer: self.elite.objectives[answer] for answer in self.elite.ranked}
        if len(self.elite.objectives) > 1:
            sites = self.run.distances.sites_of(set().union(*self.elite.objectives))
            self._play(sites, count, until, child, walks=False)

    def _improve(self, search: Search, until: float, walking: bool) -> None:
        """Walks roam further, which pays with few pads. Kicks with descent settle the details better."""
        most = self.effort * search.state.site_count
        if walking:
            search.advance(walk, until=until, most=most)
        else:
            kicks = new_kicks(search.state, 1, 1, TRIES)
            search.advance(iterate, kicks, until=until, most=most, stride=2 * TRIES)

    def _play(self, sites: Int32s, count: int, until: float, start: Start, walks: bool) -> None:
        if not count or self.run.stopped_by:
            return
        if self.run.distances.table is None and not worth_relaxing(self.run, 1 - self.run.used):
            return  # without a table, a model takes about that long to build, and cannot be interrupted
        model = build_model(self.run.distances.restricted(sites))

        def play(run: Run) -> list[tuple[Answer, float]]:
            search, known, endings = Search(run, model, self.components), Elite(dict(self.elite.objectives)), []
            state = search.state
            search.start(model.distances.sites_of(run.best))
            search.calibrate()
            state.scale *= self.heat
            fine = FINE_PER_PRICE * self.price or state.fine
            for number in range(count):
                if run.stopped_by or run.used >= until:
                    break
                search.start(start(search, known, number))
                state.fine = fine
                end = run.used + (until - run.used) / (count - number)
                self._improve(search, end, walking=walks and number % 2 == 0)
                endings.append((tuple(sorted(model.distances.numbers(search.best_pads))), state.best_objective))
                known.add(*endings[-1])
            return endings

        for endings in self.run.on_each_thread(play):
            for ending in endings:
                self.elite.add(*ending)
