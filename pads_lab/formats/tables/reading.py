"""Reads the roads, the sites and the shipments out of their sheets, in the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.routes import report_one_way
from pads_lab.formats.source import WARNING, Notify, counted, quoted
from pads_lab.formats.tables.headers import NODES, SURE, ZONES, words_of
from pads_lab.formats.tables.options import NONE, ReadOptions
from pads_lab.formats.tables.places import Names, Nodes, with_points
from pads_lab.formats.tables.rows import as_list, clean_rows
from pads_lab.formats.tables.sheet import Cells, Sheet
from pads_lab.formats.tables.table import InputTable
from pads_lab.problem.arrays import Bools, Float64s, Int32s
from pads_lab.problem.validation import MAX_COST, MAX_LENGTH, MAX_WEIGHT

_STATES = {"built", "existing", "exists", "installed"}
_YES = {"1", "1.0", "true", "t", "yes", "y", "x", "\u2713", *_STATES}
_NO = {"", "-", "0", "0.0", "false", "f", "no", "n", "new", "planned", "proposed", "candidate", "potential"}


class Reading:
    """What the tables hold, before anything is dropped or scaled. Each array has a row for each row of its table.

    Args:
        sheets: "roads" and "shipments", and "sites" and "nodes" if there are any.
        options: The `read.*` keys.
        notify: Told what was assumed or changed.
        gmns: Whether the shipments run between zones even if their headers do not say so.
    """

    def __init__(self, sheets: Mapping[str, Sheet], options: ReadOptions, notify: Notify, gmns: bool) -> None:
        self.options, self.notify, self.gmns = options, notify, gmns
        self.names = Names(options, notify)
        self.roads = InputTable("roads", sheets["roads"], options, notify)
        self.sites = InputTable("sites", with_points(sheets["sites"]), options, notify) if "sites" in sheets else None
        self.road_ends, self.lengths = self._read_roads()
        self.linked = len(self.names)
        self.nodes = self._read_nodes(sheets.get("nodes"))
        self.site_places, self.costs = self._read_sites()
        self.shipments = self._shipment_table(sheets["shipments"])
        self.ends, self.counts = self._read_shipments()

    def _read_roads(self) -> tuple[Int32s, Float64s]:
        table = self.roads
        for role in ("from", "to"):
            table.require(role, bool)
        if table.named.get("length") != []:
            table.require("length", otherwise=f", or count each road as 1 with {table.suggest('length', NONE)}")
        table.choose("oneway", _is_flag, quietly=True)
        clean_rows(table, ("from", "to"), "length", lambda cell: False)
        ends = self.names.learn(table, ("from", "to"))
        directed = table.cells("oneway").where(_may_be_one_way) if "oneway" in table else None
        if table.named.get("oneway") != []:
            report_one_way(ends, directed, self.notify)
        if "length" not in table:
            return ends, np.ones(len(table))
        if self.sites:
            self.sites.choose("cost", quietly=True)
        elsewhere = self.sites.marks("cost") if self.sites else ()
        return ends, table.numbers("length", MAX_LENGTH, elsewhere=elsewhere)

    def _read_nodes(self, sheet: Sheet | None) -> Nodes | None:
        if sheet is None:
            return None
        try:
            table = InputTable("nodes", with_points(sheet), self.options, self.notify)
            return Nodes(table, self.names, self.road_ends, self.lengths)
        except InputError as error:
            if self.gmns or any(self.options[key] for key in ("nodes", "node", "zone", "node_x", "node_y")):
                raise
            self.notify(f"ignored the nodes: {error}")
            return None

    def _read_sites(self) -> tuple[Int32s, Float64s]:
        if not (table := self.sites):
            return np.arange(self.linked, dtype=np.int32), np.ones(self.linked)
        if "cost" not in table.named:
            table.chosen.pop("cost", None)
        table.choose("cost")
        roles = self._choose_place(table, "intersection", ("x", "y"))
        built = self._choose_built(table)
        if "cost" not in table and "cost" not in table.named and (left := table.numbers_left(unexplained=True)):
            keys = table.suggest("cost", *map(table.key_for, left[:3]), NONE)
            raise table.sheet.error(None, f"no column is named 'cost', but {table.listing(left)} could be; give {keys}")
        clean_rows(table, roles, "cost", self._is_place)
        (places,) = self._locate(table, [roles])
        is_built = self._flags(table, "built") if built else np.zeros(len(table), dtype=bool)
        if "cost" in table:
            self._fill(table, "cost", is_built, "0")
            costs = table.numbers("cost", MAX_COST, elsewhere=self.roads.marks("length"))
        else:
            self._warn_of_ones(table, "cost", "every site costs 1, so the budget is a number of pads")
            costs = np.ones(len(table))
        costs[is_built] = 0
        table.choose("label", bool, quietly=True)
        if len(roles) > 1:
            order = np.argsort(costs, kind="stable")
            dearer = np.ones(len(table), dtype=bool)
            dearer[order[np.unique(places[order], return_index=True)[1]]] = False
            kept = table.drop(dearer, "that snapped to the intersection of one that costs no more")
            places, costs = places[kept], costs[kept]
        return places, costs

    def _shipment_table(self, sheet: Sheet) -> InputTable:
        if not (self.options["shipment_from"] or self.options["shipment_to"]):
            listed = as_list(sheet, self._is_place, self.notify)
            if listed is not None and any(words_of(name).main & ZONES for name in sheet.header[:1]):
                listed = replace(listed, header=["from zone", "to zone", "count"])
            sheet = sheet if listed is None else listed
        return InputTable("shipments", sheet, self.options, self.notify)

    def _read_shipments(self) -> tuple[Int32s, Float64s]:
        table = self.shipments
        ends = [self._choose_place(table, end, (f"{end}_x", f"{end}_y")) for end in ("from", "to")]
        table.choose("count")
        clean_rows(table, [*ends[0], *ends[1]], "count", self._is_place)
        places = np.column_stack(self._locate(table, ends))
        if "count" not in table:
            self._warn_of_ones(table, "count", "every shipment counts 1")
            return places, np.ones(len(table))
        everywhere = np.ones(len(table), dtype=bool)
        if blank := self._fill(table, "count", everywhere, "1" if len(table.chosen["count"]) == 1 else "0"):
            self.notify(f"{WARNING}took {counted(blank, 'empty count')} as {int(len(table.chosen['count']) == 1)}")
        return places, table.numbers("count", MAX_WEIGHT)

    def _is_place(self, cell: str) -> bool:
        return self.names.knows(cell) or (self.nodes is not None and self.nodes.has_zone(cell))

    def _choose_place(self, table: InputTable, role: str, axes: tuple[str, str]) -> tuple[str, ...]:
        """The role of a column of intersections, or else the two roles of a point."""
        if not any(axis in table for axis in axes):
            found = table.choose(role, self._is_place)
            if found and (role in table.named or not self._could_snap(table, role, found.tier, axes)):
                return (role,)
        elif role in table.named and role in table:
            raise InputError(f"give {table.suggest(role)} or {table.suggest(axes[0])}, not both")
        table.chosen.pop(role, None)
        if not any(table.choose(axis) for axis in axes):
            matrix = "; or give a matrix, with the origins in the first column" if table.kind == "shipments" else ""
            table.require(role, self._is_place, f", or coordinates with {table.suggest(axes[0])}{matrix}")
        for axis in axes:
            table.require(axis)
        return axes

    def _could_snap(self, table: InputTable, role: str, tier: int, axes: tuple[str, str]) -> bool:
        """Whether coordinates stand beside a column that only counts the rows, or that holds no intersections."""
        position = table.chosen[role][0]
        if table.fits(position, self._is_place) and (tier == SURE or not table.is_row_number(position)):
            return False
        has_point = all(table.choose(axis, quietly=True) for axis in axes)
        for axis in axes:
            table.chosen.pop(axis, None)
        if has_point and self.nodes is None and table.fits(position, self._is_place):
            name = table.header(role)
            self.notify(f"{WARNING}took the {table.kind}' {quoted(name)} as intersections, though it counts the rows")
            return False
        return has_point

    def _locate(self, table: InputTable, places: Sequence[tuple[str, ...]]) -> list[Int32s]:
        """The intersections of each place, which is a column of names or zones, or two of coordinates."""
        if self.nodes is None and any(len(roles) > 1 for roles in places):
            cause = f"the {table.kind} are given as coordinates, which needs a table of nodes with theirs (nodes.csv)"
            raise table.sheet.error(None, cause)
        zoned = [roles[0] for roles in places if len(roles) == 1 and self._holds_zones(table, roles[0])]
        found = {}
        if zoned and self.nodes is not None:
            found = dict(zip(zoned, self.nodes.of_zones(table, zoned) or (), strict=False))
        elif zoned:
            self.notify("took each zone as the node with the same id, because there is no table of nodes")
        for roles in places:
            if roles[0] not in found:
                snapped = self.nodes.snap(table, roles) if self.nodes and len(roles) > 1 else None
                found[roles[0]] = self.names.find(table, roles[0]) if snapped is None else snapped
        return [found[roles[0]] for roles in places]

    def _holds_zones(self, table: InputTable, role: str) -> bool:
        words = words_of(table.header(role)).main
        return not words & NODES and (bool(words & ZONES) or (self.gmns and table.kind == "shipments"))

    def _choose_built(self, table: InputTable) -> bool:
        found = table.choose("built", _is_flag)
        if found and found.tier > SURE and not _STATES & {*map(str.lower, table.cells("built").texts)}:
            del table.chosen["built"]  # a status of 1 or yes could mean anything
        return "built" in table

    def _flags(self, table: InputTable, role: str) -> Bools:
        cells = table.cells(role)
        if odd := next((text for text in cells.texts if not _is_flag(text)), None):
            fix = f"write yes or no, or ignore the column with {table.suggest(role, NONE)}"
            raise table.error(cells.first_row(odd), f"{quoted(odd)} does not say whether the site is {role}: {fix}")
        return cells.where(lambda text: text.lower() in _YES)

    def _fill(self, table: InputTable, role: str, rows: Bools, text: str) -> int:
        """Put `text` in the empty cells of these rows, and count them."""
        filled = 0
        for position in table.chosen[role]:
            cells = table.cells(position)
            if "" in cells.texts and (blank := rows & ~cells.where(bool)).any():
                codes = np.where(blank, len(cells.texts), cells.codes).astype(np.int32)
                table.put(position, Cells([*cells.texts, text], codes).only(np.arange(len(codes))))
                filled += int(blank.sum())
        return filled

    def _warn_of_ones(self, table: InputTable, role: str, meaning: str) -> None:
        if role not in table.named:
            said = f"the {table.kind} have no {role} column: {meaning}"
            if left := table.numbers_left():
                keys = table.suggest(role, table.key_for(left[0]) if len(left) == 1 else "COLUMN")
                said = f"{WARNING}{said}. Number columns left over: {table.listing(left, None)}; choose one with {keys}"
            self.notify(said)


def _is_flag(cell: str) -> bool:
    return cell.lower() in _YES or cell.lower() in _NO


def _may_be_one_way(cell: str) -> bool:
    return not cell or cell.lower() not in _NO
