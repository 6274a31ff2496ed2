"""A leaderboard: everything that its page, its terminal tables and its exports show."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pandas as pd

from pads_lab.lab.store.store import load_operators, load_traces
from pads_lab.report.leaderboard.coverage import coverage
from pads_lab.report.leaderboard.ground import MIN_SHARED, common_ground
from pads_lab.report.leaderboard.runs import read_runs
from pads_lab.report.leaderboard.selection import select
from pads_lab.report.leaderboard.standings import by_instance, family_standings, operator_summary, standings
from pads_lab.report.statistics import Comparison, compare

# The pairs grow with the square of this, and Holm's correction over so many leaves the tests little power anyway.
MOST_TESTED = 100


@dataclass(frozen=True)
class Board:
    """`selected` is every run of the one budget that passed the filters, and `runs` is their common ground."""

    results: Path
    filters: Mapping[str, str]
    limit: str
    selected: pd.DataFrame
    runs: pd.DataFrame
    budgets: pd.DataFrame
    tuning_runs_left_out: int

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
    def comparison(self) -> Comparison | None:
        return compare(self.scores) if 2 <= len(self.names) <= MOST_TESTED else None

    @cached_property
    def rank_order(self) -> list[int]:
        """Positions in `names`, best mean rank first."""
        return self.compared["mean_rank"].to_numpy().argsort(kind="stable").tolist()

    @cached_property
    def level_with(self) -> list[list[int]]:
        """For each position in `names`, the others that the tests cannot tell from it."""
        level: list[list[int]] = [[] for _ in self.names]
        for pair in self.comparison.pairs if self.comparison else ():
            if pair.better is None:
                level[pair.first].append(pair.second)
                level[pair.second].append(pair.first)
        return level

    @cached_property
    def operators(self) -> pd.DataFrame:
        table = operator_summary(self.runs, load_operators(self.results))
        table = self.compared[["place", "algo"]].merge(table, on="algo")
        return table.sort_values(["place", "gain"], ascending=[True, False])

    def traces(self) -> pd.DataFrame:
        return load_traces(self.results)


def build_board(results: Path, filters: Mapping[str, str], min_shared: float = MIN_SHARED) -> Board:
    """The leaderboard of one budget: of those that pass the filters, the one with the largest comparison."""
    recorded = read_runs(results)
    by_budget = dict(iter(select(recorded, filters).groupby("limit")))
    grounds = {limit: common_ground(runs, min_shared) for limit, runs in by_budget.items()}
    # The index is the order in which the runs ended, so the latest budget wins a tie.
    limits = sorted(grounds, key=lambda limit: (grounds[limit].size, by_budget[limit].index.max()), reverse=True)
    budgets = pd.DataFrame([_budget_row(limit, by_budget[limit]) for limit in limits])
    tuning = 0 if "purpose" in filters else int(recorded["purpose"].eq("tuning").sum())
    return Board(results, filters, limits[0], by_budget[limits[0]], grounds[limits[0]].runs, budgets, tuning)


def _budget_row(limit: str, runs: pd.DataFrame) -> dict[str, object]:
    return {
        "limit": limit,
        "variants": runs["algo"].nunique(),
        "instances": runs["instance"].nunique(),
        "finished": runs["ok"].sum(),
        "failed": (~runs["ok"]).sum(),
        "key": f"limit={shlex.quote(limit)}",
    }
