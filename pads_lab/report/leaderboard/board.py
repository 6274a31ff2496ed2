"""A leaderboard: which variants are compared, on which runs, and all that its tables and figures show."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.features import FEATURES
from pads_lab.lab.store import load_instances, load_methods, load_operators, load_traces
from pads_lab.report.leaderboard.anytime import Anytime
from pads_lab.report.leaderboard.runs import recorded_runs
from pads_lab.report.leaderboard.selection import comparison_size, labelled, select, shared_runs
from pads_lab.report.leaderboard.split import LIMIT_KEYS, Split, by_instance_key, by_limit_key
from pads_lab.report.leaderboard.standings import (
    by_instance,
    coverage,
    method_summary,
    operator_summary,
    standings,
    standings_by,
)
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
        baseline: The variant that the others are measured against, if any.
        split: The runs by the values of `by`, if that is given.
    """

    results: Path
    filters: Mapping[str, str]
    limit: str
    selected: pd.DataFrame
    runs: pd.DataFrame
    limits: pd.DataFrame
    other_purposes: Mapping[str, int]
    baseline: str | None = None
    split: Split | None = None

    @cached_property
    def variants(self) -> pd.DataFrame:
        """One row a variant: those compared, best first, then those set aside, which have no `place`."""
        compared = standings(self._measured)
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
        return standings_by(self._measured, "family")

    @cached_property
    def by_value(self) -> pd.DataFrame:
        """The standings at each `value` of the split."""
        runs = self.split.runs if self.split else self.runs[:0].assign(value=None)
        return standings_by(self._with_measures(runs), "value")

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

    @cached_property
    def methods(self) -> pd.DataFrame:
        table = self.compared[["place", "algo"]].merge(method_summary(self.runs, load_methods(self.results)), on="algo")
        return table.sort_values(["place", "gain"], ascending=[True, False])

    @cached_property
    def anytime(self) -> Anytime:
        return Anytime.of(self.runs, self._traces)

    @cached_property
    def _traces(self) -> pd.DataFrame:
        return load_traces(self.results)

    @cached_property
    def _measured(self) -> pd.DataFrame:
        return self._with_measures(self.runs)

    def _with_measures(self, runs: pd.DataFrame) -> pd.DataFrame:
        """The runs with their `aocc`, and the baseline's mean score and remaining driving on their instance."""
        runs = runs.assign(aocc=float("nan"))
        for _, own in runs.groupby("limit"):
            runs.loc[own.index, "aocc"] = Anytime.of(own, self._traces).areas().to_numpy()
        baseline = runs[["score", "remaining"]].where(runs["algo"] == self.baseline)
        return runs.join(baseline.groupby([runs["instance"], runs["limit"]]).transform("mean").add_prefix("baseline_"))

    def features(self) -> pd.DataFrame:
        """One row a compared instance, and one column a feature. Runs of format 1 recorded none."""
        recorded = load_instances(self.results).set_index("instance_digest")
        digests = self.runs.groupby("instance")["instance_digest"].first()
        return recorded.reindex(index=digests, columns=list(FEATURES)).set_axis(digests.index).astype(float)


def build_board(
    results: Path,
    filters: Mapping[str, str],
    min_shared: float = MIN_SHARED,
    labels: Mapping[str, str] | None = None,
    baseline: str | None = None,
    by: str | None = None,
) -> Board:
    """The leaderboard of one limit: of those that pass the filters, the one with the largest comparison."""
    recorded = recorded_runs(results)
    selected = labelled(select(recorded, filters), labels or {}, recorded)
    by_limit = dict(iter(selected.groupby("limit")))
    shared = {limit: shared_runs(runs, min_shared) for limit, runs in by_limit.items()}
    sizes = {
        limit: comparison_size(runs["algo"].nunique(), runs["instance"].nunique()) for limit, runs in shared.items()
    }
    # The index is the order in which the runs ended, so the latest limit wins a tie.
    order = sorted(shared, key=lambda limit: (sizes[limit], by_limit[limit].index.max()), reverse=True)
    limits = pd.DataFrame([_limit_row(limit, by_limit[limit]) for limit in order])
    others = {} if "purpose" in filters else recorded["purpose"].value_counts().drop(selected["purpose"].iloc[0])
    runs, split = shared[order[0]], None
    if by in LIMIT_KEYS:
        split = by_limit_key(by, selected, min_shared)
    elif by and len(runs):
        split = by_instance_key(by, runs, load_instances(results).set_index("instance_digest"))
    baseline = baseline and _shown_name(baseline, runs, selected)
    return Board(results, filters, order[0], by_limit[order[0]], runs, limits, dict(others), baseline, split)


def _shown_name(baseline: str, compared: pd.DataFrame, selected: pd.DataFrame) -> str:
    """The baseline may be given by its name or its label."""
    shown = dict(zip(selected["algo"], selected["algo"], strict=True)) | selected.set_index("name")["algo"].to_dict()
    if baseline not in shown:
        raise InputError(f"baseline: {unknown('variant', baseline, shown)}")
    if not compared["algo"].eq(shown[baseline]).any():
        raise InputError(f"baseline={baseline} is not ranked: it shares too few runs with the others under this limit")
    return shown[baseline]


def _limit_row(limit: str, runs: pd.DataFrame) -> dict[str, object]:
    return {
        "limit": limit,
        "variants": runs["algo"].nunique(),
        "instances": runs["instance"].nunique(),
        "finished": runs["ok"].sum(),
        "failed": (~runs["ok"]).sum(),
        "key": f"limit={shlex.quote(limit)}",
    }
