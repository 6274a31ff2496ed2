"""Who wins where: the instances in a plane, placed by their features, with each variant's region.

This follows the instance space analysis of Smith-Miles and others, but the projection is blind to the scores. One that
is fitted to them finds tidy regions even in noise, when there are about as many features as instances.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

from pads_lab.report.style import COLOURS, FAINT, INK, MARKERS, WIDTH, StyledFigure, fitted_name

FEWEST_INSTANCES = 4
MOST_FOOTPRINTS = 12
_MOST_NAMED = 60  # instances that have their family written beside them
_GREY = "#8a939c"
_CELLS = 120  # on each side of the grid on which regions are found
_EMPTINESS = 0.4  # the weight of "nothing is known here", where an instance on the spot weighs 1


class Projection(NamedTuple):
    """`places` has an x and a y for each instance. `loadings` has each feature's correlation with both."""

    places: pd.DataFrame
    loadings: pd.DataFrame


def project(features: pd.DataFrame) -> Projection | None:
    """The first two principal components of the features' ranks, which no single large instance can dominate.

    Args:
        features: One row an instance. Rows and columns that are empty are left out.

    Returns:
        None if too few instances have features, or they do not spread over a plane.
    """
    ranked = features.dropna(how="all").dropna(axis=1).rank()
    ranked = ranked.loc[:, ranked.nunique() > 1]
    if len(ranked) < FEWEST_INSTANCES or ranked.shape[1] < 2:
        return None
    left, sizes, right = np.linalg.svd((ranked - ranked.mean()) / ranked.std(ddof=0), full_matrices=False)
    if sizes[1] < 1e-6 * sizes[0]:
        return None
    # An axis could point either way. Its strongest feature grows along it, on every platform.
    signs = np.sign(right[[0, 1], np.abs(right[:2]).round(9).argmax(axis=1)])
    root = math.sqrt(len(ranked))
    return Projection(
        pd.DataFrame(left[:, :2] * signs * root, ranked.index, ["x", "y"]),
        pd.DataFrame(right[:2].T * signs * sizes[:2] / root, ranked.columns, ["x", "y"]),
    )


def winners(scores: pd.DataFrame) -> pd.Series:
    """For each instance, the variant that alone has the highest score; missing where several share it."""
    best = scores.eq(scores.max(axis=1), axis=0)
    return scores.idxmax(axis=1).where(best.sum(axis=1) == 1)


def instance_map(space: Projection, scores: pd.DataFrame, families: pd.Series) -> Figure:
    """Each instance marked by its winner, over the regions in which one variant wins most of those nearby."""
    winner = winners(scores.loc[space.places.index])
    wins = winner.value_counts().reindex(scores.columns).dropna().sort_values(ascending=False, kind="stable")
    figure = StyledFigure(figsize=(WIDTH, 4.6))
    axes = figure.subplots()
    for name, colour, marker in zip(wins.index, COLOURS, MARKERS, strict=False):
        _shade(axes, space.places, winner.eq(name), colour)
        text = fitted_name(f"{name} ({wins[name]:.0f})", 26)
        _mark(axes, space.places[winner.eq(name)], text, color=colour, marker=marker, edgecolors="white")
    if (others := winner.isin(wins.index[len(COLOURS) :])).any():
        _mark(axes, space.places[others], f"another variant ({others.sum()})", color=_GREY, marker="X")
    if (tied := winner.isna()).any():
        _mark(axes, space.places[tied], f"a tie for first ({tied.sum()})", color="white", edgecolors=_GREY)
    # The handles are named, since matplotlib leaves out a label that starts with an underscore.
    marks = [mark for mark in axes.collections if mark.get_gid() == "instances"]
    texts = [str(mark.get_label()) for mark in marks]
    axes.legend(marks, texts, title="Best variant", loc="upper left", bbox_to_anchor=(1.01, 1), alignment="left")
    _frame(axes, space.places)
    axes.set_xlabel(_direction(space.loadings["x"]), size=7.5)
    axes.set_ylabel(_direction(space.loadings["y"]), size=7.5)
    if len(space.places) <= _MOST_NAMED:
        _name_families(axes, space.places, families)
    return figure


