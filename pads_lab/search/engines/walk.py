"""The engine of annealing, descent and large-neighbourhood search: propose a move, then keep it or undo it."""

from collections.abc import Mapping

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.problem.arguments import require_integer
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.hooks import ask_limit, operate
from pads_lab.search.moves import keep_move, undo
from pads_lab.search.pace import account, advance, choose_operator, running
from pads_lab.search.parts import Construction, Criterion, Operator, Selector, SiteSource
from pads_lab.search.prices import value
from pads_lab.search.search import NEVER, Parts, Search
from pads_lab.search.state import OPERATORS, State


class Walk(SearchEngine):
    """An iteration is one proposal. With `stall`, it ends after that many proposals a site without a new best."""

    def __init__(
        self,
        construct: Construction,
        operators: Mapping[str, Operator],
        accept: Criterion,
        select: Selector,
        sites: SiteSource,
        reward: float = 0.6,
        stall: int | None = None,
    ) -> None:
        super().__init__(construct, Parts(operators, accept, select, sites, reward))
        if stall is not None:
            require_integer("stall", stall, 1, 10**9)
        self.stall = stall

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
