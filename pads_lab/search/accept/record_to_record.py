"""Record-to-record travel."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.state import State


@dataclass
class RecordToRecord:
    """Record-to-record travel: stay within a shrinking deviation of the best answer.

        limit = max(current, best + scale * pads * deviation * (1 - progress))

    Args:
        deviation: The initial deviation per pad, as a share of `state.scale`.

    References:
        Dueck (1993). New optimization heuristics: the great deluge algorithm and the record-to-record travel. Journal
        of Computational Physics 104.
    """

    deviation: float = 0.01

    def __post_init__(self) -> None:
        require_number("deviation", self.deviation, 0)

    def limit(self, state: State) -> float:
        allowance = state.scale * state.pad_count * self.deviation * (1 - state.progress)
        return max(state.current, state.best_objective + allowance)
