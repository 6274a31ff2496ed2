"""Instances from tables and graphs in memory, and answers as tables."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pads_lab.api.instances import require_instance
from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.formats.routes import pair_keys
from pads_lab.formats.source import Notify, tell
from pads_lab.formats.tables.assembly import assemble
from pads_lab.formats.tables.memory import graph_sheets, sheet_of
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.tolls import with_toll
from pads_lab.formats.units import Budget, parse_budget, unscaled
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.solution import Solution, feasible_sites

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = dict[str, Any]

_ANSWER_HEADER = re.compile(
    rb",(departures,arrivals|cost,clients),load|,from_pad,to_pad,|client,weight,site,label,dist"
)
_NAMES = ["label", "client", "intersection", "from", "to", "from_pad", "to_pad"]  # columns of the user's own text
_SIGNED = re.compile(r"[-+][0-9]+(\.[0-9]+)?")  # a spreadsheet takes these for numbers, not for formulas


def from_tables(
    roads: Any,
    sites: Any,
    shipments: Any,
    budget: Budget,
    notify: Notify | None = None,
    *,
    nodes: Any = None,
    zones: Any = None,
    toll: Budget | None = None,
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
        zones: A node or a point for each zone, where `nodes` do not place it.
        toll: The driving that each jump costs, in the units of the lengths.
        options: The `read.*` keys without that prefix, as in `count="volume"` or `length="length_m"`.

    Returns:
        The instance. Its `units` map it back to your names and decimals.

    Raises:
        InputError: If a table is wrong or ambiguous, with the row, the cause and the argument that settles it.
    """
    given = {"roads": roads, "sites": sites, "shipments": shipments, "nodes": nodes, "zones": zones}
    return _assembled("tables", {}, given, budget, toll, options, notify)


def from_graph(
    graph: Any,
    sites: Any,
    shipments: Any,
    budget: Budget,
    notify: Notify | None = None,
    *,
    toll: Budget | None = None,
    **options: object,
) -> Instance:
    """Make an instance from a NetworkX or OSMnx graph. Edges are two-way roads, unless `directed=True`.

    Args:
        graph: Its edges have a `length` or a `weight`. Its nodes may have `x` and `y`, or `pos`.
        sites: As for `from_tables`: nodes or points, with costs. None makes every node a site of cost 1.
        shipments: As for `from_tables`: pairs of nodes or of points, with counts.
        budget: In the units of the costs.
        notify: As for `from_tables`.
        toll: As for `from_tables`.
        options: As for `from_tables`. `length="travel_time"` chooses another attribute, and `length="none"` counts
            each edge as 1.

    Returns:
        The instance, with the nodes' coordinates.

    Raises:
        InputError: If the graph or a table is wrong or ambiguous.
    """
    network, settled = graph_sheets(graph)
    given = {"sites": sites, "shipments": shipments}
    return _assembled("graph", network, given, budget, toll, settled | options, notify)


def _assembled(
    name: str, sheets: dict[str, Sheet], given: Columns, budget: Budget, toll: Any, keys: Columns, notify: Notify | None
) -> Instance:
    """The instance of these sheets, and of the tables that are `given` as Python objects."""
    options, notes = ReadOptions(keys, prefix=""), list[str]()
    for table, data in given.items():
        if data is not None or table in ("roads", "shipments"):
            sheets[table] = sheet_of(table, data, options)
    instance = with_toll(assemble(sheets, parse_budget(budget), name, options, notes.append), toll, notes.append)
    tell(notes, notify, stacklevel=4)
    return instance


class AnswerTables(NamedTuple):
    """An answer in the names and units of the input.

    Attributes:
        pads: A row for each pad: its `site` number, `intersection` and `cost`; the counts of the shipments that
            teleport from it and to it, `departures` and `arrivals`; and their sum, `load`. Also `label`, `x` and `y`
            where the input has them.
        shipments: A row for each shipment: `from`, `to` and `count`; `from_pad` and `to_pad`, missing if it drives
            all the way; the `direct` and the `driven` distance of one trip; and the `saving` of all its trips.

    A p-median's `pads` have `site`, `label` and `cost`, the number of `clients` served and their weight, `load`. Its
    `shipments` have a row for each `client`: its `weight`, and the `site` that serves it with its `label` and
    `distance`, which are missing if it has no route to any.
    """

    pads: DataFrame
    shipments: DataFrame

    def _repr_html_(self) -> str:
        tables = self._asdict().items()
        return "".join(f"<p><b>{name}</b></p>{table.to_html(max_rows=12, index=False)}" for name, table in tables)


