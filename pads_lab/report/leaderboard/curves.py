"""The figures with one curve a variant: convergence, time to target, the performance profile and `by=`."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from pads_lab.problem.solution import FULL_SCORE
from pads_lab.report.leaderboard.anytime import Anytime
from pads_lab.report.leaderboard.split import Split
from pads_lab.report.statistics import mean_intervals
from pads_lab.report.style import (
    COLOURS,
    DASHES,
    FAINT,
    INK,
    MARKERS,
    WIDTH,
    StyledFigure,
    fitted_name,
    plain_number,
    share_axis,
)

_MOMENTS = 200
_TIME = {"seconds": "Time (s)", "iterations": "Iterations", "work": "Work"}
_MOST_DECADES = 6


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
        for member, colour, dashes in zip(members, COLOURS, DASHES, strict=False):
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
        _legend_beside(panel)
        panel.tick_params(labelbottom=True)
    panels[-1].set_xlabel(titles[0])
    if count == 1:
        panels[0].set_ylabel(titles[1])
    else:
        figure.supylabel(titles[1], fontsize="medium")
    return figure, panels[0]


def _legend_beside(panel: Axes) -> None:
    panel.legend(loc="upper left", bbox_to_anchor=(1.01, 1), borderaxespad=0, handlelength=2.6, labelspacing=0.35)


def label_decades(axis: Axis, low: float, high: float, zero: bool = False) -> None:
    """Plain numbers at the powers of ten from `low` to `high`, with 2 and 5 between them when they are few."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    ticks = [step * 10.0**power for power in powers for step in ((1, 2, 5) if high / low <= 150 else (1,))]
    axis.set_ticks([0.0] * zero + [tick for tick in ticks if low * 0.999 <= tick <= high * 1.001])
    axis.set_major_formatter(plain_number)
    axis.set_minor_locator(NullLocator())


def _gap_axis(panel: Axes, smallest: float, largest: float) -> None:
    lowest = 10.0 ** math.floor(math.log10(max(1, smallest / 2)))
    highest = max(10 * lowest, 2 * largest)
    panel.set_yscale("symlog", linthresh=1, linscale=0.5)  # linear below one point, so that a gap of 0 has a place
    label_decades(panel.yaxis, lowest, highest, zero=bool(smallest < 1))
    panel.set_ylim(-0.2 if smallest < 1 else 0.85 * lowest, highest)


def _moments(anytime: Anytime) -> np.ndarray:
    """From the first answer of any run, and a hundredth of the limit at the latest, to the end of all."""
    ends = anytime.runs.groupby("algo")["end"].max()
    last = max(anytime.limit, ends.max()) or 1
    first = max(np.fmin(0.8 * anytime.points["time"].min(), last / 100), last / 10**_MOST_DECADES)
    if anytime.unit == "iterations":
        first = 1
    return np.unique(np.clip([*np.geomspace(first, last, _MOMENTS), anytime.limit, *ends], first, last))


def _over_time(
    anytime: Anytime, curves: list[Curve], names: Sequence[str], title: str, most: int
) -> tuple[Figure, Axes]:
    """`curve_panels` against time, with the limit marked, and the end of each variant's longest run."""
    ends, moments = anytime.runs.groupby("algo")["end"].max()[list(names)], curves[0].x
    curves = [curve._replace(dot=dot) for curve, dot in zip(curves, moments.searchsorted(ends), strict=True)]
    figure, panel = curve_panels(curves, names, (_TIME[anytime.unit], title), most)
    panel.set(xscale="log", xlim=(0.85 * moments[0], 1.2 * moments[-1]))
    label_decades(panel.xaxis, *panel.get_xlim())
    if limit := anytime.limit:
        for each in figure.axes:
            each.axvline(limit, color=INK, linewidth=0.7, linestyle=(0, (2, 2)))
        panel.text(limit, 1.01, "limit", transform=panel.get_xaxis_transform(), ha="center", va="bottom", size=7.5)
    return figure, panel


def convergence_curves(anytime: Anytime, names: Sequence[str]) -> Figure:
    """Each variant's mean gap to the best known, with its 95% interval over the instances."""
    moments, known, curves = _moments(anytime), anytime.runs.groupby("instance")["best_known"].first(), []
    for name in names:
        mean, low, high = np.transpose(mean_intervals(anytime.at(moments, name, "score").rsub(known, axis=0)))
        curves.append(Curve(moments, mean, (low, high)))
    figure, panel = _over_time(anytime, curves, names, "Gap to the best known (points)", most=4)
    _gap_axis(panel, min(curve.y[-1] for curve in curves), max(curve.y[0] for curve in curves))
    return figure


def time_to_target(anytime: Anytime, names: Sequence[str]) -> Figure:
    """The ECDF of the times to target, over runs and targets. Every instance weighs the same."""
    moments = _moments(anytime)
    curves = [Curve(moments, anytime.at(moments, name, "reached").mean().to_numpy()) for name in names]
    figure, panel = _over_time(anytime, curves, names, "Targets reached", len(COLOURS))
    share_axis(panel)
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
    panel.set_xlim(0, right)
    share_axis(panel)
    return figure


def scores_by(standings: pd.DataFrame, split: Split, names: Sequence[str]) -> Figure:
    """The mean score and the gap at each value. Values that are no numbers stand side by side, and are not joined."""
    places = split.runs.groupby("value", sort=False)["x"].first().astype(float)
    is_ordered, groups = not places.hasnans, np.array_split(np.arange(len(names)), math.ceil(len(names) / len(COLOURS)))
    x = places.to_numpy() if is_ordered else np.arange(len(places))
    figure = StyledFigure(figsize=(WIDTH, 0.6 + 3.6 * len(groups)))
    panels = figure.subplots(2 * len(groups), sharex=True)
    for row, (measure, title) in enumerate([("mean_score", "Mean score"), ("gap_to_best", "Gap to the best known")]):
        table = standings.pivot(index="value", columns="algo", values=measure).reindex(places.index)
        for panel, members in zip(panels[row::2], groups, strict=True):
            for member, colour, dashes, marker in zip(members, COLOURS, DASHES, MARKERS, strict=False):
                y, label = table.get(names[member], places * np.nan), fitted_name(f"{member + 1}. {names[member]}")
                at = x if is_ordered else x + 0.08 * (member - members.mean())
                style = {"color": colour, "linestyle": dashes if is_ordered else "", "marker": marker, "markersize": 4}
                panel.plot(at[y.notna()], y.dropna(), label=label, **style)
            panel.set_ylabel(title)
            panel.yaxis.set_major_formatter(plain_number)
            if measure == "mean_score":
                _legend_beside(panel)
            else:
                _gap_axis(panel, table.min(axis=None), table.max(axis=None))
    if not is_ordered:
        panel.set_xticks(x, [fitted_name(str(value), 18) for value in places.index], rotation=35 * (len(x) > 5))
    elif split.key != "budget" and x.min() > 0 and x.max() >= max(10 * x.min(), 3 * np.median(x)):
        # Most values would crowd at the left. A budget's axis stays linear, so that the slope is what money buys.
        panel.set_xscale("log")
        label_decades(panel.xaxis, *panel.get_xlim())
    else:
        panel.xaxis.set_major_formatter(plain_number)
    unit = split.runs["limit"].iloc[0].partition(" ")[2]
    panel.set_xlabel(fitted_name(f"limit ({unit})" if split.key == "limit" and is_ordered else split.key))
    return figure
