"""A difference between two variants, in the same words wherever it is reported."""

import math

from pads_lab.report.statistics import ALPHA, Difference
from pads_lab.report.text import counted

_DISAGREE = "The mean and the ranks disagree"


def points(value: float) -> str:
    """A signed number of points. One that is not zero never reads as zero, since verdicts turn on its sign."""
    return f"{value:+.1g}" if 0 < abs(value) < 0.05 else f"{value:+z,.1f}"


def p_value(value: float) -> str:
    """Two digits, or as many as show on which side of the significance level it lies."""
    texts = (f"{value:.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if (float(text) <= ALPHA) == (value <= ALPHA))


def p_is(value: float) -> str:
    return "p < 0.0001" if value < 0.0001 else f"p = {p_value(value)}"


def tally(wins: int, ties: int, losses: int) -> str:
    return f"{counted(wins, 'win')}, {counted(ties, 'tie')} and {counted(losses, 'loss', 'losses')}"


def evidence(found: Difference) -> str:
    """The figures that the outcome rests on."""
    counts = tally(found.wins, found.ties, found.losses)
    if math.isnan(found.low):
        return counts
    adjusted = "" if found.adjusted_p_value == found.p_value else "adjusted "
    return (
        f"95% interval {points(found.low)} to {points(found.high)}; {counts}; {adjusted}{p_is(found.adjusted_p_value)}"
    )


def disagreement(found: Difference, first: str, second: str) -> str | None:
    """A sentence for when the interval, the test and the count of wins do not all point one way."""
    names = {1: first, -1: second}
    by_rank, by_mean = found.ranks_favour * found.significant, found.mean_favours
    if by_rank == by_mean:
        if by_rank * (found.wins - found.losses) < 0:
            return f"{names[by_rank]} loses more often than it wins, but its wins are larger."
        return None
    if not by_rank:
        return (
            f"{_DISAGREE}: the interval favours {names[by_mean]}, but the ranks do not confirm it. "
            "More instances would settle it."
        )
    doubt = f"give {names[-by_rank]} the higher mean" if by_rank * found.gain < 0 else "leave the mean in doubt"
    return f"{_DISAGREE}: the ranks favour {names[by_rank]}, but its losses are large enough to {doubt}."
