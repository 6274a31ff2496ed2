"""One instance, one answer, under a time limit that covers set-up too: what `solve` and `bound` do."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import Any

from pads_lab.errors import InfeasibleError, InputError, PadsError, PluginError
from pads_lab.lab.build import build_engine, build_limits, build_oracle
from pads_lab.native.clock import process_time
from pads_lab.native.seeding import seeded
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import NewBest, Solution, TracePoint
from pads_lab.search.driver.blame import failure, is_outside, name_of
from pads_lab.search.driver.watchdog import Watchdog
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine, exact_trace

ENUMERATED = (
    "this instance has so few answers that all were tried, so the algorithm and its components were never called; "
    "enumerate=false makes it search"
)

_MOST_THREADS = 1024
_SECONDS_PER_ROW = 3e-7  # exact scoring and freeing memory grow with the roads and shipments
# Once the limit is lost, a little more time buys an answer worth having.
_LATE_SECONDS = 0.1
_LATE_SHARE = 0.1

_ITERATIONS_PER_NODE = 1000
_LEAST_SECONDS = 0.15  # for the proof, even if set-up has used up the limit
_EXIT_SECONDS, _SECONDS_PER_SHIPMENT = 0.15, 2e-6  # kept back for the proof's last step, and for leaving


class Solver:
    """Built from `solve_settings`, so that a wrong setting is refused before any input is read."""

    def __init__(self, settings: dict[str, Any]) -> None:
        require_integer("seed", settings["seed"], 0, 2**63 - 1)
        if settings.get("timeout") is not None:
            require_positive("timeout", settings["timeout"])
        self._settings = settings
        self._limits = build_limits(settings)
        self._engine = build_engine(settings)
        self.trusted = name_of(self._engine).startswith("pads_lab.search.")

    def search(
        self,
        distances: Distances,
        started: float,
        notify: Callable[[str], None],
        reserve: float = 0.0,
        interrupt: threading.Event | None = None,
        on_best: Callable[[NewBest], object] | None = None,
    ) -> Solution:
        """Search until shortly before the limit.

        Args:
            distances: The instance, from `find_distances`.
            started: When the limit began, on `native.clock.process_time`. The trace counts its seconds from then.
            notify: Called with each notice for the user.
            reserve: Seconds of the limit to leave for the caller.
            interrupt: Setting it ends the search with its best answer.
            on_best: Called with each new best, by one thread at a time. What it raises ends the search, and reaches
                the caller as it is.

        Returns:
            The best answer, scored exactly, with its trace.

        Raises:
            PluginError: If a component fails.
        """
        if on_best is not None and not callable(on_best):
            raise InputError(f"on_best must be a function of one argument, such as print, not {on_best!r}")
        announce = on_best and _Announcer(on_best, distances, started)
        limits = limits_left(self._limits, distances.instance, started, notify, reserve)
        limits = replace(limits, interrupt=interrupt or threading.Event(), on_best=announce)
        began = process_time() - started
        try:
            with guarding(self._engine, limits, self._settings, notify):
                outcome = self._engine.run(distances, limits, self._settings["seed"], self._settings["threads"])
                solution = outcome.solution
                if not self.trusted:
                    solution = replace(distances.evaluate(solution.sites), objective_bound=solution.objective_bound)
                solution = _with_all_medians(distances, solution)
                points = [(began + seconds, iteration, score) for seconds, iteration, score in outcome.trace]
                trace = exact_trace(points, TracePoint(process_time() - started, outcome.iterations, solution.score))
            if announce:  # an engine with a `run` of its own may have announced nothing
                announce(solution.sites, trace[-1].iteration)
        except _CallerError as carried:
            raise carried.args[0] from carried.args[0].__cause__
        if outcome.enumerated and not self._is_default():
            notify(ENUMERATED)
        return replace(solution, history=trace)

    def _is_default(self) -> bool:
        """Whoever chose no algorithm and wrote no component wants the answer, and does not care how it is found."""
        return self._settings["algo"].get("name") == "default" and not _has_outside_components(self._engine)


def limits_left(
    limits: Limits, instance: Instance, started: float, notify: Callable[[str], None], reserve: float
) -> Limits:
    """The limits of a search that begins now, if the time limit began at `started` and must leave `reserve` seconds."""
    allowed, spent = limits.time_limit, process_time() - started
    if allowed is None:
        return limits
    if spent >= allowed:
        notify(f"set-up took {spent:.2f} s, more than time_limit={allowed:g}, so the search is cut very short")
        return replace(limits, time_limit=max(_LATE_SECONDS, _LATE_SHARE * spent))
    reserve += _SECONDS_PER_ROW * (len(instance.roads) + len(instance.shipments))
    return replace(limits, deadline=started + max(allowed - reserve, (spent + allowed) / 2))


@contextmanager
def guarding(engine: Engine, limits: Limits, settings: dict[str, Any], notify: Callable[[str], None]) -> Iterator[None]:
    """For a run in this process: seed and name a user's engine, and watch a user's components for endless loops."""
    with _blaming(engine), ExitStack() as guards:
        if is_outside(engine):
            guards.enter_context(seeded(settings["seed"]))
        if _has_outside_components(engine):
            deadline = limits.deadline
            if deadline is None and limits.time_limit is not None:
                deadline = process_time() + limits.time_limit
            guards.enter_context(Watchdog(deadline, limits.interrupt, notify, settings.get("timeout")))
        try:
            yield
        except PluginError as error:
            if limits.interrupt.is_set():  # the caller will report only the interruption
                notify(str(error))
            raise


def _with_all_medians(distances: Distances, solution: Solution) -> Solution:
    """A p-median's answer has p points, even where fewer do as well."""
    instance = distances.instance
    if instance.points is None or solution.cost >= instance.budget or (instance.costs != 1).any():
        return solution
    unused = sorted(set(range(1, len(instance.sites) + 1)).difference(solution.sites))
    filled = distances.evaluate([*solution.sites, *unused[: instance.budget - solution.cost]])
    return replace(filled, objective_bound=solution.objective_bound)


