"""What each variant ran, and how it did.

Each measure is averaged over an instance's seeds first, so every instance weighs the same.
"""

import numpy as np
import pandas as pd

from pads_lab.report.phrases import is_late
from pads_lab.report.statistics import mean_intervals, ranks
from pads_lab.report.text import spans

# Programs get these after all other fields, so that the columns of older files keep their places.
LATER_MEASURES = ("gap_percent", "aocc", "gap_to_baseline", "baseline_percent")
MEASURES = (
    *("runs", "instances", "mean_score", "score_low", "score_high", "gap_to_best", "gap_low", "gap_high"),
    *("gap_to_bound", "mean_rank", "wins", "sole_wins", "seconds", "cpu_seconds"),
)
# `gain` and `gain_share` count the penalty, so programs get them but no table shows them.
OPERATOR_MEASURES = (
    *("calls", "accepted_share", "gain", "gain_share", "time_share", "microseconds_a_call"),
    *("objective_gain", "best_gain", "best_gain_share"),
)
_CELL = ["instance", "seed"]


def by_instance(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """The mean over the seeds: one row an instance, one column a variant."""
    return runs.groupby(["instance", "algo"])[column].mean().unstack()


def percent_above(runs: pd.DataFrame, reference: str) -> pd.Series:
    """By how many percent each run's objective exceeds a reference. There is no percentage of an objective of 0."""
    return 100 * (runs["remaining"] / runs[reference].where(runs[reference] > 0) - 1)


def standings(runs: pd.DataFrame) -> pd.DataFrame:
    """One row a variant, best mean score first, from runs that they all share."""
    if runs.empty:
        return pd.DataFrame(
            columns=[*MEASURES, *LATER_MEASURES], index=pd.Index([], name="algo", dtype=str), dtype=float
        )
    scores = by_instance(runs, "score")
    references = runs.groupby("instance")[["best_known", "bound"]].first()
    gaps = scores.rsub(references["best_known"], axis=0)
    ranked = ranks(scores)
    won = ranked == ranked.min(axis=1, keepdims=True)
    score_intervals, gap_intervals = np.split(np.array(mean_intervals(np.hstack([scores, gaps]))), 2)
    means = (
        runs.assign(
            gap_percent=percent_above(runs, "best_remaining"),
            gap_to_baseline=runs["baseline_score"] - runs["score"],
            baseline_percent=percent_above(runs, "baseline_remaining"),
        )
        .groupby(["algo", "instance"])[["seconds", "cpu_seconds", *LATER_MEASURES]]
        .mean()
    )
    table = pd.DataFrame(
        {
            "runs": len(runs) // scores.shape[1],
            "instances": len(scores),
            **dict(zip(("mean_score", "score_low", "score_high"), score_intervals.T, strict=True)),
            **dict(zip(("gap_to_best", "gap_low", "gap_high"), gap_intervals.T, strict=True)),
            "gap_to_bound": scores.rsub(references["bound"], axis=0).mean(),
            "mean_rank": ranked.mean(axis=0),
            "wins": won.sum(axis=0),
            "sole_wins": (ranked == 1).sum(axis=0),
            **means.groupby("algo").mean(),
        },
        scores.columns,
    )
    return table.sort_values(["mean_score", "mean_rank", "algo"], ascending=[False, True, True])


def standings_by(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """The standings among the runs of each value of a column: one row for each value and variant."""
    parts = list(runs.groupby(column, sort=column == "family")) or [(None, runs)]
    return pd.concat(
        [standings(part).reset_index().assign(**{column: value}) for value, part in parts], ignore_index=True
    )


def instance_summary(runs: pd.DataFrame) -> pd.DataFrame:
    """One row an instance: what its gaps are measured from."""
    return runs.groupby("instance", as_index=False).agg(
        family=("family", "first"),
        seeds=("seed", "nunique"),
        best_score=("score", "max"),
        best_known=("best_known", "first"),
        bound=("bound", "first"),
        optimum=("optimum", "first"),
    )


def operator_summary(runs: pd.DataFrame, operators: pd.DataFrame) -> pd.DataFrame:
    """One row for each variant and operator: what it did in a mean run, and its shares of the variant's totals."""
    totals, means = _by_part(runs, operators, "operator")
    shares = totals / totals.groupby("algo").transform("sum")
    return means.assign(
        accepted_share=totals["accepted"] / totals["calls"],
        gain_share=shares["gain"],
        time_share=shares["seconds"],
        microseconds_a_call=1e6 * totals["seconds"] / totals["calls"].where(totals["calls"] > 0),
        best_gain_share=shares["best_gain"],
    )[list(OPERATOR_MEASURES)].reset_index()


def method_summary(runs: pd.DataFrame, methods: pd.DataFrame) -> pd.DataFrame:
    """The same for each method. The start gains nearly all of a score, so the shares are of what is gained after it."""
    totals, means = _by_part(runs, methods, "method")
    totals.loc[totals.index.get_level_values("method") == "start", "gain"] = np.nan
    shares = totals / totals.groupby("algo").transform("sum")
    return means.assign(gain_share=shares["gain"], time_share=shares["seconds"]).reset_index()


def _by_part(runs: pd.DataFrame, records: pd.DataFrame, part: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For each variant and part, its totals, and those of a mean run among the runs that recorded the figure."""
    used, columns = records.merge(runs[["run_id", "algo"]], on="run_id"), records.columns.drop(["run_id", part])
    totals = used.groupby(["algo", part])[columns].sum(min_count=1).astype(float)
    runs_that_have = used.groupby(["algo", "run_id"])[columns].count().gt(0).groupby("algo").sum()
    return totals, totals.div(runs_that_have, level="algo")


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
