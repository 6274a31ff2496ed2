"""The bookkeeping that every compiled loop does between moves."""

import math

from pads_lab.native.calls import seconds_now
from pads_lab.native.jit import kernel
from pads_lab.search.hooks import ask
from pads_lab.search.state import NONE, SELECT, State

FINE_RATE = 25.0  # a whole run on one side of the budget changes the fine by a factor of e to this power
FINE_STEP = 0.02  # and one iteration by at most this, however short the run


@kernel
def resume(state: State, seconds: float) -> None:
    """Let the loop run for this long before it returns to Python."""
    state.clock = seconds_now()
    state.pause_at = state.clock + seconds


@kernel
def running(state: State) -> bool:
    return (
        state.progress < 1
        and state.clock < state.pause_at
        and state.iteration - state.best_iteration < state.patience
        and state.best_objective > state.target
        and not state.halted
    )


@kernel
def choose_operator(state: State) -> int:
    operator = ask(state, SELECT, len(state.calls))
    if operator == NONE:
        state.active = SELECT
        raise IndexError("it chose no operator")
    return operator


@kernel
def account(state: State, operator: int, accepted: int, gain: float, work: int) -> None:
    """Record a move that began when `state.work` was `work`, for the statistics and the selector."""
    state.last_operator, state.last_gain, state.last_work = operator, max(gain, 0.0), state.work - work + 8
    state.calls[operator] += 1
    state.accepted[operator] += accepted
    state.gains[operator] += state.last_gain


@kernel
def advance(state: State, operator: int) -> None:
    """Count an iteration, charge its time to `operator`, and steer the fine towards the budget."""
    elapsed, before = seconds_now() - state.clock, state.progress
    state.clock += elapsed
    state.seconds[operator] += elapsed
    state.iteration = min(state.iteration + state.stride, state.last_iteration)
    counted = (state.iteration - state.first_iteration) / (state.last_iteration - state.first_iteration)
    state.progress = min(1.0, max(counted, before + elapsed * state.progress_per_second))
    steer_fine(state, state.progress - before)


@kernel
def steer_fine(state: State, progress: float) -> None:
    """Raise the fine while the pads are over the budget, and lower it otherwise, for this much more of the run."""
    step = min(FINE_RATE * progress, FINE_STEP)
    fine = state.fine * math.exp(step if state.spent > state.budget else -step)
    state.fine = min(max(fine, 1e-3 * state.scale / state.budget), 1e3 * state.baseline)
