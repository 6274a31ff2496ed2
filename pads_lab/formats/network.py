"""A real road network as an instance: its centroids, one-way links, separate pieces and decimals.

TNTP files, tables and graphs all end here.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.formats.routes import as_matrix, distances_from, pair_keys
from pads_lab.formats.source import WARNING, Notify, counted, portion
from pads_lab.formats.units import Scaled, fit_sums, fits
from pads_lab.problem.arrays import Bools, Float64s, Int32s, Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_LENGTH, components


@dataclass(frozen=True, eq=False)
class Network:
    """Roads among nodes of which some are centroids: a trip may start or end at one, but no route passes through it.

    Where directions count, a centroid becomes two intersections, one to leave and one to arrive at. Where they do not,
    every road gets one constant, the *ramp*, for each of its ends that is a centroid. A shipment then pays the ramp
    exactly twice, with or without pads, and a route through a centroid pays it twice more, which no detour saves.

    Attributes:
        is_centroid: For each node.
        roads: The two ends of each.
        lengths: In the user's units.
        one_way: Which roads lead only from their first end to their second. None if directions do not count.
    """

    is_centroid: Bools
    roads: Int32s
    lengths: Float64s
    one_way: Bools | None = None

    def __len__(self) -> int:
        return len(self.is_centroid)

    def with_roads(self, rows: Bools | Int64s) -> "Network":
        one_way = None if self.one_way is None else self.one_way[rows]
        return Network(self.is_centroid, self.roads[rows], self.lengths[rows], one_way)

    def with_nodes(self, kept: Bools) -> tuple["Network", Int32s]:
        """The network among these nodes, and each one's new number."""
        number = (np.cumsum(kept) - 1).astype(np.int32)
        left = self.with_roads(np.flatnonzero(kept[self.roads].all(axis=1)))
        return replace(left, is_centroid=self.is_centroid[kept], roads=number[left.roads]), number

    @cached_property
    def passable(self) -> Bools:
        """The centroids that a route could pass through, since they have several neighbours."""
        roads = self.roads[self._centroid_ends > 0]
        ends = roads[np.unique(pair_keys(roads), return_index=True)[1]].ravel()
        return self.is_centroid & (np.bincount(ends, minlength=len(self)) > 1)

    def routable(self, trips: Int32s) -> Bools:
        """Which trips have a route."""
        starts, ends = self._districts[trips].T
        centroids, onward = set(self._districts[self.is_centroid].tolist()), defaultdict(set)
        arcs = self._districts[self._arcs]
        for tail, head in arcs[arcs[:, 0] != arcs[:, 1]].tolist():
            onward[tail].add(head)
        found = starts == ends
        rows = np.flatnonzero(~found)[np.argsort(starts[~found])]
        for same_start in np.split(rows, np.flatnonzero(np.diff(starts[rows])) + 1):
            reached, frontier = set[int](), set(starts[same_start[:1]].tolist())
            while frontier:
                new = set().union(*(onward[district] for district in frontier)) - reached
                reached, frontier = reached.union(new), new - centroids
            found[same_start] = np.isin(ends[same_start], [*reached])
        return found

    def pieces(self, trips: Int32s) -> tuple[Int32s, Bools]:
        """Each node's piece of the network, and whether a trip uses that. A centroid without trips joins nothing."""
        is_end = np.bincount(trips.ravel(), minlength=len(self)) > 0
        piece = components(len(self), self.roads[(is_end | ~self.is_centroid)[self.roads].all(axis=1)])
        return piece, np.isin(piece, piece[is_end])

    def instance(
        self, trips: Int32s, counts: Scaled, units: Units, points: Float64s | None, notify: Notify, **fields: Any
    ) -> Instance:
        """The instance, in whole numbers. `units` name the nodes, and `fields` are those that no road bears on."""
        # Stored results refer to digests, so TNTP and tables each keep the margins that they have always had.
        tables = fields["family"] == "tables"
        lengths, counts = self._scaled(trips, counts, tables, notify)
        lengths.report(notify)
        counts.report(notify)
        if not (moving := counts.values > 0).all():
            notify(f"dropped {portion(int((~moving).sum()), len(trips), counts.what)} rounded to 0")
        layout = self._ramped if self.one_way is None else self._split
        roads, stored, trips, twinned, padding = layout(lengths.values, trips[moving])
        if padding:
            notify(
                f"lengthened every zone connector by {padding / 2 / 10**lengths.digits:.15g}, so that no route passes "
                "through a centroid; reported totals leave that out"
            )
        nodes = np.append(np.arange(len(self)), twinned)  # the node that each intersection stands for
        if len(islands := np.unique(components(len(nodes), roads))[1:]):
            notify(f"joined {len(islands) + 1} separate pieces by roads too long for any shipment to use")
            roads = np.vstack([roads, np.column_stack([np.zeros_like(islands), islands])])
            stored = np.append(stored, np.full(len(islands), int(self._longest(lengths.values)) + padding + tables))
        names: Sequence[str] = units.names or ()
        names = (*names, *(names[node] for node in twinned.tolist()))
        return Instance(
            intersections=len(nodes),
            roads=roads,
            lengths=stored,
            shipments=trips,
            weights=counts.values[moving],
            coordinates=None if points is None else points[nodes],
            padding=padding,
            directed=self.one_way is not None,
            units=replace(units, names=names, length_digits=lengths.digits, weight_digits=counts.digits),
            **fields,
        )

    @cached_property
    def _centroid_ends(self) -> Int64s:
        return self.is_centroid[self.roads].sum(axis=1)

    @cached_property
    def _arcs(self) -> Int32s:
        """The roads, and then the way back of those that have one."""
        return np.vstack([self.roads, (self.roads if self.one_way is None else self.roads[~self.one_way])[:, ::-1]])

    @cached_property
    def _districts(self) -> Int32s:
        """The parts within which every node has a route to every other. A centroid is a part by itself."""
        if self.one_way is None:
            return components(len(self), self.roads[self._centroid_ends == 0])
        from scipy.sparse.csgraph import connected_components

        arcs = self._arcs[~self.is_centroid[self._arcs].any(axis=1)]
        return connected_components(as_matrix(len(self), arcs, np.ones(len(arcs)), True), connection="strong")[1]

    def _longest(self, lengths: NDArray[Any]) -> float:
        """At least the length of every shortest route."""
        if self.one_way is not None:
            return sum(lengths.tolist())
        inner = self._centroid_ends == 0
        roots = np.unique(self._districts).tolist()
        from_root = np.array(distances_from(roots, len(self), self.roads[inner], lengths[inner]))
        to_centroid = from_root[self.roads[~inner]].max(axis=1) + lengths[~inner]
        return 2 * max(from_root.max(), to_centroid.max(initial=0))

    def _scaled(self, trips: Int32s, counts: Scaled, lazily: bool, notify: Notify) -> tuple[Scaled, Scaled]:
        """Lengths and counts with as many decimal places as exact sums allow. `lazily` first tries all roads' sum."""
        ramps = self.one_way is None and self.passable.any()

        def fitted(given: Float64s) -> tuple[Scaled, Scaled]:
            lengths = Scaled.finest("length", given, MAX_LENGTH)
            if not (lengths.digits or counts.digits) or (lazily and not ramps and fits(lengths, counts, given.sum())):
                return lengths, counts
            return fit_sums(lengths, counts, self._longest(given) * (2 if ramps else 1))

        lengths, weights = fitted(self.lengths)
        # A huge length often stands for a closed road. Any length above all the others together keeps it closed.
        huge = lengths.huge
        if (
            huge.any()
            and (lengths.swamped or weights.rounded > counts.rounded)
            and self.with_roads(~huge).routable(trips).all()
        ):
            closed = np.floor(self.lengths[~huge].sum()) + 1
            notify(f"shortened {counted(int(huge.sum()), 'huge length')} to {closed:.15g}, which no route uses either")
            return fitted(np.where(huge, closed, self.lengths))
        return lengths, weights

    def _ramped(self, lengths: Int64s, trips: Int32s) -> tuple[Int32s, Int64s, Int32s, Int64s, int]:
        """Two-way roads, their lengths and the trips; the nodes that got a second intersection; and the padding."""
        ramp = int(self._longest(lengths)) // 2 if self.passable.any() else 0
        # A trip that ends at another node than a centroid must pay the ramp too, so it ends beside that node.
        twinned = np.unique(trips[~self.is_centroid[trips]]).astype(np.int64) if ramp else np.zeros(0, dtype=np.int64)
        twin = self._twins(twinned)
        roads = np.vstack([self.roads, np.column_stack([twinned, twin[twinned]])]).astype(np.int32)
        lengths = np.append(lengths + ramp * self._centroid_ends, np.full(len(twinned), ramp))
        return roads, lengths, twin[trips], twinned, 2 * ramp

    def _split(self, lengths: Int64s, trips: Int32s) -> tuple[Int32s, Int64s, Int32s, Int64s, int]:
        """The same for one-way roads. What arrives at a centroid arrives at its second intersection."""
        assert self.one_way is not None
        arcs, trips = self._arcs.copy(), trips.copy()
        twinned = np.intersect1d(np.flatnonzero(self.passable), np.intersect1d(*arcs.T))
        twin = self._twins(twinned)
        arcs[:, 1], trips[:, 1] = twin[arcs[:, 1]], twin[trips[:, 1]]
        return arcs, np.append(lengths, lengths[~self.one_way]), trips, twinned, 0

    def _twins(self, twinned: Int64s) -> Int32s:
        """Each node's second intersection, or else its only one."""
        twin = np.arange(len(self), dtype=np.int32)
        twin[twinned] = len(self) + np.arange(len(twinned))
        return twin


