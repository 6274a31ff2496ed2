"""The seconds that each oracle takes, from an instance in memory to its distances, with warm caches.

Run it as `python -m pads_lab.experiments.oracles [--oracles NAME ...] [--repeat N] [FILE ...]`. Without files it takes
a random graph and a grid of the contest's full size.
"""

import argparse
import statistics
import time

import pads_lab
from pads_lab.errors import InputError
from pads_lab.experiments import print_header, print_row
from pads_lab.lab.build import build_oracle
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.settings import solve_settings
from pads_lab.oracles.distances import Oracle
from pads_lab.problem.instance import Instance

PATIENCE = 5.0  # seconds after which an oracle is not timed again


def measure(oracle: Oracle, instance: Instance, threads: int, repeat: int) -> tuple[float, int]:
    """The median seconds, and the baseline."""
    seconds: list[float] = []
    while not seconds or (len(seconds) < repeat and sum(seconds) < PATIENCE):
        started = time.perf_counter()
        baseline = oracle(instance, threads).baseline
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), baseline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = sorted(Folders(()).options("oracle"))
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--oracles", nargs="+", choices=choices, default=["dense", "sparse", "scipy"])
    parser.add_argument("--repeat", type=int, default=7, help="runs of each oracle; the table has their median")
    options = parser.parse_args()
    try:
        instances = [pads_lab.read(file) for file in options.files]
    except InputError as error:
        parser.error(str(error))
    print_header("instance", "oracle", "1 thread, s", "2 threads, s", "speed-up", "baseline", names=2)
    for instance in instances or [pads_lab.generate(family, intersections=8000) for family in ("random", "grid")]:
        for name in options.oracles:
            oracle = build_oracle(solve_settings([f"oracle={name}"]))
            oracle(pads_lab.generate("grid", intersections=100), 1)  # loads its kernels
            one, baseline = measure(oracle, instance, 1, options.repeat)
            two = None if name == "scipy" else measure(oracle, instance, 2, options.repeat)[0]
            print_row(instance.name, name, f"{one:.3f}", f"{two:.3f} | {one / two:.2f}" if two else "- | -", baseline)


if __name__ == "__main__":
    main()
