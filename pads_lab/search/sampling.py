"""The log of a run: samples of its inside, bounded in number and evenly spaced, however long it turns out to be.

Whenever the table is full, every other sample is dropped and the spacing doubles. Counts are running totals, so that
loses nothing. Sampling draws no random number and counts as no work, so it cannot change an answer.
"""

from collections.abc import Callable, Iterable, Mapping
from numbers import Real

import numpy as np

from pads_lab.errors import PluginError
from pads_lab.native.calls import word_at
from pads_lab.native.jit import kernel
from pads_lab.native.work import CALLS
from pads_lab.problem.arrays import Float64s, Int64s
from pads_lab.problem.solution import FULL_SCORE, Samples, Solution
from pads_lab.search.state import State

MOST_SAMPLES, MOST_COLUMNS = 1000, 64
NAMES = ("iteration", "seconds", "current", "best", "pads", "spent", "budget", "penalty", "acceptance", "temperature")
ITERATION, SECONDS, CURRENT, BEST, PADS, SPENT, BUDGET, PENALTY, KEPT, TEMPERATURE, MOVES = range(len(NAMES) + 1)
# In `log_counts`: the rows and columns in use, two numbers of iterations, and what a score is a share of.
COUNT, WIDTH, SPACING, DUE, BASELINE = range(5)
SHARE = "share."


class Log:
    """Row 0 of `rows` has the latest numbers that are no state's own. Each sample starts as a copy of it."""

    def __init__(self, baseline: int, budget: int, clock: Callable[[], float], started: float) -> None:
        self.rows, self.counts = (
            np.full((MOST_SAMPLES + 1, MOST_COLUMNS), np.nan),
            np.array([0, MOVES + 1, 1, 0, max(baseline, 1)]),
        )
        self.latest, self.elapsed = self.rows[0], lambda: clock() - started
        self.latest[[BEST, BUDGET, KEPT, MOVES]] = 0, budget, 0, 0
        self._columns = {name: column for column, name in enumerate((*NAMES, ""))}
        self._owners: dict[str, str] = dict.fromkeys(NAMES[:TEMPERATURE], "")

    def column(self, owner: str, name: str) -> int:
        """Where a number goes. If its name is taken, as by another operator, the owner's comes before it."""
        name = name if self._owners.setdefault(name, owner) == owner else f"{owner}.{name}"
        if name not in self._columns and len(self._columns) == MOST_COLUMNS:
            raise PluginError(f"{owner} logs {name}, and a log holds no more than {MOST_COLUMNS - 1} columns")
        self._columns.setdefault(name, len(self._columns))
        self.counts[WIDTH] = len(self._columns)
        return self._columns[name]

    def attach(self, state: State, operators: Iterable[str]) -> None:
        """Have a state's loops sampled."""
        state.log, state.log_counts = self.rows, self.counts
        state.log_shares = np.array([self.column("", SHARE + name) for name in operators], dtype=np.int64)
        self.latest[state.log_shares] = np.nan_to_num(self.latest[state.log_shares])

    def note(self, owner: str, numbers: Mapping[str, object]) -> None:
        """The samples from now on have these numbers."""
        for name, number in numbers.items():
            if not isinstance(number, Real | np.bool_):
                raise PluginError(f"{owner} logs {name}, which is {type(number).__name__} and no number")
            self.latest[self.column(owner, name)] = number

    def follow(self, owner: str, component: object) -> None:
        """Note what an object lists in `logged`. A number that it has not set yet is unknown."""
        self.note(owner, {name: getattr(component, name, np.nan) for name in logged_by(component)})

    def step(self, state: State, iteration: int) -> None:
        """Count an iteration that was made from Python."""
        state.tally[CALLS] -= 1
        sample(state, 1, iteration, self.elapsed())

    def step_without_state(self, weight: int, iteration: int, **numbers: float) -> None:
        """Count a step that took about `weight` iterations, with some of the usual numbers."""
        if row := _next_row(self.rows, self.counts, weight):
            self.rows[row, [ITERATION, SECONDS]] = iteration, self.elapsed()
            self.rows[row, [self._columns[name] for name in numbers]] = list(numbers.values())

    def samples(self, answer: Solution, pads: int, iteration: int) -> Samples:
        """The columns by name. The last sample is the run's answer, with the latest of the other numbers."""
        rows = self.rows[np.r_[1 : self.counts[COUNT] + 1, 0], : self.counts[WIDTH]]
        rows[-1] = np.where(np.isnan(rows[-1]), rows[-2:][0], rows[-1])
        rows[-1, : SPENT + 1] = iteration, self.elapsed(), answer.score, answer.score, pads, answer.cost
        rows[:, BEST] = np.minimum(np.maximum.accumulate(rows[:, BEST]), answer.score)  # the state's are estimates
        rows[:, SECONDS] = np.maximum.accumulate(rows[:, SECONDS])
        moves = np.diff(rows[:, MOVES], prepend=0)
        for name, column in self._columns.items():
            if column == KEPT or name.startswith(SHARE):
                rows[:, column] = np.diff(np.nan_to_num(rows[:, column]), prepend=0) / np.where(moves, moves, np.nan)
        columns = {name: rows[:, column].copy() for name, column in self._columns.items() if name}
        if np.isnan(columns["temperature"]).all():
            del columns["temperature"]
        return columns | {"iteration": rows[:, ITERATION].astype(np.int64)}


