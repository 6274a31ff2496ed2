"""First multipliers, guessed from an answer."""

import numpy as np

from pads_lab.bounds.lagrangian.multipliers import Multipliers, multipliers_of
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Float32s, Int32s

TOWARDS_SECOND = 0.7
MARGINAL = 0.25  # the quantile of the pads' worth that is taken for the budget's price


def first_multipliers(distances: Distances, pads: Int32s, horizon: Float32s) -> Multipliers:
    """Put each stop's multiplier between its two nearest pads, where each pad's profit is about what it costs."""
    multipliers = multipliers_of(distances)
    ceiling = np.minimum(multipliers.longest, horizon)
    radius = multipliers.value[-len(ceiling) :]
    if not len(pads):
        radius[:] = ceiling / 4
        return multipliers
    nearest = distances.nearest(2, pads)
    pad, near = nearest.sites[:, 0], np.minimum(nearest.distances[:, 0], ceiling)
    detour = (np.minimum(nearest.distances[:, 1], ceiling) if len(pads) > 1 else near) - near
    worth = np.bincount(pad, multipliers.shared_weight * detour, len(distances.sites)) / distances.costs + 1e-300
    price = np.sort(worth[pads])[int(MARGINAL * len(pads))]
    radius[:] = np.minimum(near + TOWARDS_SECOND * price / np.maximum(worth[pad], price) * detour, ceiling)
    at_ends = np.take(nearest.distances[:, 0], multipliers.stop)
    multipliers.teleported[:] = at_ends[::2] + at_ends[1::2] < distances.direct
    return multipliers
