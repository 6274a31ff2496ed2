"""The engine of iterated local search and variable neighbourhood search: kick, descend, then keep or go back."""

from dataclasses import dataclass

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.search import Search
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.walk import judge
from pads_lab.search.hooks import ask_limit, draw_site, operate
from pads_lab.search.moves import become, keep_move
from pads_lab.search.prices import shed, try_swap, value
from pads_lab.search.rng import below, closed_site_near, uniform
from pads_lab.search.state import OPERATORS, State
from pads_lab.search.stepping import account, advance, choose_operator, running


class Kicks(Struct):
    least: int
    most: int
    strength: int
    tries: int
    origin: Int32s  # the pads before the kick
    focus: Int32s  # sites that have changed since
    focus_count: int


@dataclass(eq=False)
class Iterated(SearchEngine):
    """Iterated local search, or with a range of kicks, variable neighbourhood search.

    An iteration forces some moves of one operator, descends by swaps, and then asks the criterion.

    Args:
        kicks: How many moves are forced, at first and after an iteration that improves.
        most_kicks: Each other iteration forces one more, up to this many. By default it is `kicks`.
        tries: The descent ends when this many swaps in a row fail to improve.

    References:
        Lourenço, Martin and Stützle (2003). Iterated local search. Handbook of Metaheuristics.

        Mladenović and Hansen (1997). Variable neighborhood search. Computers & Operations Research 24.
    """

    kicks: int = 1
    most_kicks: int | None = None
    tries: int = 20

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("kicks", self.kicks, 1, 100)
        if self.most_kicks is not None:
            require_integer("most_kicks", self.most_kicks, self.kicks, 100)
        require_integer("tries", self.tries, 1, 1000)

    def improve(self, search: Search) -> None:
        search.advance(iterate, new_kicks(search.state, self.kicks, self.most_kicks or self.kicks, self.tries))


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
    while running(state):
        state.current, work, count = value(state), state.work, state.pad_count
        limit = ask_limit(state)
        operator = choose_operator(state)
        for slot in range(count):
            kicks.origin[slot] = state.pads[slot]
        kicks.focus_count = 0
        for _ in range(kicks.strength):
            state.limit = np.inf
            operate(state, OPERATORS + operator)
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
        advance(state, operator)
