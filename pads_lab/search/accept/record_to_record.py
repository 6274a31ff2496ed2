"""Record-to-record travel."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_number
from pads_lab.search.state import State


@dataclass
class RecordToRecord:
    """limit = max(current, best + scale * pads * deviation * (1 - progress)) (Dueck, 1993).

    All pads share the deviation from the record, so it grows with their number.
    """

    deviation: float = 0.01

    def __post_init__(self) -> None:
        require_number("deviation", self.deviation, 0)

    def limit(self, state: State) -> float:
        allowance = state.scale * state.pad_count * self.deviation * (1 - state.progress)
        return max(state.current, state.best_objective + allowance)