def report_directions(links: Int32s, lengths: Float64s, one_way: Bools | None, key: str | None, notify: Notify) -> None:
    """Say how many links get a way back, or a shorter one, when directions do not count.

    Args:
        links: Their two ends.
        lengths: Their lengths.
        one_way: Which of them are. None means all, if most pairs are listed both ways.
        key: How the user keeps the directions. None if the user has chosen to drop them, which needs no warning.
        notify: Told of it.
    """
    there, back = pair_keys(links, directed=True), pair_keys(links[:, ::-1], directed=True)
    two_way = np.zeros(len(links), dtype=bool) if one_way is None else ~one_way
    arcs, arc = np.unique(np.concatenate([there, back]), return_inverse=True)
    there, back, shortest = arc[: len(links)], arc[len(links) :], np.full(len(arcs), np.inf)
    np.minimum.at(shortest, np.append(there, back[two_way]), np.append(lengths, lengths[two_way]))
    alone = np.isinf(shortest[back])
    if one_way is None and 2 * alone.sum() > len(links):
        notify(f"took each link as a two-way road{f'; {key} takes it as one-way' if key else ''}")
        return
    changes = {
        "made {} two-way": (alone, "one-way link"),
        "gave {} the length of the way back": (shortest[back] < shortest[there], "longer link"),
    }
    said = [
        text.format(portion(int(rows.sum()), len(rows), noun)) for text, (rows, noun) in changes.items() if rows.any()
    ]
    if said:
        note = f"{' and '.join(said)}, which can only shorten routes"
        notify(f"{WARNING}{note}; {key} keeps the directions" if key else note)
