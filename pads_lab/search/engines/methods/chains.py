"""Dynamic programming along a network that is long and thin."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.work import ENTRIES
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.moves import become, begin_move
from pads_lab.search.prices import gain_of
from pads_lab.search.state import NONE, State

SITES_AT_ONCE = 64  # between returns to Python
LEVELS, MOST_SITES = 256, 10_000  # of spending; together they bound the memory
APART = 1.5  # in long trips; two pads that are further apart seldom serve one together
MEMORY = 4  # of an answer's last pads count towards a gain; a short trip passes no more


class Line(Struct):
    """Sites are known by their place in `order`. `value` is that of the best answer whose last pad is there."""

    order: Int32s
    gains: Annotated[Float64s, 2]  # of each of the next sites, given that answer
    value: Float64s  # its gains, less its costs at the `price`
    before: Int32s  # its pad before the last
    far: int  # the best last pad that is too far behind to matter to the present site
    price: float


@dataclass
class Chains(Method):
    """Chooses pads from one end of the network to the other, which suits short trips along a line.

    Pads then pay only in chains, and no move of a few pads can start a chain or remove one. A first pass measures what
    each site gains after each pad before it. A second finds the chains of most gain within the budget:

        gain[site, spent] = max over the pads before it of gain[pad, spent - cost[site]] + gain of site after pad

    It goes once in each direction, and then takes no more turns.

    Args:
        window: The most sites ahead of a pad that may help it. It takes no turns where longer trips reach more.
    """

    trial = True
    turn = 3.0  # a pass that is cut short gives nothing

    window: int = 64

    def __post_init__(self) -> None:
        require_integer("window", self.window, 1, 1000)
        self._line: Line | None = None
        self._measured = 0

    def suits(self, run: SearchRun) -> bool:
        self._line = self._line or _line_of(run, self.window)
        return self._line is not None and self._measured < 2 * len(self._line.order)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        if not self.suits(run):
            return
        line = self._line
        assert line is not None
        line.price, last = line.price or state.fine, 0
        while last < state.site_count and not run.stopped_by:
            last = min((first := self._measured % state.site_count) + SITES_AT_ONCE, state.site_count)
            _measure(state, line, first, last)
            self._measured += last - first
            run._run.spend((last - first) * line.gains.shape[1])
        run.restart(state, _best_within_budget(state, line) if last == state.site_count else run.best)
        if last == state.site_count:
            line.order = line.order[::-1].copy()


def _line_of(run: SearchRun, most: int) -> Line | None:
    """The sites by their distance from one end of the network, if few lie within a trip's length of each other."""
    if (distances := run.distances).table is None or len(distances.sites) > MOST_SITES:
        return None
    along = distances.table[distances.table[0, distances.homes].argmax(), distances.homes]
    order, reach = (
        np.argsort(along, kind="stable").astype(np.int32),
        np.quantile(distances.caps[:: len(distances.caps) // 2000 + 1], 0.95),
    )
    passed = np.searchsorted(along[order], along[order] + APART * reach) - np.arange(len(order))
    if not 1 <= (window := int(np.quantile(passed, 0.9))) <= most:
        return None
    return Line(order=order, gains=np.zeros((len(order), window)), value=np.zeros(len(order)), before=0 * order)


@kernel
def _measure(state: State, line: Line, first: int, last: int) -> None:
    """Settle the sites from `first` to `last` at the price, and measure the gains of the sites that follow each."""
    value, before, window, recent = line.value, line.before, line.gains.shape[1], np.zeros(MEMORY, np.int32)
    if not first:
        value[:], line.far = -np.inf, NONE
    for at in range(first, last):
        if at > window and value[at - window - 1] > (0.0 if line.far == NONE else value[line.far]):
            line.far = at - window - 1
        if (afresh := 0.0 if line.far == NONE else value[line.far]) >= value[at]:
            value[at], before[at] = afresh, line.far
        value[at] -= line.price * state.costs[line.order[at]]
        count, pad = 0, at
        while count < MEMORY and pad != NONE and pad >= at - window:
            recent[count], count, pad = line.order[pad], count + 1, before[pad]
        become(state, recent[:count])
        begin_move(state)
        for step in range(min(window, len(value) - at - 1)):
            line.gains[at, step] = gain_of(state, line.order[at + step + 1])
            if value[at] + line.gains[at, step] > value[at + step + 1]:
                value[at + step + 1], before[at + step + 1] = value[at] + line.gains[at, step], at


@kernel
def _best_within_budget(state: State, line: Line) -> Int32s:
    """Spending is cut into levels. Each keeps one answer for each last pad: the best at the price.

    Row `sites` of the tables stands for no pad, and `far` has the best last pad at each level that is out of reach.
    """
    sites, window, width = len(line.order), line.gains.shape[1], state.budget // LEVELS + 1
    levels = state.budget // width + 1
    value, spent = np.full((sites + 1, levels), -np.inf), np.zeros((sites + 1, levels), np.int64)
    before, far = np.zeros((sites + 1, levels), np.int32), np.full(levels, sites)
    value[sites, 0], reached, source = 0.0, np.zeros(levels), far.copy()
    for at in range(sites):
        for level in range(levels):
            if at > window and value[at - window - 1, level] > value[far[level], level]:
                far[level] = at - window - 1
            reached[level], source[level] = value[far[level], level], far[level]
        for pad in range(max(0, at - window), at):
            gain = line.gains[pad, at - pad - 1]
            for level in range(levels):
                source[level] = pad if value[pad, level] + gain > reached[level] else source[level]
                reached[level] = max(reached[level], value[pad, level] + gain)
        cost = state.costs[line.order[at]]
        for level in range(levels):
            total, priced = spent[source[level], level] + cost, reached[level] - line.price * cost
            new = total // width
            if total <= state.budget and priced > value[at, new]:
                value[at, new], spent[at, new], before[at, new] = priced, total, source[level]
    state.tally[ENTRIES] += sites * levels * (window + 16)
    at, level = divmod(int(np.argmax(value + line.price * spent)), levels)
    line.price += value[at, level] / max(1, spent[at, level])  # the mean gain of its spending, for the way back
    pads = np.zeros(0, np.int32)
    while at != sites:
        pads = np.append(pads, line.order[at])
        at, level = before[at, level], (spent[at, level] - state.costs[line.order[at]]) // width
    return pads
