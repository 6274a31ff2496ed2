"""Demšar's critical-difference diagram, with bars from the pairwise tests in place of one critical distance."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from pads_lab.report.style import COLOURS, INK, fixed_axes, label

_AXIS, _BAR, _ROW = 3.8, 0.085, 0.28  # inches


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
        name = label(names[variant], 30)
        if "\N{HORIZONTAL ELLIPSIS}" in name:  # shortened names may look alike, and the place tells them apart
            name = label(f"{variant + 1}. {names[variant]}", 30)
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
