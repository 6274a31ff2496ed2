"""Rounding the Lagrangian relaxation."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.state import State
from pads_lab.search.tools import first_fit, ranked_by_relaxation


@dataclass
class RoundedRelaxation:
    """Takes the sites in order of their LP value in the Lagrangian relaxation, while they fit.

    The run also gets a proven lower bound.

    Args:
        share: How much of the run's limit the relaxation gets, at most 0.9.

    References:
        Cornuéjols, Fisher and Nemhauser (1977). Location of bank accounts to optimize float. Management Science 23.
    """

    share: float = 0.15

    def __post_init__(self) -> None:
        require_positive("share", self.share, 0.9)

    def build(self, state: State) -> list[int]:
        return first_fit(state, ranked_by_relaxation(state, self.share).tolist())
