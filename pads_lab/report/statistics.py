"""Intervals and tests over instances. Callers average the seeds first, because the instance is the statistical unit."""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

ALPHA = 0.05
RESAMPLES = 9999
# Means of whole scores that agree to this many decimals differ only by rounding error, and must count as ties.
_DECIMALS = 6
_MOST_ENUMERATED = 13
_VALUES_A_BATCH = 4_000_000


class Interval(NamedTuple):
    """A mean and its 95% interval. The ends are NaN when there are fewer than two instances."""

    mean: float
    low: float
    high: float


class Friedman(NamedTuple):
    statistic: float
    p_value: float


class Pair(NamedTuple):
    """Two columns of a score matrix, `first < second`. `better` is None unless the tests tell them apart."""

    first: int
    second: int
    p_value: float
    holm_p_value: float
    better: int | None


@dataclass(frozen=True)
class Comparison:
    """`friedman` is None below three variants or two instances."""

    friedman: Friedman | None
    pairs: tuple[Pair, ...]

    def groups(self, order: list[int]) -> list[list[int]]:
        """The longest stretches of `order`, of two variants or more, in which no two can be told apart."""
        different = {frozenset(pair[:2]) for pair in self.pairs if pair.better is not None}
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

    def means(picks: np.ndarray, axis: int) -> np.ndarray:
        # Counting how often each row was drawn turns the means of all columns into one matrix product.
        batch = np.atleast_2d(picks)
        counts = np.array([np.bincount(resample, minlength=rows) for resample in batch], dtype=float)
        return (counts @ values).T.reshape(-1, *picks.shape[:axis]) / rows

    ends = stats.bootstrap(
        (np.arange(rows),),
        means,
        axis=-1,
        n_resamples=RESAMPLES,
        batch=max(1, _VALUES_A_BATCH // rows),
        confidence_level=1 - ALPHA,
        method="percentile",
        rng=np.random.default_rng(0),
    ).confidence_interval
    return [Interval(*row) for row in np.column_stack([values.mean(axis=0), ends.low, ends.high]).tolist()]


def paired_difference(first: ArrayLike, second: ArrayLike) -> Interval:
    """The mean of `first - second`, one value an instance on each side, with its bootstrap interval."""
    return mean_intervals(np.subtract(first, second, dtype=float).reshape(-1, 1))[0]


def _signed_ranks(first: ArrayLike, second: ArrayLike) -> np.ndarray:
    differences = np.subtract(first, second, dtype=float).round(_DECIMALS)
    # Left in, the zeros would push SciPy to its normal approximation, which overstates a handful of real differences.
    differences = differences[differences != 0]
    return np.sign(differences) * stats.rankdata(np.abs(differences))


def wilcoxon(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p-value of the signed-rank test, 1 when the two sides tie everywhere."""
    signed = _signed_ranks(first, second)
    if len(signed) < 2:
        return 1.0
    if len(np.unique(np.abs(signed))) < len(signed) <= _MOST_ENUMERATED:
        # SciPy's `wilcoxon` tries every choice of signs here too, but ranks each anew, which takes seconds a pair.
        return float(stats.permutation_test((signed,), np.sum, permutation_type="samples", vectorized=True).pvalue)
    return float(stats.wilcoxon(signed).pvalue)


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


def compare(scores: ArrayLike) -> Comparison:
    """Test every pair of columns. From three variants on, a pair differs only if the Friedman test also rejects."""
    values = np.asarray(scores, dtype=float)
    instances, variants = values.shape
    overall = friedman(values) if variants >= 3 and instances >= 2 else None
    any_differ = overall is None or overall.p_value <= ALPHA
    columns = list(itertools.combinations(range(variants), 2))
    raw = [wilcoxon(values[:, first], values[:, second]) for first, second in columns]
    pairs = []
    for (first, second), p_value, adjusted in zip(columns, raw, holm(raw).tolist(), strict=True):
        better = None
        if any_differ and adjusted <= ALPHA:
            # By the test's own ranks: one outlier can make the means say otherwise.
            better = first if _signed_ranks(values[:, first], values[:, second]).sum() > 0 else second
        pairs.append(Pair(first, second, p_value, adjusted, better))
    return Comparison(overall, tuple(pairs))
