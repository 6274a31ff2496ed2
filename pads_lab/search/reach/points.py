"""Reach stops by the formula of their distances, for points that have no table."""

import numpy as np

from pads_lab.native.vectors import lowest_bit
from pads_lab.oracles.distances import Distances
from pads_lab.oracles.points.metric import Metric, between, fill_row
from pads_lab.oracles.points.tree import PointDistances
from pads_lab.search.scan import BLOCK, listed_second, remaining, scan_row, slices_in_reach
from pads_lab.search.state import NONE, SLICES, State

ROUNDING = 3  # by how much three rounded distances may break the triangle inequality


class PointReach:
    """It has the fields of a `Metric`, and so can stand in for one."""

    def __init__(self, distances: Distances) -> None:
        assert isinstance(distances, PointDistances)
        for name, _ in Metric._numba_type_.fields:
            setattr(self, name, getattr(distances.metric, name))
        self.row = np.zeros(-(-len(distances.stops) // BLOCK) * BLOCK, dtype=np.float32)
        self.least = np.full((len(distances.sites), SLICES), np.nan, dtype=np.float32)  # found at first use
        count = len(distances.stops) - 1
        for first in range(0, count, BLOCK):
            fill_row(distances.metric, min(first + BLOCK // 2, count - 1), first, min(first + BLOCK, count), self.row)
        self.radius = self.row.reshape(-1, BLOCK).max(axis=1).astype(np.float64) * (1 + 1e-6) + ROUNDING

    def reached(self, state: State, site: int) -> int:
        """List the stops that `site` would serve as their nearest or second pad, and count them."""
        home, least, width, count = state.home[site], self.least[site], state.slice_width, 0
        if np.isnan(least[0]):
            least[:] = np.inf
            for first in range(0, state.stop_count - 1, BLOCK):
                centre = min(first + BLOCK // 2, state.stop_count - 2)
                apart = between(self, home, centre) * (1 - 1e-6) - self.radius[first // BLOCK]  # type: ignore[arg-type]
                least[first // width] = min(least[first // width], apart)
        slices = slices_in_reach(state, least)
        while slices:
            start = lowest_bit(slices) * width
            fill_row(self, home, start, min(start + width, len(self.row)), self.row)  # type: ignore[arg-type]
            count = scan_row(state, self.row, start, start + width, count)
            slices &= slices - 1
        return count

    def reseat(self, state: State, count: int) -> int:
        """Find a new second pad for each of the first `count` hits, which have just lost one of their two."""
        for hit in range(count):
            stop = state.hits[hit]
            pad, distance, known = listed_second(state, stop)
            kept = NONE if known else remaining(state, stop)[0]
            for site in state.pads[: 0 if known else state.pad_count]:
                apart = between(self, state.home[site], stop)  # type: ignore[arg-type]
                if site != kept and apart < distance:
                    pad, distance = site, apart
            state.hit_pads[hit], state.hit_distances[hit] = pad, distance
        return count
