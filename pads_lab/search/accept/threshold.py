"""Threshold accepting."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.state import State


@dataclass
class Threshold:
    """Threshold accepting: any loss below a shrinking threshold is accepted.

        limit = current + scale * start * (1 - progress) ^ 2

    Args:
        start: The initial threshold, as a share of `state.scale`.

    References:
        Dueck and Scheuer (1990). Threshold accepting. Journal of Computational Physics 90.
    """

    start: float = 0.1

    def __post_init__(self) -> None:
        require_number("start", self.start, 0)

    def limit(self, state: State) -> float:
        return state.current + state.scale * self.start * (1 - state.progress) ** 2
