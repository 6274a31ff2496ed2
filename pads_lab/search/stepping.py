"""The compiled loops, and the bookkeeping that each does between moves."""

import numpy as np

from pads_lab.native.calls import call_int, seconds_now
from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.work import CALLS, ITERATIONS, PICOSECONDS, STATED
from pads_lab.problem.arrays import Int32s
from pads_lab.search.hooks import ask, ask_limit, draw_site, operate
from pads_lab.search.moves import become, close_pad, keep_move, open_pad, refresh, undo
from pads_lab.search.prices import shed, try_swap, uncapped_gain_of, value, weakest_pad
from pads_lab.search.rng import below, closed_site_near, random_trip, site_near, uniform
from pads_lab.search.sampling import count_move, sample
from pads_lab.search.state import NEVER, NONE, OPERATORS, PENALTY, SELECT, State


@kernel
def walk(state: State) -> None:
    """Propose one move after another, and keep those that the criterion accepts."""
    while running(state):
        state.current, objective, work = value(state), state.objective, state.work
        state.limit = ask_limit(state)
        operator = choose_operator(state)
        state.candidate = np.inf
        operate(state, OPERATORS + operator)
        accepted = int(judge(state))
        account(state, operator, accepted, state.current - state.candidate if accepted else 0.0, work)
        credit(state, operator, objective)
        advance(state, operator)


class Kicks(Struct):
    least: int
    most: int
    strength: int
    tries: int
    origin: Int32s  # the pads before the kick
    focus: Int32s  # sites that have changed since
    focus_count: int


def new_kicks(state: State, least: int, most: int, tries: int) -> Kicks:
    kicks = Kicks(least=least, most=most, strength=least, tries=tries)
    kicks.origin, kicks.focus = np.zeros(state.site_count, dtype=np.int32), np.zeros(32, dtype=np.int32)
    return kicks


@kernel
def _note_changes(state: State, kicks: Kicks, count: int) -> None:
    for site in state.toggled[:count]:
        kicks.focus[kicks.focus_count % len(kicks.focus)] = site
        kicks.focus_count += 1


@kernel
def _descend(state: State, kicks: Kicks) -> None:
    """Mostly around the sites that changed. The number of moves is capped, so that an iteration stays short."""
    failures = moves = 0
    while failures < kicks.tries and moves < 4 * len(kicks.focus):
        state.limit = value(state) - 1e-6 * state.scale
        if not failures:
            shed(state, 16)
        if not state.toggled_count:
            if kicks.focus_count and uniform(state) < 0.4:
                centre = kicks.focus[below(state, min(kicks.focus_count, len(kicks.focus)))]
                try_swap(state, closed_site_near(state, state.home[centre], 32))
            else:
                try_swap(state, draw_site(state))
        changed = state.toggled_count
        failures += 1
        if judge(state):
            _note_changes(state, kicks, changed)
            failures, moves = 0, moves + 1


@kernel
def iterate(state: State, kicks: Kicks) -> None:
    """Force some moves of one operator, descend by swaps, and go back unless the criterion accepts the result."""
    while running(state):
        state.current, objective, work, count = value(state), state.objective, state.work, state.pad_count
        limit = ask_limit(state)
        operator = choose_operator(state)
        for slot in range(count):
            kicks.origin[slot] = state.pads[slot]
        kicks.focus_count = 0
        for _ in range(kicks.strength):
            state.limit = np.inf
            operate(state, OPERATORS + operator)
            if state.spent > state.ceiling or _closes_locked_pad(state):
                undo(state)
            _note_changes(state, kicks, state.toggled_count)
            keep_move(state)
        _descend(state, kicks)
        state.candidate = value(state)
        accepted, gain = int(state.candidate <= limit), state.current - state.candidate
        if not accepted:
            become(state, kicks.origin[:count])
            keep_move(state)
        improved = accepted and gain > 1e-6 * state.scale
        kicks.strength = kicks.least if improved or kicks.strength == kicks.most else kicks.strength + 1
        account(state, operator, accepted, gain * accepted, work)
        credit(state, operator, objective)
        advance(state, operator)


@kernel
def _cheap_site(state: State, by_demand: int) -> int:
    """The cheapest closed site of a few, drawn near the end of a shipment or anywhere."""
    stop, choice = random_trip(state)[0] if by_demand else NONE, NONE
    for _ in range(1 + below(state, 6)):
        site = site_near(state, stop, 6) if by_demand else below(state, state.site_count)
        if state.slot[site] == NONE and (choice == NONE or state.costs[site] < state.costs[choice]):
            choice = site
    return choice


@kernel
def open_sampled(state: State, size: int) -> bool:
    """Open a few pads, each the best of a sample by uncapped gain / cost, and say whether more may fit."""
    misses, goal = 0, state.pad_count + 1 + state.pad_count // 8
    while misses < 8 and state.pad_count < goal:
        choice, highest = NONE, 0.0
        for draw in range(size):
            site = _cheap_site(state, (draw + misses + state.pad_count) % 2)
            if site != NONE and state.spent + state.costs[site] <= state.budget:
                ratio = uncapped_gain_of(state, site) / state.costs[site]
                if ratio > highest:
                    choice, highest = site, ratio
        misses = misses + 1 if choice == NONE else 0
        if choice != NONE:
            open_pad(state, choice)
    return misses < 8


