"""The strongest deterministic construction."""

from pads_lab.search.construct.greedy import Greedy
from pads_lab.search.construct.greedy_drop import GreedyDrop
from pads_lab.search.construct.lazy_greedy import LazyGreedy
from pads_lab.search.state import State
from pads_lab.search.tools import open_pads, out_of_time, rebuild


class BestGreedy:
    """The best answer of `LazyGreedy`, `GreedyDrop` and `Greedy`, each of which wins on some instances."""

    def build(self, state: State) -> list[int]:
        answers = []
        for construction in (LazyGreedy(), GreedyDrop(), Greedy()):
            rebuild(state, construction)
            answers.append((state.objective, open_pads(state)))
            if out_of_time(state):
                break
        return min(answers)[1]
