"""A state with its components plugged in, driven from Python in slices of a few milliseconds."""

import math
import weakref
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from pads_lab.bounds.relaxation import Relaxation
from pads_lab.errors import InfeasibleError, PluginError
from pads_lab.native.work import STEPS, count_work
from pads_lab.oracles.graph.locality import scatter
from pads_lab.problem.arguments import require_number, require_positive
from pads_lab.problem.arrays import Int32s
from pads_lab.problem.solution import FULL_SCORE
from pads_lab.search.driver.binding import Plugged
from pads_lab.search.driver.blame import Stuck, blaming, name_of, require_method
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.watchdog import watched
from pads_lab.search.outcome import OperatorStats
from pads_lab.search.penalty.adaptive import Adaptive
from pads_lab.search.protocols import Construction, Criterion, Operator, Penalty, Selector, SiteSource
from pads_lab.search.reaching import reach_for
from pads_lab.search.state import ACCEPT, NEVER, NONE, OPERATORS, PENALTY, REACHED, REASSIGN, SELECT, SITES, State
from pads_lab.search.stepping import move_to, repair, resume

SLICE = 0.004  # seconds between returns to Python, for Ctrl-C and the trace

Result = TypeVar("Result")

# The role and the method behind each hook that has one component.
_ROLES = {
    ACCEPT: ("accept", "limit"),
    SELECT: ("select", "choose"),
    SITES: ("sites", "draw"),
    PENALTY: ("penalty", "steer"),
}


@dataclass(frozen=True)
class Components:
    """What a compiled loop calls. `reward` is the share of the penalty that unspent budget earns."""

    operators: Mapping[str, Operator] = field(default_factory=dict)
    accept: Criterion | None = None
    select: Selector | None = None
    sites: SiteSource | None = None
    reward: float = 0.6
    penalty: Penalty = field(default_factory=Adaptive)

    def __post_init__(self) -> None:
        require_number("reward", self.reward, 0, 1)
        for name, operator in self.operators.items():
            require_method(f"operators.{name}", operator, "move")
            require_positive(f"operators.{name}.weight", getattr(operator, "weight", 1.0))
        for role, method in _ROLES.values():
            if getattr(self, role) is not None:
                require_method(role, getattr(self, role), method)