@kernel
def _closes_locked_pad(state: State) -> bool:
    for entry in range(state.toggled_count):
        site = state.toggled[entry]
        if state.locked_until[site] > state.iteration and state.was_open[entry] and state.slot[site] == NONE:
            return True
    return False


@kernel
def judge(state: State) -> bool:
    """Keep the move if its value is within the limit, and undo it otherwise."""
    if not state.toggled_count:
        return False
    state.candidate = value(state)
    if state.candidate > state.limit or state.spent > state.ceiling or _closes_locked_pad(state):
        undo(state)
        return False
    keep_move(state)
    return True


@kernel
def move_to(state: State, sites: Int32s) -> None:
    become(state, sites)
    refresh(state)
    keep_move(state)


@kernel
def repair(state: State, allowed: int) -> None:
    """Close the weakest pads until the rest cost no more than this. Locks are lifted only if no other pad is left."""
    while state.spent > allowed:
        pad = weakest_pad(state, state.pad_count)
        if pad == NONE:
            state.locked_until[:] = 0
        else:
            close_pad(state, pad)
        keep_move(state)


@kernel
def resume(state: State, seconds: float) -> None:
    """Let the loop run for this long before it returns to Python."""
    state.clock = seconds_now()
    state.pause_at = state.clock + seconds
    state.tally[CALLS] -= 2  # this call and the loop's: the clock decides how many there are, so they are no work


@kernel
def running(state: State) -> bool:
    return (
        state.progress < 1
        and state.clock < state.pause_at
        and state.iteration < state.pause_iteration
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
    count_move(state, operator, 1, accepted)


@kernel
def credit(state: State, operator: int, objective: float) -> None:
    """Record what an operator did for the objective, which was this before, and for the run's best answer."""
    state.objective_gains[operator] += objective - state.objective
    if state.best_objective < state.record:
        state.best_gains[operator] += state.record - state.best_objective
        state.record = state.best_objective


@kernel
def advance(state: State, operator: int) -> None:
    """Count an iteration, charge its time to `operator`, and let the penalty adapt."""
    elapsed, before = seconds_now() - state.clock, state.progress
    state.clock += elapsed
    state.seconds[operator] += elapsed
    state.tally[ITERATIONS] += 1
    state.iteration = min(state.iteration + state.stride, state.last_iteration)
    counted = (state.iteration - state.first_iteration) / (state.last_iteration - state.first_iteration)
    if state.last_picosecond:
        done = -state.first_picosecond
        for kind in range(len(state.tally)):
            done += state.tally[kind] * state.tally_weights[kind]
        counted = max(counted, done / (state.last_picosecond - state.first_picosecond))
    state.progress = min(1.0, max(counted, before + elapsed * state.progress_per_second))
    steer_penalty(state, state.progress - before)
    if len(state.log):
        sample(state, state.stride, state.iteration, state.clock - state.log_origin)


@kernel
def steer_penalty(state: State, progress_step: float) -> None:
    state.progress_step, state.active = progress_step, PENALTY
    call_int(state.hooks[PENALTY, 0], state.hooks[PENALTY, 1], state)
    if not (0 <= state.fine < np.inf and 0 <= state.stiffness < np.inf and 0 <= state.reward < np.inf):
        raise ValueError("state.fine, state.reward and state.stiffness must stay finite, and at least 0")
    if state.ceiling < state.budget:
        raise ValueError("state.ceiling must be at least state.budget")
    state.active = NONE
    if state.spent > state.ceiling and not state.toggled_count:
        repair(state, state.ceiling)


@kernel
def spend(state: State, work: float) -> None:
    """Charge effort of your own to the run. The tools that you call are charged already.

    Args:
        state: The search's state.
        work: About the seconds that it takes on the reference machine. It must not come from a clock.

    Raises:
        ValueError: If it is negative or no number.
    """
    if not work >= 0:
        raise ValueError("the work that is spent must be at least 0")
    state.tally[STATED] += int(min(work * PICOSECONDS, float(NEVER - state.tally[STATED])))


# The steps of an engine that makes its moves from Python.


@kernel
def tick(state: State, iteration: int, progress: float) -> None:
    untouched = state.limit == state.current  # a limit that the engine has set stays
    steer_penalty(state, max(0.0, progress - state.progress))
    state.iteration, state.progress = iteration, progress
    if not state.toggled_count:
        state.current = value(state)
        if untouched:
            state.limit = state.current


@kernel
def propose(state: State, operator: int) -> int:
    """Make a move with this operator, or for NONE with the selector's choice. Returns which."""
    if operator == NONE:
        operator = choose_operator(state)
    state.candidate = np.inf
    began = seconds_now()
    operate(state, OPERATORS + operator)
    state.seconds[operator] += seconds_now() - began
    return operator


@kernel
def conclude(state: State, always: bool, operator: int, work: int, record: float) -> bool:
    """Keep or judge the move, and say whether it stays. `record` is the objective of the run's best answer."""
    objective, state.record = state.saved_objective, record
    if always:
        kept = state.toggled_count > 0
        keep_move(state)
    else:
        kept = judge(state)
    if operator != NONE:
        account(state, operator, int(kept), state.current - value(state) if kept else 0.0, work)
        credit(state, operator, objective)
    elif not always:
        count_move(state, NONE, 1, int(kept))
    state.current = state.limit = value(state)
    return kept
