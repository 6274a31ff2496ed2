"""What a method can tell the scheduler about itself."""

from typing import ClassVar

from pads_lab.search.engines.search_run import SearchRun


class Method:
    """Any engine is a method. One that derives from this class also has a say in its turns.

    Attributes:
        turn: The length of its turns, in units of the limit over `algo.rounds`.
        trial: Whether it gets a short turn before the relaxation, and more only if that improves the answer. Those
            then grow, each twice as long as the one before.
        relaxed: Whether it needs the relaxation, and is left out of a run that has none.
        alone: Whether it works on what all threads share, and so has only the first. The others take another method.
    """

    turn: ClassVar[float] = 1.0
    trial: ClassVar[bool] = False
    relaxed: ClassVar[bool] = False
    alone: ClassVar[bool] = False

    def suits(self, run: SearchRun) -> bool:
        """Whether it is worth further turns. It is asked before its first, and after one that it ends very early."""
        return True
