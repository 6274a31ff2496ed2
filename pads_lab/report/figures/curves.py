"""The figures with one step curve a variant: convergence and the performance profile."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from pads_lab.problem.solution import FULL_SCORE
from pads_lab.report.statistics import mean_intervals
from pads_lab.report.style import COLOURS, FAINT, INK, WIDTH, StyledFigure, fitted_name, plain_number

_MOMENTS = 100
_EARLIEST = 1e-4  # seconds; a logarithmic axis has no zero
_MOST_DECADES = 6
# Dashes keep the curves apart in print, and where they lie on each other.
_DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (3, 3)), (0, (8, 2)))


class Curve(NamedTuple):
    """`band` has a lower and an upper y for each x, and `dot` is the position of a point to mark."""

    x: np.ndarray
    y: np.ndarray
    band: tuple[np.ndarray, np.ndarray] | None = None
    dot: int | None = None


def curve_panels(
    curves: Sequence[Curve], names: Sequence[str], titles: tuple[str, str], most: int = len(COLOURS)
) -> tuple[Figure, Axes]:
    """The figure and its first panel, whose scales all panels share. Each has `most` curves, and the others in grey."""
    count = math.ceil(len(names) / most)
    figure = StyledFigure(figsize=(WIDTH, 3.0 if count == 1 else 0.4 + 1.85 * count))
    panels = figure.subplots(count, sharex=True, sharey=True, squeeze=False)[:, 0]
    for panel, members in zip(panels, np.array_split(np.arange(len(names)), count), strict=True):
        for other in np.setdiff1d(np.arange(len(names)), members):
            panel.step(*curves[other][:2], where="post", color=FAINT, linewidth=0.7)
        for member, colour, dashes in zip(members, COLOURS, _DASHES, strict=False):
            x, y, band, dot = curves[member]
            if band:
                panel.fill_between(x, *band, step="post", color=colour, alpha=0.13, linewidth=0)
            panel.step(
                x,
                y,
                where="post",
                color=colour,
                linestyle=dashes,
                marker="" if dot is None else "o",
                markevery=[dot or 0],
                markersize=3.5,
                label=fitted_name(f"{member + 1}. {names[member]}"),
            )
        panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, handlelength=2.6, labelspacing=0.35)
        panel.tick_params(labelbottom=True)
    panels[-1].set_xlabel(titles[0])
    if count == 1:
        panels[0].set_ylabel(titles[1])
    else:
        figure.supylabel(titles[1], fontsize="medium")
    return figure, panels[0]


def label_decades(axis: Axis, low: float, high: float, zero: bool = False) -> None:
    """Plain numbers at the powers of ten from `low` to `high`, with 2 and 5 between them when they are few."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in ((1, 2, 5) if high / low <= 150 else (1,))]
    axis.set_ticks([0.0] * zero + [tick for tick in ticks if low * 0.999 <= tick <= high * 1.001])
    axis.set_major_formatter(plain_number)
    axis.set_minor_locator(NullLocator())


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


def excess_objective(scores: pd.DataFrame) -> pd.DataFrame:
    """Each objective's excess over the best in its row, in percent. It is infinite where only others reached 0."""
    objectives = FULL_SCORE - scores  # in millionths of the baseline, which the ratio cancels
    best = objectives.min(axis=1)
    return 100 * objectives.sub(best, axis=0).div(best, axis=0).fillna(0)


def performance_profile(scores: pd.DataFrame, names: Sequence[str]) -> Figure:
    excess = excess_objective(scores)[list(names)].to_numpy()
    losses = excess[(excess > 0) & np.isfinite(excess)]
    right = 2 * losses.max() if len(losses) else 1.0
    linear = 10.0 ** math.floor(math.log10(max(losses.min(initial=right / 10), right / 10 ** (_MOST_DECADES - 1))))
    curves = []
    for column in np.sort(excess, axis=0).T:
        steps = np.unique([0, *column[np.isfinite(column)], right])
        curves.append(Curve(steps, np.searchsorted(column, steps, side="right") / len(column)))
    figure, panel = curve_panels(curves, names, ("Objective above the best variant's (%)", "Share of instances"))
    panel.set_xscale("symlog", linthresh=linear, linscale=0.7)
    label_decades(panel.xaxis, linear, right, zero=True)
    panel.set(xlim=(0, right), ylim=(-0.03, 1.03), yticks=np.linspace(0, 1, 5))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
