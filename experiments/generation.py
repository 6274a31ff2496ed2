"""How long `generate` takes for each family, as a whole process: start-up, generating and writing.

Run it as `python -m pads_lab.experiments.generation [--intersections N] [--repeat N]`.
"""

import argparse
import resource
import subprocess
import sys
import time

from pads_lab.lab.config.folders import Folders


def measure(overrides: list[str], repeat: int) -> tuple[float, float, list[str]]:
    """The mean wall and CPU seconds of `generate`, and the five numbers of its first line."""
    command = [sys.executable, "-m", "pads_lab", "generate", *overrides]
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    for _ in range(repeat):
        written = subprocess.check_output(command)
    wall, after = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return wall / repeat, cpu / repeat, written.partition(b"\n")[0].decode().split()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--intersections", type=int, default=8000)
    parser.add_argument("--repeat", type=int, default=1, help="runs of each command; the table has their mean")
    options = parser.parse_args()
    print("| family | roads | sites | shipments | defaults, s | slowest, s | slowest, CPU s |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    for family in sorted(set(Folders(()).options("instance")) - {"file"}):
        default = [f"instance={family}", f"instance.intersections={options.intersections}"]
        # Local trips and tied costs need shortest paths, and planting takes longest with the fewest pads.
        slowest = [*default, "demand=local", "instance.pads=2" if family == "planted" else "costs=tied"]
        quick, _, header = measure(default, options.repeat)
        slow, cpu, _ = measure(slowest, options.repeat)
        print(f"| {family} | {' | '.join(header[1:4])} | {quick:.2f} | {slow:.2f} | {cpu:.2f} |", flush=True)


if __name__ == "__main__":
    main()
