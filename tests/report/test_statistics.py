"""The statistics against examples worked by hand or published, and against chance."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from pads_lab.experiments.verdicts import POPULATIONS, false_claims
from pads_lab.report.statistics import (
    PairTest,
    PairwiseTests,
    friedman,
    holm,
    instances_needed,
    mean_intervals,
    paired_difference,
    pairwise_tests,
    ranks,
)


def wilcoxon(first, second):
    return paired_difference(first, second).p_value


def test_wilcoxon_on_darwins_maize():
    """Fisher's 15 differences between crossed and self-fertilised plants: the negative ranks are 10 and 14."""
    differences = [49, -67, 8, 16, 6, 23, 28, 41, 14, 29, 56, 24, 75, 60, -48]
    as_extreme = sum(sum(subset) <= 24 for size in range(7) for subset in itertools.combinations(range(1, 16), size))
    assert wilcoxon(differences, np.zeros(15)) == pytest.approx(2 * as_extreme / 2**15)
    assert wilcoxon(np.zeros(15), differences) == pytest.approx(0.0413, abs=5e-5)


@pytest.mark.parametrize("instances", [1, 2, 5, 9, 14, 17])
def test_wilcoxon_with_tied_differences_counts_every_choice_of_signs(instances):
    differences = np.random.default_rng(instances).choice([-2, -1, 1, 1, 2, 3], instances)
    sizes = stats.rankdata(abs(differences))
    sums = np.array(list(itertools.product([-1, 1], repeat=instances))) @ sizes
    assert wilcoxon(differences, 0) == pytest.approx(np.mean(abs(sums) >= abs(np.sign(differences) @ sizes)))


@pytest.mark.parametrize(("wins", "instances", "p_value"), [(11, 14, 0.057), (12, 16, 0.077), (1045, 2000, 0.047)])
def test_wins_by_one_point_are_coin_tosses(wins, instances, p_value):
    """SciPy's approximation gives 0.033 and 0.046 for the first two."""
    found = wilcoxon([1] * wins + [-1] * (instances - wins), 0)
    assert found == pytest.approx(stats.binomtest(wins, instances).pvalue)
    assert found == pytest.approx(p_value, abs=5e-4)


@pytest.mark.parametrize(("instances", "method"), [(45, "exact"), (350, "asymptotic"), (3000, "asymptotic")])
def test_wilcoxon_without_ties_is_scipys(instances, method):
    differences = np.random.default_rng(0).normal(1.5 / math.sqrt(instances), 1, instances)
    assert wilcoxon(differences, 0) == pytest.approx(stats.wilcoxon(differences, method=method).pvalue, rel=2e-3)


@pytest.mark.parametrize(
    ("differences", "outcome", "counts"),
    [
        ([*range(1, 64), 0], "better", (63, 1, 0)),
        ([*range(1, 63), 0], "wins more often", (62, 1, 0)),
        ([*range(1, 70), -700], "wins more often", (69, 0, 1)),
        ([-1] * 35 + [1000] * 5, "loses more often", (5, 0, 35)),
        ([*range(1, 20), -200], "wins more often", (19, 0, 1)),
        ([*range(10, 21), -1, -2, -3, -4], "better by rank only", (11, 0, 4)),
        ([1] * 11 + [-1] * 3, "cannot be told apart", (11, 0, 3)),
    ],
)
def test_the_outcome_has_a_direction_and_mirrors(differences, outcome, counts):
    found, mirrored = paired_difference(differences, 0), paired_difference(0, differences)
    assert (found.outcome, (found.wins, found.ties, found.losses)) == (outcome, counts)
    swapped = {"better": "worse", "worse": "better", "wins": "loses", "loses": "wins"}
    assert mirrored.outcome.split() == [swapped.get(word, word) for word in outcome.split()]


def test_the_p_value_that_decides_allows_for_the_friedman_test():
    """The first always beats the second by a little, while the others scatter."""
    scores = np.column_stack([np.ones(12), np.zeros(12), *(np.resize([9, -9], 12) * size for size in (1, -1, 2, -2))])
    comparison = pairwise_tests(scores)
    pair = comparison.pairs[0]
    assert pair.holm_p_value < 0.05 < pair.difference.adjusted_p_value == comparison.friedman.p_value
    assert not pair.difference.significant


def test_many_ties_do_not_make_four_wins_significant():
    """Four wins are four coin tosses, p = 2 / 16. The normal approximation would give 0.046."""
    assert wilcoxon([1] * 4 + [0] * 26, [0] * 30) == pytest.approx(0.125)


def test_rounding_error_is_a_tie():
    assert wilcoxon([0.1 + 0.2] * 10, [0.3] * 10) == 1
    assert ranks([[0.1 + 0.2, 0.3, 0.0]]).tolist() == [[1.5, 1.5, 3]]


def test_friedman_by_hand():
    """Rank sums 5, 8 and 11 give 12 / (4 * 3 * 4) * 210 - 48 = 4.5, and two degrees of freedom p = exp(-4.5 / 2)."""
    assert friedman([[9, 5, 1], [90, 50, 10], [7, 8, 2], [6, 3, 4]]) == pytest.approx((4.5, math.exp(-2.25)))