class Search:
    """One thread's state over a model, with its own copies of the components."""

    def __init__(self, run: Run, model: Model, components: Components | None = None) -> None:
        self.model, self.distances, self.components = model, model.distances, components or Components()
        self.state = state = model.new_state(run.random.getrandbits(63))
        operators = self.components.operators.values()
        state.hooks = np.zeros((OPERATORS + len(operators), 2), dtype=np.int64)
        state.operator_weights = np.array([getattr(operator, "weight", 1.0) for operator in operators], dtype=float)
        state.calls, state.accepted = np.zeros((2, len(operators)), dtype=np.int64)
        state.gains, state.seconds, state.objective_gains, state.best_gains = np.zeros((4, len(operators)))
        state.reward, state.strict, state.hooked = self.components.reward, run.limits.strict, {}
        reach = Plugged(reach_for(model.distances, run.threads), state)
        reach.connect(REACHED, "reached")
        reach.connect(REASSIGN, "reassign")
        self._plugged = {REACHED: reach}
        self._construction_share, self._reported, self._first_objective = 0.0, math.inf, math.inf
        self.join(run)
        self.relaxation: Relaxation | None = None  # set by the first component that asks for it
        state.search = weakref.proxy(self)  # a cycle would keep the oracle's table alive

    def join(self, run: Run) -> None:
        """Go on in this run, or in this branch of it."""
        self.run, self.state.tally = run, run.tally.counts
        if run.log:
            run.log.attach(self.state, self.components.operators)

    @property
    def pads(self) -> Int32s:
        return self.state.pads[: self.state.pad_count].copy()

    @property
    def best_pads(self) -> Int32s:
        return self.state.best_pads[: self.state.best_count].copy()

    def construct(self, construction: Construction) -> None:
        """Start afresh from a construction's answer, which also sets the scale and the first penalty.

        The first start of a method's turn is from the run's best answer instead.
        """
        began, resumes, self.run.resumes = self.run.used, self.run.resumes, False
        if resumes:
            self.start(self.distances.sites_of(self.run.best))
            self.calibrate()
            return
        self.start(())
        with blaming(construction), watched(lambda: construction):
            built = list(construction.build(self.state))
        try:
            self.require_feasible(built)
        except InfeasibleError as error:
            raise PluginError(f"{name_of(construction)} returned an infeasible answer: {error}") from None
        self.start(built)
        self.calibrate()
        if log := self.run.log:
            log.follow("construct", construction)
            log.step(self.state, self.run.iteration)
        self._construction_share = self.run.used - began

    def end_of_start(self, planned: float) -> float:
        """Put off the planned end of a start, so that under a short limit constructions leave time to search."""
        end = max(planned, self.run.used + 3 * self._construction_share)
        return end if end + 4 * self._construction_share < 1 else 1.0

    def require_feasible(self, sites: list[Any], within_budget: bool = True) -> None:
        """Raise `InfeasibleError` unless these are distinct sites, as the state numbers them."""
        for site in sites:
            if not isinstance(site, int | np.integer) or not 0 <= site < self.state.site_count:
                raise InfeasibleError(f"{site!r} is not a site from 0 to {self.state.site_count - 1}")
        if len(set(sites)) < len(sites):
            raise InfeasibleError("a site is chosen twice")
        if (cost := self.state.costs[sites].sum()) > self.state.budget and within_budget:
            raise InfeasibleError(f"the pads cost {cost}, which is over the budget of {self.state.budget}")

    def start(self, sites: Iterable[int]) -> None:
        """Move to these sites, and forget this search's best answer. The run remembers it."""
        state = self.state
        if not len(wanted := np.array(sites if isinstance(sites, np.ndarray) else list(sites), dtype=np.int32)):
            self.model.clear(state)
        state.best_objective, state.best_count, state.iteration = state.baseline, 0, self.run.iteration
        state.locked_until[:], self._reported = 0, math.inf
        if self.distances.table is None:  # opened in the order of the map, each pad would take over a whole strip of it
            wanted = wanted[np.argsort(scatter(wanted))]
        count_work(STEPS, 20)
        move_to(state, wanted)
        self._first_objective = state.best_objective
        self.report()

    def guide_towards(self, sites: Int32s | list[int]) -> None:
        """Give path relinking its goal."""
        self.state.guide[: len(sites)], self.state.guide_count = sites, len(sites)

    def calibrate(self) -> None:
        """Take the scale and the first penalty from the open pads. Quantiles, as one vital pad would swamp a mean."""
        state, pads = self.state, self.pads
        pads = pads[state.loss[pads] > 0]
        if len(pads):
            losses, rates = np.sort(state.loss[pads]), np.sort(state.loss[pads] / state.costs[pads])
            state.scale, state.fine = losses[len(pads) // 2], rates[len(pads) // 4]
        else:
            state.scale = 1e-3 * max(1.0, state.baseline - state.fixed)
            state.fine = state.scale / state.costs.mean()
        state.regret[:] = 0.01 * state.fine * state.costs  # until they are priced, cheap sites look best

    def advance(
        self,
        loop: Callable[..., None],
        *arguments: Any,
        until: float = 1.0,
        patience: int = NEVER,
        most: int | None = None,
        stride: int = 1,
    ) -> None:
        """Run a compiled loop until this share of the run's limit is gone, or for `most` iterations if that is sooner.

        `state.progress` goes from 0 to 1 meanwhile. Each pass of the loop counts as `stride` iterations.
        """
        run, state = self.run, self.state
        if run.stopped_by or run.used >= until:
            return
        self.plug(afresh=True)  # a component may spend some of the limit on preparing
        repair(state, state.ceiling)
        self.report()
        state.progress, state.stride = 1.0, stride
        self.call(loop, *arguments)  # does nothing but compile or load the loop, before the operators' clock starts
        began, span = run.used, until - run.used
        self._pace(until, most)
        state.best_iteration, state.patience = run.iteration, min(patience, run.limits.patience or NEVER)
        state.target, state.candidate, state.record = run.target, math.inf, run.best_objective
        while state.progress < 1 and state.iteration - state.best_iteration < state.patience and not run.stopped_by:
            if not run.timed:  # come back at each new best, so that the trace is as repeatable as the answer
                state.target = max(run.target, math.nextafter(min(run.best_objective, state.best_objective), -math.inf))
            state.pause_iteration = min(run.best_iteration + (run.limits.patience or NEVER), NEVER)
            resume(state, SLICE)
            state.log_origin = state.clock - run.log.elapsed() if run.log else 0.0
            self.call(loop, *arguments)
            run.iteration = state.iteration
            self.report(state.clock - state.best_clock)
            if run.timed:
                state.progress = max(state.progress, (run.used - began) / span) if span > 0 else 1.0
        self.finish()

    def _pace(self, until: float, most: int | None) -> None:
        """Tell the state how its progress follows the iterations, and the clock or the work."""
        run, state = self.run, self.state
        state.iteration = state.first_iteration = run.iteration
        last = run.mark(until) if run.counts_iterations else NEVER
        state.last_iteration = max(run.iteration + 1, min(last, run.iteration + min(most or NEVER, NEVER)))
        state.progress, state.progress_per_second = 0.0, 1 / max(run.seconds_until(until), 1e-6) if run.timed else 0.0
        if run.tally.is_clock:
            state.first_picosecond = run.tally.picoseconds
            state.last_picosecond = max(run.mark(until), state.first_picosecond + 1)

    def finish(self) -> None:
        """End a stretch of search: come back within the budget, and hand the run the best answer and the statistics."""
        repair(self.state, self.state.budget)
        self.report()
        self.hand_in_statistics()
        if self.run.answers is not None:  # where it found nothing better, a region of where it ended still may be
            pads = self.best_pads if self.state.best_objective < self._first_objective else self.pads
            self.run.answers[self.run.thread] = tuple(np.sort(self.distances.sites[pads] + 1).tolist())

    def plug(self, afresh: bool = False, only: Container[int] | None = None) -> None:
        """Connect the components, or `only` those of some hooks.

        The criterion and the penalty can start `afresh`. The others keep their memory.
        """
        hooks = [(hook, role, getattr(self.components, role), method) for hook, (role, method) in _ROLES.items()]
        hooks += [(hook, *named, "move") for hook, named in enumerate(self.components.operators.items(), OPERATORS)]
        for hook, name, component, method in hooks:
            wanted = hook not in self._plugged or (afresh and hook in (ACCEPT, PENALTY))
            if component is not None and wanted and (only is None or hook in only):
                count_work(STEPS, 100)
                self._plugged[hook] = Plugged(component, self.state)
                self._plugged[hook].connect(hook, method, self.run.log, name)
        if self.run.log:
            numbers = [number for plugged in self._plugged.values() for number in plugged.logged]
            self.state.logged = np.array(numbers, dtype=np.int64).reshape(-1, 3)

    def active_component(self) -> object:
        """The component that compiled code has called and that has not returned, if there is one."""
        plugged = self._plugged.get(self.state.active)
        return plugged and plugged.component

    def call(self, loop: Callable[..., Result], *arguments: Any) -> Result:
        """Run a kernel that calls components, under the watchdog."""
        with watched(self.active_component, is_step=True):
            return self.call_unwatched(loop, *arguments)

    def call_unwatched(self, loop: Callable[..., Result], *arguments: Any) -> Result:
        """Run a kernel that calls components, and name the one that fails."""
        try:
            result = loop(self.state, *arguments)
        except (Exception, Stuck) as error:
            self.raise_if_halted()  # the first failure may have caused this one
            if self.state.active == NONE:
                raise
            raise self.failure(error) from error
        self.raise_if_halted()
        return result

    def failure(self, error: BaseException) -> PluginError:
        """What to report for an error that came out of the active component."""
        return self._plugged[self.state.active].failure(error)

    def raise_if_halted(self) -> None:
        """Raise what a component that runs as plain Python has raised."""
        for plugged in self._plugged.values() if self.state.halted else ():
            if isinstance(plugged.error, Exception | Stuck):
                raise plugged.failure(plugged.error) from plugged.error
            if plugged.error:
                raise plugged.error

    def report(self, ago: float = 0.0) -> None:
        """Give the run this search's best answer, found `ago` seconds ago, if it is better than the run's."""
        state = self.state
        # Only once: a proof may since have found an answer that is better by less than the state's rounding errors.
        if state.best_objective < min(self.run.best_objective, self._reported):
            self._reported = state.best_objective
            numbers = (self.distances.sites[self.best_pads] + 1).tolist()
            self.run.offer(numbers, max(state.best_objective, 0.0), ago, state.best_iteration)

    def hand_in_statistics(self) -> None:
        """Add what each operator has done since the last time to the run's totals."""
        state = self.state
        gains = state.gains, state.objective_gains, state.best_gains
        gain, objective_gain, best_gain = (column * FULL_SCORE / self.distances.baseline for column in gains)
        columns = state.calls, state.accepted, gain, state.seconds, objective_gain, best_gain
        for row in zip(self.components.operators, *(column.tolist() for column in columns), strict=True):
            self.run.count(OperatorStats(*row))
        for column in (state.calls, state.accepted, state.seconds, *gains):
            column[:] = 0
        count_work(STEPS, 40)


def search_of(state: State) -> Search:
    """The search that a state belongs to."""
    if not isinstance(state, State):
        raise TypeError(f"expected a state, as run.start() gives, not {type(state).__name__}")
    return state.search