def footprints(space: Projection, good: pd.DataFrame) -> Figure:
    """The same plane once for each column of `good`, with the instances on which that variant does well."""
    names = good.columns[:MOST_FOOTPRINTS]
    rows = math.ceil(len(names) / 4)
    columns = math.ceil(len(names) / rows)
    figure = StyledFigure(figsize=(WIDTH, 0.3 + rows * (0.25 + 0.75 * WIDTH / columns)))
    for place, name in enumerate(names, 1):
        axes, flags = figure.add_subplot(rows, columns, place), good.loc[space.places.index, name]
        _shade(axes, space.places, flags, COLOURS[0])
        _mark(axes, space.places[~flags], "", s=12, color="white", edgecolors=_GREY)
        _mark(axes, space.places[flags], "", s=14, color=COLOURS[0])
        _frame(axes, space.places)
        axes.set_title(fitted_name(f"{place}. {name}", 96 // columns), size=8)
        axes.set_xlabel(f"{flags.sum()} of {len(flags)}", size=7.5, loc="right", labelpad=2)
    return figure


def local_share(places: np.ndarray, flags: np.ndarray, at: np.ndarray) -> np.ndarray:
    """At each of these points, the share of nearby instances that are flagged. It falls to 0 far from all of them."""
    reach = np.clip(1.5 / math.sqrt(len(places)), 0.12, 0.4)  # in standard deviations of the places
    weights = np.exp(-cdist(at, places, "sqeuclidean") / (2 * reach**2))
    return weights @ flags / (weights.sum(axis=1) + _EMPTINESS)


def _corners(places: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    return places.min().to_numpy() - 0.55, places.max().to_numpy() + 0.55


def _shade(axes: Axes, places: pd.DataFrame, flags: pd.Series, colour: str) -> None:
    x, y = np.meshgrid(*np.linspace(*_corners(places), _CELLS).T)
    rows = np.stack([x, y], axis=-1)
    share = np.array([local_share(places.to_numpy(), flags.to_numpy(float), row) for row in rows])
    if share.max() > 0.5:
        axes.contourf(x, y, share, levels=[0.5, 1], colors=[colour], alpha=0.2)


def _mark(axes: Axes, places: pd.DataFrame, text: str, s: float = 38, **style: Any) -> None:
    axes.scatter(places["x"], places["y"], s, label=text, gid="instances", linewidths=0.7, zorder=3, **style)


def _frame(axes: Axes, places: pd.DataFrame) -> None:
    (left, bottom), (right, top) = _corners(places)
    axes.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
    axes.spines[:].set(visible=True, color=FAINT)


def _direction(loadings: pd.Series) -> str:
    """What changes along an axis: the three features that follow it most closely."""
    strongest = loadings[loadings.abs().round(9).nlargest(3).index]
    changes = (f"{'higher' if value > 0 else 'lower'} {name}" for name, value in strongest.items())
    return ", ".join(changes) + "  \N{RIGHTWARDS ARROW}"


def _name_families(axes: Axes, places: pd.DataFrame, families: pd.Series) -> None:
    """Write each instance's family under or over it, unless a mark or another name is in the way."""
    low, high = _corners(places)
    letter, line = (high - low) * [0.009, 0.03]
    taken = [(x, y, letter) for x, y in places.to_numpy()]
    for instance, (x, y) in places.iterrows():
        text = fitted_name(str(families[instance]), 14, 1)
        half = letter * len(text) / 2
        for height in (y - 1.01 * line, y + 1.01 * line):
            if all(abs(x - other) > half + width or abs(height - level) > line for other, level, width in taken):
                taken.append((x, height, half))
                axes.text(x, height, text, size=6.5, color=INK, alpha=0.75, ha="center", va="center")
                break
