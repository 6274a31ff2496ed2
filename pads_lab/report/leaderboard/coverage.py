"""What each variant ran, and what it failed or lacks."""

import pandas as pd

from pads_lab.report.caveats import is_late
from pads_lab.report.text import spans

_CELL = ["instance", "seed"]


def coverage(runs: pd.DataFrame) -> pd.DataFrame:
    """One row a variant, over all its runs of one limit. A run is missing if another variant has attempted it."""
    by_variant = runs.groupby("algo")
    attempted, finished = by_variant.size(), by_variant["ok"].sum()
    own_scores = runs[runs["ok"]].groupby(["algo", "instance"])["score"].mean().groupby("algo").mean()
    return pd.DataFrame(
        {
            "finished": finished,
            "failed": attempted - finished,
            "missing": runs.groupby(_CELL).ngroups - attempted,
            "late": (runs["ok"] & is_late(runs)).groupby(runs["algo"]).sum(),
            "own_mean_score": own_scores,
            "name": by_variant["name"].last(),
            "variant": by_variant["variant"].last(),
            "command": by_variant["command"].last(),
            "last_finished": by_variant["finished_at"].max(),
            "config": by_variant["config"].last(),
        }
    )


def failures(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each variant, instance and cause, with the seeds."""
    failed = runs[~runs["ok"]]
    causes = [_cause(error) for error in failed["error"].fillna("")]
    return _with_seeds(failed.assign(cause=causes), ["algo", "instance", "cause"])


def missing(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each variant and instance that lacks runs, with the seeds."""
    attempted = runs.set_index([*_CELL, "algo"])["ok"].unstack().notna().stack()
    return _with_seeds(attempted.index[~attempted].to_frame(index=False), ["algo", "instance"])


def late(runs: pd.DataFrame) -> pd.DataFrame:
    """One row for each variant and instance with runs past the time limit, with their seeds and the longest time."""
    over, keys = runs[runs["ok"] & is_late(runs)], ["algo", "instance"]
    return _with_seeds(over, keys).assign(seconds=over.groupby(keys)["seconds"].max().to_numpy())


def _cause(error: str) -> str:
    """A traceback ends with its cause, and any other message starts with it."""
    lines = error.strip().splitlines() or ["no cause was recorded"]
    return lines[-1 if lines[0].startswith("Traceback") else 0]


def _with_seeds(runs: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    seeds = runs["seed"].to_numpy()
    rows = [(*key, len(at), spans(seeds[at].tolist())) for key, at in sorted(runs.groupby(keys).indices.items())]
    return pd.DataFrame(rows, columns=[*keys, "runs", "seeds"])
