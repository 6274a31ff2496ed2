"""What an oracle hands to the search and the bounds, and the protocol of oracles."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from pads_lab.errors import InputError
from pads_lab.native.work import ARCS, CELLS, SHIPMENTS, STEPS, Tally, count_work, counting
from pads_lab.oracles.graph.csr import Graph, by_stop, nearest_source
from pads_lab.oracles.lists import Nearest, nearest_in_graph, nearest_in_table
from pads_lab.oracles.metric import UNREACHED, Metric
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution, cost_of, feasible_sites

ROW_ALIGNMENT = 32
SHORT_LIST = 12


class Tabulator(NamedTuple):
    """`rows(places)` is the table for these intersections. Up to `most` of them are cheap in time and memory."""

    rows: Callable[[Int32s], Float32s]
    most: int


@dataclass(frozen=True, eq=False)
class Distances:
    """An instance reduced to what the objective depends on: stops, sites, and weighted pairs of stops with a cap.

    A shipment costs the lesser of its cap and its two stops' distances to their nearest pads. The objective is the
    weighted sum of that, less `offset`. One pad never brings a shipment below its cap alone.

    Here a *site* is an index into `sites`, which lists the affordable ones, and a *stop* is an index into `stops`,
    which lists intersections so that neighbours tend to be adjacent. Equal shipments are merged.

    Existing pads, which cost 0, are always open. So they are not among `sites`, and no site here is free of cost. They
    count through `existing`, which caps each stop's distance to a pad.

    `table[site, stop]` is the exact distance rounded to the nearest float32. Its rows are padded with infinity to a
    multiple of ROW_ALIGNMENT. The stops include the ends of shipments. Without a table, every intersection is a
    stop, and rows are found in the graph on demand, of which the search may keep `row_cache_bytes`; or else they come
    from the formula `metric`.
    """

    instance: Instance
    graph: Graph
    sites: Int32s  # indices into the instance's sites, ascending
    stops: Int32s  # intersections
    ends: Int32s  # two stops per shipment
    weights: Int64s
    direct: Int64s
    table: Float32s | None
    row_cache_bytes: int = 0
    tabulator: Tabulator | None = None
    metric: Metric | None = None
    arrives: Int32s | None = None  # with one-way roads, 1 for a stop where shipments end and 0 where they start

    def __post_init__(self) -> None:
        if self.arrives is None:
            require_two_way(self.instance)
        if not (priced := self.instance.costs[self.sites] > 0).all():  # an outside oracle may list existing pads
            object.__setattr__(self, "sites", self.sites[priced])
            object.__setattr__(self, "table", None if self.table is None else self.table[priced])

    @property
    def budget(self) -> int:
        return self.instance.budget

    @cached_property
    def costs(self) -> Int64s:
        return self.instance.costs[self.sites]

    @cached_property
    def places(self) -> Int32s:
        """The intersection of each site."""
        return self.instance.sites[self.sites]

    @cached_property
    def homes(self) -> Int32s:
        """The stop at each site, or else the nearest."""
        stop_at = np.full(self.instance.intersections, -1, dtype=np.int32)
        stop_at[self.stops] = np.arange(len(self.stops))
        homes = stop_at[self.places]
        if self.table is not None:
            for site in np.flatnonzero(homes < 0):
                homes[site] = self.table[site].argmin()
        return homes

    @cached_property
    def likely_pads(self) -> float:
        """A guess at the size of a good answer, which favours cheap sites."""
        costs = np.sort(self.costs)
        return max(1.0, min(len(costs), self.budget / costs[: len(costs) // 2 + 1].mean()))

    @property
    def in_graph(self) -> bool:
        """Whether a site's distances must be searched for in the graph."""
        return self.table is None and self.metric is None

    @cached_property
    def stop_graph(self) -> Graph:
        """Without a table, the graph in the numbering of the stops."""
        return by_stop(self.graph, self.stops)

    @cached_property
    def caps(self) -> Int64s:
        """The longest that the drives to and from pads may be together: the direct distance, less the toll."""
        return np.maximum(self.direct - self.instance.toll, 0) if self.instance.toll else self.direct

    @cached_property
    def steering_caps(self) -> Int64s:
        """The caps for a search, which works in float32. Any that are lower rank the answers alike."""
        return self.caps

    @cached_property
    def offset(self) -> int:
        """What the instance's padding adds to every sum of distances, less what the toll took off the caps."""
        return self.instance.padding * int(self.weights.sum()) - int(self.weights @ (self.direct - self.caps))

    @cached_property
    def baseline(self) -> int:
        """What a score is a share of."""
        return int(self.weights @ self.caps) - self.offset

    @cached_property
    def grain(self) -> int:
        """A number that divides every weighted sum of distances and caps."""
        lengths = np.append(self.instance.lengths, self.instance.toll)
        return max(1, int(np.gcd.reduce(lengths))) * max(1, int(np.gcd.reduce(self.weights)))

    @cached_property
    def existing(self) -> Int64s:
        """Each stop's exact distance to the nearest existing pad, or UNREACHED if there is none."""
        places = self.instance.sites[self.instance.costs == 0]
        with counting(Tally()):  # later runs find it cached, so it is no work of the first
            return self.near(places) if len(places) else np.full(len(self.stops), UNREACHED)

    def to_pads(self, places: Int32s) -> Int64s:
        """Each stop's exact distance to the nearest pad, if pads are built at these intersections."""
        return np.minimum(self.near(places), self.existing) if len(places) else self.existing

    def near(self, places: Int32s) -> Int64s:
        """Each stop's exact distance to the nearest of these intersections, of which there is at least one."""
        count_work(ARCS, len(self.graph.heads) + len(self.graph.first))
        places = np.array(places, dtype=np.int32)
        if self.arrives is None:
            return nearest_source(self.graph, places)[self.stops]
        return nearest_source(self.graph, np.append(2 * places, 2 * places + 1))[2 * self.stops + self.arrives]

    def driven(self, near: Int64s) -> Int64s:
        """What each shipment costs, before its weight and `offset`, if each stop is this far from a pad."""
        return np.minimum(self.caps, near[self.ends[:, 0]] + near[self.ends[:, 1]])

    def objective(self, near: Int64s) -> int:
        return int(self.weights @ self.driven(near)) - self.offset

    def nearest(self, count: int, among: Int32s | None = None) -> Nearest:
        """Each stop's `count` nearest sites (of those in `among`, if given), nearest first."""
        among = np.arange(len(self.sites), dtype=np.int32) if among is None else np.array(among, dtype=np.int32)
        count = min(count, len(among))
        if self.table is None:
            count_work(ARCS, count * len(self.graph.heads))
            return nearest_in_graph(self.stop_graph, self.homes[among], among, count)
        count_work(CELLS, (2 * len(among) + 100 * count) * len(self.stops))
        return nearest_in_table(self.table, among, len(self.stops), count)

    @cached_property
    def short_lists(self) -> Nearest:
        with counting(Tally()):  # as for `existing`
            return self.nearest(SHORT_LIST)

    @cached_property
    def longest_drive(self) -> Float32s:
        """For each stop, the distance from which a new pad is of no use: no end drives further than its whole trip."""
        longest = np.zeros(len(self.stops), dtype=np.float32)
        np.maximum.at(longest, self.ends.ravel(), np.repeat(self.caps.astype(np.float32), 2))
        return np.minimum(longest, self.existing.astype(np.float32))

    @cached_property
    def short_reach(self) -> bool:
        """Whether `short_lists` stand in for a table, because they hold every site that can help their stops."""
        return self.in_graph and bool((self.short_lists.distances[:, -1:] >= self.longest_drive[:, None]).all())

    def restricted(self, sites: Int32s) -> "Distances":
        """The same problem with only these sites, which must ascend. If they are few enough, it gains a table."""
        table = None if self.table is None else self.table[sites]
        if table is None and self.tabulator is not None and len(sites) <= self.tabulator.most:
            table = self.tabulator.rows(self.places[sites])
        if table is not None:  # a cell that is computed takes about ten times as long as one that is copied
            count_work(CELLS, table.size * (20 if self.table is None else 2))
        return replace(self, sites=self.sites[sites], table=table)

    def numbers(self, sites: Iterable[int]) -> list[int]:
        """The numbers by which an answer names these sites."""
        return [int(self.sites[site]) + 1 for site in sites]

    def sites_of(self, numbers: Iterable[int]) -> Int32s:
        """The reverse of `numbers`, for those of the sites that are here."""
        return np.flatnonzero(np.isin(self.sites + 1, list(numbers))).astype(np.int32)

    def evaluate(self, numbers: Iterable[int]) -> Solution:
        """Score an answer exactly and from scratch.

        Args:
            numbers: Its sites, numbered from 1 as in the input. Existing pads are added.

        Returns:
            The answer with its totals.

        Raises:
            InfeasibleError: If a site is unknown or repeated, or the sites cost more than the budget.
        """
        chosen = feasible_sites(self.instance, numbers)
        count_work(STEPS, 10 + len(chosen) // 2)
        if not chosen:
            return self._solution(chosen, self.existing)
        count_work(SHIPMENTS, len(self.direct))
        return self._solution(chosen, self.near(self.instance.sites[np.array(chosen) - 1]))

    def _solution(self, chosen: tuple[int, ...], near: Int64s) -> Solution:
        return Solution(chosen, cost_of(self.instance, chosen), self.objective(near), self.baseline)


def require_two_way(instance: Instance) -> None:
    if instance.directed:
        raise InputError(f"{instance.name} has one-way roads, and this oracle knows no directions: use oracle=auto")


class Oracle(Protocol):
    """Computes exact distances. An oracle need not build a table."""

    def __call__(self, instance: Instance, threads: int = 1) -> Distances: ...
