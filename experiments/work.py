"""How well work tracks processor time, and the weights of `native/work.py` that would track it best.

Run it as `python -m pads_lab.experiments.work [--work W] [--fit] [KEY=VALUE ...]`, such as `suite=hard_train`.
"""

import argparse

import numpy as np
from scipy.optimize import nnls

from pads_lab.experiments import print_header
from pads_lab.lab.build import algorithm_config, build_engine
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.native.clock import cpu_time
from pads_lab.native.work import PICOSECONDS, WEIGHTS, counting
from pads_lab.oracles.auto import AutoOracle
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.limits import Limits

ALGORITHMS = ("default", "sa", "ils", "vns", "tabu", "alns", "memetic", "grasp")
CAUTION = 0.3  # how firmly the fit keeps a weight of which the runs say little


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=float, default=0.5, help="the limit of each run")
    parser.add_argument("--fit", action="store_true", help="also print the best weights, in the order of their file")
    parser.add_argument("overrides", nargs="*", default=["suite=hard"])
    options = parser.parse_args()
    engines = [build_engine(algorithm_config(compose([f"algo={name}"]))) for name in ALGORITHMS]
    counts, seconds = [], []
    for config in instance_configs(compose(options.overrides)):
        distances = AutoOracle()(load_instance(config))
        for engine in engines:
            began, run = cpu_time(), Run(distances, Limits(work=options.work), 0, 1)
            with counting(run.tally):
                engine.solve(run, build_model(distances))  # type: ignore[attr-defined]
            counts.append(run.tally.counts)
            seconds.append(cpu_time() - began)
    shares = np.array(counts) * WEIGHTS / PICOSECONDS / np.array(seconds)[:, None]
    print_header("algorithm", "median seconds", "seconds per work: lowest tenth", "highest tenth")
    for number, name in enumerate(ALGORITHMS):
        own = slice(number, None, len(ALGORITHMS))
        low, high = np.quantile(1 / shares[own].sum(axis=1), [0.1, 0.9])
        print(f"| `{name}` | {np.median(seconds[own]):.2f} | {low:.2f} | {high:.2f} |")
    if options.fit:
        rows = np.vstack([shares, CAUTION * np.eye(len(WEIGHTS))])
        factors = nnls(rows, np.append(np.ones(len(shares)), np.full(len(WEIGHTS), CAUTION)))[0]
        print(*(f"{weight:.2g}" for weight in WEIGHTS * factors))


if __name__ == "__main__":
    main()
