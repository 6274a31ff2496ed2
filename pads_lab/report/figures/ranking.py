"""The figures of the standings: the critical-difference diagram, and the heat map of the gaps by family."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pads_lab.report.style import COLOURS, INK, fitted_name, fixed_axes

_AXIS, _BAR, _ROW = 3.8, 0.085, 0.28  # inches
MOST_FAMILIES = 16
_CELL = (0.56, 0.29)  # inches
_DARK = 0.72  # the shade from which white figures are easier to read


def critical_difference(
    names: Sequence[str], mean_ranks: Sequence[float], order: Sequence[int], groups: Sequence[Sequence[int]]
) -> Figure:
    """`order` and `groups` hold positions in `names`, best mean rank first."""
    worst = max(len(order), math.ceil(mean_ranks[order[-1]]))
    overhang = 0.04 * (worst - 1)
    bars = [[mean_ranks[variant] for variant in group] for group in groups]
    levels = _levels(bars, overhang)
    first_row = _BAR * (max(levels, default=0) + 2) + 0.1
    left = math.ceil(len(order) / 2)
    height = first_row + _ROW * (left - 0.5)

    figure, axes = fixed_axes(_AXIS, height)
    axes.set(xlim=(1, worst), ylim=(height, 0), yticks=[])
    for position, variant in enumerate(order):
        # The outermost variants take the top rows, so that no two lines cross.
        on_left = position < left
        rank = mean_ranks[variant]
        depth = first_row + _ROW * (position if on_left else len(order) - 1 - position)
        edge, outward = (1 - 3 * overhang, -1) if on_left else (worst + 3 * overhang, 1)
        axes.plot([rank, rank, edge], [0, depth, depth], color=INK, linewidth=0.6, clip_on=False)
        outside, inside = ("right", "left") if on_left else ("left", "right")
        name = fitted_name(names[variant], 30)
        if "\N{HORIZONTAL ELLIPSIS}" in name:  # shortened names may look alike, and the place tells them apart
            name = fitted_name(f"{variant + 1}. {names[variant]}", 30)
        axes.text(edge + outward * overhang / 3, depth, name, ha=outside, va="center", size=8, linespacing=1)
        axes.text(edge, depth - 0.01, f"{rank:.2f}", ha=inside, va="bottom", size=7)
    for bar, level in zip(bars, levels, strict=True):
        # A dot on each member, since a neighbour's line can pass within a hair of the bar's end.
        axes.plot(bar, [_BAR * (level + 1.3)] * len(bar), "o-", color=COLOURS[0], linewidth=2, ms=4, clip_on=False)

    ticks = MaxNLocator(10, integer=True, steps=[1, 2, 5]).tick_values(1, worst)
    axes.set_xticks(sorted({1, *(int(tick) for tick in ticks if 1 < tick <= worst)}))
    axes.set_xticks(range(1, worst + 1), minor=True)
    axes.set_title("Mean rank", loc="center", size="medium")
    axes.spines["top"].set_visible(True)
    return figure


def _levels(bars: Sequence[Sequence[float]], clearance: float) -> list[int]:
    """For each bar, the highest line on which it keeps clear of the bars before it."""
    ends: dict[int, float] = {}
    levels = []
    for start, *_, end in bars:
        level = next((level for level, taken in ends.items() if taken + clearance < start), len(ends))
        ends[level] = end
        levels.append(level)
    return levels


def family_heat_map(families: pd.DataFrame, overall: pd.DataFrame, names: Sequence[str]) -> Figure:
    table = families.pivot(index="algo", columns="family", values="gap_to_best").loc[list(names)]
    table = table[sorted(table.mean().nlargest(MOST_FAMILIES).index)]
    gaps, titles = table.to_numpy(float), [fitted_name(family, 18) for family in table.columns]
    if len(titles) > 1:
        gaps = np.column_stack([overall["gap_to_best"].to_numpy(float)[: len(names)], gaps])
        titles.insert(0, "all families")

    figure, axes = fixed_axes(_CELL[0] * len(titles), _CELL[1] * len(names))
    # Three decades of colour: more would paint a small gap nearly as dark as a ruinous one.
    shades = SymLogNorm(max(1, gaps.max() / 1000), vmin=gaps.min(), vmax=max(gaps.max(), 10 * gaps.min(), 10))(gaps)
    axes.pcolormesh(shades, cmap="YlOrBr", vmin=0, vmax=1.1, edgecolors="white", linewidth=1)
    for (row, column), gap in np.ndenumerate(gaps):
        axes.text(
            column + 0.5,
            row + 0.5,
            f"{gap:,.1f}" if 0 < gap < 9.95 else f"{gap:z,.0f}",
            color="white" if shades[row, column] > _DARK else INK,
            weight="bold" if gap == gaps[:, column].min() else "normal",
            size=7.5,
            ha="center",
            va="center",
        )
    if len(titles) > 1:
        axes.axvline(1, color="white", linewidth=5)
    centres = np.arange(len(titles)) + 0.5
    if all(len(title) <= 8 for title in table.columns):
        axes.set_xticks(centres, [title.replace(" ", "\n") for title in titles], size=8)
    else:
        axes.set_xticks(centres, titles, size=8, rotation=35, ha="left", rotation_mode="anchor")
    labels = [fitted_name(f"{place}. {name}") for place, name in enumerate(names, 1)]
    axes.set_yticks(np.arange(len(names)) + 0.5, labels, size=8, linespacing=1)
    axes.invert_yaxis()
    axes.tick_params(length=0)
    return figure
