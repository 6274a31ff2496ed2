"""Does racing reach the quality of unpruned TPE with half the evaluations? Random search stands beside them.

Run it as `python -m pads_lab.experiments.tuning_racing [--seeds N] [KEY=VALUE ...]`; the keys go to `tune`. Each study
starts from bad settings, and its best trial is scored on the test suite. Racing is cut off at the last trial that ends
within half of the unpruned study's evaluations. Budgets are in iterations, so the table is the same on a busy machine.
"""

import argparse
import itertools
import sys
import tempfile
from collections.abc import Sequence

import numpy as np

from pads_lab.lab.tuning.evaluation import Candidate
from pads_lab.report.statistics import mean_intervals

from .tuning_recovery import BAD_STARTS, SMALL, shipped, study_of

# method: its keys, and the share of the possible evaluations that it may use
METHODS = {
    "TPE with racing": (["sampler=tpe", "pruner=wilcoxon"], 0.5),
    "TPE, unpruned": (["sampler=tpe", "pruner=none"], 1.0),
    "random search": (["sampler=random", "pruner=none"], 1.0),
}
QUICK = [*SMALL, "trials=30", *BAD_STARTS["far too hot"]]


def measure(overrides: Sequence[str], share: float) -> tuple[int, int, float]:
    """The trials and evaluations used, and the best trial's points over the shipped settings on the test suite."""
    with study_of(overrides) as study:
        trials = study.race()
        spent = list(itertools.accumulate(len(trial.intermediate_values) for trial in trials))
        allowed = share * len(trials) * len(trials[0].intermediate_values)
        kept = [trial for trial, runs in zip(trials, spent, strict=True) if runs <= allowed]
        best = max(kept, key=lambda trial: (len(trial.intermediate_values), trial.value))
        candidates = [shipped(), Candidate(str(best.number), best.params)]
        good, tuned = study.evaluator.scores("test", candidates, study.suites.test, study.seeds.test).mean(axis=(1, 2))
    return len(kept), spent[len(kept) - 1], tuned - good


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="studies of each method")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_intermixed_args()
    figures = np.empty((len(METHODS), options.seeds, 3))
    for seed in range(options.seeds):
        with tempfile.TemporaryDirectory() as results:  # shared, so that equal runs are made once
            for method, (keys, share) in enumerate(METHODS.values()):
                overrides = [*QUICK, *keys, f"seed={100 * seed}", f"results={results}", *options.overrides]
                figures[method, seed] = measure(overrides, share)
        print(f"seed {seed}: points over the shipped settings {figures[:, seed, 2].round()}", file=sys.stderr)
    print("| method | trials | evaluations | points over the shipped settings | over unpruned TPE | 95% interval |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    leads = mean_intervals((figures[:, :, 2] - figures[1, :, 2]).T)
    for name, (trials, runs, gain), (lead, low, high) in zip(METHODS, figures.mean(axis=1), leads, strict=True):
        print(f"| {name} | {trials:.0f} | {runs:.0f} | {gain:+.0f} | {lead:+z.0f} | {low:+z.0f} to {high:+z.0f} |")


if __name__ == "__main__":
    main()
