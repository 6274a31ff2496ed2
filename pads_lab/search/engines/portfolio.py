"""The engine of the default algorithm."""

import warnings
from dataclasses import dataclass
from functools import partial

from pads_lab.bounds.prove import Prover
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.bounds.shortlist import lists_fall_short
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.relax import relax, worth_relaxing
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.methods import EFFORT, Method, Methods
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.engines.shortlist import needs_shortlist, search_shortlists
from pads_lab.search.flipping import NARROW, WIDEST, full_width
from pads_lab.search.stepping import walk

FIRST_WALK, TRIAL = 0.06, 0.03  # shares of the limit, for the first walk and each trial of flips
FEW_TELEPORT = 0.5  # of the baseline
QUICK_ROUNDS = 10_000  # dives and regions help only where so many rounds of the relaxation fit into the limit
LATE = 0.22  # a construction that ends after this share means that restarts would be too dear
LEAD = 5  # the method that improved last may search in vain for this many times as long as the others
LONGEST = 0.3  # of a turn of flips, each of which is twice as long as the one before
MERGING = 0.01  # kept back, so that the last long turn's answer is recombined too
CORES_LEFT = 20  # a core cannot be interrupted, so a new one is made only if the time left would make this many
MANY_PADS = 60
PROGRESS = 0.9  # a proof counts as an improvement if it leaves at most this share of the gap


@dataclass(eq=False)
class Portfolio(SearchEngine):
    """Finds a first answer and the Lagrangian relaxation, and then gives turns to the methods that improve them.

    The methods are walks and iterated local searches on a core of the sites, each from a random rounding of the
    relaxation; a cool walk on all sites; a proof; where the relaxation is quick, dives and exact solving of regions;
    and annealing by flips, if a short trial beats the first walk.

    After each turn, the best answer takes over every region in which that turn's answer is better. The next turn goes
    to the method that has spent least since it last improved the answer or the bound. The last one to do so may spend
    five times as much.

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

    def search(self, run: SearchRun) -> None:
        """What each thread does where the relaxation is of no use."""
        run.walk(run.start())

    def solve(self, run: Run, model: Model) -> None:
        if needs_shortlist(run.distances) and worth_relaxing(run, 1.0):
            search_shortlists(run, model, self.components, self.solve)
            return
        if not worth_relaxing(run, self.relaxing) or lists_fall_short(run.distances):
            super().solve(run, model)
            return
        run.on_each_thread(partial(self._open, model))
        methods = Methods(model, self.components, self.heat)
        trials: list[Method] = [partial(methods.flips, width) for width in _widths(run, model)]
        flips = [method for method in trials if _turn(run, methods, method, TRIAL)][-1:]
        if run.stopped_by:
            return
        methods.prover, began = Prover(Relaxation(run.distances, run.distances.sites_of(run.best))), run.used
        rounds = relax(run, methods.prover.relaxation, min(began + self.relaxing / (1 + 2 * len(flips)), 1.0))
        others: list[Method] = [methods.walk, methods.iterate, methods.polish, methods.prove]
        if rounds > QUICK_ROUNDS * (run.used - began):
            others += [methods.dive] + [methods.regions] * (len(run.best) >= MANY_PADS)
        self._race(run, methods, flips, others)

    def _open(self, model: Model, run: Run) -> None:
        search = self.begin(run, model)
        if not run.counts_iterations and run.used > LATE:
            search.advance(walk)
        search.advance(walk, until=min(run.used + FIRST_WALK, 1.0), most=EFFORT * search.state.site_count)

    def _race(self, run: Run, methods: Methods, flips: list[Method], others: list[Method]) -> None:
        shares = dict.fromkeys(flips, 2 * TRIAL) | dict.fromkeys(others, 1 / self.rounds)
        idle, leader, turns = dict.fromkeys(shares, 0.0), next(iter(shares)), 0
        core_share = 0.0
        while not run.stopped_by:
            if turns % self.rounds == 0 and (began := run.used) + CORES_LEFT * core_share <= 1:
                methods.choose_core(run, self.width * (1 + turns / self.rounds / 2))
                core_share = run.used - began
            method = min(idle, key=lambda method: idle[method] / (LEAD if method == leader else 1))
            if method in flips:
                shares[method] = min(2 * shares[method], LONGEST)
            began, gap = run.used, run.best_objective - (run.objective_bound or 0)
            improved = _turn(run, methods, method, shares[method])
            improved |= run.best_objective - (run.objective_bound or 0) < PROGRESS * gap
            # A turn that ends at once must not be given again and again.
            idle[method] = 0.0 if improved else idle[method] + max(run.used - began, shares[method] / 4)
            leader, turns = method if improved else leader, turns + 1


def _widths(run: Run, model: Model) -> list[int]:
    """The lengths of lists on which flips may help: short ones if most of the driving is left, and full ones."""
    full, short = full_width(model, len(run.best)), run.best_objective > FEW_TELEPORT * run.distances.baseline
    return [NARROW] * short + [full] * (full <= WIDEST and not (short and run.distances.short_reach))


def _turn(run: Run, methods: Methods, method: Method, share: float) -> bool:
    """Let a method run on every thread for this share of the limit, or for all if little more is left.

    Returns whether the best answer is better than before.
    """
    if run.stopped_by:
        return False
    best, objective, until = run.best, run.best_objective, run.used + share
    if until + share / 2 > 1:
        until = 1 - MERGING if run.used < 1 - 2 * MERGING else 1.0
    answers = methods.take_turn(run, method, until)
    methods.merge(run, [best, *answers])
    return run.best_objective < objective - 1e-7 * abs(objective)
