"""A difference between two variants, in the same words wherever it is reported."""

import math

from pads_lab.lab.comparing.sequential import ALPHA, FEWEST_PAIRS, rarest_seen
from pads_lab.report.statistics import Difference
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


def unseen(count: int, unit: str) -> str:
    """What no sample can rule out."""
    return f"A large loss for either that comes less than once in {rarest_seen(count):,} {unit}s could still be unseen."


def reservations(found: Difference, first: str, second: str) -> list[str]:
    """What the outcome does not show, and where the interval, the tests and the wins do not all point one way."""
    names = {1: first, -1: second}
    by_rank, by_mean = found.ranks_favour * found.significant, found.mean_favours
    if not by_rank:
        doubt = "but the ranks do not confirm it. More instances would settle it."
        return [f"{_DISAGREE}: the interval favours {names[by_mean]}, {doubt}"] if by_mean else []
    if by_rank != by_mean:
        doubt = f"give {names[-by_rank]} the higher mean" if by_rank * found.gain < 0 else "leave the mean in doubt"
        return [f"{_DISAGREE}: the ranks favour {names[by_rank]}, but its losses are large enough to {doubt}."]
    sentences = []
    if by_rank * (found.wins - found.losses) < 0:
        sentences.append(f"{names[by_rank]} loses more often than it wins, but its wins are larger.")
    if found.outcome not in ("better", "worse"):
        is_few = found.instances < FEWEST_PAIRS
        cause = f"that takes {FEWEST_PAIRS} instances or more" if is_few else "widened for skew, the interval holds 0"
        sentences.append(f"A higher mean for {names[by_rank]} is not shown: {cause}.")
    return [*sentences, unseen(found.instances, "instance")]
