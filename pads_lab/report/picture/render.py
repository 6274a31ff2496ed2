"""A picture of a solution: the pads with the area that each serves, beside the demand."""

from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.spatial import KDTree

from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution
from pads_lab.report.picture.layout import Areas, as_discs, colour_apart, find_areas, positions
from pads_lab.report.style import NotebookFigure

_AREAS = np.array([to_rgb(colour) for colour in matplotlib.color_sequences["tab10"] if len(set(colour)) > 1])
_ROAD, _ENDS, _TELEPORTS, _DRIVES = "#8c8c8c", "#222222", "#0072b2", "#d55e00"
_TRIPS = 250  # more lines hide the map
_LABELS = 50
_VECTORS = 12000  # a layer of more marks is stored as an image, or viewers of SVG and PDF would crawl
_PIXELS = 900


def draw(distances: Distances, solution: Solution) -> Figure:
    """Two maps, side by side or, for a wide instance, one above the other."""
    instance = distances.instance
    places = positions(instance)
    pads = instance.sites[np.array(solution.sites, dtype=np.int64) - 1]
    areas = find_areas(instance, pads, places) if len(pads) else None
    title = "Pads and the area that each serves" if areas else "Roads and sites"
    if areas and instance.coordinates is None and len(instance.roads) and _is_tangle(places, instance.roads):
        places, title = as_discs(areas), f"{title}, as discs: these roads fit no map"
    margin = 0.03 * np.ptp(places, axis=0).max()
    low, high = places.min(axis=0) - margin, places.max(axis=0) + margin
    shape = float(np.divide(*(high - low)[::-1]))
    stacked = shape < 0.45
    size = (14, 2.2 + 27 * shape) if stacked else (16, 1.5 + 7.8 * min(shape, 1.3))
    figure = NotebookFigure(figsize=size, layout="constrained")
    supply, demand = figure.subplots(*((2, 1) if stacked else (1, 2)))
    for axes in (supply, demand):
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", autoscale_on=False)
        axes.set_axis_off()
        _draw_roads(axes, places[instance.roads], float((high - low).max()))
    supply.set_title(title)
    _draw_supply(supply, instance, places, areas, solution)
    if instance.points is None:
        _draw_demand(demand, distances, places, pads)
    else:  # every client ships to the depot, so there is no demand to show
        demand.remove()
        supply.set_subplotspec(figure.add_gridspec()[0])
    figure.suptitle(
        f"{instance.name}\nscore {solution.score:,}  ·  pads at {len(pads):,} of {len(instance.sites):,} sites  ·  "
        f"{solution.cost / max(1, instance.budget):.1%} of the budget spent"
        + f"  ·  clients left out: {len(solution.unserved):,}"
        * bool(len(pads) and solution.unserved),
        parse_math=False,
    )
    return figure


def _lines(axes: Axes, segments: Float64s, **style: Any) -> None:
    lines = LineCollection(list(segments), rasterized=len(segments) > _VECTORS)
    lines.set(capstyle="round", **style)
    axes.add_collection(lines, autolim=False)


def _dots(axes: Axes, places: Float64s, sizes: float | np.ndarray, **style: Any) -> None:
    axes.scatter(places[:, 0], places[:, 1], sizes, rasterized=len(places) > _VECTORS, **style)


def _legend(axes: Axes, marks: dict[str, dict]) -> None:
    handles = [Line2D([], [], label=label, **style) for label, style in marks.items()]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=len(handles), frameon=False)


def _length(segments: Float64s) -> Float64s:
    return np.linalg.norm(segments[:, 0] - segments[:, 1], axis=1)


def _draw_roads(axes: Axes, roads: Float64s, extent: float) -> None:
    """The more road there is to draw, the fainter it is, so that a tangle stays a pale background."""
    ink = max(1.0, _length(roads).sum() / extent)
    grey = np.interp(ink, [100, 1000], [0.6, 0.9])
    _lines(axes, roads, color=(grey,) * 3, linewidth=np.clip(40 / ink, 0.4, 0.8), alpha=np.clip(1000 / ink, 0.1, 0.7))


def _is_tangle(places: Float64s, roads: Int32s) -> bool:
    """Whether the typical road reaches far past its ends' neighbours on the page."""
    share = np.median(_length(places[roads])) / np.ptp(places, axis=0).max()
    return len(places) > 80 and share > max(0.07, 1.6 / np.sqrt(len(places)))


def _neighbours(instance: Instance, places: Float64s) -> Int32s:
    """The roads or, for points, each with its nearest few."""
    if instance.points is None:
        return instance.roads
    near = KDTree(places).query(places, k=min(9, len(places)))[1]
    return np.column_stack([np.repeat(near[:, 0], near.shape[1]), near.ravel()]).astype(np.int32)


