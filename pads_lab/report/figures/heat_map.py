"""Where each variant loses: its gap to the best known, family by family."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import SymLogNorm
from matplotlib.figure import Figure

from pads_lab.report.style import INK, fixed_axes, label

MOST_FAMILIES = 16
_CELL = (0.56, 0.29)  # inches
_DARK = 0.72  # the shade from which white figures are easier to read


def family_heat_map(families: pd.DataFrame, overall: pd.DataFrame, names: Sequence[str]) -> Figure:
    table = families.pivot(index="algo", columns="family", values="gap_to_best").loc[list(names)]
    table = table[sorted(table.mean().nlargest(MOST_FAMILIES).index)]
    gaps, titles = table.to_numpy(float), [label(family, 18) for family in table.columns]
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
    labels = [label(f"{place}. {name}") for place, name in enumerate(names, 1)]
    axes.set_yticks(np.arange(len(names)) + 0.5, labels, size=8, linespacing=1)
    axes.invert_yaxis()
    axes.tick_params(length=0)
    return figure
