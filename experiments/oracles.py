"""The seconds that each oracle takes, from an instance in memory to its distances, with warm caches.

Run it as `python -m pads_lab.experiments.oracles [--oracles NAME ...] [--repeat N] [FILE ...]`. Without files it takes
a random graph and a grid of the contest's full size.
"""

import argparse
import statistics
import time
from collections.abc import Iterator

from pads_lab.errors import InputError
from pads_lab.formats.read import read_instance
from pads_lab.lab.build import build_oracle
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.planning.instances import load_instance
from pads_lab.lab.settings import solve_settings
from pads_lab.oracles.distances import Oracle
from pads_lab.problem.instance import Instance

PATIENCE = 5.0  # seconds after which an oracle is not timed again


def generated(family: str, intersections: int) -> Instance:
    return load_instance(
        solve_settings([f"instance={family}", f"instance.intersections={intersections}"])["instances"][0]
    )


def measure(oracle: Oracle, instance: Instance, threads: int, repeat: int) -> tuple[float, int]:
    """The median seconds, and the baseline."""
    seconds: list[float] = []
    while not seconds or (len(seconds) < repeat and sum(seconds) < PATIENCE):
        started = time.perf_counter()
        baseline = oracle(instance, threads).baseline
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), baseline


def rows(instances: list[Instance], names: list[str], repeat: int) -> Iterator[str]:
    oracles = {name: build_oracle(solve_settings([f"oracle={name}"])) for name in names}
    for oracle in oracles.values():
        oracle(generated("grid", 100), 1)
    yield "| instance | oracle | 1 thread, s | 2 threads, s | speed-up | baseline |"
    yield "| --- | --- | ---: | ---: | ---: | ---: |"
    for instance in instances:
        for name, oracle in oracles.items():
            one, baseline = measure(oracle, instance, 1, repeat)
            two = None if name == "scipy" else measure(oracle, instance, 2, repeat)[0]
            threaded = f"{two:.3f} | {one / two:.2f}" if two else "- | -"
            yield f"| {instance.name} | {name} | {one:.3f} | {threaded} | {baseline} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    choices = sorted(Folders(()).options("oracle"))
    parser.add_argument("files", nargs="*", metavar="FILE")
    parser.add_argument("--oracles", nargs="+", choices=choices, default=["dense", "sparse", "scipy"])
    parser.add_argument("--repeat", type=int, default=7, help="runs of each oracle; the table has their median")
    options = parser.parse_args()
    try:
        given = [read_instance(file) for file in options.files]
        for row in rows(given or [generated("random", 8000), generated("grid", 8000)], options.oracles, options.repeat):
            print(row, flush=True)
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