def _draw_supply(axes: Axes, instance: Instance, places: Float64s, areas: Areas | None, solution: Solution) -> None:
    sites, dot = places[instance.sites], np.clip(12000 / len(places), 0.5, 30)
    _dots(axes, sites, dot, c=_ENDS, linewidths=0, alpha=0.55, zorder=3)
    marks: dict[str, dict] = {"road": {"color": _ROAD, "lw": 0.8}, "site": {"color": _ENDS, "marker": ".", "ls": ""}}
    if instance.points is not None:
        del marks["road"]
        if instance.points.candidates:
            _dots(axes, places[: instance.points.clients], dot, c=_DRIVES, linewidths=0, alpha=0.55, zorder=3)
            marks["client"] = {"color": _DRIVES, "marker": ".", "ls": ""}
    if areas:
        colours = _AREAS[colour_apart(areas.area, _neighbours(instance, places), len(_AREAS))]
        _shade(axes, places, colours)
        served = np.flatnonzero(areas.towards >= 0)
        ways = np.stack([places[served], places[areas.towards[served]]], axis=1)
        ink = max(1.0, _length(ways).sum() / np.ptp(places, axis=0).max())
        _lines(axes, ways, color=colours[served], linewidth=np.clip(45 / ink, 0.35, 2), alpha=min(1, 0.2 + 150 / ink))
        numbers = np.array(solution.sites)
        label = _draw_pads(axes, sites[numbers - 1], colours[instance.sites[numbers - 1]], numbers)
        marks[label] = {"marker": "o", "ms": 9, "mfc": "white", "mec": "black", "ls": ""}
        marks["way to the nearest pad"] = {"color": _AREAS[2]}
    _legend(axes, marks)


def _draw_pads(axes: Axes, places: Float64s, colours: Float64s, numbers: np.ndarray) -> str:
    """Numbered if there is room, and plain dots if not. Returns their name in the legend."""
    room = 0.009 * max(3, len(str(numbers.max()))) * max(np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim()))
    if len(places) > _LABELS or len(KDTree(places).query_pairs(room)) > len(places) / 8:
        size = np.clip(7000 / len(places), 6, 60)
        _dots(axes, places, size, c=colours, edgecolors="black", linewidths=min(1.2, size / 30), zorder=4)
        return "pad"
    for (x, y), colour, number in zip(places, colours, numbers, strict=True):
        circle = {"boxstyle": "circle,pad=0.2", "facecolor": 0.35 * colour + 0.65}
        axes.text(x, y, f"{number:^3}", size=7, ha="center", va="center", bbox=circle, zorder=4, in_layout=False)
    return "pad, with its site's number"


def _shade(axes: Axes, places: Float64s, colours: Float64s) -> None:
    """Tint the map around each intersection."""
    tree = KDTree(places)
    gaps, _ = tree.query(places, k=min(5, len(places)))
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    pixel = max(right - left, top - bottom) / _PIXELS
    pixels = np.stack(np.meshgrid(np.arange(left, right, pixel), np.arange(bottom, top, pixel)), axis=-1)
    reach = np.clip(np.quantile(gaps[:, -1], 0.97), 8 * pixel, 25 * pixel)
    _, nearest = tree.query(pixels, distance_upper_bound=reach)
    tints = np.vstack([0.22 * colours + 0.78, np.ones(3)])
    axes.imshow(tints[nearest], extent=(left, right, bottom, top), origin="lower", zorder=0)


def _draw_demand(axes: Axes, distances: Distances, places: Float64s, pads: Int32s) -> None:
    stops, ends, weights = places[distances.stops], distances.ends, distances.weights.astype(np.float64)
    teleports = distances.driven(distances.to_pads(pads)) < distances.caps
    # The largest of weight / noise are a sample in proportion to weight (Efraimidis and Spirakis, 2006).
    shown = np.argsort(weights / np.random.default_rng(0).exponential(size=len(weights)))[-_TRIPS:]
    axes.set_title("Demand" + (f", with a sample of {len(shown)} trips" if len(shown) < len(ends) else ""))
    colours = np.where(teleports[shown], _TELEPORTS, _DRIVES).tolist()
    widths = np.clip(25 / len(shown), 0.6, 2) * np.clip(np.sqrt(weights[shown] / weights[shown].mean()), 0.7, 5)
    _lines(axes, stops[ends[shown]], color=colours, linewidth=widths, alpha=0.55, zorder=3)
    traffic = np.bincount(ends.ravel(), np.repeat(weights, 2), len(stops))
    sizes = traffic * min(12000 / traffic.sum(), (600 if len(stops) > 200 else 120) / traffic.max())
    _dots(axes, stops, sizes, c=_ENDS, alpha=0.5, linewidths=0, zorder=2)
    share = weights[teleports].sum() / weights.sum()
    _legend(
        axes,
        {
            "shipments that start or end here": {"color": _ENDS, "alpha": 0.5, "marker": "o", "ls": ""},
            f"teleports ({share:.0%})": {"color": _TELEPORTS},
            f"drives ({1 - share:.0%})": {"color": _DRIVES},
        },
    )
