"""The protocols of parts. A part is a plain object with one of these methods; it need not inherit from anything.

Except for constructions, the method is compiled into the search loop, where `self` has the part's numbers and NumPy
arrays. A part may also have `prepare(self, state)`, which runs in Python on a copy of the part before each search.
What a part must remember is set up there, so nothing is left over from one run to the next.
"""

from collections.abc import Iterable
from typing import Protocol

from pads_lab.search.state import State


class Construction(Protocol):
    def build(self, state: State) -> Iterable[int]:
        """Return sites that fit the budget. Runs in Python, on a state with no pads, which it may change."""


class Operator(Protocol):
    """An attribute `weight` (default 1) says how often it is chosen."""

    def move(self, state: State) -> None:
        """Open and close pads, or do nothing. The engine undoes the move if its value is above `state.limit`."""


class Criterion(Protocol):
    def limit(self, state: State) -> float:
        """The highest value that the next move may have. Knowing it first lets operators skip hopeless moves."""


class Selector(Protocol):
    def choose(self, state: State) -> int:
        """The next operator's index. `state.last_operator`, `last_gain` and `last_work` tell how the last one did."""


class SiteSource(Protocol):
    def draw(self, state: State) -> int:
        """A site that may be worth opening. If it is open already, the source is asked again."""
