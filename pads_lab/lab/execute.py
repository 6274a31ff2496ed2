"""Makes a run. Every verb comes through `execute`, in this process or in a worker, and so gives the same answer."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from pads_lab.errors import InfeasibleError, InputError, PadsError, PluginError
from pads_lab.lab.measuring import Measured
from pads_lab.lab.spec import Spec
from pads_lab.native.clock import process_time
from pads_lab.native.seeding import seeded
from pads_lab.native.work import Tally, counting
from pads_lab.oracles.distances import Distances
from pads_lab.problem.solution import NewBest, Solution, TracePoint
from pads_lab.search.driver.blame import Stuck, failure, is_outside, name_of
from pads_lab.search.driver.watchdog import Watchdog, watched
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine, Outcome, exact_trace

if TYPE_CHECKING:
    from pads_lab.lab.programs.program import Place

ENUMERATED = (
    "this instance has so few answers that all were tried, so the algorithm and its components were never called; "
    "enumerate=false makes it search"
)

_SECONDS_PER_ROW = 3e-7  # exact scoring and freeing memory grow with the roads and shipments
# Once the limit is lost, a little more time buys an answer worth having.
_LATE_SECONDS = 0.1
_LATE_SHARE = 0.1

_ITERATIONS_PER_NODE = 1000
_LEAST_SECONDS = 0.15  # for the proof, even if set-up has used up the limit
_EXIT_SECONDS, _SECONDS_PER_SHIPMENT = 0.15, 2e-6  # kept back for the proof's last step, and for leaving


@dataclass(frozen=True)
class Control:
    """How the caller follows a run. Under `iterations` or `work`, only `interrupt` can change the answer.

    Attributes:
        notify: Called with each notice for the user.
        started: When the time limit began, on `process_time`. By default it begins with the search.
        reserve: Seconds of that limit to leave for the caller.
        interrupt: Setting it ends the search with its best answer.
        on_best: Called with each new best, by one thread at a time. What it raises reaches the caller as it is.
        on_search: Called as the search begins, from when on there is an answer to give.
        strict: Whether what a run would let pass or put right is an error.
        log: Whether the inside of the run is sampled.
        watchdog: A worker's own. Otherwise a run of outside code gets one.
        place: Where a program runs, if not in the current folder.
        usage: Gains a program's `seconds`, `cpu_seconds` and `peak_mb`, even if it fails.
    """

    notify: Callable[[str], None]
    started: float | None = None
    reserve: float = 0.0
    interrupt: threading.Event = field(default_factory=threading.Event)
    on_best: Callable[[NewBest], object] | None = None
    on_search: Callable[[], object] = object
    strict: bool = False
    log: bool = False
    watchdog: Watchdog | None = None
    place: "Place | None" = None
    usage: dict[str, float] = field(default_factory=dict)


def execute(spec: Spec, measured: Measured, control: Control, engine: Engine | None = None) -> Outcome:
    """Seed, search, check the answer and its bound, and score it.

    Args:
        spec: The run.
        measured: The instance's distances.
        control: How the caller follows the run.
        engine: What `spec.build` gave, for a caller that has built it before reading the instance.

    Returns:
        The outcome. Its score is exact, its bound is proven, and its trace, if the engine keeps one, ends on
        its score.

    Raises:
        PluginError: If outside code fails, hangs or returns something unusable.
    """
    engine = engine or spec.build()
    started = process_time() if control.started is None else control.started
    announce = control.on_best and _Announcer(control.on_best, measured.exact, started)
    limits = _limits_left(spec, measured.exact, control, announce)
    began = 0.0 if control.started is None else process_time() - started
    control.on_search()
    with _guarded(engine, spec, limits, control) as interrupt:
        outcome = _search(engine, spec, measured.distances, replace(limits, interrupt=interrupt), control)
        outcome = _checked(engine, outcome, measured, control, began)
        if announce:  # an engine with a `run` of its own may have announced nothing
            announce(outcome.solution.sites, outcome.iterations)
    # Whoever chose no algorithm and wrote no component wants the answer, and does not care how it is found.
    if outcome.enumerated and (spec.algorithm["algo"].get("name") != "default" or control.watchdog or _outside(engine)):
        control.notify(ENUMERATED)
    if control.log and outcome.log is None:
        control.notify(
            f"{name_of(engine)} keeps no log: only the search of an engine with search(self, run) is sampled"
        )
    return outcome


def execute_and_prove(spec: Spec, measured: Measured, control: Control, engine: Engine | None = None) -> Outcome:
    """`execute` for part of the limit, and a lower bound with the rest. The solution has `objective_bound` set."""
    from pads_lab.bounds.prove import prove

    limits, distances = spec.limits, measured.proving
    started = process_time() if control.started is None else control.started
    spent = process_time() - started
    if limits.time_limit is not None and (left := limits.time_limit - spent) > 0:
        spec = replace(spec, limits=limits._replace(time_limit=spent + _for_the_search(left)))
    elif limits.work is not None:
        spec = replace(spec, limits=limits._replace(work=_for_the_search(limits.work)))
    outcome = execute(spec, measured, control, engine)
    if outcome.solution.optimal:
        return outcome

    deadline, allowed = math.inf, None if limits.work is None else max(0.0, limits.work - (outcome.work or 0))
    if limits.time_limit is not None:
        reserve = _EXIT_SECONDS + _SECONDS_PER_SHIPMENT * len(distances.direct)
        deadline = max(started + limits.time_limit - reserve, process_time() + _LEAST_SECONDS)
        allowed = deadline - process_time()
    with counting(Tally(is_clock=limits.work is not None)):
        proof = prove(
            distances,
            distances.sites_of(outcome.solution.sites),
            allowed,
            stop=lambda: control.interrupt.is_set() or process_time() >= deadline,
            nodes=None if limits.iterations is None else limits.iterations // _ITERATIONS_PER_NODE,
        )
    best = _scored(measured.exact, distances.numbers(proof.sites))
    best = replace(best, objective_bound=max(outcome.solution.objective_bound or 0, proof.objective_bound))
    end = TracePoint(process_time() - started, outcome.iterations, best.score)
    return replace(outcome, solution=best, trace=exact_trace(outcome.trace, end))


def _for_the_search(seconds: float) -> float:
    """An answer settles within a few seconds, while a bound goes on rising."""
    return min(0.5 * seconds, 1.5 + 0.12 * seconds)


def _limits_left(spec: Spec, distances: Distances, control: Control, on_best: Any) -> Limits:
    """The limits of a search that begins now."""
    limits, instance = (
        spec.limits.for_engine(on_best=on_best, strict=control.strict, log=control.log),
        distances.instance,
    )
    if control.started is None or limits.time_limit is None:
        return limits
    allowed, spent = limits.time_limit, process_time() - control.started
    if spent >= allowed:
        control.notify(f"set-up took more than time_limit={allowed:g}, so the search is cut very short")
        return replace(limits, time_limit=max(_LATE_SECONDS, _LATE_SHARE * spent))
    reserve = control.reserve + _SECONDS_PER_ROW * (len(instance.roads) + len(instance.shipments))
    return replace(limits, deadline=control.started + max(allowed - reserve, (spent + allowed) / 2))


@contextmanager
def _guarded(engine: Engine, spec: Spec, limits: Limits, control: Control) -> Iterator[threading.Event]:
    """Seed outside code, watch it for hangs, and name it in what it raises. Gives the engine's stop signal."""
    try:
        with ExitStack() as guards:
            watchdog = control.watchdog
            if _outside(engine):
                guards.enter_context(seeded(spec.seed))
                watchdog = watchdog or guards.enter_context(Watchdog(control.notify, spec.timeout))
            left = limits.time_limit if limits.deadline is None else limits.deadline - process_time()
            yield watchdog.begin_run(control.interrupt, left) if watchdog else control.interrupt
    except _CallerError as carried:
        raise carried.args[0] from carried.args[0].__cause__
    except InfeasibleError as error:
        raise PluginError(f"{name_of(engine)} gave an infeasible answer: {error}") from error
    except (Exception, Stuck) as error:
        if isinstance(error, PluginError) and control.interrupt.is_set():
            control.notify(str(error))  # the caller will report only the interruption
        if isinstance(error, PadsError | MemoryError) or not _outside(engine):
            raise
        raise failure(engine, error) from error