def _has_outside_components(engine: Engine) -> bool:
    return bool(getattr(engine, "outside_components", list)())


def search_and_prove(
    settings: dict[str, Any],
    distances: Distances,
    started: float,
    notify: Callable[[str], None],
    interrupt: threading.Event | None = None,
) -> Solution:
    """Search for part of the limit, and spend the rest on a lower bound. The arguments are those of `Solver`.

    Returns:
        The best answer of the search and the proof, with `objective_bound` set.
    """
    from pads_lab.bounds.prove import prove

    interrupt = interrupt or threading.Event()
    limits, spent = build_limits(settings), process_time() - started
    if limits.time_limit is not None and (left := limits.time_limit - spent) > 0:
        settings = {**settings, "time_limit": spent + min(0.5 * left, 1.5 + 0.12 * left)}
    solver = Solver(settings)
    solution = solver.search(distances, started, notify, interrupt=interrupt)
    known = (solution.objective_bound or 0) if solver.trusted else 0  # an outside engine's bound is only its word
    if known >= solution.objective:
        return replace(solution, objective_bound=solution.objective)

    deadline = float("inf")
    if limits.time_limit is not None:
        reserve = _EXIT_SECONDS + _SECONDS_PER_SHIPMENT * len(distances.direct)
        deadline = max(started + limits.time_limit - reserve, process_time() + _LEAST_SECONDS)
    proof = prove(
        distances,
        distances.sites_of(solution.sites),
        None if limits.time_limit is None else max(0.0, deadline - process_time()),
        stop=lambda: interrupt.is_set() or process_time() >= deadline,
        nodes=None if limits.iterations is None else limits.iterations // _ITERATIONS_PER_NODE,
    )
    best = _with_all_medians(distances, distances.evaluate(distances.numbers(proof.sites)))
    end = TracePoint(process_time() - started, solution.history[-1].iteration, best.score)
    return replace(best, objective_bound=max(known, proof.objective_bound), history=exact_trace(solution.history, end))


def find_distances(settings: dict[str, Any], instance: Instance) -> Distances:
    """The distances of an instance, by the oracle that the settings name."""
    require_integer("threads", settings["threads"], 1, _MOST_THREADS)
    with _blaming(oracle := build_oracle(settings)):
        return oracle(instance, settings["threads"])


class _CallerError(BaseException):
    """Carries what `on_best` raised past the handlers that would blame a component for it."""


class _Announcer:
    """Gives `on_best` the exact score of each answer that is at least as good as all before it, on any thread."""

    def __init__(self, on_best: Callable[[NewBest], object], distances: Distances, started: float) -> None:
        self._on_best, self._distances, self._started = on_best, distances, started
        self._last: Solution | None = None
        self._lock = threading.Lock()

    def __call__(self, sites: tuple[int, ...], iteration: int) -> None:
        found = self._distances.evaluate(sites)
        with self._lock:
            if self._last and (found.objective > self._last.objective or found.sites == self._last.sites):
                return
            self._last = found
            try:
                self._on_best(NewBest(process_time() - self._started, iteration, found.score, found.sites))
            except Exception as error:
                raise _CallerError(error) from None


@contextmanager
def _blaming(component: object) -> Iterator[None]:
    """Name an outside component in what it raises."""
    name = name_of(component)
    try:
        yield
    except InfeasibleError as error:
        raise PluginError(f"{name} gave an infeasible answer: {error}") from error
    except Exception as error:
        if isinstance(error, PadsError | MemoryError) or not is_outside(component):
            raise
        raise failure(component, error) from error
