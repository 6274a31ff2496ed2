"""The interval against its definition, and its error rates in seeded simulations. `-s` prints the figures."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from pads_lab.lab.comparing.draws import SHORTEST_WAIT
from pads_lab.lab.comparing.pairs import MAX_RUNS
from pads_lab.lab.comparing.sequential import confidence_radius, estimate

# One run's loss, in points. A difference is that of two such runs.
NOISE = {
    "normal": lambda rng, size: rng.normal(0, 300, size),
    "heavy tails": lambda rng, size: 300 * rng.standard_t(3, size),
    "skewed": lambda rng, size: 100 * rng.lognormal(0, 1.5, size),
    "Cauchy": lambda rng, size: 100 * rng.standard_cauchy(size),
    "80% ties": lambda rng, size: (rng.random(size) < 0.105) * 300 * (1 + rng.pareto(1.5, size)),
    "two scores": lambda rng, size: 500.0 * rng.integers(0, 2, size),
    "mixed scales": lambda rng, size: rng.exponential(1, size) * np.resize([0, 3, 30, 300, 3000], size[1]),
}


def differences(noise, trials, pairs):
    rng = np.random.default_rng(1)
    return NOISE[noise](rng, (trials, pairs)).round() - NOISE[noise](rng, (trials, pairs)).round()


def decide(values):
    """As `compare` does: look after every pair, and stop at the first verdict."""
    for pairs in range(1, len(values) + 1):
        if (found := estimate(values[:pairs], fewest=SHORTEST_WAIT)).verdict != "undecided":
            break
    return found


def ever_excludes_zero(values):
    """For each row, whether `better` or `worse` would come at any look. It is `decide` for all rows at once."""
    pairs = np.arange(1, values.shape[1] + 1)
    mean = values.cumsum(axis=1) / pairs
    deviation = np.sqrt(np.maximum(0, (values**2).cumsum(axis=1) / pairs - mean**2))
    radius = np.array([confidence_radius(n, 1) for n in pairs[SHORTEST_WAIT - 1 :]])
    return (np.abs(mean[:, SHORTEST_WAIT - 1 :]) > deviation[:, SHORTEST_WAIT - 1 :] * radius).any(axis=1)


@pytest.mark.parametrize("pairs", [8, 15, 60])
def test_at_the_intervals_end_the_mixed_likelihood_ratio_of_the_t_statistic_is_twenty(pairs):
    t, df = confidence_radius(pairs, 1) * math.sqrt(pairs - 1), pairs - 1
    mixed, _ = integrate.quad(lambda gain: stats.nct.pdf(t, df, gain * pairs**0.5) * stats.norm.pdf(gain, 0, 0.5), 0, 4)
    mirrored, _ = integrate.quad(lambda g: stats.nct.pdf(t, df, -g * pairs**0.5) * stats.norm.pdf(g, 0, 0.5), 0, 0.5)
    assert (mixed + mirrored) / stats.t.pdf(t, df) == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("noise", NOISE)
def test_equal_algorithms_are_rarely_called_different(noise):
    values = differences(noise, 4000, 1000)
    wrong = ever_excludes_zero(values)
    by_default = ever_excludes_zero(values[:, :MAX_RUNS])
    print(f"{noise}: {by_default.mean():.1%} within {MAX_RUNS} pairs, {wrong.mean():.1%} within 1,000")
    assert wrong.mean() <= 0.05
    assert not any(decide(row).verdict in ("better", "worse") for row in values[~by_default][:10, :MAX_RUNS])
    assert all(decide(row).verdict != "undecided" for row in values[by_default][:10, :MAX_RUNS])


def test_looking_at_an_ordinary_interval_as_often_would_fail_that_simulation():
    values = differences("normal", 400, MAX_RUNS)
    p_values = [stats.ttest_1samp(values[:, :n], 0, axis=1).pvalue for n in range(SHORTEST_WAIT, MAX_RUNS)]
    assert (np.min(p_values, axis=0) < 0.05).mean() > 0.25


@pytest.mark.parametrize("noise", ["normal", "heavy tails", "skewed", "two scores", "mixed scales"])
def test_half_a_standard_deviation_shows_within_a_median_of_sixty_pairs(noise):
    values = differences(noise, 200, MAX_RUNS)
    found = [decide(row) for row in values + round(values.std() / 2)]
    median, right = np.median([each.pairs for each in found]), np.mean([each.verdict == "better" for each in found])
    print(f"{noise}: a median of {median} pairs, and better in {right:.1%}")
    assert median <= 60 and right >= 0.95


def test_a_gain_that_shows_in_one_pair_of_ten_is_rarely_called_equal():
    values = 1000.0 * (np.random.default_rng(1).random((1000, 40)) < 0.1)
    assert np.mean([decide(row).verdict == "equal" for row in values]) <= 0.05


def test_a_rare_large_loss_that_cancels_many_small_wins_can_be_missed():
    """The manual states this limit: no interval can allow for a loss that has not shown yet."""
    values = np.where(np.random.default_rng(1).random((4000, MAX_RUNS)) < 0.1, -900.0, 100.0)
    print(f"one loss in ten: {(wrong := ever_excludes_zero(values).mean()):.1%}")
    assert 0.9**SHORTEST_WAIT < wrong < 0.2


def test_the_verdict_is_what_the_figures_say():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(2000):
        values = (rng.choice([0, 1, 50]) * rng.standard_t(2, rng.integers(1, 80)) + rng.choice([-40, 0, 5])).round()
        found = estimate(values, margin := rng.choice([0, 20, 500]))
        seen.add(found.verdict)
        assert found.low <= found.gain == pytest.approx(values.mean()) and found.gain <= found.high
        assert (found.verdict == "better", found.verdict == "worse") == (found.low > 0, found.high < 0)
        assert (found.verdict == "equal") == (-margin <= found.low <= 0 <= found.high <= margin)
        assert (found.wins, found.ties, found.losses) == tuple((np.sign(values) == sign).sum() for sign in (1, 0, -1))
    assert len(seen) == 4


def test_nothing_is_concluded_from_a_few_pairs_and_ties_are_equal_from_the_thirtieth():
    assert estimate([900] * 9)[:4] == ("undecided", 900, -1_000_000, 1_000_000)
    assert decide([900] * 50)[:5] == ("better", 900, 900, 900, 20)
    assert decide([0] * 50)[:5] == ("equal", 0, -20, 20, 30)
