"""The engine of the default algorithm."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pads_lab.bounds.prove import prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.relax import by_opening, finish_proof, relax, worth_relaxing
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Search
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.elite import Elite, Rounds
from pads_lab.search.engines.shortlist import lists_fall_short, needs_shortlist, search_shortlists
from pads_lab.search.engines.walk import walk

OPENING, POLISHING = 0.08, 0.05  # shares of the limit
LATE = 0.22  # a construction that ends after this share means that restarts would be too dear
POLISHING_HEAT = 0.1
EXTRA_SITES = 100  # with few pads, the relaxation spreads itself over many sites for each
EFFORT = 100  # the most proposals per site in a round, at first
AGREEMENT = 3  # rounds that must end on the best answer before a proof is tried


@dataclass(eq=False)
class Portfolio(SearchEngine):
    """A short walk, the Lagrangian relaxation for at most `relaxing` of the limit, and then three steps.

    1. `rounds` searches on a core of `width` sites per pad, each from a random rounding of the relaxation. They are
       walks and iterated local searches in turn.
    2. `blends` iterated local searches on the sites of the best answers, each from a crossover of two of them.
    3. A cool walk on all sites, from the best answer.

    Steps 1 and 2 multiply the scale of temperatures by `heat`. Threads share their answers between the steps. If time
    is left, a proof gets a turn once the rounds agree, and the steps repeat with longer rounds on a wider core. With
    `relaxing` at 0, or a limit too short for the relaxation, the whole run is one walk.

    Args:
        relaxing: The most of the limit that the relaxation gets.
        width: The core's size, in sites per pad.
        rounds: The number of searches in step 1.
        blends: The number of crossovers in step 2.
        heat: The factor on the scale of temperatures in those steps.

    References:
        Cornuéjols, Fisher and Nemhauser (1977). Location of bank accounts to optimize float. Management Science 23.
    """

    relaxing: float = 0.25
    width: float = 3.0
    rounds: int = 8
    blends: int = 4
    heat: float = 0.8

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("relaxing", self.relaxing, 0, 0.8)
        require_number("width", self.width, 1, 10**6)
        require_integer("rounds", self.rounds, 1, 10**4)
        require_integer("blends", self.blends, 0, 10**4)
        require_positive("heat", self.heat)

    def improve(self, search: Search) -> None:
        search.advance(walk)

    def solve(self, run: Run, model: Model) -> None:
        if needs_shortlist(run.distances) and worth_relaxing(run, 1.0):
            search_shortlists(run, model, self.components, self.solve)
            return
        if not worth_relaxing(run, self.relaxing) or lists_fall_short(run.distances):
            super().solve(run, model)
            return
        relaxation = run.on_each_thread(partial(self._survey, model))[0]
        elite, lap, may_prove = Elite(), 0, True
        while relaxation is not None and not run.stopped_by:
            self._lap(run, model, relaxation, elite, lap)
            if may_prove and elite.agreement >= AGREEMENT and worth_relaxing(run, (1 - run.used) / 2):
                finish_proof(run, prove, until=(1 + run.used) / 2)
                may_prove = False
            lap += 1

    def _survey(self, model: Model, run: Run) -> Relaxation | None:
        """The first thread finds an answer and relaxes from it. The others walk for about as long."""
        search = self.begin(run, model)
        if run.timed and run.used > LATE:
            self.improve(search)
            return None
        until = run.used + OPENING + (self.relaxing / 2 if run.thread else 0)
        search.advance(walk, until=min(until, 1.0), most=EFFORT * search.state.site_count)
        if run.thread or run.stopped_by:
            return None
        relaxation = Relaxation(run.distances, run.distances.sites_of(run.best))
        relax(run, relaxation, min(run.used + self.relaxing, 1.0))
        return relaxation

    def _lap(self, run: Run, model: Model, relaxation: Relaxation, elite: Elite, lap: int) -> None:
        distances, began, effort = run.distances, run.used, EFFORT * 2**lap
        span = (1 - POLISHING) * (1 - began)
        if lap and not worth_relaxing(run, span / 4):  # too little is left to pay for another core
            run.on_each_thread(partial(self._polish, model, relaxation, None))
            return
        elite.add(run.best, run.best_objective, counts=False)
        size = int((self.width * len(run.best) + EXTRA_SITES) * (1 + lap / 2))
        core = np.union1d(by_opening(relaxation)[:size], distances.sites_of(run.best))
        rounds = Rounds(run, self.components, elite, self.heat, relaxation.price, effort)
        rounds.explore(
            core, relaxation.opening[core], self.rounds, began + span * self.rounds / (self.rounds + self.blends)
        )
        rounds.recombine(self.blends, began + span)
        if not run.stopped_by:
            run.on_each_thread(partial(self._polish, model, relaxation, effort * len(distances.sites)))

    def _polish(self, model: Model, relaxation: Relaxation, most: int | None, run: Run) -> None:
        search = Search(run, model, self.components)
        search.start(run.distances.sites_of(run.best))
        search.calibrate()
        search.state.scale *= POLISHING_HEAT
        search.state.regret[:] = np.maximum(relaxation.reduced_costs, 0)
        search.advance(walk, most=most)
