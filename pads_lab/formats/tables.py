"""Roads, sites and shipments as three tables: a folder of CSV files, or DataFrames."""

from __future__ import annotations

import unicodedata
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.budget import Budget, parse_budget, scaled_budget
from pads_lab.formats.columns import OPTIONAL, Table
from pads_lab.formats.decimals import Amounts
from pads_lab.formats.folders import TABLES, find_table
from pads_lab.formats.frames import frame_table
from pads_lab.formats.routes import distances_from
from pads_lab.formats.scaling import Scaled, fit_sums, fits
from pads_lab.formats.spreadsheet import read_table
from pads_lab.formats.text.source import Notify, counted, quoted, read_source
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_COST, MAX_LENGTH, MAX_WEIGHT, RowError

if TYPE_CHECKING:
    from pandas import DataFrame


def read_folder(folder: Path, budget: Decimal | None, notify: Notify) -> Instance:
    paths = {}
    for table in TABLES:
        if (path := find_table(folder, table)) is None:
            raise InputError(f"{folder}: {table}.csv is missing; a folder needs roads.csv, sites.csv and shipments.csv")
        paths[table] = path
    if budget is None:
        raise InputError(f"{folder}: tables have no budget; give one in the units of the costs, as in budget=1500")
    roads = read_table(read_source(paths["roads"]), "roads", (), notify)
    names = {*roads.cells["from"], *roads.cells["to"]}
    sites, shipments = (read_table(read_source(paths[table]), table, names, notify) for table in TABLES[1:])
    return _instance(roads, sites, shipments, budget, folder.resolve().name, notify)


def from_tables(
    roads: DataFrame, sites: DataFrame, shipments: DataFrame, budget: Budget, notify: Notify | None = None
) -> Instance:
    """An instance from DataFrames of roads (from, to, length), sites (intersection, cost) and shipments (from, to).

    Shipments may have a count. `budget` is in the units of the costs, and `notify` is told what was scaled or dropped.
    """
    notify = notify or (lambda note: None)
    return _instance(
        frame_table(roads, "roads", notify),
        frame_table(sites, "sites", notify),
        frame_table(shipments, "shipments", notify),
        parse_budget(budget),
        "tables",
        notify,
    )


def _instance(roads: Table, sites: Table, shipments: Table, budget: Decimal, name: str, notify: Notify) -> Instance:
    numbers: dict[str, int] = {}
    road_ends = _places(roads, ("from", "to"), numbers, new=True)
    spelling = {place.casefold(): place for place in numbers}
    if twin := next((place for place in numbers if spelling[place.casefold()] != place), None):
        notify(f"{quoted(twin)} and {quoted(spelling[twin.casefold()])} are two intersections, because case counts")
    site_places = _places(sites, ("intersection",), numbers)[:, 0]
    ends = _places(shipments, ("from", "to"), numbers)
    given_lengths, given_costs, counts = _amounts(roads, sites, shipments, notify)
    moving = (counts > 0) & (ends[:, 0] != ends[:, 1])
    if not moving.any():
        raise shipments.error(0, "every shipment has a count of 0 or starts and ends at the same intersection")
    if not moving.all():
        first = f"the first is {shipments.where} {shipments.labels[int(moving.argmin())]}"
        notify(f"dropped {counted(int((~moving).sum()), 'shipment')} with a count of 0 or equal ends; {first}")
    lengths, weights = Scaled.finest("length", given_lengths, MAX_LENGTH), Scaled("count", counts[moving], 0)
    if lengths.digits and not fits(lengths, weights, given_lengths.sum()):
        from_first = np.array(distances_from([0], len(numbers), road_ends, given_lengths))
        lengths, _ = fit_sums(lengths, weights, 2 * from_first[np.isfinite(from_first)].max())
    costs = Scaled.finest("cost", given_costs, MAX_COST, upwards=True)  # so that what fits here fits the user's budget
    lengths.report(notify)
    costs.report(notify)
    try:
        return Instance(
            intersections=len(numbers),
            roads=road_ends,
            lengths=lengths.values,
            sites=site_places,
            costs=costs.values,
            shipments=ends[moving],
            weights=weights.values,
            budget=scaled_budget(budget, costs.digits),
            name=name,
            family="tables",
            units=Units(tuple(numbers), lengths.digits, costs.digits),
        )
    except RowError as error:  # shipments were checked above
        raise (roads if error.table == "road" else sites).error(error.row, error.cause) from None
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _places(table: Table, columns: tuple[str, ...], numbers: dict[str, int], new: bool = False) -> Int32s:
    """The intersections that these columns name. With `new`, unknown names are numbered as they first appear."""
    cells = [cell for row in zip(*(table.cells[column] for column in columns), strict=True) for cell in row]
    number_of = {}
    for cell in dict.fromkeys(cells):
        name = unicodedata.normalize("NFC", " ".join(cell.split()))  # systems differ in how they store an accent
        if not name or not (new or name in numbers):
            row, column = divmod(cells.index(cell), len(columns))
            raise table.error(row, _unknown(name, numbers) if name else f"the column {columns[column]!r} is empty")
        number_of[cell] = numbers.setdefault(name, len(numbers))
    return np.fromiter(map(number_of.__getitem__, cells), dtype=np.int32, count=len(cells)).reshape(-1, len(columns))


def _unknown(name: str, numbers: dict[str, int]) -> str:
    alike = next((known for known in numbers if known.casefold().lstrip("0") == name.casefold().lstrip("0")), None)
    return f"no road touches intersection {quoted(name)}" + (f"; is it {quoted(alike)}?" if alike else "")


def _amounts(roads: Table, sites: Table, shipments: Table, notify: Notify) -> tuple[Float64s, Float64s, Float64s]:
    lengths, costs = Amounts(roads, "length"), Amounts(sites, "cost")
    length_values, cost_values = lengths.values(costs.marks, MAX_LENGTH), costs.values(lengths.marks, MAX_COST)
    if not cost_values.all():
        raise sites.error(int(cost_values.argmin()), "the cost must be above 0")
    if OPTIONAL not in shipments.cells:
        return length_values, cost_values, np.ones(len(shipments.labels))
    if blank := shipments.cells[OPTIONAL].count(""):
        notify(f"took {counted(blank, 'empty count')} as 1")
        shipments.cells[OPTIONAL] = [cell or "1" for cell in shipments.cells[OPTIONAL]]
    return length_values, cost_values, Amounts(shipments, OPTIONAL).values(set(), MAX_WEIGHT, whole=True)
