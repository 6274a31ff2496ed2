"""Reads the roads, the sites and the shipments out of their sheets, in the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import NODES, SURE, ZONES, words_of
from pads_lab.formats.network import Network, report_directions
from pads_lab.formats.source import WARNING, Notify, counted, quoted
from pads_lab.formats.tables.links import directions, is_direction, usable
from pads_lab.formats.tables.options import NONE, ReadOptions
from pads_lab.formats.tables.places import UNKNOWN, Names, Nodes, with_points
from pads_lab.formats.tables.rows import as_list, clean_rows
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.tables.table import InputTable
from pads_lab.formats.tables.zones import Zones
from pads_lab.problem.arrays import Bools, Float64s, Int32s
from pads_lab.problem.validation import MAX_COST, MAX_LENGTH, MAX_WEIGHT


class Reading:
    """What the tables hold, before anything is dropped or scaled. Each array has a row for each row of its table.

    Args:
        sheets: "roads" and "shipments", and "sites", "nodes" and "zones" if there are any.
        options: The `read.*` keys.
        notify: Told what was assumed or changed.
        gmns: Whether the shipments run between zones even if their headers do not say so.
    """

    def __init__(self, sheets: Mapping[str, Sheet], options: ReadOptions, notify: Notify, gmns: bool) -> None:
        self.options, self.notify, self.gmns = options, notify, gmns
        self.names = Names(options, notify)
        self.roads = InputTable("roads", sheets["roads"], options, notify)
        self.sites = InputTable("sites", with_points(sheets["sites"]), options, notify) if "sites" in sheets else None
        ends, lengths, one_way = self._read_roads()
        self.linked = len(self.names)
        self.nodes = self._read_nodes(sheets.get("nodes"), ends, lengths)
        self.zones = None if self.nodes is None else Zones(self.nodes, sheets.get("zones"))
        if "zones" in sheets and self.nodes is None:
            notify(f"{WARNING}ignored the zones, which need a table of nodes")
        is_centroid = self.zones.centroids() if self.zones else np.zeros(len(self.names), dtype=bool)
        self.network = Network(is_centroid, ends, lengths, one_way)
        self.site_places, self.costs = self._read_sites()
        self.shipments = self._shipment_table(sheets["shipments"])
        self.ends, self.counts = self._read_shipments()

    def _read_roads(self) -> tuple[Int32s, Float64s, Bools | None]:
        """Their ends and lengths, and which are one-way if directions count."""
        table = self.roads
        for role in ("from", "to"):
            table.require(role, bool)
        if table.named.get("length") != []:
            table.require("length", otherwise=f", or count each road as 1 with {table.suggest('length', NONE)}")
        table.choose("oneway", is_direction, quietly=not self.options.directed)
        table.choose("uses", bool)
        clean_rows(table, ("from", "to"), "length", lambda cell: False)
        ends = self.names.learn(table, ("from", "to"))[usable(table)]
        if self.sites:
            self.sites.choose("cost", quietly=True)
        elsewhere = self.sites.marks("cost") if self.sites else ()
        lengths = table.numbers("length", MAX_LENGTH, elsewhere=elsewhere) if "length" in table else np.ones(len(table))
        arcs, one_way = directions(table, ends)
        if self.options.directed:
            return arcs, lengths, one_way
        if table.named.get("oneway") != []:
            report_directions(
                arcs, lengths, one_way if "oneway" in table else None, self.options.directions_key, self.notify
            )
        return ends, lengths, None

    def _read_nodes(self, sheet: Sheet | None, roads: Int32s, lengths: Float64s) -> Nodes | None:
        if sheet is None:
            return None
        try:
            return Nodes(InputTable("nodes", with_points(sheet), self.options, self.notify), self.names, roads, lengths)
        except InputError as error:
            if self.gmns or any(self.options[key] for key in ("nodes", "node", "zone", "node_x", "node_y")):
                raise
            self.notify(f"{WARNING}ignored the nodes: {error}")
            return None

    def _read_sites(self) -> tuple[Int32s, Float64s]:
        if not (table := self.sites):
            places = np.flatnonzero(~self.network.is_centroid[: self.linked]).astype(np.int32)
            return places, np.ones(len(places))
        if "cost" not in table.named:
            table.chosen.pop("cost", None)
        table.choose("cost")
        roles = self._choose_place(table, "intersection", ("x", "y"))
        table.choose_built()
        if "cost" not in table and "cost" not in table.named and (left := table.numbers_left(unexplained=True)):
            keys = table.suggest("cost", *map(table.key_for, left[:3]), NONE)
            raise table.sheet.error(None, f"no column is named 'cost', but {table.listing(left)} could be; give {keys}")
        clean_rows(table, roles, "cost", self._is_place)
        (places,) = self._locate(table, [roles])
        if self.zones:
            self.zones.require_placed(table, roles[0], places == UNKNOWN)
        self._free_centroids(table, places)
        is_built = table.built()
        if "cost" in table:
            costs = table.amounts("cost", MAX_COST, is_built, "0", self.roads.marks("length"))
        else:
            table.warn_of_ones("cost", "every site costs 1, so the budget is a number of pads")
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

    def _free_centroids(self, table: InputTable, places: Int32s) -> None:
        """A centroid that is a site becomes a plain node, which changes no route if it has only one neighbour."""
        if (passable := self.network.passable[places]).any():
            name, key = quoted(self.names.spellings[places[passable.argmax()]]), self.options.suggest("centroids", NONE)
            fix = f"move the site to a node of the roads, or let routes through centroids with {key}"
            raise table.error(int(passable.argmax()), f"{name} is a centroid, which no route to a pad may enter: {fix}")
        is_site = np.bincount(places, minlength=len(self.network)) > 0
        self.network = replace(self.network, is_centroid=self.network.is_centroid & ~is_site)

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
        places, counts = np.column_stack(self._locate(table, ends)), np.ones(len(table))
        if "count" in table:
            empty = int(len(table.chosen["count"]) == 1)
            if blank := sum(int((~table.cells(at).where(bool)).sum()) for at in table.chosen["count"]):
                self.notify(f"{WARNING}took {counted(blank, 'empty count')} as {empty}")
            counts = table.amounts("count", MAX_WEIGHT, np.ones(len(table), dtype=bool), str(empty))
        else:
            table.warn_of_ones("count", "every shipment counts 1")
        if self.zones and self.options["unroutable"] != "drop":
            others = f", or leave out such shipments with {self.options.suggest('unroutable', 'drop')}"
            for (role, *_), column in zip(ends, places.T, strict=True):
                self.zones.require_placed(table, role, (column == UNKNOWN) & (counts > 0), others)
        return places, counts

    def _is_place(self, cell: str) -> bool:
        return self.names.knows(cell) or (self.zones is not None and self.zones.names.knows(cell))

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
        if zoned and self.zones and self.options["zone_ids"] != "nodes":
            found = dict(zip(zoned, self.zones.locate(table, zoned), strict=True))
        elif zoned:
            self.notify(
                "took each zone as the node with the same id" + ": there is no table of nodes" * (not self.zones)
            )
        for roles in places:
            if self.nodes and len(roles) > 1:
                found[roles[0]] = self.nodes.snap(table, roles, self.network.is_centroid)
            elif roles[0] not in found:
                found[roles[0]] = self.names.find(table, roles[0])
        return [found[roles[0]] for roles in places]

    def _holds_zones(self, table: InputTable, role: str) -> bool:
        """By its header or else, in the demand of GMNS, by its cells."""
        if (words := words_of(table.header(role)).main) & (NODES | ZONES) or not (self.gmns and self.zones):
            return bool(words & ZONES) and not words & NODES
        ends = [text for end in ("from", "to") if end in table for text in table.cells(end).texts]
        return 2 * sum(map(self.zones.names.knows, ends)) > len(ends)
