"""What an engine's `search(self, run)` is given."""

import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from pads_lab.bounds.prove import solve_mip
from pads_lab.errors import InputError, PluginError
from pads_lab.native.work import PICOSECONDS, STATED, STEPS
from pads_lab.search.driver.blame import Stuck, failure, is_outside, name_of
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.relax import finish_proof
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search, search_of
from pads_lab.search.driver.watchdog import Call, watched
from pads_lab.search.engines.services import Core, Relaxed, Services
from pads_lab.search.hooks import ask_limit
from pads_lab.search.moves import undo
from pads_lab.search.prices import value
from pads_lab.search.protocols import Construction
from pads_lab.search.state import NEVER, NONE, OPERATORS, PENALTY, SITES, State
from pads_lab.search.stepping import conclude, iterate, new_kicks, propose, tick, walk


class SearchRun:
    """One thread's run: its stopping rules, its best answer and trace, and the configured components.

    Sites are numbered from 0, as in a `State`. The roles that the algorithm does not configure are those of plain
    annealing.

    Example:
        ```python
        class Annealing:
            def search(self, run):
                state = run.start()
                while not run.done():
                    state.limit = run.limit(state)
                    run.move(state)
                    run.judge(state)
        ```

    Attributes:
        seed: The run's, which all its threads share.
        random: A `random.Random` of this thread's own, fixed by the seed.
        distances: The instance, as the oracle gave it.
        operators: The names of the configured operators.
    """

    def __init__(
        self, run: Run, model: Model, construction: Construction, components: Components, begun: Search | None = None
    ) -> None:
        self.random, self.distances, self.operators = run.random, run.distances, tuple(components.operators)
        self.seed, self._engine = run.seed, None
        self._run, self._model, self._construction, self._components = run, model, construction, components
        self._searches: weakref.WeakSet[Search] = weakref.WeakSet()
        self._begun = begun  # what the first `start` gives, if the construction has run already
        self._latest: Search | None = None  # the one that was used last
        self._asked_at = NONE  # the iteration of the last `done`
        self._operator, self._work = NONE, 0  # of the move that awaits judgement
        self._call = Call(object, True)

    @property
    def iteration(self) -> int:
        """How many iterations have been made."""
        return self._run.iteration

    @property
    def progress(self) -> float:
        """The share of the run's limit that is gone: from 0 to 1."""
        self._run.tally.counts[STEPS] += 1  # so that a loop that only waits for it ends under `work` too
        return self._run.used

    @property
    def best(self) -> list[int]:
        """The sites of the best answer that was offered."""
        return self.distances.sites_of(self._run.best).tolist()

    @property
    def best_objective(self) -> float:
        """The objective of `best`."""
        return self._run.best_objective

    @property
    def stopped_by(self) -> str | None:
        """Why the run must end, or None if it may go on. Unlike `done`, asking counts no iteration."""
        self._run.tally.counts[STEPS] += 3
        if (reason := self._run.stopped_by) is None:
            self._call.renew()
        return reason

    def start(self, sites: Iterable[int] | None = None) -> State:
        """Make a new state. Its answer is offered.

        Args:
            sites: The pads to open. By default the configured construction chooses them, but a method's turn in
                `default` starts from the best answer so far.

        Returns:
            The state, with `scale` and `fine` measured on its pads.
        """
        search, begun, self._begun = self._begun, self._begun, None
        if search is None and self._latest is None and self._run.resumes:
            search = self._services.search(self._run, self._components)
        search = search or Search(self._run, self._model, self._components)
        if not begun or sites is not None:
            self.restart(search.state, sites)
        return self._held(search)

    def relaxation(self) -> Relaxed:
        """What the Lagrangian relaxation says of the sites. The run gets its bound.

        A method is given `default`'s. For an engine on its own, the first call takes up to a quarter of the limit, and
        converges sooner the better the best answer is.
        """
        with watched(lambda: None):  # the engine is not to blame for this time
            return self._services.relaxed or self._services.relax(self._run)

    def core(self) -> Core:
        """The few sites that are likely to matter, by the `relaxation`."""
        self.relaxation()
        return self._services.core or self._services.choose_core(self._run)

    def start_on_core(self, noise: float = 0.7) -> State:
        """The thread's one state on the `core`, at a rounding of the relaxation. Its site `i` is `core().sites[i]`.

        Args:
            noise: At 1, the rounding draws sites in proportion to their LP values. At 0 it takes the largest, as a
                core's first rounding always does.
        """
        self.core()
        return self._held(self._services.at_rounding(self._run, self._components, noise))

    def recombine(self, sites: Iterable[int]) -> None:
        """Give the best answer every region in which this answer, or one that was given before, is better.

        A method need not call it for the answer with which its turn ends.

        Raises:
            InfeasibleError: If the sites are no answer within the budget.
        """
        self._services.search(self._run, self._components).require_feasible(sites := list(sites))
        self._services.recombine(self._run, [self._run.best, tuple(self.distances.numbers(sites))])

    def restart(self, state: State, sites: Iterable[int] | None = None, calibrate: bool = True) -> None:
        """As `start`, in a state that exists. That is cheaper, and its components keep what they have learnt.

        Args:
            state: The state to change.
            sites: The pads to open. By default the configured construction chooses them.
            calibrate: Whether `scale` and `fine` are measured again on the given sites.
        """
        search = self._search_of(state)
        if sites is None:
            search.construct(self._construction)
        else:
            search.require_feasible(sites := list(sites), within_budget=False)
            search.start(sites)
            if calibrate:
                search.calibrate()
        self._rejoin(state)

    def done(self) -> bool:
        """Whether to stop: for time, work, iterations, patience, the target score or Ctrl-C.

        Each pass of a loop `while not run.done()` counts as one iteration, unless it made some with `walk`. The state
        that was used last gets its `progress` and `iteration`, and its penalty is steered.
        """
        run = self._run
        if run.iteration == self._asked_at and not run.stopped_by:
            run.iteration += 1
        self._asked_at = run.iteration
        if search := self._latest:
            search.call_unwatched(tick, run.iteration, run.used)
            if run.log:
                run.log.follow("algo", self._engine)
                run.log.step(search.state, run.iteration)
        return self.stopped_by is not None

    def log(self, **numbers: float) -> None:
        """Add numbers of your own to the run's log. They hold until you give others.

        Without `log=true` this does nothing. With it, samples are taken in `done`, `walk` and `iterate`.
        """
        if self._run.log:
            self._run.log.note("algo", numbers)

    def offer(self, state: State) -> None:
        """Keep the state's changes, so that `undo` returns to here.

        If its pads fit the budget and are the best so far, they become the run's answer and a point of its trace.
        `state.current` and `state.limit` become its value, so `try_swap` next makes only a swap that looks no worse.
        """
        self._conclude(state, always=True)

    def limit(self, state: State) -> float:
        """Ask the configured criterion for the highest value that the next move may have, to put in `state.limit`."""
        return self._plugged(state).call_unwatched(ask_limit)

    def move(self, state: State, operator: str | None = None) -> None:
        """Make a move with a configured operator. It may skip one that is priced above `state.limit`.

        Args:
            state: The state to change. Follow with `judge`, `offer` or `undo`.
            operator: One of `operators`. By default the configured selector chooses.

        Raises:
            ValueError: If there is no such operator.
        """
        if operator is not None and operator not in self.operators:
            raise ValueError(f"there is no operator {operator!r} among {', '.join(self.operators)}: see operators=")
        search, self._work = self._plugged(state), state.work
        self._operator = search.call_unwatched(propose, NONE if operator is None else self.operators.index(operator))

    def judge(self, state: State) -> bool:
        """Offer the state if its value is at most `state.limit`, and undo its changes otherwise.

        Returns:
            Whether there were changes and they were kept.
        """
        return self._conclude(state, always=False)

    def walk(
        self, state: State, until: float = 1.0, iterations: int | None = None, patience: int | None = None
    ) -> None:
        """Repeat `limit`, `move` and `judge` in compiled code. The state ends within the budget.

        The criterion and the penalty start afresh, and go through their whole schedules during the walk.

        Args:
            state: Where to start. Its changes so far are kept.
            until: The `progress` at which to return.
            iterations: The most iterations to make.
            patience: The most iterations to make without a new best of this state's.
        """
        self._loop(state, walk, until=min(until, 1.0), most=iterations, patience=patience or NEVER)

    def iterate(
        self, state: State, kicks: int = 1, most_kicks: int | None = None, tries: int = 20, until: float = 1.0
    ) -> None:
        """As `walk`, but each iteration forces moves of one operator and descends by swaps, before it is judged.

        Args:
            state: Where to start. Its changes so far are kept.
            kicks: How many moves are forced, at first and after an iteration that improves.
            most_kicks: Each other iteration forces one more, up to this many. By default it is `kicks`.
            tries: The descent ends when this many swaps in a row fail to improve.
            until: The `progress` at which to return.
        """
        self._loop(state, iterate, new_kicks(state, kicks, max(kicks, most_kicks or 0), tries), until=min(until, 1.0))

    def prove(self, until: float = 1.0) -> None:
        """Solve the instance exactly from the best answer, until it is proven optimal or `progress` reaches `until`.

        The run gets the bound that was proven, and any better answer.

        Raises:
            InputError: If the instance is too large for the exact model.
        """
        with watched(lambda: None):  # the engine is not to blame for this time
            finish_proof(self._run, solve_mip, min(until, 1.0))

    def spend(self, work: float) -> None:
        """Charge effort of the engine's own to the run. The tools that it calls are charged already.

        Args:
            work: About the seconds that it takes on the reference machine. It must not come from a clock.

        Raises:
            ValueError: If it is negative or no number.
        """
        if not work >= 0:
            raise ValueError(f"the work that is spent must be at least 0, not {work!r}")
        counts = self._run.tally.counts
        counts[STATED] += int(min(work * PICOSECONDS, NEVER - int(counts[STATED])))

    def guide(self, state: State, sites: Iterable[int]) -> None:
        """Give the `relink` operator the answer to walk towards."""
        search = self._search_of(state)
        search.require_feasible(sites := list(sites), within_budget=False)
        search.guide_towards(sites)

    def postponed(self, state: State, planned: float) -> float:
        """The `progress` at which to restart: `planned`, or later if constructions would leave too little time."""
        return self._search_of(state).end_of_start(planned)

    @property
    def _services(self) -> Services:
        self._run.services = self._run.services or Services(self._model)
        return self._run.services

    def _held(self, search: Search) -> State:
        search.state.search = search  # it lives for as long as the engine holds the state
        self._searches.add(search)
        self._search_of(search.state).plug(only=(SITES, PENALTY))
        self._rejoin(search.state)
        return search.state

    def _search_of(self, state: State) -> Search:
        search = search_of(state)
        if self._latest is not None and self._latest is not search:
            self._latest.hand_in_statistics()
        self._latest = search
        self._run.tally.counts[STEPS] += 2
        return search

    def _loop(self, state: State, loop: Callable[..., None], *arguments: Any, **limits: Any) -> None:
        search = self._search_of(state)
        if state.toggled_count:
            self.offer(state)
        if self._run.log:
            self._run.log.follow("algo", self._engine)
        search.advance(loop, *arguments, **limits)
        self._rejoin(state)

    def _plugged(self, state: State) -> Search:
        search = self._search_of(state)
        if not state.hooks[OPERATORS, 0]:
            search.plug()
        return search

    def _rejoin(self, state: State) -> None:
        """After work that kept a progress of its own."""
        state.progress = self._run.used
        state.current = state.limit = value(state)

    def _conclude(self, state: State, always: bool) -> bool:
        search, operator, self._operator = self._search_of(state), self._operator, NONE
        state.iteration = self._run.iteration
        kept = conclude(state, always, operator, self._work, self._run.best_objective)
        search.report()
        return kept

    def _host(self, engine: Any) -> None:
        def running() -> object:
            return (self._latest and self._latest.active_component()) or engine

        self._engine = engine
        try:
            with self._lent(), watched(running, is_step=True) as self._call:
                engine.search(self)
                if self._run.log:
                    self._run.log.follow("algo", engine)
        except (InputError, PluginError, MemoryError):
            raise
        except (Exception, Stuck) as error:
            if self._latest and self._latest.active_component():
                raise self._latest.failure(error) from error
            if not is_outside(engine):
                raise
            raise failure(engine, error) from error
        finally:
            self._call.component = object  # `running` refers to this run
        if self._latest is not None:
            self._latest.raise_if_halted()
            undo(self._latest.state)
            self._latest.finish()
        elif self._run.answers is None:  # a method may let its turn pass
            raise PluginError(f"{name_of(engine)} ended without an answer: its search must call run.start()")

    @contextmanager
    def _lent(self) -> Iterator["SearchRun"]:
        """For as long as an engine may hold states. Afterwards a cycle through them would keep the table alive."""
        yield self
        for search in self._searches:
            search.state.search = weakref.proxy(search)
