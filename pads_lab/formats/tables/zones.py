"""The node at which a zone's trips start and end."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.routes import as_matrix
from pads_lab.formats.source import WARNING, counted, quoted
from pads_lab.formats.tables.options import NONE
from pads_lab.formats.tables.places import UNKNOWN, Names, Nodes, points_of, with_points
from pads_lab.formats.tables.sheet import Sheet
from pads_lab.formats.tables.table import InputTable
from pads_lab.problem.arrays import Bools, Float64s, Int32s
from pads_lab.problem.validation import components

_NO_ZONE = ("0", "-1")  # what programs write for a node outside every zone
_SAMPLE = 8  # of a zone's nodes, from which the distances to the others are found
_SAME_ID = "the node with the same id"


class Zones:
    """What the table of nodes, and that of zones if there is one, say of where each zone is.

    Attributes:
        names: The zones that they know.
    """

    def __init__(self, nodes: Nodes, sheet: Sheet | None) -> None:
        self.nodes, self.options, self.notify = nodes, nodes.table.options, nodes.table.notify
        self.names = Names(self.options, lambda note: None, "zone")
        self._zone_of = np.full(len(nodes.linked), UNKNOWN)
        self._members: dict[int, list[int]] = {}
        if "zone" in nodes.table and (zoned := nodes.table.cells("zone").where(bool)).any():
            zones = self.names.learn(nodes.table.only(zoned), ["zone"])[:, 0]
            self._zone_of[nodes.numbers[zoned]] = zones
            for zone, node in np.unique(np.column_stack([zones, nodes.numbers[zoned]]), axis=0).tolist():
                self._members.setdefault(zone, []).append(node)
        self._table, self._fault = None, None
        self._astray: set[int] = set()  # those for which the table of zones names a node that does not exist
        if sheet is not None:
            try:  # often it holds only what describes the zones, so a fault counts only where a zone depends on it
                self._table = InputTable("zones", with_points(sheet, areas=True), self.options, self.notify)
                self._table.require("zone", bool)
                self._listed = self.names.find(self._table, "zone", add=True)
            except InputError as error:
                self._table, self._fault = None, error

    def centroids(self) -> Bools:
        """The nodes that no route passes through."""
        rule, centroids = self.options["centroids"], self.nodes.is_centroid.copy()
        if rule == "zones":
            centroids[[nodes[0] for nodes in self._members.values() if len(nodes) == 1]] = True
        if centroids.any() and rule != NONE:
            key = self.options.suggest("centroids", NONE)
            self.notify(f"routes stay out of {counted(int(centroids.sum()), 'centroid')}; {key} lets them through")
        return centroids & (rule != NONE)

    def locate(self, table: InputTable, roles: Sequence[str]) -> list[Int32s]:
        """For each role, the node of the zone in each row, or `UNKNOWN`. A zone takes the first rule that fits."""
        columns = [self.names.find(table, role, add=True) for role in roles]
        zones, node, taken = np.unique(columns).tolist(), np.full(len(self.names), UNKNOWN, np.int32), Counter[str]()

        def take(rule: str, found: dict[int, int]) -> None:
            for zone in zones:
                if node[zone] == UNKNOWN and found.get(zone, UNKNOWN) != UNKNOWN:
                    node[zone] = found[zone]
                    taken[rule] += 1

        marked, linked, suggest = self.nodes.is_centroid, self.nodes.linked, self.options.suggest
        own = {zone: np.array(self._members.get(zone, []), dtype=np.int32) for zone in zones}
        namesake = {zone: at for zone in zones if (at := self._namesake(zone)) != UNKNOWN}
        take("its centroid", {zone: self._central(at[marked[at]]) for zone, at in own.items() if marked[at].any()})
        take("its centroid", {zone: at for zone, at in namesake.items() if marked[at]})
        take("its only node", {zone: at[0] for zone, at in own.items() if len(at) == 1 and linked[at[0]]})
        try:
            take("the node at its place in the table of zones", self._from_table(node, own))
        except InputError as error:
            raise InputError(f"{error}. To leave that table out, give {suggest('zones', NONE)}") from None
        # Most zones that the files place must agree with their ids, so that neither chance nor one odd zone decides.
        own |= {zone: node[[zone]] for zone in zones if node[zone] != UNKNOWN}
        placed = [zone for zone in zones if len(own[zone])]
        namesake = {zone: at for zone, at in namesake.items() if zone not in self._astray}
        agreeing = {zone: at for zone, at in namesake.items() if at in own[zone] and linked[at]}
        if 2 * len(agreeing) > len(placed) or not placed:
            take(_SAME_ID, agreeing | {zone: at for zone, at in namesake.items() if not len(own[zone])})
        take("a central one of its nodes", {zone: self._central(own[zone]) for zone in placed if node[zone] == UNKNOWN})
        rules = ", ".join(f"{count} as {rule}" for rule, count in taken.items())
        others = f"; {suggest('zone_ids', 'nodes')} takes each as {_SAME_ID}" * ([*taken] != [_SAME_ID])
        self.notify(f"of the zones of the {table.kind}, took {rules or 'none'}{others}")
        if self._table and taken[_SAME_ID] and (left := self._table.numbers_left()) and "x" not in self._table:
            keys = f"{suggest('zone_x', 'COLUMN')} and {suggest('zone_y', 'COLUMN')}"
            self.notify(f"{WARNING}ignored the zones' {self._table.listing(left)}; if those place them, give {keys}")
        if taken["its only node"] and not marked.any() and self.options["centroids"] is None:
            self.notify(f"no node is marked as a centroid; {suggest('centroids', 'zones')} takes those as such")
        return [node[column] for column in columns]

    def require_placed(self, table: InputTable, role: str, lost: Bools, otherwise: str = "") -> None:
        """Refuse the first of the rows that are `lost`, whose zone has no node."""
        if lost.any() and self._fault:
            raise self._fault
        if lost.any():
            cause = f"zone {quoted(table.cells(role).at(int(lost.argmax())))} has no node, and no place of its own"
            fix = f"take each zone as {_SAME_ID} with {self.options.suggest('zone_ids', 'nodes')}{otherwise}"
            raise table.error(int(lost.argmax()), f"{cause}: give it one in the table of nodes or of zones, {fix}")

    def _namesake(self, zone: int) -> int:
        """The node with the zone's id, unless that is in another zone."""
        node = self.nodes.names.number(self.names.spellings[zone])
        other = UNKNOWN if node == UNKNOWN else self._zone_of[node]
        return node if other in (UNKNOWN, zone) or self.names.spellings[other] in _NO_ZONE else UNKNOWN

    def _from_table(self, node: Int32s, own: dict[int, Int32s]) -> dict[int, int]:
        """For the zones without a `node` yet: the one that their table names, or the one nearest to their point."""
        if not (left := [zone for zone in own if node[zone] == UNKNOWN]):
            return {}
        if self._fault:
            self.notify(f"{WARNING}ignored the zones: {self._fault}")
        if not (table := self._table):
            return {}
        found, wanted, names = dict[int, int](), np.isin(self._listed, left), self.nodes.names
        if table.choose("intersection", names.knows):
            rows = wanted & table.cells("intersection").where(names.knows)
            found.update(zip(self._listed[rows], names.find(table.only(rows), "intersection"), strict=True))
            wanted &= ~rows
            self._astray = {*self._listed[wanted & table.cells("intersection").where(bool)].tolist()}
        if table.choose("x") and table.choose("y") and (rows := wanted & table.cells("x").where(bool)).any():
            claimed = (self._zone_of != UNKNOWN) | np.isin(np.arange(len(self._zone_of)), node)
            others = self.nodes.is_centroid & claimed
            nearest, points = self.nodes.snap(table.only(rows), "xy", others), points_of(table.only(rows), "xy")
            for zone, at, point in zip(self._listed[rows].tolist(), nearest.tolist(), points, strict=True):
                strays = len(own[zone]) and self._zone_of[at] != zone and self._zone_of[at] in own
                found[zone] = self._central(own[zone], point) if strays else at
        return found

    def _central(self, nodes: Int32s, point: Float64s | None = None) -> int:
        """Of those in the largest piece of the network, the one nearest to the point, or else to their middle."""
        if len(nodes := nodes[self._piece_sizes[nodes] == self._piece_sizes[nodes].max()]) == 1:
            return int(nodes[0])
        if self.nodes.coordinates is None or np.isnan(places := self.nodes.coordinates[nodes]).any():
            from scipy.sparse.csgraph import dijkstra

            sample = nodes[:: 1 + (len(nodes) - 1) // _SAMPLE]
            return int(nodes[dijkstra(self._graph, False, sample)[:, nodes].sum(axis=0).argmin()])
        return int(nodes[np.linalg.norm(places - (places.mean(axis=0) if point is None else point), axis=1).argmin()])

    @cached_property
    def _piece_sizes(self) -> Any:
        piece = components(len(self._zone_of), self.nodes.roads)
        return np.bincount(piece)[piece]

    @cached_property
    def _graph(self) -> Any:
        return as_matrix(len(self._zone_of), self.nodes.roads, self.nodes.lengths)
