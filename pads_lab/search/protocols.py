"""The protocols of components. A component is a plain object with one of these methods, and needs no base class.

Except for constructions, the method is compiled into the search loop, where `self` has the component's numbers and
NumPy arrays. A component may also have `prepare(self, state)`, which runs in Python on a copy of it before each search.
What a component must remember is set up there, so nothing is left over from one run to the next.
"""

from collections.abc import Iterable
from typing import Protocol

from pads_lab.search.state import State


class Construction(Protocol):
    """Builds a first answer. Its key is `construct`."""

    def build(self, state: State) -> Iterable[int]:
        """Return sites that fit the budget. Runs in Python, on a state with no pads, which it may change."""


class Operator(Protocol):
    """Makes one move. Its key is `operators`. An attribute `weight` (default 1) says how often it is chosen."""

    def move(self, state: State) -> None:
        """Open and close pads, or do nothing. The engine undoes the move if its value is above `state.limit`."""


class Criterion(Protocol):
    """An acceptance criterion. Its key is `accept`."""

    def limit(self, state: State) -> float:
        """The highest value that the next move may have. Knowing it first lets operators skip hopeless moves."""


class Selector(Protocol):
    """Chooses among the operators. Its key is `select`."""

    def choose(self, state: State) -> int:
        """The next operator's index. `state.last_operator`, `last_gain` and `last_work` tell how the last one did."""


class SiteSource(Protocol):
    """Suggests sites to the operators, through `draw_site`. Its key is `sites`."""

    def draw(self, state: State) -> int:
        """A site that may be worth opening. If it is open already, the source is asked again."""


class Penalty(Protocol):
    """Holds a search to the budget. Its key is `penalty`."""

    def steer(self, state: State) -> None:
        """After each iteration, set any of `state.fine`, `reward`, `stiffness` and `ceiling`, which `charge` reads."""
