"""How good each run's answer was at each moment: what convergence, time to target, the AOCC and `ioh` rest on.

Time is counted in the limit's unit, since that is what all variants were given alike.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pads_lab.lab.planning.files import is_program
from pads_lab.report.leaderboard.selection import algorithm_of

# Targets are all gaps to the best known from this many points down to 1, spread evenly on a logarithmic scale.
EASIEST_TARGET = 100_000


@dataclass(frozen=True)
class Anytime:
    """The new bests of finished runs under one limit.

    Attributes:
        runs: The runs, numbered from 0, with their `end`, and whether they are `traced`.
        points: Each new best in order: its `run`, `time`, whole `score` and `gap`, and the share of targets `reached`.
        unit: `seconds`, `iterations` or `work`.
        limit: In that unit.
    """

    runs: pd.DataFrame
    points: pd.DataFrame
    unit: str
    limit: float

    @classmethod
    def of(cls, runs: pd.DataFrame, traces: pd.DataFrame) -> "Anytime":
        runs = runs.reset_index(drop=True)
        unit = next((key for key in ("iterations", "work") if runs[key].notna().any()), "seconds")
        limits, seconds = runs["time_limit" if unit == "seconds" else unit].astype(float), runs["seconds"].fillna(0)
        # An outside program shows nothing until it exits, and its trace says no more than that.
        programs = [config for config in runs["config"].unique() if is_program(algorithm_of(config))]
        traces = traces.merge(runs.loc[~runs["config"].isin(programs), ["run_id"]].reset_index(names="run"))
        run, traced = traces["run"].to_numpy(int), runs.index.isin(traces["run"])
        if unit == "iterations":
            ends = runs["iterations_done"].astype(float)
            ends, times = ends.where(traced | (ends > 0)).fillna(limits), traces["iteration"].to_numpy(float)
        else:  # a trace has no work, so that is taken to have been done at an even pace
            ends = runs["work_done"].astype(float).fillna(limits) if unit == "work" else seconds
            times = traces["seconds"].to_numpy(float) * (ends / seconds.where(seconds > 0)).to_numpy()[run]

        # A trace holds estimates. So every run gets its exact end as a last point, and none exceeds that.
        last = np.column_stack([runs.index, ends, runs["score"]])
        estimates = np.fmin(np.column_stack([run, times, traces["score"].to_numpy(float).round()]), last[run])
        points = pd.DataFrame(np.vstack([estimates, last]), columns=["run", "time", "score"])
        points = points.astype({"run": int, "score": int}).sort_values(["run", "time", "score"], ignore_index=True)
        gaps = runs["best_known"].to_numpy(int)[points["run"]] - points["score"]
        points = points.assign(gap=gaps, reached=1 - np.log(gaps.clip(1, EASIEST_TARGET)) / np.log(EASIEST_TARGET))
        earlier = points.groupby("run")["score"].cummax().groupby(points["run"]).shift(fill_value=0)
        is_new = (points["score"] > earlier) | (gaps == 0) & ~points["run"].duplicated()  # 0 may be the best there is
        limit = limits.max() if limits.notna().any() else ends.max()
        return cls(runs.assign(end=ends, traced=traced), points[is_new], unit, limit)

    def at(self, moments: np.ndarray, name: str, column: str) -> pd.DataFrame:
        """A variant's `score` or `reached`, 0 before its first answer: a mean for each instance and moment."""
        runs = self.runs[self.runs["algo"] == name]
        points = self.points[self.points["run"].isin(runs.index)]
        best = np.zeros((len(runs), len(moments) + 1))
        places = runs.index.get_indexer(points["run"]), moments.searchsorted(points["time"])
        np.maximum.at(best, places, points[column])
        return pd.DataFrame(np.maximum.accumulate(best[:, :-1], axis=1), runs["instance"]).groupby("instance").mean()

    def areas(self) -> pd.Series:
        """Each run's area over the convergence curve: the share of targets reached, as a mean over the limit.

        A variant that lacks a trace has none at all, since that run would seem to have found nothing until its end.
        """
        run = self.points["run"]
        steps = self.points["reached"] - self.points["reached"].groupby(run).shift(fill_value=0)
        areas = (steps * (1 - self.points["time"] / self.limit).clip(0)).groupby(run).sum()
        is_known = self.runs.groupby("algo")["traced"].transform("all") & (self.limit > 0)
        return areas.reindex(self.runs.index, fill_value=0).where(is_known)
