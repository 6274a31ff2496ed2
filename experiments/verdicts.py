"""How often are the verdicts wrong, and how many pairs do they take?

Run it as `python -m pads_lab.experiments.verdicts [--trials N] [RESULTS]`. It draws the differences between two
variants from a distribution that is shifted to a known mean or median. With a results folder, it draws instead from the
real differences between the variants that are ranked there.
"""

import argparse
import itertools
from collections.abc import Callable

import numpy as np
from scipy import stats

import pads_lab
from pads_lab.lab.comparing.pairs import MAX_RUNS
from pads_lab.lab.comparing.sequential import FEWEST_PAIRS, Estimate, estimate
from pads_lab.report.statistics import paired_difference

# A distribution is a large population of differences, in points, from which a trial draws.
_QUANTILES = (np.arange(100_000) + 0.5) / 100_000
POPULATIONS = {
    "normal": 1000 * stats.norm.ppf(_QUANTILES),
    "Student's t, 3 degrees": 1000 * stats.t.ppf(_QUANTILES, 3),
    "80% ties": 1000.0 * np.array([-1, *[0] * 8, 1]),
    "exponential": 1000 * stats.expon.ppf(_QUANTILES),
    "lognormal, 1.5": 1000 * stats.lognorm.ppf(_QUANTILES, 1.5),
    "one loss in 20": np.array([-20_000.0, *[0] * 19]),
    "one loss in 50": np.array([-20_000.0, *[0] * 49]),
}
# The leaderboard's claims, and the numbers of instances at which each is measured.
_ABOUT_MEANS, _ABOUT_WINS = (FEWEST_PAIRS, 120), (15, 40)


def decide(differences: np.ndarray) -> Estimate:
    """As `compare` does: look after every pair, and stop at the first verdict."""
    looks = (estimate(differences[:pairs]) for pairs in range(FEWEST_PAIRS, len(differences)))
    return next((found for found in looks if found.verdict != "undecided"), None) or estimate(differences)


def draw(population: np.ndarray, trials: int, size: int) -> np.ndarray:
    return np.random.default_rng(size).choice(population, (trials, size))


def false_claims(population: np.ndarray, trials: int, instances: int, claims: tuple[str, ...]) -> float:
    """The share of the trials in which the leaderboard's rule makes one of these claims."""
    return float(np.mean([paired_difference(row, 0).outcome in claims for row in draw(population, trials, instances)]))


def _compare_cells(population: np.ndarray, trials: int) -> list[str]:
    centred = draw(population - population.mean(), trials, MAX_RUNS)
    different = np.mean([decide(row).verdict in ("better", "worse") for row in centred])
    gains = (centred[: trials // 4] + sign * population.std() / 2 for sign in (1, -1))
    pairs = sorted(np.median([decide(row).pairs for row in rows]) for rows in gains)
    # The usual difference is 0, so that only the tail keeps the two from being equal.
    tied = draw(population - np.median(population), trials, MAX_RUNS)
    is_unequal = abs(population.mean() - np.median(population)) > 20
    equal = f"{np.mean([decide(row).verdict == 'equal' for row in tied]):.1%}" if is_unequal else ""
    return [f"{different:.1%}", equal, "{:.0f} to {:.0f}".format(*pairs)]


def _leaderboard_cells(population: np.ndarray, trials: int) -> list[str]:
    trials //= 2  # a bootstrap is slow
    by_mean, by_median = population - population.mean(), population - np.median(population)
    cells = [f"{false_claims(by_mean, trials, size, ('better', 'worse')):.1%}" for size in _ABOUT_MEANS]
    if abs(np.sign(by_median).mean()) > 0.01:  # ties leave no shift at which both win as often
        return [*cells, "", ""]
    often = ("wins more often", "loses more often")
    return cells + [f"{false_claims(by_median, trials, size, often):.1%}" for size in _ABOUT_WINS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=2000)
    parser.add_argument("results", nargs="?")
    options = parser.parse_args()
    populations = POPULATIONS
    if options.results:
        scores = pads_lab.leaderboard(options.results).scores
        populations = {f"{a} - {b}": (scores[a] - scores[b]).to_numpy() for a, b in itertools.combinations(scores, 2)}
    tables: dict[Callable[[np.ndarray, int], list[str]], list[str]] = {
        _compare_cells: ["equal means called different", "unequal called equal", "pairs for half a deviation"],
        _leaderboard_cells: [
            *(f"better, {size}" for size in _ABOUT_MEANS),
            *(f"more often, {size}" for size in _ABOUT_WINS),
        ],
    }
    for cells, titles in tables.items():
        print(f"\n| differences | {' | '.join(titles)} |\n| --- |{' ---: |' * len(titles)}")
        for name, population in populations.items():
            print(f"| {name} | {' | '.join(cells(population, options.trials))} |", flush=True)


if __name__ == "__main__":
    main()
