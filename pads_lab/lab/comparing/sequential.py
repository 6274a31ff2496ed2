"""The mean of paired differences, with an interval that may be looked at after every pair."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pads_lab.problem.solution import FULL_SCORE

ALPHA = 0.05
MARGIN = 20  # points
# A variant that mostly wins a little and now and then loses a lot needs time to show it. After so many pairs, a loss
# that comes once in twenty has shown in 96% of comparisons.
FEWEST_PAIRS = 64
# Pairs that all tie show no spread, though the next may differ. Room for one such difference, in points, keeps
# `equal` back until the 100th pair at the default margin.
_UNSEEN = 2000
# Of `skew_allowance`. They come from the simulations of `experiments.verdicts`, and are no theorem.
_SKEW_WEIGHT, _USUAL_DEVIATIONS = 4.5, 1.5
_HOPELESS = 1_000_000  # pairs
_PRECISION = 4  # of the mixture over the gain in standard deviations: the interval is at its best for gains near 1/2

Verdict = Literal["better", "worse", "equal", "undecided"]


class Estimate(NamedTuple):
    """What the pairs so far say of A against B.

    Attributes:
        verdict: `better` if `low` is above 0, `worse` if `high` is below 0, `equal` if neither and both lie within the
            margin, and otherwise `undecided`.
        gain: The mean of A's score minus B's, in points.
        low: The lower end of the gain's interval. While pairs are too few, it is the least that a difference can be.
        high: The upper end.
        pairs: How many differences this rests on, which are A's `wins`, `ties` and `losses`.
    """

    verdict: Verdict
    gain: float
    low: float
    high: float
    pairs: int
    wins: int
    ties: int
    losses: int

    @property
    def bounded(self) -> bool:
        """Whether the interval rules anything out."""
        return self.low > -FULL_SCORE or self.high < FULL_SCORE


def estimate(
    differences: ArrayLike, margin: float = MARGIN, fewest: int = FEWEST_PAIRS, alpha: float = ALPHA
) -> Estimate:
    """Estimate the gain from independent pairs. A caller may ask after every pair, and stop whenever it likes.

    Args:
        differences: A's score minus B's, for each of one pair or more.
        margin: The gain, in points, up to which the two count as equal.
        fewest: The number of pairs before which nothing is concluded.
        alpha: The chance that the interval ever misses the true gain.
    """
    values = np.asarray(differences, dtype=float)
    pairs, gain = len(values), float(values.mean())
    radius = _radius(values, pairs, alpha) if pairs >= fewest else math.inf
    verdict, low, high = _decide(gain, radius, pairs, margin)
    wins, losses = int((values > 0).sum()), int((values < 0).sum())
    return Estimate(verdict, gain, float(low), float(high), pairs, wins, pairs - wins - losses, losses)


def pairs_to_settle(differences: ArrayLike, margin: float = MARGIN) -> int | None:
    """About how many pairs a verdict takes if the differences go on as they began; None if over a million."""
    values = np.asarray(differences, dtype=float)
    pairs = len(values)
    while _decide(float(values.mean()), _radius(values, pairs, ALPHA), pairs, margin)[0] == "undecided":
        pairs = math.ceil(1.5 * pairs)
        if pairs > _HOPELESS:
            return None
    return pairs


def rarest_seen(pairs: int) -> int:
    """What comes at least once in this many pairs has shown among `pairs`, with a chance of 95% or more."""
    return math.floor(1 / (1 - ALPHA ** (1 / pairs)))


def skew_allowance(values: np.ndarray) -> float:
    """How much wider than for normal values an interval of their mean must be, on each side.

    A sample from a long tail usually lacks its largest values, and so understates both its mean and its spread. Like
    the range term of an empirical Bernstein bound, this grows with the farthest value so far. Only its part beyond the
    usual spread counts, so that differences without a tail lose little.
    """
    farthest = float(np.abs(values - values.mean()).max())
    return _SKEW_WEIGHT * max(0.0, farthest - _USUAL_DEVIATIONS * float(values.std())) / len(values)


def _radius(values: np.ndarray, pairs: int, alpha: float) -> float:
    """Half the interval's width after `pairs` differences like these."""
    return confidence_radius(pairs, float(values.std()), alpha) + skew_allowance(values) * len(values) / pairs


def _decide(gain: float, radius: float, pairs: int, margin: float) -> tuple[Verdict, float, float]:
    low, high = max(gain - radius, -FULL_SCORE), min(gain + radius, FULL_SCORE)
    if low > 0 or high < 0:
        return "better" if low > 0 else "worse", low, high
    low, high = min(low, -_UNSEEN / pairs), max(high, _UNSEEN / pairs)
    return "equal" if max(-low, high) <= margin else "undecided", low, high


def confidence_radius(pairs: int, deviation: float, alpha: float = ALPHA) -> float:
    """Half the width of the confidence sequence for a mean of unknown variance; infinite for the first few pairs.

    It inverts the scale-invariant test martingale of Wang and Ramdas, "Anytime-valid t-tests and confidence sequences
    for Gaussian means with unknown variance" (arXiv:2310.03722). For n pairs, with k = n + c^2,

        radius = deviation * sqrt((1 - q) k / (q k - c^2)),  where q = (alpha^2 c^2 / k)^(1/n).

    For normal differences, Ville's inequality bounds by `alpha` the chance that any of the intervals misses the mean.
    For skewed ones it does not, which is why `estimate` waits and adds `skew_allowance`.

    Args:
        pairs: n.
        deviation: The differences' standard deviation, with n as the divisor.
        alpha: The error rate.
    """
    k = pairs + _PRECISION
    q = (alpha**2 * _PRECISION / k) ** (1 / pairs)
    return deviation * math.sqrt((1 - q) * k / (q * k - _PRECISION)) if q * k > _PRECISION else math.inf
