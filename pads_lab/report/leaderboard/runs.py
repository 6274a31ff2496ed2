"""The store's rows, made fit for comparing: one name a variant, one name an instance, and the best known scores."""

from pathlib import Path

import numpy as np
import pandas as pd

from pads_lab.errors import InputError
from pads_lab.lab.store import load_instances, load_runs
from pads_lab.lab.store.reading import read_runs
from pads_lab.problem.solution import FULL_SCORE


def recorded_runs(results: Path) -> pd.DataFrame:
    """Every recorded run, oldest first, with the further columns `ok`, `best_known` and `bound`.

    The last two come from the whole store, so no filter and no choice of limit changes what a gap is measured from.
    Where the optimum was planted, both are the column `optimum`. `remaining` is the share of the driving that the run
    leaves, and `best_remaining` that which the best known leaves.

    Raises:
        InputError: If the folder holds no runs.
    """
    runs = load_runs(results)
    if runs.empty:
        state = "holds no runs" if results.is_dir() else "does not exist"
        raise InputError(
            f"the results folder {results} {state}. Record some runs first, as in `pads-lab -m algo=greedy,sa`, "
            "or name another folder with results=FOLDER"
        )
    runs = _with_optima(comparable(runs), results)
    # A score is rounded, which would show in the percentages where little driving is left.
    remaining = (runs["objective"].astype(float) / runs["baseline"].astype(float)).fillna(
        1 - runs["score"] / FULL_SCORE
    )
    best = remaining.where(runs["ok"] & runs["score"].eq(runs["best_known"])).groupby(runs["instance"]).transform("min")
    return runs.assign(remaining=remaining, best_remaining=best.fillna(1 - runs["best_known"] / FULL_SCORE))


def with_references(runs: pd.DataFrame, results: Path) -> pd.DataFrame:
    """These rows with `best_known` and `bound`. Of the folder, only the scores on their instances are read."""
    digests = runs["instance_digest"]
    recorded = read_runs(results, ["instance_digest", "score", "score_bound"], instance_digest=set(digests))
    known = recorded.to_pandas().astype({"score": float, "score_bound": float}).groupby("instance_digest")
    best = np.fmax(digests.map(known["score"].max()), runs["score"].astype(float))
    return _with_optima(runs.assign(best_known=best, bound=digests.map(known["score_bound"].min())), results)


def _with_optima(runs: pd.DataFrame, results: Path) -> pd.DataFrame:
    optima = load_instances(results).set_index("instance_digest")["optimal_score"].astype(float)
    optimum = runs["instance_digest"].map(optima).astype(float)
    best, bound = np.fmax(runs["best_known"], optimum), np.fmin(runs["bound"], optimum)
    return runs.assign(best_known=best, bound=bound, optimum=optimum)


def comparable(runs: pd.DataFrame) -> pd.DataFrame:
    """These rows of the store as `recorded_runs` gives them, but for planted optima. No row or column is lost."""
    runs = runs.sort_values("finished_at", kind="stable", na_position="first", ignore_index=True)
    runs = runs.fillna({"instance": "?", "family": "?", "limit": "?", "purpose": "experiment", "seed": 0})
    runs["clock"] = runs["clock"].fillna("search")  # before it was recorded, there was no other
    runs = runs.astype({"seed": "int64", "score": float, "score_bound": float})
    runs["ok"] = runs["status"].eq("ok") & runs["score"].notna()
    # Tuning may know a variant by the name of a trial, which must not replace the name that its user gave it.
    named = runs.sort_values("purpose", kind="stable", key=lambda purposes: purposes.ne("experiment"))
    runs["algo"] = _unique_names(named["algo"], named["variant"].fillna(named["algo"]))

    # A run that failed before its instance was read has no digest: it belongs with the runs of the same name.
    digests = runs["instance_digest"].fillna(runs.groupby("instance")["instance_digest"].transform("last"))
    runs["instance"] = _unique_names(runs["instance"], digests.fillna(runs["instance"]))
    by_instance = runs.assign(score=runs["score"].where(runs["ok"])).groupby("instance")
    return runs.assign(
        family=by_instance["family"].transform("first"),
        best_known=by_instance["score"].transform("max"),
        bound=by_instance["score_bound"].transform("min"),
    )


def _unique_names(names: pd.Series, identities: pd.Series) -> pd.Series:
    """Give each identity its first name, and mark the name with the identity where several have it."""
    first = names.groupby(identities).first()
    marked = first + "@" + first.index.str[:6]
    return identities.map(first.mask(first.duplicated(keep=False), marked))