def test_friedman_with_ties_by_hand():
    """Rank sums 3.5, 6 and 8.5 give 25 / 6, and two tied pairs divide that by 1 - 12 / 72."""
    assert friedman([[5, 5, 1], [9, 2, 2], [3, 2, 1]]) == pytest.approx((5, math.exp(-2.5)))


def test_holm_by_hand():
    """In order: 4 * 0.005, 3 * 0.01, 2 * 0.03, and 0.04 raised to its predecessor."""
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]).tolist() == [1, 1]


def test_interval_of_a_coin_is_the_binomials():
    """A resample of 50 zeros and 50 ones is binomial, with its 2.5% and 97.5% points at 40 and 60."""
    coin, constant = mean_intervals(np.column_stack([np.arange(100) % 2, np.full(100, 7)]))
    assert coin == pytest.approx((0.5, 0.4, 0.6), abs=0.001)
    assert constant == (7, 7, 7)


def test_interval_is_scipys_plain_bootstrap():
    values = np.random.default_rng(1).exponential(size=25)
    expected = stats.bootstrap((values,), np.mean, method="percentile", rng=np.random.default_rng(0))
    assert mean_intervals(values[:, None])[0][1:] == pytest.approx(tuple(expected.confidence_interval))


def test_pairing_removes_the_spread_between_instances():
    base = np.random.default_rng(2).uniform(0, 900_000, 20).round()
    assert paired_difference(base + 3, base)[:3] == pytest.approx((3, 3, 3))


def test_one_instance_has_a_mean_and_no_interval():
    assert paired_difference([5], [3])[:3] == pytest.approx((2, math.nan, math.nan), nan_ok=True)


@pytest.mark.parametrize(("variants", "needed"), [(2, 6), (3, 7), (5, 9)])
def test_a_clean_sweep_counts_from_the_stated_number_of_instances(variants, needed):
    sweep = np.outer(np.arange(1, needed + 1), np.arange(variants))
    assert instances_needed(variants) == needed
    assert all(pair.difference.leader == -1 for pair in pairwise_tests(sweep).pairs)
    assert not pairwise_tests(sweep[1:]).told_apart


def test_the_one_that_usually_wins_is_said_to_whatever_one_outlier_does_to_the_mean():
    assert (
        pairwise_tests(np.column_stack([np.zeros(20), [-10_000, *range(1, 20)]])).pairs[0].difference.outcome
        == "loses more often"
    )


def test_all_ties_differ_nowhere():
    comparison = pairwise_tests(np.full((10, 3), 5))
    assert comparison.friedman == (0, 1)
    assert [pair.holm_p_value for pair in comparison.pairs] == [1, 1, 1]


def test_groups_overlap_and_never_hold_a_pair_that_differs():
    different = {(0, 2), (0, 3), (0, 4), (1, 4), (2, 4), (3, 4)}
    found = {True: paired_difference(range(1, 9), 0), False: paired_difference([0], 0)}
    pairs = tuple(PairTest(*pair, 0, found[pair in different]) for pair in itertools.combinations(range(5), 2))
    assert PairwiseTests(None, pairs).groups([0, 1, 2, 3, 4]) == [[0, 1], [1, 2, 3]]


def share_called_different(variants, instances, trials, advantage=0.0):
    """Instances differ in level and in noise, which is skewed, and each score is the mean of three seeds."""
    random = np.random.default_rng(variants)
    called = 0
    for _ in range(trials):
        level = random.uniform(200_000, 800_000, (instances, 1, 1))
        noise = random.uniform(100, 3000, (instances, 1, 1))
        runs = level - noise * random.exponential(size=(instances, variants, 3))
        runs[:, :1] += advantage * noise
        called += pairwise_tests(runs.round().mean(axis=2)).told_apart > 0
    return called / trials


@pytest.mark.parametrize(("variants", "instances", "trials"), [(2, 20, 2000), (3, 15, 600), (5, 30, 300)])
def test_equal_algorithms_are_rarely_called_different(variants, instances, trials):
    two_standard_errors = 2 * math.sqrt(0.05 * 0.95 / trials)
    share = share_called_different(variants, instances, trials)
    assert share <= 0.05 + two_standard_errors


@pytest.mark.parametrize("name", ["lognormal, 1.5", "one loss in 20"])
@pytest.mark.parametrize("instances", [15, 40, 64])
def test_equal_means_are_rarely_called_better_on_skewed_instances(name, instances):
    centred = POPULATIONS[name] - POPULATIONS[name].mean()
    is_claimable = instances >= 64
    assert false_claims(centred, 400 if is_claimable else 30, instances, ("better", "worse")) <= 0.07 * is_claimable


def test_winning_more_often_is_rarely_claimed_of_one_whose_wins_are_only_larger():
    halved = POPULATIONS["lognormal, 1.5"] - np.median(POPULATIONS["lognormal, 1.5"])
    assert false_claims(halved, 300, 40, ("wins more often", "loses more often")) <= 0.06


def test_the_sign_test_is_scipys():
    found = paired_difference([3] * 12 + [0] * 5 + [-1] * 4, 0)
    assert found.sign_p_value == pytest.approx(stats.binomtest(12, 16).pvalue)


def test_a_better_algorithm_is_found():
    assert share_called_different(3, 20, 50, advantage=1.2) >= 0.9
