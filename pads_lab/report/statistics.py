"""Intervals and tests over instances. Callers average the seeds first, because the instance is the statistical unit."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from pads_lab.lab.comparing.sequential import ALPHA, FEWEST_PAIRS, skew_allowance

RESAMPLES = 9999
# Means of whole scores that agree to this many decimals differ only by rounding error, and must count as ties.
_DECIMALS = 6
_VALUES_PER_BATCH = 4_000_000
_COLUMNS_PER_BATCH = _VALUES_PER_BATCH // RESAMPLES
# Additions spent on one exact p-value. That covers any 390 differences, and thousands if they are all of one size.
_MOST_STEPS = 30_000_000


class Interval(NamedTuple):
    """A mean and its 95% interval. The ends are NaN when there are fewer than two instances."""

    mean: float
    low: float
    high: float


class Friedman(NamedTuple):
    statistic: float
    p_value: float


class Difference(NamedTuple):
    """One variant against another over the instances, said of the first. Every verdict is its `outcome`.

    `gain` is the mean difference in points, with the bootstrap interval from `low` to `high`. Skewed differences need
    that to be wider by `allowance`, which is infinite while instances are too few. `ranks_favour` is 1 or -1, as the
    signed ranks favour the first or the second. `adjusted_p_value` is the signed-rank test's and `sign_p_value` the
    sign test's, and both allow for the other pairs that were tested.
    """

    gain: float
    low: float
    high: float
    wins: int
    ties: int
    losses: int
    ranks_favour: int
    p_value: float
    adjusted_p_value: float
    sign_p_value: float
    allowance: float

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses

    @property
    def significant(self) -> bool:
        return self.adjusted_p_value <= ALPHA

    @property
    def mean_favours(self) -> int:
        """1 or -1 if the interval lies above or below zero, and otherwise 0."""
        return (self.low > 0) - (self.high < 0)

    @property
    def outcome(self) -> str:
        """The strongest claim that was tested.

        The signed ranks say whether the two differ at all. They ignore how large a rare loss is, so `better` and
        `worse`, which are about the mean, also need the widened interval. `wins more often` needs the sign test.
        """
        if not self.significant:
            return "cannot be told apart"
        side, often = ("better", "wins") if self.ranks_favour > 0 else ("worse", "loses")
        if min(self.ranks_favour * self.low, self.ranks_favour * self.high) > self.allowance:
            return side
        if self.sign_p_value <= ALPHA and self.ranks_favour * (self.wins - self.losses) > 0:
            return f"{often} more often"
        return f"{side} by rank only"

    @property
    def leader(self) -> int:
        """1 or -1 if the first or the second is better, or wins more often with the interval on its side; else 0."""
        is_shown = self.significant and not self.outcome.endswith("by rank only")
        return self.ranks_favour if is_shown and self.mean_favours == self.ranks_favour else 0


class PairTest(NamedTuple):
    """Two columns of a score matrix, `first < second`."""

    first: int
    second: int
    holm_p_value: float
    difference: Difference


@dataclass(frozen=True)
class PairwiseTests:
    """`friedman` is None below three variants or two instances."""

    friedman: Friedman | None
    pairs: tuple[PairTest, ...]

    @property
    def told_apart(self) -> int:
        return sum(pair.difference.significant for pair in self.pairs)

    def groups(self, order: list[int]) -> list[list[int]]:
        """The longest stretches of `order`, of two variants or more, in which no two can be told apart."""
        different = {frozenset(pair[:2]) for pair in self.pairs if pair.difference.significant}
        groups = []
        end = 0
        for start in range(len(order)):
            previous_end = end
            while end < len(order) and not any({order[end], other} in different for other in order[start:end]):
                end += 1
            if end > previous_end and end - start > 1:
                groups.append(order[start:end])
        return groups


def mean_intervals(columns: ArrayLike) -> list[Interval]:
    """The mean of each column, with a percentile bootstrap over the rows. Seeded, so a report is repeatable."""
    values = np.asarray(columns, dtype=float)
    rows = len(values)
    if rows < 2:
        return [Interval(float(column[0]) if rows else math.nan, math.nan, math.nan) for column in values.T]

    batches = _only_batch(rows) if rows <= _COLUMNS_PER_BATCH else _resamples(rows)
    means = np.vstack([counts @ values / rows for counts in batches])
    low, high = np.quantile(means, [ALPHA / 2, 1 - ALPHA / 2], axis=0)
    return [Interval(*row) for row in np.column_stack([values.mean(axis=0), low, high]).tolist()]


def _resamples(rows: int) -> Iterator[np.ndarray]:
    """In batches, how often each resample draws each row. That makes the means of all columns one matrix product."""
    rng, batch = np.random.default_rng(0), max(1, _VALUES_PER_BATCH // rows)
    for start in range(0, RESAMPLES, batch):
        picks = rng.integers(0, rows, (min(batch, RESAMPLES - start), rows))
        counts = np.bincount((picks + rows * np.arange(len(picks))[:, None]).ravel(), minlength=picks.size)
        yield counts.reshape(picks.shape).astype(float)


@lru_cache(maxsize=1)  # a report asks for the same again and again
def _only_batch(rows: int) -> tuple[np.ndarray, ...]:
    return tuple(_resamples(rows))


def paired_difference(first: ArrayLike, second: ArrayLike) -> Difference:
    """Two variants alone, from one score per instance on each side. It is what a leaderboard of the two says."""
    return pairwise_tests(np.column_stack(np.broadcast_arrays(first, second))).pairs[0].difference


def holm(p_values: ArrayLike) -> np.ndarray:
    """Holm's step-down adjustment: rejecting where it is at most alpha keeps the chance of any false claim below it."""
    raw = np.asarray(p_values, dtype=float)
    order = np.argsort(raw)
    adjusted = np.empty_like(raw)
    adjusted[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(adjusted, 1)


def ranks(scores: ArrayLike) -> np.ndarray:
    """Ranks within each row: 1 for the highest score, and tied scores share the mean of their ranks."""
    return stats.rankdata(-np.asarray(scores, dtype=float).round(_DECIMALS), axis=1)


def friedman(scores: ArrayLike) -> Friedman:
    """Whether any column tends to outrank another. Rows are instances; needs three columns."""
    ranked = ranks(scores)
    if np.ptp(ranked) == 0:  # SciPy's correction for ties would divide by zero
        return Friedman(0.0, 1.0)
    result = stats.friedmanchisquare(*ranked.T)
    return Friedman(float(result.statistic), float(result.pvalue))


def instances_needed(variants: int) -> int:
    """The fewest instances on which any pair can differ: a clean sweep of n has p = 2 / 2**n, before Holm."""
    return math.ceil(math.log2(2 * math.comb(variants, 2) / ALPHA))


def pairwise_tests(scores: ArrayLike) -> PairwiseTests:
    """Test every pair of columns. From three variants on, a pair differs only if the Friedman test also rejects."""
    values = np.asarray(scores, dtype=float)
    instances, variants = values.shape
    overall = friedman(values) if variants >= 3 and instances >= 2 else None
    columns = list(itertools.combinations(range(variants), 2))
    alone: list[Difference] = []
    for start in range(0, len(columns), _COLUMNS_PER_BATCH):
        first, second = np.transpose(columns[start : start + _COLUMNS_PER_BATCH])
        differences = (values[:, first] - values[:, second]).round(_DECIMALS)
        alone += map(_difference, differences.T, mean_intervals(differences))
    least = overall.p_value if overall else 0.0
    by_ranks, by_signs = (holm([getattr(each, key) for each in alone]).tolist() for key in ("p_value", "sign_p_value"))
    pairs = (
        PairTest(*pair, rank_p, difference._replace(adjusted_p_value=max(rank_p, least), sign_p_value=sign_p))
        for pair, difference, rank_p, sign_p in zip(columns, alone, by_ranks, by_signs, strict=True)
    )
    return PairwiseTests(overall, tuple(pairs))


def _difference(differences: np.ndarray, interval: Interval) -> Difference:
    signed = signed_ranks(differences)
    p_value = signed_rank_p(signed)
    gain, low, high = (round(value, _DECIMALS) for value in interval)
    wins, ties, losses = (int((np.sign(differences) == sign).sum()) for sign in (1, 0, -1))
    sign_p_value = min(1.0, 2 * float(stats.binom.cdf(min(wins, losses), wins + losses, 0.5)))
    allowance = skew_allowance(differences) if len(differences) >= FEWEST_PAIRS else math.inf
    favour = int(np.sign(signed.sum()))
    return Difference(gain, low, high, wins, ties, losses, favour, p_value, p_value, sign_p_value, allowance)


def signed_ranks(differences: ArrayLike) -> np.ndarray:
    """The ranks of the nonzero differences by size, with their signs. Equal sizes share the mean of their ranks."""
    values = np.asarray(differences, dtype=float)
    values = values[values != 0]
    return np.sign(values) * stats.rankdata(np.abs(values))


def signed_rank_p(signed: np.ndarray) -> float:
    """The two-sided p-value of Wilcoxon's test on these `signed_ranks`; 1 when there are none.

    Under the null hypothesis each nonzero difference is as likely to be positive as negative, so the p-value is the
    share of the 2**n choices of signs whose rank sum lies as far from the middle. SciPy turns to a normal approximation
    once ranks tie, which gives 0.033 for 11 wins of 14 by one point, where 0.057 is right.
    """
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
