"""The engine of iterated local search and variable neighbourhood search: kick, descend, then keep or go back."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.stepping import iterate, new_kicks  # noqa: F401  (earlier releases had them here)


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

    def search(self, run: SearchRun) -> None:
        run.iterate(run.start(), self.kicks, self.most_kicks, self.tries)
