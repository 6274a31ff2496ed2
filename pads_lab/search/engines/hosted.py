"""The engine around an object of the user's that has only `search(self, run)`."""

from dataclasses import dataclass, field
from typing import Any

from pads_lab.search.accept.metropolis import Metropolis
from pads_lab.search.construct.sampled import RandomisedGreedy
from pads_lab.search.driver.blame import is_outside
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.operators.close import Close
from pads_lab.search.operators.close_pair import ClosePair
from pads_lab.search.operators.nearby import Nearby
from pads_lab.search.operators.pair import Pair
from pads_lab.search.operators.swap import Swap
from pads_lab.search.penalty.adaptive import Adaptive
from pads_lab.search.select.fixed import Fixed
from pads_lab.search.sites.learned import Learned


def default_components() -> dict[str, Any]:
    """By role, the components of an engine whose config sets none: those of plain annealing."""
    operators = {"swap": Swap(1.0), "nearby": Nearby(0.3), "close": Close(0.1), "pair": Pair(0.05)}
    return {
        "construct": RandomisedGreedy(),
        "operators": operators | {"close_pair": ClosePair(0.05)},
        "accept": Metropolis(),
        "select": Fixed(),
        "sites": Learned(),
        "penalty": Adaptive(),
    }


class Stepping(SearchEngine):
    """What engines with `search` derived from in earlier releases."""


@dataclass(eq=False)
class Hosted(SearchEngine):
    """Runs the `search` of `engine`, with these components."""

    engine: Any = field(kw_only=True)

    def owner(self) -> Any:
        return self.engine

    def outside_components(self) -> list[object]:
        return [*filter(is_outside, [self.engine]), *super().outside_components()]
