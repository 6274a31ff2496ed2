"""The compared runs in IOHprofiler's format, for IOHanalyzer and iohinspector.

An instance is a function, and `raw_y` is the score. All functions have the dimension 1, because IOHanalyzer sums up
only functions of one dimension. An evaluation is an iteration, or else a millionth of a second or of a unit of work.
"""

import json
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pads_lab.errors import InputError
from pads_lab.problem.solution import FULL_SCORE
from pads_lab.report.leaderboard.anytime import Anytime

# Our name is in every path, so that replacing an earlier export cannot touch a user's own data.
FILES = ("ioh/*/IOHprofiler_f*_pads_lab.json", "ioh/*/data_f*_pads_lab/IOHprofiler_f*_DIM1.dat")
_COLUMNS = ["evaluations", "raw_y", "gap"]
_VERSION = "0.3.3"  # of IOHexperimenter: IOHanalyzer reads these columns from this one on
_MOST_FUNCTIONS = 2**16 - 1  # iohinspector keeps an id in 16 bits


def ioh_files(anytime: Anytime) -> Iterator[tuple[str, str]]:
    """The path and the text of each file."""
    runs, scale = anytime.runs, 1 if anytime.unit == "iterations" else 10**6
    if runs["instance"].nunique() > _MOST_FUNCTIONS:
        raise InputError(
            f"export=ioh holds at most {_MOST_FUNCTIONS:,} instances: choose some with family= or instance="
        )
    points = anytime.points.assign(time=_evaluations(anytime.points["time"] * scale))
    bests, rows = points[["time", "score", "gap"]].to_numpy(), points.groupby("run").indices
    runs = runs.assign(end=_evaluations(runs["end"] * scale), function=pd.factorize(runs["instance"], sort=True)[0] + 1)
    folders = _folders(sorted(set(runs["algo"])))
    for (algo, function, instance, limit), own in runs.groupby(["algo", "function", "instance", "limit"]):
        lines, entries = [], []
        for run in own.sort_values("seed").itertuples():
            # A run starts at evaluation 1, where having no answer reaches no target, and its last line is its end.
            steps = {1: (0, FULL_SCORE)} | {time: rest for time, *rest in bests[rows.get(run.Index, [])].tolist()}
            found = max(steps)
            steps[run.end] = steps[found]
            lines += [" ".join(_COLUMNS), *(f"{time} {score} {gap}" for time, (score, gap) in steps.items())]
            best = {"evals": found, "y": int(run.score), "x": [] if run.sites is None else list(map(int, run.sites))}
            entries.append({"instance": 1, "seed": run.seed, "evals": run.end, "best": best})
        path = f"data_f{function}_pads_lab/IOHprofiler_f{function}_DIM1.dat"
        index = {
            "version": _VERSION,
            "suite": "pads_lab",
            "function_id": function,
            "function_name": instance,
            "maximization": True,
            "algorithm": {"name": algo, "info": f"limit: {limit}; evaluations: {anytime.unit} times {scale}"},
            "run_attributes": ["seed"],
            "attributes": _COLUMNS,
            "scenarios": [{"dimension": 1, "path": path, "runs": entries}],
        }
        yield f"ioh/{folders[algo]}/IOHprofiler_f{function}_pads_lab.json", json.dumps(index, default=int) + "\n"
        yield f"ioh/{folders[algo]}/{path}", "\n".join(lines) + "\n"


def _evaluations(times: pd.Series) -> pd.Series:
    return np.ceil(times.round(3)).clip(1).astype(int)


def _folders(names: list[str]) -> dict[str, str]:
    """A plain name for each variant's folder. No two are alike, even to a file system that ignores case."""
    plain = pd.Series([re.sub(r"[^\w-]+", "_", name, flags=re.ASCII).strip("_-")[:80] or "_" for name in names], names)
    numbers = "+" + pd.Series(range(1, len(names) + 1), names).astype(str)
    return plain.mask(plain.str.lower().duplicated(keep=False), plain + numbers).to_dict()