def to_tables(instance: Instance, solution: Solution | Iterable[int]) -> AnswerTables:
    """Give an answer as two DataFrames, in the names and units of the input.

    A shipment teleports only if that is shorter, toll included. Existing pads are always among the pads.

    Args:
        instance: What `read`, `generate`, `from_tables` or `from_graph` gives.
        solution: A `Solution`, or the sites that get a pad, numbered from 1.

    Returns:
        `pads` and `shipments`. On roads, the savings add up to the baseline less the objective.

    Raises:
        InfeasibleError: With the rule that the answer breaks.
    """
    import pandas as pd

    require_instance(instance)
    numbers = feasible_sites(instance, solution.sites if isinstance(solution, Solution) else solution)
    sites, units = np.array(numbers, dtype=np.int64) - 1, instance.units or Units()
    names = np.array([*map(instance.name_of, range(instance.intersections)), None], dtype=object)  # -1 is none
    served, rows = (_routes if instance.points is None else _clients)(instance, sites, names, units)
    places, labels = instance.sites[sites], units.site_labels
    pads = {
        "site": sites + 1,
        **({"label": np.array(labels, dtype=object)[sites]} if labels else {}),
        "intersection" if instance.points is None else "label": names[places],
        "cost": unscaled(instance.costs[sites], units.cost_digits),
        **served,
    }
    if instance.coordinates is not None:
        pads["x"], pads["y"] = np.asarray(instance.coordinates)[places].T
    return AnswerTables(pd.DataFrame(pads), pd.DataFrame(rows))


def _routes(instance: Instance, sites: Int64s, names: np.ndarray, units: Units) -> tuple[Columns, Columns]:
    """What passes through each pad, and the way that each shipment takes."""
    from pads_lab.oracles.auto import AutoOracle
    from pads_lab.report.picture.layout import nearest_pads

    distances, places, weights = AutoOracle()(instance), instance.sites[sites], instance.weights
    order = np.argsort(merged := pair_keys(distances.stops[distances.ends], instance.directed))
    trip = order[np.searchsorted(merged[order], pair_keys(instance.shipments, instance.directed))]
    direct, saved = distances.direct[trip], (distances.caps - distances.driven(distances.to_pads(places)))[trip]
    pad, loads = np.full(instance.shipments.shape, -1), np.zeros((2, len(names)), dtype=np.int64)
    for end in (0, 1) if len(places) else ():
        pad[saved > 0, end] = nearest_pads(instance, places, arriving=end == 1)[2][instance.shipments[saved > 0, end]]
        np.add.at(loads[end], pad[:, end], weights)
    departures, arrivals = loads[:, places]
    served = {"departures": departures, "arrivals": arrivals, "load": departures + arrivals}
    return {name: unscaled(load, units.weight_digits) for name, load in served.items()}, {
        "from": names[instance.shipments[:, 0]],
        "to": names[instance.shipments[:, 1]],
        "count": unscaled(weights, units.weight_digits),
        "from_pad": names[pad[:, 0]],
        "to_pad": names[pad[:, 1]],
        "direct": unscaled(direct - instance.padding, units.length_digits),
        "driven": unscaled(direct - saved - instance.padding, units.length_digits),
        "saving": unscaled(saved * weights, units.length_digits + units.weight_digits),
    }


def _clients(instance: Instance, sites: Int64s, names: np.ndarray, units: Units) -> tuple[Columns, Columns]:
    """What each pad of a p-median serves, and each client's site."""
    import pandas as pd

    from pads_lab.oracles.medians import nearest_sites

    pad, near = nearest_sites(instance, instance.sites[sites])
    weights, loads = np.zeros(len(pad), dtype=np.int64), np.zeros(len(sites) + 1, dtype=np.int64)
    weights[instance.shipments[:, 0]] = instance.weights
    np.add.at(loads, pad, weights)
    served = {"clients": np.bincount(pad[pad >= 0], minlength=len(sites))}
    return served | {"load": unscaled(loads[:-1], units.weight_digits)}, {
        "client": names[: len(pad)],
        "weight": unscaled(weights, units.weight_digits),
        "site": pd.Series(np.append(sites + 1, 0)[pad], dtype="Int64").where(pad >= 0),
        "label": names[np.append(instance.sites[sites], -1)[pad]],
        "distance": pd.Series(unscaled(near, units.length_digits)).where(pad >= 0),
    }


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
    for path in paths:
        if os.path.isfile(path) and os.access(path, os.R_OK):
            with path.open("rb") as file:
                if not _ANSWER_HEADER.search(file.readline(200)):
                    raise InputError(f"{path} is not an earlier answer, and would be lost: choose another folder")
    for path, table in zip(paths, tables.values(), strict=True):
        for column in table.columns.intersection(_NAMES):
            names = table[column].dropna().unique()
            safe = {name: name if _SIGNED.fullmatch(name) else spreadsheet_text(name) for name in names}
            table[column] = table[column].map(safe)
        text = table.to_csv(index=False, lineterminator="\n")
        write_file(path, text.encode("utf-8" if text.isascii() else "utf-8-sig"))  # Excel needs the mark
    return paths
