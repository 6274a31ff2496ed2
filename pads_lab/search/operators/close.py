"""Close one pad."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_integer
from pads_lab.search.moves import close_pad
from pads_lab.search.operators.base import Weighted
from pads_lab.search.prices import charge, weakest_pad, worth_trying
from pads_lab.search.state import NONE, State


@dataclass
class Close(Weighted):
    """The drop move: closes the pad with the least loss / cost among a few.

    Args:
        weight: How often it is chosen, relative to the other operators.
        tries: How many random pads are compared.

    References:
        Feldman, Lehrer and Ray (1966). Warehouse location under continuous economies of scale. Management Science 12.
    """

    tries: int = 8

    def __post_init__(self) -> None:
        super().__post_init__()
        require_integer("tries", self.tries, 1, 10**6)

    def move(self, state: State) -> None:
        pad = weakest_pad(state, self.tries)
        if pad == NONE:
            return
        if worth_trying(state, state.objective + state.loss[pad] + charge(state, state.spent - state.costs[pad])):
            close_pad(state, pad)
