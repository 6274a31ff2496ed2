"""The engine of the default algorithm: a scheduler over methods."""

import copy
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pads_lab.bounds.shortlist import lists_fall_short
from pads_lab.errors import InputError
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.driver.blame import blaming, is_outside, name_of
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.relax import worth_relaxing
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.base import Host, SearchEngine
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.methods.dive import Dive
from pads_lab.search.engines.methods.flips import AnnealByFlips
from pads_lab.search.engines.methods.iterate import CoreIterate
from pads_lab.search.engines.methods.polish import Polish
from pads_lab.search.engines.methods.proof import Proof
from pads_lab.search.engines.methods.regions import Regions
from pads_lab.search.engines.methods.walk import CoreWalk
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.engines.services import HEAT, RELAXING, WIDTH, Services
from pads_lab.search.engines.shortlist import needs_shortlist, search_shortlists
from pads_lab.search.stepping import walk

# These shape the schedule and not the search, and so are no settings. The first four are shares of the limit.
LATE = 0.22  # a construction that ends after this means that restarts would be too dear
LONGEST = 0.3  # of a turn that grows
MERGING = 0.01  # kept back, so that the last long turn's answer is recombined too
LEAST_TURN = 1e-3  # under a limit of iterations
FIRST_EFFORT = 100  # the first walk's most proposals for each site
CORES_LEFT = 20  # a core cannot be interrupted, so a new one is made only if the time left would make this many
LEAD = 5  # the method that improved last may search in vain for this many times as long as the others
PROGRESS = 0.9  # a turn narrows the gap to the bound if it leaves at most this share


def original_methods() -> dict[str, Any]:
    """Those of a config that names none."""
    on_core = {"walk": CoreWalk(), "iterate": CoreIterate(), "polish": Polish()}
    return on_core | {"proof": Proof(), "dive": Dive(), "regions": Regions(), "flips": AnnealByFlips()}


