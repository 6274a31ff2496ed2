"""Makes a whole engine of an object that has only `search(self, run)`."""

import copy
from dataclasses import dataclass, field
from typing import Any

from pads_lab.search.accept.metropolis import Metropolis
from pads_lab.search.construct.sampled import RandomisedGreedy
from pads_lab.search.driver.blame import is_outside
from pads_lab.search.driver.model import Model
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.operators.close import Close
from pads_lab.search.operators.close_pair import ClosePair
from pads_lab.search.operators.nearby import Nearby
from pads_lab.search.operators.pair import Pair
from pads_lab.search.operators.swap import Swap
from pads_lab.search.select.fixed import Fixed
from pads_lab.search.sites.learned import Learned


def default_components() -> dict[str, Any]:
    """The components of `algo=sa`, by role."""
    operators = {"swap": Swap(1.0), "nearby": Nearby(0.3), "close": Close(0.1), "pair": Pair(0.05)}
    return {
        "construct": RandomisedGreedy(),
        "operators": operators | {"close_pair": ClosePair(0.05)},
        "accept": Metropolis(),
        "select": Fixed(),
        "sites": Learned(),
    }


class Stepping(SearchEngine):
    """Calls `search(self, run)` once on each thread, on a copy of its owner, so that nothing is kept between runs."""

    def owner(self) -> Any:
        return self

    def solve(self, run: Run, model: Model) -> None:
        def search(branch: Run) -> None:
            SearchRun(branch, model, self.construct, self.components)._host(copy.copy(self.owner()))

        run.on_each_thread(search)


@dataclass(eq=False)
class Hosted(Stepping):
    """The engine around an object of the user's."""

    engine: Any = field(kw_only=True)

    def owner(self) -> Any:
        return self.engine

    def outside_components(self) -> list[object]:
        return [*filter(is_outside, [self.engine]), *super().outside_components()]
