"""One run's limit, best answer and records, across all the searches that an engine starts."""

import contextvars
import copy
import math
import operator
import random
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from pads_lab.native.clock import process_time, search_time
from pads_lab.native.seeding import python_generators, seed_compiled
from pads_lab.native.work import PICOSECONDS, STEPS, Tally, count_work, counting
from pads_lab.oracles.distances import Distances
from pads_lab.problem.solution import FULL_SCORE, Solution, TracePoint
from pads_lab.search.driver.watchdog import abandon
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import MethodStats, OperatorStats, Outcome, exact_trace
from pads_lab.search.sampling import BEST, Log

Result = TypeVar("Result")

SHARED_GENERATORS = (
    "plain Python drew from random or np.random, which all threads share, so the seed may not repeat this run: "
    "use threads=1, or draw with uniform(state) and below(state, count)"
)


class Run:
    """Answers here are site numbers (from 1), so that searches over different subsets of the sites can share them.

    `best` leaves out the existing pads, which `solution` adds. Under `work`, the tally is the clock. A run that is
    part of another is given that one's `tally`. During a method's `turn`, all that speaks of the limit means the turn.

    Attributes:
        length: The limit, in its own unit.
        resumes: Whether the next construction gives way to the best answer.
        answers: During a turn, the answer with which each thread's last search ended.
        services: What `engines.services` offers, once an engine has asked.
    """

    def __init__(
        self, distances: Distances, limits: Limits, seed: int, threads: int, tally: Tally | None = None
    ) -> None:
        self.distances, self.limits, self.threads = distances, limits, threads
        self.seed, self.random = seed, random.Random(seed)
        self.counts_iterations = limits.iterations is not None
        self.timed = limits.iterations is None and limits.work is None  # any other run repeats exactly
        self.tally = tally or Tally(is_clock=not (self.timed or self.counts_iterations))
        self._clock = search_time if limits.deadline is None else process_time
        self._started = self._clock()
        self.iteration = self.best_iteration = self.thread = 0
        self.length: float = limits.iterations or 0
        if self.timed:
            self.length = float(limits.time_limit or 0) if limits.deadline is None else limits.deadline - self._started
        elif not self.counts_iterations:
            self.length = math.ceil((limits.work or 0) * PICOSECONDS)
        self._first: float = 0 if self.timed else self._reading()
        self._last, self.resumes = self._first + self.length, False
        self.best: tuple[int, ...] = ()
        self._exact: tuple[tuple[int, ...], Solution] = self.best, distances.evaluate(self.best)
        self.best_objective = float(self._exact[1].objective)
        self.objective_bound: int | None = None
        self.trace: list[TracePoint] = []
        self.operators: dict[str, OperatorStats] = {}
        self.methods: dict[str, MethodStats] = {}
        self.answers: dict[int, tuple[int, ...]] | None = None
        self.services: Any = None
        self.log = Log(distances.baseline, distances.budget, self._clock, self._started) if limits.log else None
        self._abandoned = threading.Event()

    @property
    def elapsed(self) -> float:
        return self._clock() - self._started

    def _reading(self) -> float:
        """Where the run is, in the limit's own unit: iterations, picoseconds of work, or seconds."""
        return self.elapsed if self.timed else self.iteration if self.counts_iterations else self.tally.picoseconds

    @property
    def used(self) -> float:
        """The share of the limit that is gone."""
        done = self._reading() - self._first
        return done / self.length if done < self.length else 1.0

    def mark(self, share: float) -> int:
        """The iteration, or the picosecond of work, at which this share of such a limit is gone."""
        return int(self._first) + math.ceil(share * self.length)

    @property
    def seconds(self) -> float:
        """A limit that is not in iterations, in seconds or work."""
        return self.length / PICOSECONDS if self.tally.is_clock else self.length

    def seconds_until(self, share: float) -> float:
        """The seconds, or the work, from now until this share of it is gone."""
        return max(0.0, share - self.used) * self.seconds

    @property
    def seconds_left(self) -> float:
        """The same until the whole run ends, even during a turn."""
        return (self._last - self._reading()) / (PICOSECONDS if self.tally.is_clock else 1)

    def limits_until(self, share: float, **changes: Any) -> Limits:
        """Those of a run of its own that begins now, and ends at this share of the limit."""
        seconds, iterations = self.seconds_until(share), max(0, self.mark(share) - self.iteration)
        if self.counts_iterations:
            return replace(self.limits, iterations=iterations, **changes)
        return replace(self.limits, time_limit=seconds, work=self.limits.work and seconds, deadline=None, **changes)

    @contextmanager
    def turn(self, until: float) -> Iterator[dict[int, tuple[int, ...]]]:
        """Narrow the limit to what lies between now and this share of it. Gives `answers`."""
        outer, now = (self._first, self.length, self.services, self.methods, self.answers), self._reading()
        end = self._first + until * self.length if self.timed else self.mark(until)
        self._first, self.length, self.methods, self.answers, self.resumes = now, max(end - now, 0), {}, {}, True
        try:
            yield self.answers
        finally:
            (self._first, self.length, self.services, self.methods, self.answers), self.resumes = outer, False

    @contextmanager
    def crediting(self, method: str, turns: int = 1) -> Iterator[None]:
        """Record the time and the gain of what is done meanwhile as a method's."""
        began, before = self.elapsed, self.best_objective if self.methods else self.distances.baseline
        yield
        gain = FULL_SCORE * (before - self.best_objective) / self.distances.baseline
        figures = turns, int(before - self.best_objective > 1e-7 * abs(before)), self.elapsed - began, gain
        self.methods[method] = _added(MethodStats(method, *figures), self.methods.get(method))

    @property
    def target(self) -> float:
        """The objective at which the search may stop."""
        score, baseline = self.limits.target_score, self.distances.baseline
        return -1.0 if score is None else baseline * (1 - (score - 0.45) / FULL_SCORE)

    @property
    def stopped_by(self) -> str | None:
        """Why the run must end now, if it must."""
        if self.limits.interrupt.is_set() or self._abandoned.is_set():
            return "interrupt"
        near_bound = self.objective_bound is not None and self.best_objective <= self.objective_bound * (1 + 1e-6)
        if near_bound and self.solution().optimal:
            return "optimal"
        if self.best_objective <= self.target:
            return "target"
        if self.limits.patience is not None and self.iteration - self.best_iteration >= self.limits.patience:
            return "patience"
        if self.used >= 1:
            return "time" if self.timed else "iterations" if self.counts_iterations else "work"
        return None

    def out_of_time(self) -> bool:
        """Whether a step that is not counted in iterations, such as construction, must be cut short."""
        return (
            self.limits.interrupt.is_set()
            or self._abandoned.is_set()
            or (not self.counts_iterations and self.used >= 1)
        )

    def spend(self, iterations: int) -> None:
        """Charge a step that makes no proposals to a limit of iterations. Patience is for the search, and is spared."""
        if self.counts_iterations:
            spent = min(iterations, (self.limits.iterations or 0) - self.iteration)
            self.iteration, self.best_iteration = self.iteration + spent, self.best_iteration + spent

    def offer(self, numbers: Iterable[int], objective: float, ago: float = 0.0, iteration: int | None = None) -> None:
        """Note an answer that was found `ago` seconds ago, if it is the best so far."""
        if objective < self.best_objective:
            self.best, self.best_objective = tuple(sorted(numbers)), objective
            self.best_iteration = self.iteration if iteration is None else iteration
            score = max(0.0, FULL_SCORE * (1 - objective / self.distances.baseline))
            seconds = max(self.elapsed - ago, self.trace[-1].seconds if self.trace else 0.0)
            self.trace.append(TracePoint(seconds, self.best_iteration, score))
            if self.log:
                self.log.latest[BEST] = score
            count_work(STEPS, 20 + len(self.best) // 8)
            if self.limits.on_best:
                with counting(Tally()):  # watching must not change the run
                    self.limits.on_best(self.best, self.best_iteration)

    def offer_exactly(self, numbers: list[int]) -> None:
        """As `offer`, comparing in whole numbers."""
        solution = self.distances.evaluate(numbers)
        if solution.objective < self.solution().objective:
            self.best_objective = float("inf")
            self.offer(numbers, float(solution.objective))

    def prove(self, objective_bound: int) -> None:
        """What plug-ins reach through `state.search.run`. Their word is no proof."""
        warnings.warn("a plug-in's bound is left out, as the lab cannot check it", stacklevel=2)

    def record_bound(self, objective_bound: int) -> None:
        self.objective_bound = max(objective_bound, self.objective_bound or 0)

    def count(self, stats: OperatorStats) -> None:
        self.operators[stats.operator] = _added(stats, self.operators.get(stats.operator))

    def on_each_thread(self, task: Callable[["Run"], Result]) -> list[Result]:
        """Give each thread a branch of this run, with its own seed, and merge them in a fixed order when all end.

        Threads work side by side, so the run's work is that of the busiest.
        """
        if self.threads == 1:
            return [task(self)]
        from concurrent.futures import ThreadPoolExecutor

        def give_up() -> None:
            self._abandoned.set()
            abandon()

        def guarded(branch: Run) -> Result:
            if branch.thread:
                seed_compiled(f"{self.seed} {self.iteration} {branch.thread}")
            try:
                with counting(branch.tally):
                    return task(branch)
            except BaseException:
                give_up()
                raise

        branches, shared = [self._branch(thread) for thread in range(self.threads)], python_generators()
        with ThreadPoolExecutor(self.threads - 1) as pool:
            try:
                others = [pool.submit(contextvars.copy_context().run, guarded, branch) for branch in branches[1:]]
                results = [guarded(branches[0]), *(other.result() for other in others)]
            except BaseException:  # such as Ctrl-C, while this thread waits for the others
                give_up()
                raise
        if not self.timed and python_generators() != shared:
            warnings.warn(SHARED_GENERATORS, stacklevel=1)
        points = [point for branch in branches for point in branch.trace]
        for point in sorted(points, key=lambda point: point if self.timed else point[1:]):  # seconds do not repeat
            if not self.trace or point.score > self.trace[-1].score:
                self.trace.append(
                    point._replace(seconds=max(point.seconds, self.trace[-1].seconds if self.trace else 0))
                )
        winner = min(branches, key=lambda branch: branch.best_objective)
        self.best, self.best_objective, self.best_iteration = winner.best, winner.best_objective, winner.best_iteration
        self.iteration = max(branch.iteration for branch in branches)
        self.tally.counts[:] = max(branches, key=lambda branch: branch.tally.picoseconds).tally.counts
        for branch in branches:
            branch.services = None  # they refer to the branch
            for stats in branch.operators.values():
                self.count(stats if branch is winner else stats._replace(best_gain=0.0))
            if branch.objective_bound is not None:
                self.record_bound(branch.objective_bound)
        return results

    def _branch(self, thread: int) -> "Run":
        branch = copy.copy(self)
        branch.thread, branch.tally, branch.log = thread, copy.deepcopy(self.tally), None if thread else self.log
        branch.random, branch.trace, branch.operators = random.Random(self.random.getrandbits(63)), [], {}
        return branch

    def solution(self) -> Solution:
        """The best answer, scored exactly."""
        if self._exact[0] != self.best:
            self._exact = self.best, self.distances.evaluate(self.best)
        return replace(self._exact[1], objective_bound=self.objective_bound)

    def outcome(self) -> Outcome:
        reason, solution = self.stopped_by or "finished", self.solution()
        *earlier, last = self.trace or [TracePoint(self.elapsed, 0, 0.0)]
        trace = exact_trace(earlier, last._replace(score=float(solution.score)))
        reason = "optimal" if solution.optimal else reason
        operators, methods = tuple(self.operators.values()), tuple(self.methods.values())
        outcome = Outcome(solution, self.elapsed, self.iteration, reason, trace, operators)
        log = self.log.samples(solution, len(self.best), self.iteration) if self.log else None
        return replace(outcome, believed=self.best_objective, work=self.tally.work, log=log, methods=methods)


def _added(stats: Any, earlier: Any) -> Any:
    """The sum of two records of one operator or method. The earlier may be None."""
    return stats._make([stats[0], *map(operator.add, stats[1:], earlier[1:])]) if earlier else stats
