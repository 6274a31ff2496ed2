"""Wilcoxon's signed-rank test, with a p-value that stays exact when differences tie.

Under the null hypothesis each nonzero difference is as likely to be positive as negative, so the p-value is the share
of the 2**n choices of signs whose rank sum lies as far from the middle. SciPy turns to a normal approximation once
ranks tie, which gives 0.033 for 11 wins of 14 by one point, where 0.057 is right.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

# Additions spent on one exact p-value. That covers any 390 differences, and thousands if they are all of one size.
_MOST_STEPS = 30_000_000


def signed_ranks(differences: ArrayLike) -> np.ndarray:
    """The ranks of the nonzero differences by size, with their signs. Equal sizes share the mean of their ranks."""
    values = np.asarray(differences, dtype=float)
    values = values[values != 0]
    return np.sign(values) * stats.rankdata(np.abs(values))


def signed_rank_p(signed: np.ndarray) -> float:
    """The two-sided p-value of these `signed_ranks`; 1 when there are none."""
    if not len(signed):
        return 1.0
    weights = np.rint(2 * np.abs(signed)).astype(np.int64)  # a shared rank may end in a half
    weights //= np.gcd.reduce(weights)
    smaller = int(min(weights[signed > 0].sum(), weights[signed < 0].sum()))
    if len(weights) * smaller <= _MOST_STEPS:
        tail = _exact_tail(weights, smaller)
    else:
        tail = stats.norm.cdf(smaller + 0.5, weights.sum() / 2, np.linalg.norm(weights) / 2)
    return min(1.0, 2 * float(tail))


def _exact_tail(weights: np.ndarray, most: int) -> float:
    """The probability that the weights, each kept on the toss of a coin, sum to at most `most`."""
    probability = np.zeros(most + 1)
    probability[0] = 1
    for weight in weights.tolist():
        probability[weight:] += probability[:-weight]  # NumPy reads an overlapping operand before it writes
        probability /= 2
    return float(probability.sum())
