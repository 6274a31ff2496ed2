"""The engine of annealing, descent and large-neighbourhood search: propose a move, then keep it or undo it."""

from dataclasses import dataclass

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.problem.arguments import require_integer
from pads_lab.search.driver.search import NEVER, Search
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.hooks import ask_limit, operate
from pads_lab.search.moves import keep_move, undo
from pads_lab.search.prices import value
from pads_lab.search.state import OPERATORS, State
from pads_lab.search.stepping import account, advance, choose_operator, running


@dataclass(eq=False)
class Walk(SearchEngine):
    """Proposes one move after another, and keeps those that the criterion accepts. An iteration is one proposal.

    The components make it annealing, descent or adaptive large-neighbourhood search.

    Args:
        stall: Ends the run after this many proposals per site without a new best.

    References:
        Kirkpatrick, Gelatt and Vecchi (1983). Optimization by simulated annealing. Science 220.

        Ropke and Pisinger (2006). An adaptive large neighborhood search heuristic for the pickup and delivery problem
        with time windows. Transportation Science 40.
    """

    stall: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stall is not None:
            require_integer("stall", self.stall, 1, 10**9)

    def improve(self, search: Search) -> None:
        search.advance(walk, patience=self.stall * search.state.site_count if self.stall else NEVER)


@kernel
def judge(state: State) -> bool:
    """Keep the move if its value is within the limit, and undo it otherwise."""
    if not state.toggled_count:
        return False
    state.candidate = value(state)
    if state.candidate > state.limit:
        undo(state)
        return False
    keep_move(state)
    return True


@kernel
def walk(state: State) -> None:
    while running(state):
        state.current, work = value(state), state.work
        state.limit = ask_limit(state)
        operator = choose_operator(state)
        state.candidate = np.inf
        operate(state, OPERATORS + operator)
        accepted = int(judge(state))
        account(state, operator, accepted, state.current - state.candidate if accepted else 0.0, work)
        advance(state, operator)
