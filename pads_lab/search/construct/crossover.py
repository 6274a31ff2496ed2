"""Breeding one answer from two."""

import numpy as np

from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.search import Search


def cross(search: Search, mother: Int32s, father: Int32s) -> Int32s:
    """The mother's pads around a site on which the two differ, and the father's beyond. It may be over the budget."""
    differing, random = np.setxor1d(mother, father), search.run.random
    from_centre = search.distances.near(search.distances.places[[random.choice(differing.tolist())]])
    away = from_centre[search.state.home]
    inside = away <= np.sort(away[differing])[int(len(differing) * random.uniform(0.2, 0.8))]
    return np.concatenate([mother[inside[mother]], father[~inside[father]]])
