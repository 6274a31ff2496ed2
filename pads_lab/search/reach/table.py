"""Reach stops through the oracle's table of sites by stops."""

import numpy as np

from pads_lab.native.vectors import LANES, load, lowest_bit, minimum, splat, store, where_equal, where_less
from pads_lab.problem.arrays import Float32s
from pads_lab.search.scan import listed_second, remaining, scan_row, slices_in_reach
from pads_lab.search.state import NONE, SLICES, State


class TableReach:
    def __init__(self, table: Float32s) -> None:
        self.table = table
        self.least = np.full((len(table), SLICES), -1, dtype=np.float32)  # in each slice, found at first use
        self.lane_pads = np.zeros(LANES, dtype=np.int32)
        self.lane_distances = np.zeros(LANES, dtype=np.float32)

    def reached(self, state: State, site: int) -> int:
        """List the stops that `site` would serve as their nearest or second pad, and count them."""
        row, least, width, count = self.table[site], self.least[site], state.slice_width, 0
        if least[0] < 0:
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

    def reseat(self, state: State, count: int) -> int:
        """Find a new second pad for each of the first `count` hits, which have just lost one of their two."""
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
