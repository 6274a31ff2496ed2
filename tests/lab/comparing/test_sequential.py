"""The interval against its definition, and its error rates in seeded simulations."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from pads_lab.experiments.verdicts import POPULATIONS, decide, draw
from pads_lab.lab.comparing.pairs import MAX_RUNS
from pads_lab.lab.comparing.sequential import FEWEST_PAIRS, confidence_radius, estimate, rarest_seen
from tests.reference import SHARED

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


def share_called_different(values):
    """`decide` for all rows at once, which is checked on some of each kind."""
    pairs = np.arange(1, values.shape[1] + 1)
    mean = values.cumsum(axis=1) / pairs
    deviation = np.sqrt(np.maximum(0, (values**2).cumsum(axis=1) / pairs - mean**2))
    farthest = np.maximum(np.maximum.accumulate(values, axis=1) - mean, mean - np.minimum.accumulate(values, axis=1))
    allowance = 4.5 * np.maximum(0, farthest - 1.5 * deviation) / pairs
    radius = deviation * [confidence_radius(max(n, FEWEST_PAIRS), 1) for n in pairs] + allowance
    called = (np.abs(mean) > radius)[:, FEWEST_PAIRS - 1 :].any(axis=1)
    assert not any(decide(row).verdict in ("better", "worse") for row in values[~called][:5])
    assert all(decide(row).verdict != "undecided" for row in values[called][:5])
    return called.mean()


@pytest.mark.parametrize("pairs", [8, 15, 60])
def test_at_the_intervals_end_the_mixed_likelihood_ratio_of_the_t_statistic_is_twenty(pairs):
    t, df = confidence_radius(pairs, 1) * math.sqrt(pairs - 1), pairs - 1
    mixed, _ = integrate.quad(lambda gain: stats.nct.pdf(t, df, gain * pairs**0.5) * stats.norm.pdf(gain, 0, 0.5), 0, 4)
    mirrored, _ = integrate.quad(lambda g: stats.nct.pdf(t, df, -g * pairs**0.5) * stats.norm.pdf(g, 0, 0.5), 0, 0.5)
    assert (mixed + mirrored) / stats.t.pdf(t, df) == pytest.approx(20, rel=1e-3)


@pytest.mark.parametrize("noise", NOISE)
def test_equal_algorithms_are_rarely_called_different(noise):
    assert share_called_different(differences(noise, 1000, 1000)) <= 0.05


@pytest.mark.parametrize("name", ["normal", "exponential", "lognormal, 1.5", "one loss in 20"])
def test_skewed_differences_with_a_mean_of_zero_are_rarely_called_different(name):
    centred = POPULATIONS[name] - POPULATIONS[name].mean()
    assert share_called_different(draw(centred, 5000, MAX_RUNS)) <= 0.07


@pytest.mark.parametrize("column", ["alns_minus_sa", "alns_minus_memetic", "sa_minus_tabu"])
def test_nor_are_the_real_differences_between_algorithms_once_they_are_centred(column):
    if not (file := SHARED / "cases" / "verdicts" / "differences.csv").exists():
        pytest.skip(f"{file} is absent")
    real = pd.read_csv(file)[column]
    assert share_called_different(draw((real - real.mean()).to_numpy(), 5000, MAX_RUNS)) <= 0.07


def test_looking_at_an_ordinary_interval_as_often_would_fail_that_simulation():
    values = differences("normal", 400, MAX_RUNS)
    p_values = [stats.ttest_1samp(values[:, :n], 0, axis=1).pvalue for n in range(FEWEST_PAIRS, MAX_RUNS)]
    assert (np.min(p_values, axis=0) < 0.05).mean() > 0.15


@pytest.mark.parametrize("noise", ["normal", "heavy tails", "skewed", "two scores", "mixed scales"])
def test_half_a_standard_deviation_shows_within_a_median_of_seventy_pairs(noise):
    """Where a fifth of the instances hold nearly all the variance, the widening for skew costs a few pairs more."""
    values = differences(noise, 200, MAX_RUNS)
    found = [decide(row) for row in values + round(values.std() / 2)]
    median, right = np.median([each.pairs for each in found]), np.mean([each.verdict == "better" for each in found])
    assert median <= (80 if noise == "mixed scales" else 70) and right >= 0.95


def test_a_large_gain_in_one_pair_of_twenty_is_rarely_called_equal():
    values = draw(-POPULATIONS["one loss in 20"], 400, 120)
    assert np.mean([decide(row).verdict == "equal" for row in values]) <= 0.02


@pytest.mark.parametrize("pairs", [15, 64, 200])
def test_a_loss_as_rare_as_the_verdict_says_is_missed_one_time_in_twenty(pairs):
    missed = stats.binom.pmf(0, pairs, [1 / rarest_seen(pairs), 1 / (rarest_seen(pairs) + 1)])
    assert missed[0] <= 0.05 < missed[1]


def test_the_verdict_is_what_the_figures_say():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(2000):
        values = (rng.choice([0, 1, 50]) * rng.standard_t(2, rng.integers(1, 150)) + rng.choice([-40, 0, 5])).round()
        found = estimate(values, margin := rng.choice([0, 20, 500]))
        seen.add(found.verdict)
        assert found.low <= found.gain == pytest.approx(values.mean()) and found.gain <= found.high
        assert (found.verdict == "better", found.verdict == "worse") == (found.low > 0, found.high < 0)
        assert (found.verdict == "equal") == (-margin <= found.low <= 0 <= found.high <= margin)
        assert (found.wins, found.ties, found.losses) == tuple((np.sign(values) == sign).sum() for sign in (1, 0, -1))
    assert len(seen) == 4


def test_nothing_is_concluded_from_a_few_pairs_and_ties_are_equal_from_the_hundredth():
    assert estimate([900] * 63)[:4] == ("undecided", 900, -1_000_000, 1_000_000)
    assert decide([900] * 150)[:5] == ("better", 900, 900, 900, 64)
    assert decide([0] * 150)[:5] == ("equal", 0, -20, 20, 100)
