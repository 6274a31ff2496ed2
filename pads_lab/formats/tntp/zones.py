"""Makes plain shortest paths obey TNTP's rule that no route passes through a zone.

Every road gets one constant, the *ramp*, for each of its ends that is a zone. A shipment then pays the ramp exactly
twice, with or without pads, and a route through a zone pays it twice more, which is more than any detour saves.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.formats.routes import distances_from
from pads_lab.problem.arrays import Bools, Int32s, Int64s
from pads_lab.problem.validation import components


@dataclass(frozen=True, eq=False)
class ZonedRoads:
    """Roads without repeats or loops, among nodes of which some are zones."""

    is_zone: Bools
    roads: Int32s

    @cached_property
    def zone_ends(self) -> Int64s:
        return self.is_zone[self.roads].sum(axis=1)

    @cached_property
    def districts(self) -> Int32s:
        """The parts that are left without the zones, each named by its lowest node. A zone is a part by itself."""
        return components(len(self.is_zone), self.roads[self.zone_ends == 0])

    @property
    def needs_ramps(self) -> bool:
        """Whether a route could pass through some zone at all."""
        return bool((np.bincount(self.roads.ravel(), minlength=len(self.is_zone))[self.is_zone] > 1).any())

    def routable(self, trips: Int32s) -> Bools:
        """Which trips have a route that passes through no zone."""
        is_zone, touched = self.is_zone.tolist(), defaultdict(set)
        for a, b in self.districts[self.roads[self.zone_ends > 0]].tolist():
            for zone, other in ((a, b), (b, a)):
                if is_zone[zone]:
                    touched[zone].add(other)
        # A neighbouring zone can end a trip, but only a district of thru nodes leads on to another zone.
        onward = {zone: {part for part in parts if not is_zone[part]} for zone, parts in touched.items()}
        starts, ends = self.districts[trips].T.tolist()
        return np.array(
            [
                a == b or b in touched[a] or a in touched[b] or any(part in touched[b] for part in onward.get(a, ()))
                for a, b in zip(starts, ends, strict=True)
            ],
            dtype=bool,
        )

    def radius(self, lengths: NDArray[Any]) -> float:
        """A length of which twice is at least every shortest route that obeys the rule."""
        inner = self.zone_ends == 0
        roots = np.unique(self.districts).tolist()
        from_root = np.array(distances_from(roots, len(self.is_zone), self.roads[inner], lengths[inner]))
        to_zone = from_root[self.roads[~inner]].max(axis=1) + lengths[~inner]
        return max(from_root.max(), to_zone.max(initial=0))
