"""What the built-in operators have in common."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive


@dataclass
class Weighted:
    """`weight` is how often the operator is chosen, relative to the others."""

    weight: float = 1.0

    def __post_init__(self) -> None:
        require_positive("weight", self.weight)
