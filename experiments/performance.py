"""Solvers side by side as whole processes: their gap to the best answer seen, wall time and peak memory.

Run it as `python -m pads_lab.experiments.performance [--repeat N] [--solver NAME=COMMAND ...] [KEY=VALUE ...]`.
A command reads the contest format on standard input and prints an answer. `solve` at its start means pads_lab's.
"""

import argparse
import json
import multiprocessing
import os
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any, TypeVar

from pads_lab.lab.config.compose import compose
from pads_lab.lab.planning.instances import instance_configs

Result = TypeVar("Result")
PADS_LAB = [sys.executable, "-m", "pads_lab"]
SOLVERS = ["default=solve", "sa=solve +algo=sa"]


def main() -> None:
    options = _options()
    solvers = dict(solver.split("=", 1) for solver in options.solver or SOLVERS)
    subprocess.run([*PADS_LAB, "warmup"], check=True, capture_output=True)
    _row("instance", "pads", "best score", "proven gap", *solvers)
    _row("---", *["---:"] * (3 + len(solvers)))
    proven, gaps, seconds, megabytes = [], defaultdict(list), defaultdict(list), defaultdict(list)
    for config in instance_configs(compose(["suite=contest", *options.overrides])):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "instance.txt")
            answers: dict[tuple[str, int], Path] = {}
            name = _apart(_write, config, file)
            for seed in range(options.repeat):
                for solver, command in solvers.items():
                    answers[solver, seed] = Path(folder, f"{len(answers)}.txt")
                    took, peak = _measure(_words(command, seed), file, answers[solver, seed])
                    seconds[solver].append(took)
                    megabytes[solver].append(peak)
            scores = dict(zip(answers, _apart(_score, file, list(answers.values())), strict=True))
            bounding = [*PADS_LAB, "bound", str(file), "--json", f"time_limit={options.bound}"]
            proof = json.loads(subprocess.run(bounding, check=True, capture_output=True).stdout)
        best = max(proof["score"], *scores.values())
        proven.append(proof["score_bound"] - best)
        for solver in solvers:
            gaps[solver].append(best - mean(scores[solver, seed] for seed in range(options.repeat)))
        _row(name, len(proof["sites"]), best, proven[-1], *(f"{gaps[solver][-1]:.0f}" for solver in solvers))
    _row("**mean**", "", "", f"{mean(proven):.0f}", *(f"**{mean(gaps[solver]):.1f}**" for solver in solvers))
    _row("slowest run, s", "", "", "", *(f"{max(seconds[solver]):.2f}" for solver in solvers))
    _row("peak memory, MB", "", "", "", *(f"{max(megabytes[solver]):.0f}" for solver in solvers))


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each solver on each instance")
    parser.add_argument("--bound", type=float, default=20, help="seconds for the bound of each instance")
    parser.add_argument("--solver", action="append", metavar="NAME=COMMAND", help=f"default: {' and '.join(SOLVERS)}")
    parser.add_argument("overrides", nargs="*")
    options = parser.parse_args()
    if options.repeat < 1 or not all("=" in solver for solver in options.solver or ()):
        parser.error("--repeat must be at least 1, and each --solver must be NAME=COMMAND")
    return options


def _row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def _words(command: str, seed: int) -> list[str]:
    words = shlex.split(command)
    return [*PADS_LAB, *words, f"seed={seed}"] if words[0] == "solve" else words


def _measure(command: list[str], instance: Path, answer: Path) -> tuple[float, float]:
    """The wall seconds and peak megabytes of a process."""
    with instance.open() as source, answer.open("w") as sink:
        started = time.monotonic()
        process = subprocess.Popen(command, stdin=source, stdout=sink, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{shlex.join(command)} failed with status {os.waitstatus_to_exitcode(status)}")
    return time.monotonic() - started, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def _apart(function: Callable[..., Result], *arguments: Any) -> Result:
    """Call in another process. A child's peak memory starts from its parent's, so this one must stay small."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def _write(config: dict[str, Any], file: Path) -> str:
    from pads_lab.formats.contest import write_contest
    from pads_lab.lab.planning.instances import load_instance

    instance = load_instance(config)
    file.write_text(write_contest(instance))
    return instance.name


def _score(file: Path, answers: list[Path]) -> list[int]:
    from pads_lab.formats.answer import read_answer
    from pads_lab.formats.read import read_instance
    from pads_lab.oracles.auto import AutoOracle

    distances = AutoOracle()(read_instance(file))
    return [distances.evaluate(read_answer(answer)).score for answer in answers]


if __name__ == "__main__":
    main()
