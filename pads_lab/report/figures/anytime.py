"""Anytime curves: how good the answer would have been, had the run stopped sooner."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pads_lab.report.figures.curves import Curve, curve_panels, label_decades

_MOMENTS = 100
_EARLIEST = 1e-4  # seconds; a logarithmic axis has no zero


def gap_curve(runs: pd.DataFrame, traces: pd.DataFrame) -> Curve:
    """One variant's mean gap to the best known over time. `traces` holds points of these runs only."""
    final, ends = runs["score"].to_numpy(), runs["seconds"].fillna(0).to_numpy()
    traced = pd.Index(runs["run_id"]).get_indexer(traces["run_id"])
    # A trace holds estimates, and may be empty. So every run gets its exact end as a last point, and none exceeds that.
    run = np.concatenate([traced, np.arange(len(runs))])
    seconds = np.concatenate([np.fmin(traces["seconds"].to_numpy(), ends[traced]), ends]).clip(_EARLIEST)
    scores = np.concatenate([np.fmin(traces["score"].to_numpy(), final[traced]), final])

    moments = np.unique(np.geomspace(seconds.min(), seconds.max(), _MOMENTS).clip(max=seconds.max()))
    best = np.zeros((len(runs), len(moments)))  # until its first answer, a run stands at no pads
    np.maximum.at(best, (run, np.searchsorted(moments, seconds)), scores)
    gaps = runs["best_known"].to_numpy()[:, None] - np.maximum.accumulate(best, axis=1)
    weights = 1 / runs.groupby("instance")["seed"].transform("size").to_numpy()
    return Curve(moments, np.average(gaps, axis=0, weights=weights))


def anytime_curves(runs: pd.DataFrame, traces: pd.DataFrame, names: Sequence[str]) -> Figure:
    traced = traces.merge(runs[["run_id", "algo"]], on="run_id")
    points = traced.groupby("algo").indices
    curves = [gap_curve(runs[runs["algo"] == name], traced.iloc[points.get(name, [])]) for name in names]
    figure, panel = curve_panels(curves, names, ("Search time (s)", "Gap to the best known (points)"), end_dots=True)

    latest = 1.25 * max(curve.x[-1] for curve in curves)
    earliest = min(0.8 * min(curve.x[0] for curve in curves), latest / 10)
    panel.set_xscale("log")
    label_decades(panel.xaxis, earliest, latest)
    panel.set_xlim(earliest, latest)

    smallest = min(curve.y[-1] for curve in curves)
    lowest = 10.0 ** math.floor(math.log10(max(1, smallest)))
    highest = max(10 * lowest, 1.4 * max(curve.y[0] for curve in curves))
    panel.set_yscale("symlog", linthresh=1, linscale=0.5)  # linear below one point, so that a gap of 0 has a place
    label_decades(panel.yaxis, lowest, highest, zero=bool(smallest < 1))
    panel.set_ylim(-0.2 if smallest < 1 else 0.85 * lowest, highest)
    return figure
