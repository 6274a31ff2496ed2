"""How many of the points that bad settings lose on the test suite does `tune` win back?

Run it as `python -m pads_lab.experiments.tuning_recovery [--seeds N] [KEY=VALUE ...]`; the keys go to `tune`. Budgets
are in iterations, so the table is the same on a busy machine.
"""

import argparse
import tempfile

from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate
from pads_lab.lab.tuning.spaces.space import compose_space
from pads_lab.lab.tuning.tuner import Tuner

SMALL = ["suite.intersections=500", "iterations=2000"]
BAD_STARTS = {
    "far too hot": ["accept.start=5.0", "accept.end=1.0"],
    "hot, with few swaps and no reward": [
        *("accept.start=0.5", "accept.end=0.005", "algo.reward=0.0"),
        *("operators.swap.weight=0.1", "operators.close.weight=0.5"),
    ],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="studies from each bad start")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_intermixed_args()
    shipped = Candidate("shipped", compose_space(["algo=sa"]).defaults)
    print("| start | seed | shipped score | bad score | tuned score | points lost | recovered |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for start, settings in BAD_STARTS.items():
        for seed in range(options.seeds):
            with tempfile.TemporaryDirectory() as results:
                keys = [*settings, *SMALL, f"seed={100 * seed}", f"results={results}", *options.overrides]
                tuner = Tuner(["algo=sa", "pin=false", "storage=memory", *keys])
                with tuner.running(lambda *_: None, print):
                    study = tuner.study(tuner.name)
                    candidates = [shipped, DEFAULT, Candidate("winner", study.record()["params"])]
                    scores = study.evaluator.scores("test", candidates, study.suites.test, study.seeds.test)
            good, bad, tuned = scores.mean(axis=(1, 2))
            figures = (
                f"{good:,.0f} | {bad:,.0f} | {tuned:,.0f} | {good - bad:,.0f} | {(tuned - bad) / (good - bad):.1%}"
            )
            print(f"| {start} | {seed} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
