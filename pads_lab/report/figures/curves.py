"""One step curve a variant, in as many panels as it takes to tell them apart."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from pads_lab.report.style import COLOURS, FAINT, WIDTH, StyledFigure, label, plain_number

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
                label=label(f"{member + 1}. {names[member]}"),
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
