"""Reach stops through the graph, for instances whose table would not fit in memory.

A site can only matter to a stop if it matters to every stop on the way, so Dijkstra's algorithm may halt wherever two
pads are nearer. With many pads that visits a handful of stops. With few, a site that is priced again and again gets
its whole row computed and cached, once its searches have cost as much as the row would.
"""

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.graph.heap import pop, push
from pads_lab.search.scan import BLOCK, remaining, scan_row
from pads_lab.search.state import NONE, State

WORTH_PER_ROW = 200  # scanning a row beats a search that reaches more than one stop in this many


class GraphReach:
    def __init__(self, distances: Distances, threads: int) -> None:
        graph, stops = distances.stop_graph, distances.stops
        self.first, self.heads = graph.first.view(np.uint32), graph.heads.view(np.uint32)
        self.lengths = graph.lengths.astype(np.float64)
        self.site_at = np.full(len(stops), NONE, dtype=np.int32)
        self.site_at[np.argsort(stops)[distances.places]] = np.arange(len(distances.sites))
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
        """List the stops that `site` would serve as their nearest or second pad, and count them."""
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

    def reseat(self, state: State, count: int) -> int:
        """Find a new second pad for each of the first `count` hits, which have just lost one of their two.

        A stop's second pad is a neighbour's first, or the second of a neighbour that has the same first. With roads of
        length 0 it may also be the stop's own site, which two other pads had hidden.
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
    return count
