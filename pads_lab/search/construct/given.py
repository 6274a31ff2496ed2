"""Starting from an answer that already exists."""

from dataclasses import dataclass

from pads_lab.errors import InfeasibleError, InputError
from pads_lab.formats.answer import read_answer
from pads_lab.problem.solution import feasible_sites
from pads_lab.search.state import State
from pads_lab.search.tools import distances_of


@dataclass
class Given:
    """Starts from an answer that you have.

    Args:
        answer: An answer file, or a list of site numbers (from 1).

    Raises:
        InputError: If the answer cannot be read, or is infeasible.
    """

    answer: str | list[int] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.answer, str | list):
            raise InputError("construct.answer must name an answer file, or be a list of site numbers")

    def build(self, state: State) -> list[int]:
        numbers = read_answer(self.answer) if isinstance(self.answer, str) else self.answer or []
        distances = distances_of(state)
        try:
            return distances.sites_of(feasible_sites(distances.instance, numbers)).tolist()
        except InfeasibleError as error:
            raise InputError(f"construct.answer={self.answer}: {error}") from None
