"""The engine of the default algorithm."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pads_lab.bounds.prove import Prover
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.bounds.shortlist import lists_fall_short
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.relax import relax, worth_relaxing
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Search
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.methods import EFFORT, Answer, Methods
from pads_lab.search.engines.shortlist import needs_shortlist, search_shortlists
from pads_lab.search.engines.walk import walk
from pads_lab.search.flips.annealing import suits_flips

OPENING, TRIAL = 0.06, 0.04  # shares of the limit, for the first walk and the first flips
LATE = 0.22  # a construction that ends after this share means that restarts would be too dear
LEAD = 5  # the last method to pay may go without paying for this many times as long as the others
LONGEST = 0.3  # of a turn of flips, each of which is twice as long as the one before
MERGING = 0.01  # kept back, so that the last long turn's answer is recombined too
MANY_PADS = 60
PROGRESS = 0.9  # a proof pays if it leaves at most this share of the gap

Method = Callable[[Run, float], Answer]


@dataclass(eq=False)
class Portfolio(SearchEngine):
    """Finds a first answer and the Lagrangian relaxation, and then gives turns to the methods that are paying.

    The methods are walks and iterated local searches on a core of the sites, each from a random rounding of the
    relaxation; dives; a cool walk on all sites; a proof; with many pads, exact solving of regions; and annealing by
    flips, if a short trial of it beats the first walk. After each turn, the best answer takes over every region in
    which that turn's answer is better. The next turn goes to the method that has spent least since it last paid, where
    the last one to pay may spend five times as much.

    With `relaxing` at 0, or a limit too short for the relaxation, the whole run is one walk.

    Args:
        relaxing: The most of the limit that the relaxation gets before the turns begin.
        width: The first core's size, in sites per pad.
        rounds: A turn takes at most the limit over this number. After so many, the core widens and turns grow.
        blends: Has no effect.
        heat: The factor on the scale of temperatures on the core.

    References:
        Cornuéjols, Fisher and Nemhauser (1977). Location of bank accounts to optimize float. Management Science 23.
    """

    relaxing: float = 0.25
    width: float = 3.0
    rounds: int = 24
    blends: int | None = None
    heat: float = 0.8

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("relaxing", self.relaxing, 0, 0.8)
        require_number("width", self.width, 1, 10**6)
        require_integer("rounds", self.rounds, 1, 10**4)
        require_positive("heat", self.heat)
        if self.blends is not None:
            require_integer("blends", self.blends, 0, 10**4)
            warnings.warn("algo.blends has no effect: every answer is recombined with the best", stacklevel=1)

    def improve(self, search: Search) -> None:
        search.advance(walk)

    def solve(self, run: Run, model: Model) -> None:
        if needs_shortlist(run.distances) and worth_relaxing(run, 1.0):
            search_shortlists(run, model, self.components, self.solve)
            return
        if not worth_relaxing(run, self.relaxing) or lists_fall_short(run.distances):
            super().solve(run, model)
            return
        run.on_each_thread(partial(self._open, model))
        methods = Methods(model, self.components, self.heat)
        flips_pay = suits_flips(model, len(run.best)) and _turn(run, methods, methods.flips, TRIAL)
        if run.stopped_by:
            return
        methods.prover = Prover(Relaxation(run.distances, run.distances.sites_of(run.best)))
        relax(run, methods.prover.relaxation, min(run.used + self.relaxing / (1 + 2 * flips_pay), 1.0))
        chosen = [methods.walk, methods.iterate, methods.dive, methods.polish, methods.prove]
        chosen += [methods.regions] * (len(run.best) >= MANY_PADS) + [methods.flips] * flips_pay
        self._race(run, methods, chosen, methods.flips if flips_pay else methods.walk)

    def _open(self, model: Model, run: Run) -> None:
        search = self.begin(run, model)
        if run.timed and run.used > LATE:
            self.improve(search)
        search.advance(walk, until=min(run.used + OPENING, 1.0), most=EFFORT * search.state.site_count)

    def _race(self, run: Run, methods: Methods, chosen: list[Method], leader: Method) -> None:
        idle, shares = dict.fromkeys(chosen, 0.0), dict.fromkeys(chosen, 1 / self.rounds)
        shares[methods.flips], turns = TRIAL, 0
        while not run.stopped_by:
            if turns % self.rounds == 0 and (not turns or worth_relaxing(run, (1 - run.used) / 4)):
                methods.choose_core(run, self.width * (1 + turns / self.rounds / 2))
            method = min(chosen, key=lambda method: idle[method] / (LEAD if method == leader else 1))
            if method == methods.flips:
                shares[method] = min(2 * shares[method], LONGEST)
            began, gap = run.used, run.best_objective - (run.objective_bound or 0)
            paid = _turn(run, methods, method, shares[method])
            paid |= run.best_objective - (run.objective_bound or 0) < PROGRESS * gap
            # A turn that ends at once must not be given again and again.
            idle[method] = 0.0 if paid else idle[method] + max(run.used - began, shares[method] / 4)
            leader, turns = method if paid else leader, turns + 1


def _turn(run: Run, methods: Methods, method: Method, share: float) -> bool:
    """Let a method run on every thread for this share of the limit, or for all if little more is left.

    Returns whether the best answer is better than before.
    """
    if run.stopped_by:
        return False
    best, objective, until = run.best, run.best_objective, run.used + share
    if until + share / 2 > 1:
        until = 1 - MERGING if run.used < 1 - 2 * MERGING else 1.0
    answers = run.on_each_thread(lambda branch: method(branch, until))
    methods.merge(run, [best, *answers])
    return run.best_objective < objective - 1e-7 * abs(objective)
