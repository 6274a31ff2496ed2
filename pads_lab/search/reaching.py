"""How the state finds the stops near a site: in the oracle's table, in the graph, or by a formula."""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES, load, lowest_bit, minimum, splat, store, where_equal, where_less
from pads_lab.native.work import ARCS, BLOCKS, CELLS, PADS
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.oracles.metric import Metric, between, fill_row
from pads_lab.problem.arrays import Float32s
from pads_lab.search.hooks import BLOCK, listed_second, remaining, scan_row, slices_in_reach
from pads_lab.search.state import NONE, SLICES, State

WORTH_PER_ROW = 200  # scanning a row beats a search that reaches more than one stop in this many

ROUNDING = 3  # by how much three rounded distances may break the triangle inequality


def reach_for(distances: Distances, threads: int) -> object:
    """What a state's hooks `reached` and `reassign` call."""
    if distances.table is not None:
        return TableReach(distances.table)
    return GraphReach(distances, threads) if distances.metric is None else FormulaReach(distances, distances.metric)


class TableReach:
    """Reads the oracle's table of sites by stops. Like the others, it has the two methods that `hooks` describes."""

    def __init__(self, table: Float32s) -> None:
        self.table = table
        self.least = np.full((len(table), SLICES), -1, dtype=np.float32)  # in each slice, found at first use
        self.lane_pads = np.zeros(LANES, dtype=np.int32)
        self.lane_distances = np.zeros(LANES, dtype=np.float32)

    def reached(self, state: State, site: int) -> int:
        row, least, width, count = self.table[site], self.least[site], state.slice_width, 0
        if least[0] < 0:
            state.tally[CELLS] += len(row)
            for piece in range(SLICES):
                lowest = splat(np.inf)
                for at in range(piece * width, min((piece + 1) * width, len(row)), LANES):
                    lowest = minimum(lowest, load(row, at))
                store(self.lane_distances, 0, lowest)
                least[piece] = np.inf
                for distance in self.lane_distances:
                    least[piece] = min(least[piece], distance)
        slices = slices_in_reach(state, least)
        while slices:
            start = lowest_bit(slices) * width
            count = scan_row(state, row, start, start + width, count)
            slices &= slices - 1
        return count

    def reassign(self, state: State, count: int) -> int:
        block = NONE
        listed = state.pad_count**2 > state.site_count  # with fewer pads, trying them all is quicker than a list
        for hit in range(count):
            stop = state.hits[hit]
            pad, distance, known = NONE, state.horizon[stop], False
            if listed and stop // LANES != block:
                pad, distance, known = listed_second(state, stop)
            if not known:
                if stop // LANES != block:  # hits ascend, so one pass over the pads serves a vector of stops
                    block = stop // LANES
                    for lane in range(LANES):
                        self.lane_pads[lane] = remaining(state, block * LANES + lane)[0]
                    state.tally[PADS] += state.pad_count
                    kept_pads = load(self.lane_pads, 0)
                    pads, distances = splat(NONE), load(state.horizon, block * LANES)
                    for site in state.pads[: state.pad_count]:
                        row = where_equal(kept_pads, splat(site), splat(np.inf), load(self.table[site], block * LANES))
                        pads, distances = where_less(row, distances, splat(site), pads), minimum(row, distances)
                    store(self.lane_pads, 0, pads)
                    store(self.lane_distances, 0, distances)
                pad, distance = self.lane_pads[stop % LANES], self.lane_distances[stop % LANES]
            state.hit_pads[hit], state.hit_distances[hit] = pad, distance
        return count


