"""Rounding the Lagrangian relaxation."""

from dataclasses import dataclass

from pads_lab.bounds.relaxation import Relaxation
from pads_lab.problem.arguments import require_positive
from pads_lab.search.construct.fill import first_fit
from pads_lab.search.construct.sampled import fill_by_sampling
from pads_lab.search.driver.relax import by_opening, relax
from pads_lab.search.state import State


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
        return first_fit(state, by_opening(relaxation_for(state, self.share)).tolist())


def relaxation_for(state: State, share: float) -> Relaxation:
    """The relaxation of a state's problem, after `share` of the run's limit. Components of one search share it."""
    search = state.search
    if search.relaxation is None:
        if not state.pad_count:
            fill_by_sampling(state, 16)
        run, pads = search.run, first_fit(state, search.pads.tolist())  # a search may start over the budget
        search.relaxation = Relaxation(search.distances, pads)
        relax(run, search.relaxation, run.used + share * (1 - run.used), proves=search.distances is run.distances)
    return search.relaxation
