"""Instances from tables and graphs in memory, and answers as tables."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pads_lab.api.instances import require_instance
from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.formats.routes import as_matrix, pair_keys
from pads_lab.formats.source import Notify, tell
from pads_lab.formats.tables.assembly import assemble
from pads_lab.formats.tables.memory import graph_sheets, sheet_of
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.units import Budget, parse_budget, unscaled
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.solution import Solution, feasible_sites

if TYPE_CHECKING:
    from pandas import DataFrame


def from_tables(
    roads: Any,
    sites: Any,
    shipments: Any,
    budget: Budget,
    notify: Notify | None = None,
    *,
    nodes: Any = None,
    **options: object,
) -> Instance:
    """Make an instance from DataFrames. Columns are found as in CSV files, and may be in the index.

    Args:
        roads: Two ends and a length for each.
        sites: An intersection or a point for each, and perhaps a cost and whether it is built. Also a list of
            intersections, a dict of their costs, or None, which makes every intersection a site of cost 1.
        shipments: Two ends or two points for each, and perhaps a count. Also an origin-destination matrix, a list of
            `(from, to)` or `(from, to, count)`, or a dict of counts by `(from, to)`.
        budget: In the units of the costs.
        notify: Called with a line for each table, and for each thing that was assumed, scaled or dropped. Without it,
            only what may well be a mistake is said, as a Python warning.
        nodes: The intersections' coordinates, for pictures and to snap points to, and their zones.
        options: The `read.*` keys without that prefix, as in `count="volume"` or `length="length_m"`.

    Returns:
        The instance. Its `units` map it back to your names and decimals.

    Raises:
        InputError: If a table is wrong or ambiguous, with the row, the cause and the argument that settles it.
    """
    keys = ReadOptions(options, prefix="")
    network = {"roads": sheet_of("roads", roads, keys)}
    if nodes is not None:
        network["nodes"] = sheet_of("nodes", nodes, keys)
    instance, notes = _assembled(network, sites, shipments, budget, "tables", keys)
    tell(notes, notify)
    return instance


def from_graph(
    graph: Any, sites: Any, shipments: Any, budget: Budget, notify: Notify | None = None, **options: object
) -> Instance:
    """Make an instance from a NetworkX or OSMnx graph. Every edge becomes a two-way road.

    Args:
        graph: Its edges have a `length` or a `weight`. Its nodes may have `x` and `y`, or `pos`.
        sites: As for `from_tables`: nodes or points, with costs. None makes every node a site of cost 1.
        shipments: As for `from_tables`: pairs of nodes or of points, with counts.
        budget: In the units of the costs.
        notify: As for `from_tables`.
        options: As for `from_tables`. `length="travel_time"` chooses another attribute, and `length="none"` counts
            each edge as 1.

    Returns:
        The instance, with the nodes' coordinates.

    Raises:
        InputError: If the graph or a table is wrong or ambiguous.
    """
    network, settled = graph_sheets(graph)
    keys = ReadOptions({**settled, **options}, prefix="")
    instance, notes = _assembled(network, sites, shipments, budget, "graph", keys)
    tell(notes, notify)
    return instance


def _assembled(
    network: dict[str, Sheet], sites: Any, shipments: Any, budget: Budget, name: str, options: ReadOptions
) -> tuple[Instance, list[str]]:
    sheets = network | {"shipments": sheet_of("shipments", shipments, options)}
    if sites is not None:
        sheets["sites"] = sheet_of("sites", sites, options)
    notes: list[str] = []
    return assemble(sheets, parse_budget(budget), name, options, notes.append), notes


class AnswerTables(NamedTuple):
    """An answer in the names and units of the input.

    Attributes:
        pads: A row for each pad: its `site` number, `intersection` and `cost`; the counts of the shipments that
            teleport from it and to it, `departures` and `arrivals`; and their sum, `load`. Also `label`, `x` and `y`
            where the input has them.
        shipments: A row for each shipment: `from`, `to` and `count`; `from_pad` and `to_pad`, missing if it drives
            all the way; the `direct` and the `driven` distance of one trip; and the `saving` of all its trips.
    """

    pads: DataFrame
    shipments: DataFrame

    def _repr_html_(self) -> str:
        tables = self._asdict().items()
        return "".join(f"<p><b>{name}</b></p>{table.to_html(max_rows=12, index=False)}" for name, table in tables)


def to_tables(instance: Instance, solution: Solution | Iterable[int]) -> AnswerTables:
    """Give an answer as two DataFrames, in the names and units of the input.

    A shipment teleports only if that is shorter. Existing pads are always among the pads.

    Args:
        instance: What `read`, `generate`, `from_tables` or `from_graph` gives.
        solution: A `Solution`, or the sites that get a pad, numbered from 1.

    Returns:
        `pads` and `shipments`. The savings add up to the baseline less the objective.

    Raises:
        InfeasibleError: With the rule that the answer breaks.
    """
    import pandas as pd

    require_instance(instance)
    instance.require_roads("an answer as tables")
    numbers = feasible_sites(instance, solution.sites if isinstance(solution, Solution) else solution)
    sites = np.union1d(np.array(numbers, dtype=np.int64) - 1, np.flatnonzero(instance.costs == 0))
    units, places, weights = instance.units or Units(), instance.sites[sites], instance.weights
    names = np.array(units.names or [*map(str, range(1, instance.intersections + 1))], dtype=object)
    direct = _direct_distances(instance)
    through_pads, pad = _teleports(instance, places)
    teleports = through_pads < direct
    driven = np.where(teleports, through_pads, direct).astype(np.int64)
    loads = np.zeros((2, instance.intersections), dtype=np.int64)
    for end in (0, 1):
        np.add.at(loads[end], pad[teleports, end], weights[teleports])
    pads = {
        "site": sites + 1,
        **({"label": np.array(units.site_labels, dtype=object)[sites]} if units.site_labels else {}),
        "intersection": names[places],
        "cost": unscaled(instance.costs[sites], units.cost_digits),
        "departures": unscaled(loads[0, places], units.weight_digits),
        "arrivals": unscaled(loads[1, places], units.weight_digits),
        "load": unscaled(loads[:, places].sum(axis=0), units.weight_digits),
    }
    if instance.coordinates is not None:
        pads["x"], pads["y"] = np.asarray(instance.coordinates)[places].T
    shipments = {
        "from": names[instance.shipments[:, 0]],
        "to": names[instance.shipments[:, 1]],
        "count": unscaled(weights, units.weight_digits),
        "from_pad": np.where(teleports, names[pad[:, 0]], np.array(None)),
        "to_pad": np.where(teleports, names[pad[:, 1]], np.array(None)),
        "direct": unscaled(direct - instance.padding, units.length_digits),
        "driven": unscaled(driven - instance.padding, units.length_digits),
        "saving": unscaled((direct - driven) * weights, units.length_digits + units.weight_digits),
    }
    return AnswerTables(pd.DataFrame(pads), pd.DataFrame(shipments))


def write_tables(instance: Instance, solution: Solution | Iterable[int], folder: str | os.PathLike[str]) -> list[Path]:
    """Write the tables of `to_tables` as `pads.csv` and `shipments.csv`.

    Args:
        instance: What `read`, `generate`, `from_tables` or `from_graph` gives.
        solution: A `Solution`, or the sites that get a pad, numbered from 1.
        folder: It is made if need be. An earlier answer in it is replaced.

    Returns:
        The two files.

    Raises:
        InputError: If they cannot be written, or would replace files that are no answer, such as the input's.
    """
    from pads_lab.report.text import spreadsheet_text

    tables = to_tables(instance, solution)._asdict()
    paths = [Path(folder).expanduser() / f"{name}.csv" for name in tables]
    for path, column in zip(paths, (b",departures,arrivals,load", b",from_pad,to_pad,"), strict=True):
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with path.open("rb") as file:
                if column not in file.readline(200):
                    raise InputError(f"{path} is not an earlier answer, and would be lost: choose another folder")
    for path, table in zip(paths, tables.values(), strict=True):
        for column in table.columns.intersection(["label", "intersection", "from", "to", "from_pad", "to_pad"]):
            table[column] = table[column].map(
                {name: spreadsheet_text(name) for name in table[column].dropna().unique()}
            )
        text = table.to_csv(index=False, lineterminator="\n")
        write_file(path, text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark
    return paths


def _direct_distances(instance: Instance) -> Int64s:
    """Each shipment's, from an oracle, which merges equal shipments."""
    from pads_lab.oracles.auto import AutoOracle

    distances = AutoOracle()(instance)
    keys = pair_keys(distances.stops[distances.ends])
    order = np.argsort(keys)
    return distances.direct[order[np.searchsorted(keys[order], pair_keys(instance.shipments))]]


def _teleports(instance: Instance, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each shipment's distance by way of the pads at these intersections, and the pad nearest to each of its ends."""
    from scipy.sparse.csgraph import dijkstra

    if not len(places):
        return np.full(len(instance.shipments), np.inf), np.zeros_like(instance.shipments)
    graph = as_matrix(instance.intersections, instance.roads, instance.lengths)
    near, _, pad = dijkstra(graph, False, places, return_predecessors=True, min_only=True)
    return near[instance.shipments].sum(axis=1), pad[instance.shipments]