def _search(engine: Any, spec: Spec, distances: Distances, limits: Limits, control: Control) -> Outcome:
    if not name_of(engine).startswith("pads_lab.lab.programs."):
        with watched(lambda: engine, is_run=True):
            return engine.run(distances, limits, spec.seed, spec.limits.threads)
    # A program is a process of its own, which its monitor times, measures and ends.
    with watched(lambda: engine, seconds=engine.most_seconds(limits, spec.timeout)):
        attempt = engine.attempt(distances, limits, spec.seed, spec.limits.threads, spec.timeout, control.place)
    if attempt.exit:
        control.usage.update({name: getattr(attempt.exit, name) for name in ("seconds", "cpu_seconds", "peak_mb")})
    return attempt.result(control.notify)


def _checked(engine: Engine, outcome: Outcome, measured: Measured, control: Control, began: float) -> Outcome:
    """Nobody's word is taken for a score, and only the package's for a bound. The search `began` this late."""
    if not isinstance(outcome, Outcome):
        raise PluginError(f"{name_of(engine)} returned {type(outcome).__name__}, not an Outcome")
    claimed = outcome.solution
    solution = _scored(measured.exact, claimed.sites)
    measured.require_agreement(solution)
    if control.strict and claimed.objective != (exact := measured.exact.evaluate(claimed.sites).objective):
        raise PluginError(f"it reports the objective {claimed.objective}, which is {exact}")
    if (bound := claimed.objective_bound) is not None:
        is_proven = not is_outside(engine) and measured.proving is measured.distances
        if bound > solution.objective and (is_proven or control.strict):
            raise PluginError(f"{name_of(engine)} reports a lower bound above its own answer")
        if is_outside(engine):
            control.notify(
                f"the bound of {name_of(engine)} is left out, as the lab cannot check it: `bound` proves one"
            )
        solution = replace(solution, objective_bound=bound if is_proven else None)
    points = [(began + float(seconds), int(iteration), float(score)) for seconds, iteration, score in outcome.trace]
    end = TracePoint(began + float(outcome.seconds), int(outcome.iterations), solution.score)
    reason = "finished" if outcome.stopped_by == "optimal" and not solution.optimal else outcome.stopped_by
    return replace(outcome, solution=solution, trace=exact_trace(points, end) if points else (), stopped_by=reason)


def _scored(distances: Distances, sites: Any) -> Solution:
    """A p-median's answer has p points, even where fewer do as well."""
    instance, solution = distances.instance, distances.evaluate(sites)
    if instance.points is None or solution.cost >= instance.budget or instance.costs.max() > 1:
        return solution
    unused = sorted(set(range(1, len(instance.sites) + 1)).difference(solution.sites))
    return distances.evaluate([*solution.sites, *unused[: instance.budget - solution.cost]])


def _outside(engine: Engine) -> bool:
    """Whether a run calls code of the user's."""
    return is_outside(engine) or bool(getattr(engine, "outside_components", list)())


class _CallerError(BaseException):
    """Carries what `on_best` raised past the handlers that would blame a component for it."""


class _Announcer:
    """Gives `on_best` the exact score of each answer that is at least as good as all before it, on any thread."""

    def __init__(self, on_best: Callable[[NewBest], object], distances: Distances, started: float) -> None:
        if not callable(on_best):
            raise InputError(f"on_best must be a function of one argument, such as print, not {on_best!r}")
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