def logged_by(component: object) -> list[str]:
    """The names in a component's `logged`. One name may stand alone, since `("tenure")` is easily written."""
    names = getattr(component, "logged", ())
    names = [names] if isinstance(names, str) else names
    return [name for name in names if isinstance(name, str)] if isinstance(names, tuple | list) else []


@kernel
def _next_row(rows: Float64s, counts: Int64s, weight: int) -> int:
    """The row of a new sample, or 0 if none is due."""
    counts[DUE] -= weight
    if counts[DUE] > 0:
        return 0
    if counts[COUNT] == MOST_SAMPLES - 2:  # an even number, so that the next sample is evenly spaced too
        counts[COUNT], counts[SPACING] = counts[COUNT] // 2, 2 * counts[SPACING]
        for row in range(1, counts[COUNT]):
            _copy(rows, 1 + 2 * row, 1 + row, counts[WIDTH])
    counts[COUNT], counts[DUE] = counts[COUNT] + 1, counts[SPACING]
    _copy(rows, 0, counts[COUNT], counts[WIDTH])
    return counts[COUNT]


@kernel
def _copy(rows: Float64s, source: int, target: int, width: int) -> None:
    for column in range(width):
        rows[target, column] = rows[source, column]


@kernel
def sample(state: State, weight: int, iteration: int, seconds: float) -> None:
    """Count `weight` iterations, and take a sample if one is due."""
    rows, at = state.log, _next_row(state.log, state.log_counts, weight)
    point = FULL_SCORE / state.log_counts[BASELINE]
    if not at:
        return
    rows[at, ITERATION], rows[at, SECONDS] = iteration, seconds
    rows[at, CURRENT] = FULL_SCORE - point * state.objective
    rows[at, BEST] = max(rows[at, BEST], FULL_SCORE - point * state.best_objective)
    rows[at, PADS], rows[at, SPENT], rows[at, PENALTY] = state.pad_count, state.spent, point * state.fine
    if state.temperature:
        rows[at, TEMPERATURE] = point * state.temperature
    for entry in range(len(state.logged)):
        column, word = state.logged[entry, 0], np.int64(word_at(state.logged[entry, 1]))
        rows[at, column] = word.view(np.float64) if state.logged[entry, 2] else word


@kernel
def count_move(state: State, operator: int, moves: int, kept: int) -> None:
    """Add to the totals behind the acceptance rate and the operators' shares. An engine's own move has no operator."""
    if len(state.log):
        state.log[0, MOVES] += moves
        state.log[0, KEPT] += kept
        if operator >= 0:
            state.log[0, state.log_shares[operator]] += moves
