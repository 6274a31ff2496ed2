"""Convergence curves: how good the answer would have been, had the run stopped sooner."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pads_lab.report.figures.curves import Curve, curve_panels, label_decades
from pads_lab.report.statistics import mean_intervals
from pads_lab.report.style import INK

_MOMENTS = 100
_EARLIEST = 1e-4  # seconds; a logarithmic axis has no zero


def gap_curve(runs: pd.DataFrame, traces: pd.DataFrame, until: float = 0) -> Curve:
    """One variant's mean gap to the best known over time, with its 95% interval over the instances.

    It starts when every run has an answer: before that, a mean would show only how many runs have begun.

    Args:
        runs: The variant's finished runs.
        traces: The points of these runs only.
        until: Runs that have all ended sooner keep their answers until this time.
    """
    final, ends = runs["score"].to_numpy(), runs["seconds"].fillna(0).to_numpy()
    traces = traces[traces["score"] > 0]  # an empty start is no answer
    traced = pd.Index(runs["run_id"]).get_indexer(traces["run_id"])
    # A trace holds estimates, and may be empty. So every run gets its exact end as a last point, and none exceeds that.
    run = np.concatenate([traced, np.arange(len(runs))])
    seconds = np.concatenate([np.fmin(traces["seconds"].to_numpy(), ends[traced]), ends]).clip(_EARLIEST)
    scores = np.concatenate([np.fmin(traces["score"].to_numpy(), final[traced]), final])

    start, end = pd.Series(seconds).groupby(run).min().max(), seconds.max()
    moments = np.unique([*np.geomspace(start, end, _MOMENTS).clip(start, end), max(end, until)])
    best = np.zeros((len(runs), len(moments)))
    np.maximum.at(best, (run, np.searchsorted(moments, seconds)), scores)
    gaps = pd.DataFrame(runs["best_known"].to_numpy()[:, None] - np.maximum.accumulate(best, axis=1))
    mean, low, high = np.transpose(mean_intervals(gaps.groupby(runs["instance"].to_numpy()).mean()))
    return Curve(moments, mean, (low, high), dot=int(np.searchsorted(moments, end)))


def convergence_curves(runs: pd.DataFrame, traces: pd.DataFrame, names: Sequence[str]) -> Figure:
    """A `gap_curve` for each of these variants, with the time limit marked if there is one."""
    runs = runs[runs["algo"].isin(names)]
    traced = traces.merge(runs[["run_id", "algo"]], on="run_id")
    points, limit = traced.groupby("algo").indices, runs["time_limit"].max()
    until = limit if limit > 0 else runs["seconds"].fillna(0).max()
    curves = [gap_curve(runs[runs["algo"] == name], traced.iloc[points.get(name, [])], until) for name in names]
    figure, panel = curve_panels(curves, names, ("Time (s)", "Gap to the best known (points)"), most=4)

    earliest, latest = min(curve.x[0] for curve in curves), max(curve.x[-1] for curve in curves)
    if latest > 10 * earliest:
        panel.set_xscale("log")
        label_decades(panel.xaxis, 0.85 * earliest, 1.2 * latest)
        panel.set_xlim(0.85 * earliest, 1.2 * latest)

    smallest = min(curve.y[-1] for curve in curves)
    lowest = 10.0 ** math.floor(math.log10(max(1, smallest / 2)))
    highest = max(10 * lowest, 2 * max(curve.y[0] for curve in curves))
    panel.set_yscale("symlog", linthresh=1, linscale=0.5)  # linear below one point, so that a gap of 0 has a place
    label_decades(panel.yaxis, lowest, highest, zero=bool(smallest < 1))
    panel.set_ylim(-0.2 if smallest < 1 else 0.85 * lowest, highest)
    if limit > 0:
        for each in figure.axes:
            each.axvline(limit, color=INK, linewidth=0.7, linestyle=(0, (2, 2)))
        panel.text(limit, 1.01, "limit", transform=panel.get_xaxis_transform(), ha="center", va="bottom", size=7.5)
    return figure
