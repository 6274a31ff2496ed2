"""The engine of tabu search."""

from dataclasses import dataclass, field

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.search import search_of
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.hooks import operate
from pads_lab.search.moves import close_pad, keep_move, open_pad, undo
from pads_lab.search.prices import value
from pads_lab.search.rng import below
from pads_lab.search.sampling import count_move
from pads_lab.search.state import NONE, OPERATORS, State
from pads_lab.search.stepping import account, advance, choose_operator, credit, running


class Step(Struct):
    candidates: int
    tenure: int
    seen: int  # proposals since the last step
    value: float  # of the best of them
    operator: int
    sites: Int32s  # what it opens, then what it closes
    opened: int
    changed: int


@dataclass(eq=False)
class Tabu(SearchEngine):
    """Tabu search: takes the first proposal that improves, or else the best of a candidate list, even if it is worse.

    A site that a step changed is tabu, unless changing it gives a new best answer. An iteration is one proposal.

    Args:
        candidates: The length of the candidate list.
        tenure: A site is tabu for between this many and twice this many lists of proposals.

    References:
        Glover (1989). Tabu search, part I. ORSA Journal on Computing 1.
    """

    accept: None = field(default=None, init=False)
    candidates: int = 200
    tenure: int = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("candidates", self.candidates, 1, 10**6)
        require_integer("tenure", self.tenure, 0, 10**6)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        sites = np.zeros(state.site_count, dtype=np.int32)
        search_of(state).advance(_tabu, Step(candidates=self.candidates, tenure=self.tenure, value=np.inf, sites=sites))


@kernel
def _consider(state: State, step: Step, operator: int) -> bool:
    """Remember the move just made if it is allowed and the best so far, and say whether it is."""
    changed, forbidden = 0, False
    for entry in range(state.toggled_count):
        site = state.toggled[entry]
        if (state.slot[site] != NONE) != state.was_open[entry]:
            changed, forbidden = changed + 1, forbidden or state.locked_until[site] > state.iteration
    aspires = state.spent <= state.budget and state.objective < state.best_objective - 1e-6 * state.scale
    if not changed or value(state) >= step.value or (forbidden and not aspires) or state.spent > state.ceiling:
        return False
    step.value, step.operator, step.opened, step.changed = value(state), operator, 0, changed
    for entry in range(state.toggled_count):
        site = state.toggled[entry]
        if state.slot[site] != NONE and not state.was_open[entry]:
            step.sites[step.opened] = site
            step.opened += 1
        elif state.slot[site] == NONE and state.was_open[entry]:
            changed -= 1
            step.sites[changed] = site
    return True


@kernel
def _take(state: State, step: Step) -> None:
    for entry in range(step.changed):
        site, rest = step.sites[entry], step.tenure * step.candidates
        if entry < step.opened and state.slot[site] == NONE:  # an improving step is still in place
            open_pad(state, site)
        elif entry >= step.opened and state.slot[site] != NONE:
            close_pad(state, site)
        state.locked_until[site] = state.iteration + rest + below(state, rest + 1)
    keep_move(state)
    step.seen, step.changed, step.value = 0, 0, np.inf


@kernel
def _tabu(state: State, step: Step) -> None:
    while running(state):
        state.current, state.limit, objective, work = value(state), step.value, state.objective, state.work
        operator = choose_operator(state)
        operate(state, OPERATORS + operator)
        improves = _consider(state, step, operator) and step.value < state.current
        step.seen += 1
        gain = state.current - step.value
        if not improves:
            undo(state)
        if step.changed and (improves or step.seen >= step.candidates):
            state.accepted[step.operator] += 1
            count_move(state, step.operator, 0, 1)
            _take(state, step)
            credit(state, step.operator, objective)
        account(state, operator, 0, gain if improves else 0.0, work)
        advance(state, operator)