class GraphReach:
    """Searches the graph, for instances whose table would not fit in memory.

    A site can only matter to a stop if it matters to every stop on the way, so Dijkstra's algorithm may halt wherever
    two pads are nearer. With many pads that visits a handful of stops. With few, a site that is priced again and again
    gets its whole row computed and cached, once its searches have cost as much as the row would.
    """

    def __init__(self, distances: Distances, threads: int) -> None:
        graph, stops = distances.stop_graph, distances.stops
        self.first, self.heads = graph.first.view(np.uint32), graph.heads.view(np.uint32)
        self.lengths = graph.lengths.astype(np.float64)
        self.site_at = np.full(len(stops), NONE, dtype=np.int32)
        self.site_at[distances.homes] = np.arange(len(distances.sites))
        self.labels = np.full(len(stops), np.inf)
        self.label_pads = np.full(len(stops), NONE, dtype=np.int32)
        self.keys = np.empty(len(graph.heads) + len(stops))
        self.items = np.empty(len(self.keys), dtype=np.int32)
        width = -(-len(stops) // BLOCK) * BLOCK
        capacity = min(len(distances.sites), distances.row_cache_bytes // (4 * width * threads))
        self.rows = np.empty((capacity, width), dtype=np.float32)
        self.site_in_row = np.full(capacity, NONE, dtype=np.int32)
        self.row_of = np.full(len(distances.sites), NONE, dtype=np.int32)
        self.debt = np.zeros(len(distances.sites), dtype=np.int64)
        self.next_row = 0

    def reached(self, state: State, site: int) -> int:
        if self.row_of[site] == NONE and self.debt[site] > state.stop_count and len(self.rows):
            row, self.next_row = self.next_row, (self.next_row + 1) % len(self.rows)
            if self.site_in_row[row] != NONE:
                self.row_of[self.site_in_row[row]] = NONE
            self.site_in_row[row], self.row_of[site], self.debt[site] = site, row, 0
            self.rows[row][:] = np.inf
            for hit in range(_search(self, state, site, 0)):
                self.rows[row, state.hits[hit]] = state.hit_distances[hit]
        if self.row_of[site] != NONE:
            return scan_row(state, self.rows[self.row_of[site]], 0, state.stop_count, 0)
        count = _search(self, state, site, 1)
        if count * WORTH_PER_ROW > state.stop_count:
            self.debt[site] += count
        return count

    def reassign(self, state: State, count: int) -> int:
        """A stop's second pad is a neighbour's first, or the second of a neighbour that has the same first.

        With roads of length 0 it may also be the stop's own site, which two other pads had hidden.
        """
        labels, pads, size = self.labels, self.label_pads, 0
        for stop in state.hits[:count]:
            labels[stop], pads[stop] = state.horizon[stop], NONE
        for stop in state.hits[:count]:
            kept, own = remaining(state, stop)[0], self.site_at[stop]
            if own != NONE and own != kept and state.slot[own] != NONE:
                labels[stop], pads[stop] = 0.0, own
            for arc in range(self.first[stop], self.first[stop + 1]):
                neighbour = self.heads[arc]
                pad, distance = remaining(state, neighbour)
                if pad == kept and labels[neighbour] == np.inf:
                    pad, distance = state.second_pad[neighbour], state.second[neighbour]
                if pad != kept and pad != NONE and distance + self.lengths[arc] < labels[stop]:
                    labels[stop], pads[stop] = distance + self.lengths[arc], pad
            if pads[stop] != NONE:
                size = push(self.keys, self.items, size, labels[stop], stop)
        while size:
            label, stop = self.keys[0], self.items[0]
            size = pop(self.keys, self.items, size)
            if label > labels[stop]:
                continue
            for arc in range(self.first[stop], self.first[stop + 1]):
                neighbour, further = self.heads[arc], label + self.lengths[arc]
                if further < labels[neighbour] < np.inf and remaining(state, neighbour)[0] != pads[stop]:
                    labels[neighbour], pads[neighbour] = further, pads[stop]
                    size = push(self.keys, self.items, size, further, np.int32(neighbour))
        state.tally[ARCS] += 2 * count * len(self.heads) // state.stop_count
        for hit in range(count):
            stop = state.hits[hit]
            state.hit_pads[hit], state.hit_distances[hit] = pads[stop], labels[stop]
            labels[stop] = np.inf
        return count


@kernel
def _search(reach: GraphReach, state: State, site: int, pruned: int) -> int:
    """Dijkstra's algorithm from a site, into `state.hits`. Between calls every label is infinite."""
    labels, bounds, start, count = reach.labels, state.second if pruned else state.horizon, state.home[site], 0
    if bounds[start] <= 0:
        return 0
    first, heads, lengths, keys, items = reach.first, reach.heads, reach.lengths, reach.keys, reach.items
    hits, hit_distances = state.hits, state.hit_distances
    labels[start], keys[0], items[0], size = 0.0, 0.0, start, 1
    while size:
        label, stop = keys[0], np.uint32(items[0])
        size = pop(keys, items, size)
        if label > labels[stop]:
            continue
        hits[count], hit_distances[count] = stop, label
        count += 1
        for arc in range(first[stop], first[stop + np.uint32(1)]):
            neighbour, further = heads[arc], label + lengths[arc]
            if (further < labels[neighbour]) & (np.float32(further) < bounds[neighbour]):
                labels[neighbour] = further
                size = push(keys, items, size, further, np.int32(neighbour))
    for hit in range(count):
        labels[hits[hit]] = np.inf
    state.tally[ARCS] += count * len(heads) // state.stop_count
    return count


class FormulaReach:
    """Uses the formula of the distances, where there is no table. It has the fields of a `Metric`, to act as one."""

    def __init__(self, distances: Distances, metric: Metric) -> None:
        for name, _ in Metric._numba_type_.fields:
            setattr(self, name, getattr(metric, name))
        self.point_of = metric.point_at[distances.places]
        self.row = np.zeros(-(-len(distances.stops) // BLOCK) * BLOCK, dtype=np.float32)
        self.least = np.full((len(distances.sites), SLICES), np.nan, dtype=np.float32)  # found at first use
        count = len(distances.stops) - 1
        for first in range(0, count, BLOCK):
            fill_row(metric, min(first + BLOCK // 2, count - 1), first, min(first + BLOCK, count), self.row)
        self.radius = self.row.reshape(-1, BLOCK).max(axis=1).astype(np.float64) * (1 + 1e-6) + ROUNDING

    def reached(self, state: State, site: int) -> int:
        home, least, width, count = self.point_of[site], self.least[site], state.slice_width, 0
        if np.isnan(least[0]):
            least[:] = np.inf
            state.tally[PADS] += 2 * state.stop_count // BLOCK
            for first in range(0, state.stop_count - 1, BLOCK):
                centre = min(first + BLOCK // 2, state.stop_count - 2)
                apart = between(self, home, centre) * (1 - 1e-6) - self.radius[first // BLOCK]  # type: ignore[arg-type]
                least[first // width] = min(least[first // width], apart)
        slices = slices_in_reach(state, least)
        while slices:
            start = lowest_bit(slices) * width
            fill_row(self, home, start, min(start + width, len(self.row)), self.row)  # type: ignore[arg-type]
            state.tally[BLOCKS] += 4 * width // BLOCK  # the formula takes about four times as long as the scan
            count = scan_row(state, self.row, start, start + width, count)
            slices &= slices - 1
        return count

    def reassign(self, state: State, count: int) -> int:
        for hit in range(count):
            stop = state.hits[hit]
            pad, distance, known = listed_second(state, stop)
            kept = NONE if known else remaining(state, stop)[0]
            state.tally[PADS] += 0 if known else 2 * state.pad_count
            for site in state.pads[: 0 if known else state.pad_count]:
                apart = between(self, self.point_of[site], stop)  # type: ignore[arg-type]
                if site != kept and apart < distance:
                    pad, distance = site, apart
            state.hit_pads[hit], state.hit_distances[hit] = pad, distance
        return count
