"""Ruin and recreate (Schrimpf and others, 2000), with the removals of Ropke and Pisinger (2006)."""

from dataclasses import dataclass

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.problem.arguments import require_choice, require_integer, require_number
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.search.hooks import draw_site
from pads_lab.search.moves import close_pad, open_pad
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, gain_of, weakest_pad
from pads_lab.search.rng import below, closed_site_near, random_pad, uniform
from pads_lab.search.state import NONE, State

KINDS = ("random", "worst", "region")
RANDOM, WORST, REGION = range(3)


@dataclass
class Ruin(Weighted):
    """Ruin and recreate: closes a few pads, then opens sites greedily for as long as that lowers the value.

        rank = gain / cost * (1 + noise * u), for u uniform in (-1, 1)

    Args:
        weight: How often it is chosen, relative to the other operators.
        kind: Which pads are closed: `random` ones, the `worst` by loss / cost, or neighbours in one `region`.
        size: The most pads that are closed.
        sample: How many sites are looked at for each closed pad.
        noise: From 0 to 1.

    References:
        Schrimpf, Schneider, Stamm-Wilbrandt and Dueck (2000). Record breaking optimization results using the ruin and
        recreate principle. Journal of Computational Physics 159.

        Ropke and Pisinger (2006). An adaptive large neighborhood search heuristic for the pickup and delivery problem
        with time windows. Transportation Science 40.
    """

    kind: str = "region"
    size: int = 3
    sample: int = 8
    noise: float = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_choice("kind", self.kind, KINDS)
        require_integer("size", self.size, 1, 30)
        require_integer("sample", self.sample, 1, 100)
        require_number("noise", self.noise, 0, 1)

    def prepare(self, state: State) -> None:
        self.removal = KINDS.index(self.kind)
        self.shortlist = np.zeros(self.size * self.sample, dtype=np.int32)
        self.ranks = np.zeros(len(self.shortlist))

    def move(self, state: State) -> None:
        size = min(1 + below(state, self.size), state.pad_count)
        for _ in range(size):
            pad = NONE
            if self.removal == WORST:
                pad = weakest_pad(state, 8)
            elif self.removal == REGION and state.saved_count:
                pad = state.near_pad[state.saved_stops[below(state, state.saved_count)]]
            close_pad(state, random_pad(state) if pad == NONE else pad)
        count = max(size, 1) * self.sample
        for entry in range(count):
            if entry % 4 and state.saved_count:
                stop = state.saved_stops[below(state, state.saved_count)]
                self.shortlist[entry] = closed_site_near(state, stop, 16)
            else:
                self.shortlist[entry] = draw_site(state)
        _recreate(state, self.shortlist[:count], self.ranks, self.noise)


@kernel
def _recreate(state: State, shortlist: Int32s, ranks: Float64s, noise: float) -> None:
    """Lazily: a site is priced again only when its old rank is the highest."""
    for entry in range(len(shortlist)):
        ranks[entry] = 0.0 if shortlist[entry] == NONE else np.inf
    fresh = NONE
    while True:
        top = 0
        for entry in range(len(shortlist)):
            if ranks[entry] > ranks[top]:
                top = entry
        if ranks[top] <= 0:
            return
        site = shortlist[top]
        if top == fresh:
            open_pad(state, site)
            ranks[top], fresh = 0.0, NONE
            continue
        gain, cost = gain_of(state, site), state.costs[site]
        helps = gain > charge(state, state.spent + cost) - charge(state, state.spent)
        ranks[top], fresh = gain / cost * (1 + noise * (2 * uniform(state) - 1)) if helps else 0.0, top