@dataclass(eq=False)
class Portfolio(SearchEngine):
    """Finds a first answer and the Lagrangian relaxation, and then gives turns to the methods that improve them.

    After each turn, the best answer takes over every region in which that turn's answer is better. The next turn goes
    to the method that has spent least since it last improved the answer. The last one to do so may spend five times as
    much, and a turn that narrows the gap to the bound counts for a fifth.

    With `relaxing` at 0, or a limit too short for the relaxation, one walk takes the time of the packaged methods.

    Args:
        relaxing: The most of the limit that the relaxation gets before the turns begin.
        width: The first core's size, in sites per pad.
        rounds: A turn takes at most the limit over this number. After so many, the core widens.
        blends: Has no effect.
        heat: The factor on the scale of temperatures on the core.
        first_walk: The most of the limit that the walk after the construction gets.
        first_turn: The share of the limit in which a method such as `flips` must improve the answer to get more.
        methods: Engines by name, in the order of their first turns. One that has only `search` uses this one's
            components. By default they are `walk`, `iterate`, `polish`, `proof`, `dive`, `regions` and `flips`.

    References:
        Cornuéjols, Fisher and Nemhauser (1977). Location of bank accounts to optimize float. Management Science 23.
    """

    relaxing: float = RELAXING
    width: float = WIDTH
    rounds: int = 24
    blends: int | None = None
    heat: float = HEAT
    first_walk: float = field(default=0.06, kw_only=True)
    first_turn: float = field(default=0.05, kw_only=True)
    methods: Mapping[str, Any] = field(default_factory=original_methods, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("relaxing", self.relaxing, 0, 0.8)
        require_number("width", self.width, 1, 10**6)
        require_integer("rounds", self.rounds, 1, 10**4)
        require_positive("heat", self.heat)
        require_positive("first_walk", self.first_walk, 1)
        require_positive("first_turn", self.first_turn, 1)
        if self.blends is not None:
            require_integer("blends", self.blends, 0, 10**4)
            warnings.warn("algo.blends has no effect: every answer is recombined with the best", stacklevel=1)
        if not self.methods:
            raise InputError("it needs at least one method", key="methods")
        for name, method in self.methods.items():
            _require_engine(name, method)

    def outside_components(self) -> list[object]:
        hosts = [method for method in self.methods.values() if isinstance(method, Host)]
        inner = [component for host in hosts for component in host.outside_components()]
        return [*super().outside_components(), *filter(is_outside, self.methods.values()), *inner]

    def search(self, run: SearchRun) -> None:
        """What each thread does where the relaxation is of no use."""
        run.walk(run.start())

    def solve(self, run: Run, model: Model) -> None:
        if needs_shortlist(run.distances) and worth_relaxing(run, 1.0):
            search_shortlists(run, model, self.components, self.solve)
            return
        schedule, names = Schedule(self, run, model), self._without_relaxation()
        walking = 1 - len(names) / len(self.methods)
        if worth_relaxing(run, self.relaxing) and not lists_fall_short(run.distances):
            schedule.open(self.first_walk, walking, FIRST_EFFORT * len(run.distances.sites))
            schedule.race(list(self.methods), self.relaxing)
        elif names:
            schedule.open(walking, walking)
            schedule.race(names, 0.0)
        else:
            with run.crediting("start"):
                super().solve(run, model)

    def _without_relaxation(self) -> list[str]:
        """The methods for a run that has none. One long walk beats the packaged ones there, if it is among them."""
        walks = any(isinstance(method, CoreWalk) for method in self.methods.values())
        return [
            name
            for name, method in self.methods.items()
            if not _trait(method, "relaxed") and not (walks and isinstance(method, Method) and not is_outside(method))
        ]


class Schedule:
    """The turns of one run. Each thread has its own copy of each method, which lasts from turn to turn."""

    def __init__(self, engine: Portfolio, run: Run, model: Model) -> None:
        self._engine, self._run, self._model = engine, run, model
        self._services = run.services = Services(model, engine.heat)
        self._copies = [{name: copy.copy(one) for name, one in engine.methods.items()} for _ in range(run.threads)]
        self._methods, self._companion = self._copies[0], ""

    def open(self, share: float, late: float, most: int | None = None) -> None:
        """The construction and a first walk for this share of the limit, or until `late` if constructing was slow."""

        def opening(run: Run) -> None:
            search = self._engine.begin(run, self._model)
            if not run.counts_iterations and run.used > LATE:
                search.advance(walk, until=late)
            search.advance(walk, until=min(run.used + share, 1.0), most=most)

        with self._run.crediting("start"):
            self._run.on_each_thread(opening)

    def race(self, names: list[str], relaxing: float) -> None:
        """The trials, the relaxation for at most this share of the limit, and then turns until the run ends."""
        run, tried = self._run, [name for name in names if _trait(self._methods[name], "trial")]
        trial = self._engine.first_turn
        growing = [name for name in tried if self._suits(name) and self._turn(name, trial)][::-1]
        if relaxing and not run.stopped_by:
            with run.crediting("relaxation"):
                self._services.relax(run, relaxing / (3 if growing else 1))
        others = [name for name in names if name not in tried and not run.stopped_by and self._suits(name)]
        shares = dict.fromkeys(growing, trial) | dict.fromkeys(others, 1 / self._engine.rounds)
        hosted = (name for name in others + growing if not hasattr(self._methods[name], "run"))
        self._companion = next((name for name in hosted if not _trait(self._methods[name], "alone")), "")
        self._take_turns(shares or dict.fromkeys(names, trial), bool(relaxing))

    def _take_turns(self, shares: dict[str, float], has_core: bool) -> None:
        run, rounds, idle = self._run, self._engine.rounds, dict.fromkeys(shares, 0.0)
        leader, turns, core_share = next(iter(shares)), 0, 0.0
        while idle and not run.stopped_by:
            if has_core and turns % rounds == 0 and (began := run.used) + CORES_LEFT * core_share <= 1:
                with run.crediting("relaxation", turns=0):
                    self._services.choose_core(run, self._engine.width * (1 + turns / rounds / 2))
                core_share = run.used - began
            name = min(idle, key=lambda name: idle[name] / (LEAD if name == leader else 1))
            if _trait(self._methods[name], "trial"):
                shares[name] = min(2 * shares[name], LONGEST)
            began, gap = run.used, run.best_objective - (run.objective_bound or 0)
            improved = self._turn(name, shares[name])
            spent = max(run.used - began, shares[name] / 4)  # a turn that ends at once must not come again and again
            # With few pads the bound rises in every turn. If that counted in full, no other method would get one.
            has_narrowed = run.best_objective - (run.objective_bound or 0) < PROGRESS * gap
            idle[name] = 0.0 if improved else idle[name] + spent / (LEAD if has_narrowed else 1)
            leader, turns = name if improved else leader, turns + 1
            if run.used - began < spent and not run.stopped_by and not self._suits(name):
                del idle[name]

    def _suits(self, name: str) -> bool:
        method = self._methods[name]
        if not isinstance(method, Method):
            return True
        # In a turn, so that a state that it starts has the best answer.
        with blaming(method), self._run.turn(1.0), self._tools(self._run)._lent() as tools:
            return bool(method.suits(tools))

    def _turn(self, name: str, share: float) -> bool:
        """Let a method run for this share of the limit, or for all if little more is left. Says if it improved."""
        run, method = self._run, self._methods[name]
        if run.stopped_by:
            return False
        best, objective, iteration = run.best, run.best_objective, run.iteration
        until = run.used + share * _trait(method, "turn")
        if until + share / 2 > 1:
            until = 1 - MERGING if run.used < 1 - 2 * MERGING else 1.0
        with run.crediting(name):
            with run.turn(until) as answers:
                if isinstance(method, Host):
                    method.take_turn(run, self._model)
                elif hasattr(method, "run"):
                    answers[0] = _run_apart(method, run)
                else:
                    run.on_each_thread(partial(self._search, name, self._services.core is not None))
            self._services.recombine(run, [best, *(answers[thread] for thread in sorted(answers))])
            if run.iteration == iteration:  # even a method that does nothing must bring the end nearer
                run.spend(1 + int(LEAST_TURN * run.length))
        return run.best_objective < objective - 1e-7 * abs(objective)

    def _search(self, name: str, shares_services: bool, run: Run) -> None:
        if run.thread and not shares_services:  # the first thread may yet ask for the core, and so change them
            run.services = None
        if name := self._companion if run.thread and _trait(self._methods[name], "alone") else name:
            self._tools(run)._host(self._copies[run.thread][name])

    def _tools(self, run: Run) -> SearchRun:
        return SearchRun(run, self._model, self._engine.construct, self._engine.components)


def _trait(method: object, name: str) -> Any:
    """Only a `Method` has a say, since another engine may mean something else by such a name."""
    return getattr(method if isinstance(method, Method) else Method, name)


def _require_engine(name: str, method: object) -> None:
    place = f"methods.{name}"
    if name in ("start", "relaxation"):
        raise InputError(f"{place}: the steps before the turns are recorded under that name, so rename it", key=place)
    if name_of(method).startswith("pads_lab.lab.programs."):
        raise InputError(f"{place} is a program, which would start afresh in each turn: race it instead", key=place)
    if not any(callable(getattr(method, call, None)) for call in ("search", "run")):
        raise InputError(f"{place} is not an engine: {name_of(method)} has no method search(self, run)", key=place)


def _run_apart(engine: Any, run: Run) -> tuple[int, ...]:
    """An engine with a `run` of its own cannot be given a start. Its answer is scored again, and its bound ignored."""
    if run.tally.is_clock:
        raise InputError(f"work= cannot limit the method {name_of(engine)}, which has a run of its own", key="work")
    with blaming(engine):
        limits = run.limits_until(1.0, on_best=None, log=False)
        sites = run.distances.sites_of(engine.run(run.distances, limits, run.random.getrandbits(63), 1).solution.sites)
    run.spend(limits.iterations or 0)
    run.offer_exactly(numbers := run.distances.numbers(sites))
    return tuple(numbers)
