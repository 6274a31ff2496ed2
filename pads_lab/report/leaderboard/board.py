"""A leaderboard: which variants are compared, on which runs, and all that its tables and figures show."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from pads_lab.lab.features import FEATURES
from pads_lab.lab.store import load_instances, load_operators, load_traces
from pads_lab.report.leaderboard.runs import recorded_runs
from pads_lab.report.leaderboard.selection import labelled, select
from pads_lab.report.leaderboard.standings import by_instance, coverage, family_standings, operator_summary, standings
from pads_lab.report.statistics import PairwiseTests, pairwise_tests

# The pairs grow with the square of this, and Holm's correction over so many leaves the tests little power anyway.
MOST_TESTED = 100
MOST_DRAWN = 30  # variants in a figure, or side by side in a table
MIN_SHARED = 0.5


@dataclass(frozen=True)
class Board:
    """The runs under one limit, and what follows from them.

    Attributes:
        results: The results folder.
        filters: What the user asked for.
        limit: The limit, as the store spells it.
        selected: Every run under it that passed the filters.
        runs: Those that are compared: the finished runs on the instances and seeds that the ranked variants share.
        limits: One row for each limit that passed the filters, this one first.
        other_purposes: The number of runs that were left out for their purpose, by purpose.
    """

    results: Path
    filters: Mapping[str, str]
    limit: str
    selected: pd.DataFrame
    runs: pd.DataFrame
    limits: pd.DataFrame
    other_purposes: Mapping[str, int]

    @cached_property
    def variants(self) -> pd.DataFrame:
        """One row a variant: those compared, best first, then those set aside, which have no `place`."""
        compared = standings(self.runs)
        compared.insert(0, "place", range(1, len(compared) + 1))
        table = coverage(self.selected).join(compared).fillna({"runs": 0, "instances": 0})
        whole = dict.fromkeys(("place", "runs", "instances", "wins", "sole_wins"), "Int64")
        table = table.astype(whole).assign(limit=self.limit).reset_index()
        return table.sort_values(["place", "finished", "algo"], ascending=[True, False, True], ignore_index=True)

    @cached_property
    def compared(self) -> pd.DataFrame:
        return self.variants.dropna(subset="place")

    @cached_property
    def names(self) -> list[str]:
        """The variants compared, best first. The statistics number them in this order."""
        return self.compared["algo"].tolist()

    @cached_property
    def scores(self) -> pd.DataFrame:
        return by_instance(self.runs, "score")[self.names]

    @cached_property
    def families(self) -> pd.DataFrame:
        return family_standings(self.runs)

    @cached_property
    def comparison(self) -> PairwiseTests | None:
        return pairwise_tests(self.scores) if 2 <= len(self.names) <= MOST_TESTED else None

    @cached_property
    def rank_order(self) -> list[int]:
        """Positions in `names`, best mean rank first."""
        return self.compared["mean_rank"].to_numpy().argsort(kind="stable").tolist()

    @cached_property
    def level_with(self) -> list[list[int]]:
        """For each position in `names`, the others that the tests cannot tell from it."""
        level: list[list[int]] = [[] for _ in self.names]
        for pair in self.comparison.pairs if self.comparison else ():
            if not pair.difference.significant:
                level[pair.first].append(pair.second)
                level[pair.second].append(pair.first)
        return level

    @cached_property
    def operators(self) -> pd.DataFrame:
        table = operator_summary(self.runs, load_operators(self.results))
        table = self.compared[["place", "algo"]].merge(table, on="algo")
        return table.sort_values(["place", "best_gain", "calls"], ascending=[True, False, False])

    def traces(self) -> pd.DataFrame:
        return load_traces(self.results)

    def features(self) -> pd.DataFrame:
        """One row a compared instance, and one column a feature. Runs of format 1 recorded none."""
        recorded = load_instances(self.results).set_index("instance_digest")
        digests = self.runs.groupby("instance")["instance_digest"].first()
        return recorded.reindex(index=digests, columns=list(FEATURES)).set_axis(digests.index).astype(float)


def build_board(
    results: Path, filters: Mapping[str, str], min_shared: float = MIN_SHARED, labels: Mapping[str, str] | None = None
) -> Board:
    """The leaderboard of one limit: of those that pass the filters, the one with the largest comparison."""
    recorded = recorded_runs(results)
    selected = labelled(select(recorded, filters), labels or {}, recorded)
    by_limit = dict(iter(selected.groupby("limit")))
    shared = {limit: shared_runs(runs, min_shared) for limit, runs in by_limit.items()}
    sizes = {limit: _size(runs["algo"].nunique(), runs["instance"].nunique()) for limit, runs in shared.items()}
    # The index is the order in which the runs ended, so the latest limit wins a tie.
    order = sorted(shared, key=lambda limit: (sizes[limit], by_limit[limit].index.max()), reverse=True)
    limits = pd.DataFrame([_limit_row(limit, by_limit[limit]) for limit in order])
    others = {} if "purpose" in filters else recorded["purpose"].value_counts().drop(selected["purpose"].iloc[0])
    return Board(results, filters, order[0], by_limit[order[0]], shared[order[0]], limits, dict(others))


def _limit_row(limit: str, runs: pd.DataFrame) -> dict[str, object]:
    return {
        "limit": limit,
        "variants": runs["algo"].nunique(),
        "instances": runs["instance"].nunique(),
        "finished": runs["ok"].sum(),
        "failed": (~runs["ok"]).sum(),
        "key": f"limit={shlex.quote(limit)}",
    }


def shared_runs(runs: pd.DataFrame, min_shared: float = MIN_SHARED) -> pd.DataFrame:
    """The largest comparison among these runs of one limit: those on the instances and seeds that all finished.

    Variants join for as long as the share `min_shared` of the instances stays common to all. So one that has run
    almost nothing is set aside, instead of cutting everybody down to that. If no two share a run, nobody is compared.
    """
    finished = runs[runs["ok"]]
    if finished.empty:
        return finished
    variant, names = pd.factorize(finished["algo"], sort=True)
    cell = finished.groupby(["instance", "seed"]).ngroup().to_numpy()
    done = np.zeros((len(names), cell.max() + 1), bool)
    done[variant, cell] = True
    instance_of = np.empty(done.shape[1], int)
    instance_of[cell] = pd.factorize(finished["instance"])[0]

    # Variants that finished the same runs stand or fall together, and there are usually few such patterns.
    pattern_of, _ = pd.factorize(np.array([row.tobytes() for row in done], object))
    patterns = done[np.unique(pattern_of, return_index=True)[1]]
    variants_of = np.bincount(pattern_of)
    joined, shared = max(
        (_grow(patterns, start, instance_of, min_shared) for start in range(len(patterns))),
        key=lambda grown: _size(variants_of[grown[0]].sum(), _instances(grown[1], instance_of)),
    )
    compared = np.isin(pattern_of, joined)
    if compared.sum() == 1 < len(names):
        return finished[:0]
    return finished[compared[variant] & shared[cell]]


def _grow(patterns: np.ndarray, start: int, instance_of: np.ndarray, min_shared: float) -> tuple[list[int], np.ndarray]:
    """The patterns that can join this one, those most like it first, and the cells that they all share."""
    joined, shared = [], patterns[start]
    fewest = max(1, min_shared * _instances(shared, instance_of))
    for other in np.argsort(-patterns[:, shared].sum(axis=1), kind="stable").tolist():
        if _instances(narrower := shared & patterns[other], instance_of) >= fewest:
            joined.append(other)
            shared = narrower
    return joined, shared


def _instances(cells: np.ndarray, instance_of: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(instance_of[cells])))


def _size(variants: int, instances: int) -> tuple[bool, int, int]:
    """Any comparison beats a lone variant. After that the larger table wins, and then the one with more variants."""
    return variants > 1, variants * instances, variants
