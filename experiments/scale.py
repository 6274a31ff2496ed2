"""The time and peak memory of `solve`, as a whole process, at multiples of the contest's size.

Run it after `warmup` as `python -m pads_lab.experiments.scale [KEY=VALUE ...] [--sizes N ...] [--families NAME ...]`.
The keys go to `solve`. Set-up is the time of `check` on an empty answer: start-up, reading and distances.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

INTERSECTIONS, ROADS = 8000, 40000  # at size 1; the generators add 3,000 sites and 100,000 shipments
SECONDS = 6  # the time limit at size 1
FEW_PADS, MANY_PADS = 20, 250  # few stay few, and many grow with the size


def measure(output: Path, *arguments: object) -> tuple[float, float]:
    """The wall seconds and peak megabytes of one command."""
    started = time.perf_counter()
    with output.open("wb") as sink, tempfile.TemporaryFile("w+") as notes:
        child = subprocess.Popen([sys.executable, "-m", "pads_lab", *map(str, arguments)], stdout=sink, stderr=notes)
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            notes.seek(0)
            sys.exit(f"{arguments[0]} failed: {notes.read().strip()}")
    return time.perf_counter() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def row(folder: Path, family: str, size: int, pads: int, overrides: list[str]) -> str:
    instance, empty, output = folder / "instance.txt", folder / "empty.txt", folder / "output.json"
    keys = [f"instance={family}", f"instance.intersections={INTERSECTIONS * size}", f"instance.pads={pads}"]
    measure(instance, "generate", *keys, *([f"instance.roads={ROADS * size}"] if family in ("towns", "random") else []))
    empty.write_text("0\n")
    shared = [key for key in overrides if key.lstrip("+").startswith(("oracle", "threads"))]
    set_up = measure(output, "check", instance, empty, *shared)[0]
    seconds, megabytes = measure(output, "solve", instance, "--json", f"time_limit={SECONDS * size}", *overrides)
    answer = json.loads(output.read_text())
    gap = "-" if answer.get("score_bound") is None else answer["score_bound"] - answer["score"]
    figures = f"{set_up:.1f} | {seconds:.1f} | {megabytes:.0f} | {answer['score']} | {gap}"
    return f"| {family} | {size} | {len(answer['sites'])} | {figures} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE")
    parser.add_argument("--sizes", nargs="+", type=int, default=[1, 3, 10], help=f"each gets {SECONDS} s times this")
    parser.add_argument("--families", nargs="+", default=["towns", "random"])
    parser.add_argument("--pads", nargs="+", choices=["few", "many"], default=["few", "many"])
    options = parser.parse_args()
    print("| family | size | pads | set-up, s | whole process, s | peak, MB | score | proven gap |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder:
        for family, size, pads in itertools.product(options.families, options.sizes, options.pads):
            count = FEW_PADS if pads == "few" else MANY_PADS * size
            print(row(Path(folder), family, size, count, options.overrides), flush=True)


if __name__ == "__main__":
    main()
