"""Rounding the Lagrangian relaxation."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.construct.fill import first_fit
from pads_lab.search.relax import by_share, relaxation_for
from pads_lab.search.state import State


@dataclass
class RoundedRelaxation:
    """Gives `share` of the run's budget to the relaxation, then takes the sites that it opens most, while they fit.

    The run also gets a proven bound (Cornuéjols, Fisher and Nemhauser, 1977).
    """

    share: float = 0.15

    def __post_init__(self) -> None:
        require_positive("share", self.share, 0.9)

    def build(self, state: State) -> list[int]:
        return first_fit(state, by_share(relaxation_for(state, self.share)).tolist())
