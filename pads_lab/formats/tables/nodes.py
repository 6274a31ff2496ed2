"""What a table of nodes adds to the roads: the zones of GMNS, and coordinates to snap points to."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.sheets.sheet import Column, Sheet
from pads_lab.formats.tables.headers import DEGREES, ROLES, match, words_of
from pads_lab.formats.tables.names import UNKNOWN, Names
from pads_lab.formats.tables.table import Table
from pads_lab.formats.text.source import counted, quoted
from pads_lab.problem.arrays import Float64s, Int32s

EARTH_METRES = 6_371_009
MAX_COORDINATE = 10**15
_LEAST_PER_DEGREE = 30  # a degree is 69 miles, and more in any other unit of length
_POINT = re.compile(r"(?i)\s*POINT ?Z? ?\( ?(\S+) ([^\s)]+)[^)]*\)\s*")


def with_points(sheet: Sheet) -> Sheet:
    """The sheet with x and y for a column of points as GIS programs write them, `POINT (x y)`, if it has none."""
    if any(match(ROLES["sites"]["x"], name) for name in sheet.header):
        return sheet
    for column in sheet.columns:
        if any(map(_POINT.fullmatch, column(1))):

            def axis(group: int, points: Column = column) -> Column:
                return lambda stop: [found[group] if found else "" for found in map(_POINT.fullmatch, points(stop))]

            typed = sheet.typed | {len(sheet.header), len(sheet.header) + 1}
            columns = [*sheet.columns, axis(1), axis(2)]
            return replace(sheet, header=[*sheet.header, "x", "y"], columns=columns, typed=typed, widths=None)
    return sheet


def points_of(table: Table, axes: Sequence[str]) -> Float64s:
    return np.column_stack([table.numbers(axis, MAX_COORDINATE, -MAX_COORDINATE) for axis in axes])


class Nodes:
    """The table of nodes. A node that no road touches becomes a piece of the network by itself.

    Attributes:
        coordinates: Those of each intersection, NaN where it has none; or None, and `fault` says why.
    """

    def __init__(self, table: Table, names: Names, roads: Int32s, lengths: Float64s) -> None:
        self.table, self.names, self.roads, self.lengths = table, names, roads, lengths
        table.choose("zone", bool)
        table.require("intersection", names.knows)
        self.numbers = names.find(table, "intersection", add=True)
        self.coordinates: Float64s | None = None
        self.fault = ""
        try:  # coordinates often serve only pictures, so a fault in them need not stop the rest
            for axis in "xy":
                table.require(axis)
            placed = table.cells("x").where(bool) | table.cells("y").where(bool)
            points = points_of(self._only(placed), "xy") if placed.any() else np.zeros((0, 2))
            self.coordinates = np.full((len(names), 2), np.nan)
            self.coordinates[self.numbers[placed]] = points
        except InputError as error:
            self.fault = str(error)

    @cached_property
    def _zones(self) -> tuple[Names, Int32s]:
        """The zones, and each one's node if it has exactly one."""
        zones = Names(self.table.options, lambda note: None, "zone")
        zoned = self.table.cells("zone").where(bool) if "zone" in self.table else np.zeros(len(self.table), dtype=bool)
        if not zoned.any():
            return zones, np.zeros(0, dtype=np.int32)
        pairs = np.unique(np.column_stack([zones.learn(self._only(zoned), ["zone"]), self.numbers[zoned]]), axis=0)
        node = np.full(len(zones), UNKNOWN, dtype=np.int32)
        node[pairs[:, 0]] = np.where(np.bincount(pairs[:, 0])[pairs[:, 0]] == 1, pairs[:, 1], UNKNOWN)
        return zones, node

    def has_zone(self, cell: str) -> bool:
        return self._zones[0].knows(cell)

    def of_zones(self, table: Table, roles: Sequence[str]) -> list[Int32s] | None:
        """For each role, the nodes of the zones in its column. None unless every one of them has exactly one."""
        zones, node = self._zones
        node, found = np.append(node, UNKNOWN).astype(np.int32), []  # an unknown zone indexes the last
        for cells in map(table.cells, roles):
            nodes = node[[*map(zones.number, cells.texts)]]
            if (nodes == UNKNOWN).any():
                zone = cells.texts[int((nodes == UNKNOWN).argmax())]
                many = "several nodes" if zones.knows(zone) else "no node"
                table.notify(f"took each zone as the node with the same id, because zone {quoted(zone)} has {many}")
                return None
            found.append(nodes[cells.codes])
        table.notify(f"took each zone as the node that has it in the nodes' column {quoted(self.table.header('zone'))}")
        return found

    def snap(self, table: Table, axes: Sequence[str]) -> Int32s:
        """The nearest intersection to each row's point, along the globe if the coordinates are degrees."""
        from scipy.spatial import KDTree

        if self.coordinates is None:
            raise InputError(f"the {table.kind} are given as coordinates, so the nodes need theirs: {self.fault}")
        known = self.coordinates[: self.roads.max() + 1]
        if np.isnan(known).any():
            name = quoted(self.names.spellings[int(np.isnan(known).any(axis=1).argmax())])
            raise self.table.sheet.error(None, f"intersection {name} has no coordinates to snap the {table.kind} to")
        points, degrees = points_of(table, axes), self._in_degrees(known, table, axes)
        if degrees and (outside := (np.abs(points) > (360, 90)).any(axis=1)).any():
            raise table.error(int(outside.argmax()), "the point is not a longitude and a latitude, as the nodes' are")
        known, points = (_on_globe(known), _on_globe(points)) if degrees else (known, points)
        gaps, nearest = KDTree(known).query(points)
        unit, row = " m" if degrees else "", int(gaps.argmax())
        gap = 2 * EARTH_METRES * np.arcsin(min(1, gaps[row] / 2 / EARTH_METRES)) if degrees else gaps[row]
        if gap > self._longest_snap(known):
            cause = f"the point is {gap:.6g}{unit} from the nearest intersection"
            fix = f"check the order and the system of its coordinates, or allow that with {self._key('DISTANCE')}"
            raise table.error(row, f"{cause}: {fix}")
        what = f"{counted(len(points), 'point')} of the {table.kind} ({', '.join(map(table.header, axes))})"
        place = table.sheet.place(int(table.rows[row]))
        table.notify(f"snapped {what} to the nearest intersections; the largest snap is {gap:.4g}{unit}, at {place}")
        return nearest.astype(np.int32)

    def _key(self, value: str) -> str:
        return self.table.options.suggest("max_snap", value)

    def _longest_snap(self, known: Float64s) -> float:
        """By default the network's own width: a point further off than that is in another system, or has x for y."""
        if (given := self.table.options["max_snap"]) is None:
            return float(np.linalg.norm(np.ptp(known, axis=0)))
        if not re.fullmatch(r"inf|\d+\.?\d*(e\+?\d+)?", given):
            raise InputError(f"{self._key(given)} must be a distance, such as 500")
        return float(given)

    def _in_degrees(self, known: Float64s, table: Table, axes: Sequence[str]) -> bool:
        """Said by a key or a header, or shown by roads that are far longer than their ends are apart."""
        if given := table.options["coordinates"]:
            return given == "degrees"
        if (np.abs(known) > (360, 90)).any():
            return False
        if any(words_of(name).main & DEGREES for name in (self.table.header("x"), table.header(axes[0]))):
            return True
        spans = np.linalg.norm(known[self.roads[:, 0]] - known[self.roads[:, 1]], axis=1)
        return bool((known % 1).any() and self.lengths.sum() > _LEAST_PER_DEGREE * spans.sum())

    def _only(self, rows: np.ndarray) -> Table:
        if rows.all():
            return self.table
        table = Table("nodes", self.table.sheet, self.table.options, self.table.notify)
        table.chosen = self.table.chosen
        table.keep(rows)
        return table


def _on_globe(degrees: Float64s) -> Float64s:
    longitude, latitude = np.radians(degrees).T
    ring = np.cos(latitude)
    return EARTH_METRES * np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
