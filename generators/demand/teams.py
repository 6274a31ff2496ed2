"""Teams that ship among themselves."""

from dataclasses import dataclass

import numpy as np
from numpy.random import RandomState

from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Int64s

from ..protocols import Network
from ..sampling import integers, separate, uniform_pairs


@dataclass(frozen=True)
class Teams:
    """Intersections form teams at random, wherever they lie, and most trips join two members of a team.

    Where pads pay only in pairs, a team is worth most when all of it has pads, so a search must move whole teams.

    Args:
        size: The mean number of members; a team has from half to one and a half times as many, and at least 2.
        memberships: How many teams each intersection is in. From 2 on, teams overlap.
        share: The share of the trips within teams; the rest are uniform.

    Raises:
        InputError: If a setting is out of range.
    """

    size: int = 6
    memberships: int = 1
    share: float = 0.9

    def __post_init__(self) -> None:
        require_integer("size", self.size, 2, 10**6)
        require_integer("memberships", self.memberships, 1, 20)
        require_number("share", self.share, 0, 1)

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        total, inside = network.intersections, round(self.share * count)
        # Teams are consecutive stretches of `members`. The last may be cut short.
        members = np.concatenate([random.permutation(total) for _ in range(self.memberships)])
        sizes = integers(random, max(2, self.size // 2), 3 * self.size // 2, len(members))
        bounds = np.minimum(np.concatenate([[0], np.cumsum(sizes)]), len(members))
        first = integers(random, 0, len(members) - 1, inside)
        team = np.searchsorted(bounds, first, side="right") - 1
        start, size = bounds[team], bounds[team + 1] - bounds[team]
        second = start + (first - start + integers(random, 1, np.maximum(1, size - 1), inside)) % size
        trips = [members[np.column_stack([first, second])], uniform_pairs(total, count - inside, random)]
        return separate(np.concatenate(trips)[random.permutation(count)], total, random)
