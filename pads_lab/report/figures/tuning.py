"""The figures of a study's record."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from pads_lab.report.style import COLOURS, INK, WIDTH, figure_style, fitted_name, plain_number
from pads_lab.report.text import setting_text

Record = Mapping[str, Any]

_SLICES_ACROSS = 3
_MARKERS: dict[str, dict[str, Any]] = {
    "pruned": {"s": 14, "facecolors": "none", "edgecolors": "#8894a2", "linewidths": 0.8},
    "complete": {"s": 16, "color": COLOURS[0]},
    "default": {"s": 32, "marker": "s", "color": INK},
    "chosen": {"s": 90, "marker": "*", "color": COLOURS[1]},
}


def _plot_trials(axes: Axes, record: Record, trials: Sequence[Record], place: Callable[[Record], float]) -> None:
    chosen = {branch.get("trial") for branch in record["branches"]}

    def kind(trial: Record) -> str:
        if trial["default"] or trial["trial"] in chosen:
            return "default" if trial["default"] else "chosen"
        return "pruned" if trial["state"] == "pruned" else "complete"

    for name, marker in _MARKERS.items():
        if own := [trial for trial in trials if kind(trial) == name]:
            axes.scatter([place(trial) for trial in own], [trial["value"] for trial in own], label=name, **marker)


def shown_parameters(record: Record) -> list[Record]:
    """All of a small space's, and the strongest of a large one's."""
    return [item for item in record["parameters"] if record["strongest"] is None or item["name"] in record["strongest"]]


def _rated(record: Record) -> list[Record]:
    return [trial for trial in record["trials"] if trial["value"] is not None]


@figure_style()
def history(record: Record) -> Figure:
    figure = Figure(figsize=(WIDTH, 2.9))
    axes, trials = figure.subplots(), _rated(record)
    values = (trial["value"] if trial["runs"] == record["runs_a_trial"] else np.nan for trial in trials)
    best = list(itertools.accumulate(values, np.fmax))
    axes.step([trial["trial"] for trial in trials], best, where="post", linewidth=1, label="best so far", zorder=1)
    _plot_trials(axes, record, trials, lambda trial: trial["trial"])
    axes.set(xlabel="trial", ylabel="objective value")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.legend(loc="outside upper right", ncols=5)
    return figure


@figure_style()
def bars(names: Sequence[str], values: Sequence[float], title: str, number: str) -> Figure:
    figure = Figure(figsize=(WIDTH, 0.7 + 0.27 * len(names)))
    axes = figure.subplots()
    bars = axes.barh(range(len(names)), values, 0.65, color=[COLOURS[value < 0] for value in values])
    axes.bar_label(bars, [format(value, number) for value in values], padding=3)
    axes.set_yticks(range(len(names)), [fitted_name(name, 48, 1) for name in names])
    axes.use_sticky_edges = min(values) >= 0
    axes.margins(x=0.12)
    axes.axvline(0, color=INK, linewidth=0.7)
    axes.invert_yaxis()
    axes.grid(False, axis="y")
    axes.set_xlabel(title)
    return figure


@figure_style()
def slices(record: Record) -> Figure:
    trials = _rated(record)
    parameters = [item for item in shown_parameters(record) if any(item["name"] in trial["params"] for trial in trials)]
    rows = max(1, -(-len(parameters) // _SLICES_ACROSS))
    figure = Figure(figsize=(WIDTH, 2.3 * rows))
    panels = figure.subplots(rows, _SLICES_ACROSS, sharey=True, squeeze=False)
    for axes, parameter in zip(panels.flat, parameters, strict=False):
        _slice(axes, record, parameter, [trial for trial in trials if parameter["name"] in trial["params"]])
    for axes in panels.flat[len(parameters) :]:
        axes.set_axis_off()
    for axes in panels[:, 0]:
        axes.set_ylabel("objective value")
    return figure


def _slice(axes: Axes, record: Record, parameter: Record, trials: Sequence[Record]) -> None:
    name = parameter["name"]
    axes.set_title(fitted_name(name, 32))
    if parameter["numeric"]:
        _plot_trials(axes, record, trials, lambda trial: trial["params"][name])
    else:
        choices = sorted({setting_text(trial["params"][name]) for trial in trials})
        _plot_trials(axes, record, trials, lambda trial: choices.index(setting_text(trial["params"][name])))
        is_crowded = len(choices) > 4
        width, lines = (17, 1) if is_crowded else (max(8, 30 // len(choices)), 3)
        labels = [fitted_name(choice, width, lines) for choice in choices]
        axes.set_xticks(range(len(choices)), labels, rotation=90 * is_crowded)
        axes.set_xlim(-0.5, len(choices) - 0.5)
    if parameter["log"]:
        axes.set_xscale("log")
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3) if high < 200 * low else (1,), numticks=5))
        axes.xaxis.set_major_formatter(FuncFormatter(plain_number))
        axes.xaxis.set_minor_formatter(NullFormatter())
