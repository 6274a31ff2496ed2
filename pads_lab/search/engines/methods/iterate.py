"""An iterated local search on the core."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.driver.search import search_of
from pads_lab.search.engines.methods.walk import CoreWalk
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.stepping import iterate, new_kicks


@dataclass
class CoreIterate(CoreWalk):
    """Kicks and descends on the core, from a random rounding of the relaxation. It settles the details.

    Args:
        effort: As for `CoreWalk`.
        noise: As for `CoreWalk`.
        tries: A descent ends when this many swaps in a row fail. It counts as twice as many proposals.
    """

    tries: int = 20

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("tries", self.tries, 1, 1000)

    def search(self, run: SearchRun) -> None:
        state = run.start_on_core(self.noise)
        kicks = new_kicks(state, 1, 1, self.tries)
        search_of(state).advance(iterate, kicks, most=self.proposals(run), stride=2 * self.tries)
