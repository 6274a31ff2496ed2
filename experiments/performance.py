"""Solvers side by side as whole processes: their gap to the best answer seen, wall time and peak memory.

Run it as `python -m pads_lab.experiments.performance [--repeat N] [--solver NAME=COMMAND ...] [KEY=VALUE ...]`.
A command is that of a `Program`, and `solve` at its start means pads_lab's.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile

import pads_lab
from pads_lab.experiments import print_header, print_row
from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs, load_instance

PADS_LAB = [sys.executable, "-m", "pads_lab"]
SOLVERS = ["default=solve", "sa=solve +algo=sa"]


def main() -> None:
    options = _options()
    solvers = [_program(*solver.split("=", 1)) for solver in options.solver or SOLVERS]
    names = [solver.name for solver in solvers]
    subprocess.run([*PADS_LAB, "warmup"], check=True, capture_output=True)
    keys = ["suite=contest", *options.overrides]
    with tempfile.TemporaryDirectory() as folder:
        runs = pads_lab.run(*keys, algo=solvers, seeds=options.repeat, time_limit=4, results=folder)
    if len(failed := runs[runs["status"] != "ok"]):
        sys.exit(failed["error"].iloc[0])
    table = runs.pivot_table("score", "instance", "algo", sort=False)[names].astype(float)
    best = runs.groupby("instance")["score"].max()
    print_header("instance", "best score", *["proven gap"] * bool(options.bound), *names)
    proven = []
    for instance in map(load_instance, instance_configs(compose(keys))):
        if options.bound:
            proof = pads_lab.bound(instance, time_limit=options.bound)
            best[instance.name] = max(best[instance.name], proof.score)
            proven.append(proof.score_bound - best[instance.name])
        gaps = best[instance.name] - table.loc[instance.name]
        print_row(instance.name, best[instance.name], *proven[-1:], *(f"{gap:.0f}" for gap in gaps))
    blank, means = [""] * bool(proven), table.rsub(best, axis=0).mean()
    print_row(
        "**mean**", "", *(f"{sum(proven) / len(proven):.0f}" for _ in blank), *(f"**{gap:.1f}**" for gap in means)
    )
    most = runs.groupby("algo")[["seconds", "peak_mb"]].max().loc[names]
    print_row("slowest run, s", "", *blank, *(f"{seconds:.2f}" for seconds in most["seconds"]))
    print_row("peak memory, MB", "", *blank, *(f"{megabytes:.0f}" for megabytes in most["peak_mb"]))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each solver on each instance")
    parser.add_argument("--bound", type=float, default=20, help="seconds for the bound of each instance, or 0")
    parser.add_argument("--solver", action="append", metavar="NAME=COMMAND", help=f"default: {' and '.join(SOLVERS)}")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    if options.repeat < 1 or not all("=" in solver for solver in options.solver or ()):
        parser.error("--repeat must be at least 1, and each --solver must be NAME=COMMAND")
    return options


def _program(name: str, command: str) -> pads_lab.Program:
    words = shlex.split(command)
    ours = [*PADS_LAB, *words, "seed={seed}", "time_limit={time_limit}"]
    return pads_lab.Program(ours if words[0] == "solve" else words, name=name)


if __name__ == "__main__":
    main()
