"""The relaxation's multipliers: one for each end of a shipment, which most ends at a stop can share.

An end's multiplier is how far it would drive to reach a pad. While the multipliers of a shipment's two stops add up to
less than its direct distance, it teleports whatever they are, and uses them. Any other shipment is *contested*, and
gets two of its own. Ends are numbered `2 * shipment + side`, and the shared end of each stop follows them.
"""

import numpy as np

from pads_lab.bounds.lagrangian.balls import empty_reach
from pads_lab.native.jit import kernel
from pads_lab.native.struct import Struct
from pads_lab.native.vectors import LANES
from pads_lab.native.work import SHIPMENTS, count_work
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools, Float32s, Float64s, Int32s, Int64s

WHOLE_BELOW = 2.0**24  # float32 holds every whole number below this

TOWARDS_SECOND = 0.7
MARGINAL = 0.25  # the quantile of the pads' worth that is taken for the budget's price


class Multipliers(Struct):
    stop: Int32s  # of each shipment's end
    weights: Int64s  # by shipment, like the next three
    direct: Int64s
    contested: Bools
    teleported: Float32s  # the fraction of a contested shipment that teleports
    value: Float32s  # by end
    shared_weight: Int64s  # by stop, like the next two
    longest: Float32s  # direct distance, beyond which a multiplier is of no use
    count: Int32s  # ends, of which the shared one is the first


class Groups(Struct):
    """A copy of the multipliers by stop: `count[stop]` from `first[stop]` on, padded to whole vectors."""

    first: Int32s
    count: Int32s
    end: Int32s
    value: Float32s
    weight: Float32s
    exact_weight: Float64s
    reach: Float32s  # the stop's largest multiplier
    paid: float  # the sum over shipments of weight * min(direct, its two multipliers)
    blurred: float  # the sum of weight * multiplier over the ends that reach rounded distances


def multipliers_of(distances: Distances) -> Multipliers:
    """Multipliers of zero."""
    shipments, stops, stop = len(distances.caps), len(distances.stops), np.array(distances.ends).ravel()
    shared_weight, longest = np.zeros(stops, dtype=np.int64), np.zeros(stops, dtype=np.float32)
    np.add.at(shared_weight, stop, np.repeat(distances.weights, 2))
    np.maximum.at(longest, stop, np.repeat(distances.caps.astype(np.float32), 2))
    return Multipliers(
        stop=stop,
        weights=distances.weights,
        direct=distances.caps,
        contested=np.zeros(shipments, dtype=np.bool_),
        teleported=np.ones(shipments, dtype=np.float32),
        value=np.zeros(2 * shipments + stops, dtype=np.float32),
        shared_weight=shared_weight,
        longest=longest,
        count=np.ones(stops, dtype=np.int32),
    )


def copy_of(multipliers: Multipliers) -> Multipliers:
    """A copy that shares only what never changes."""
    constant = {name: getattr(multipliers, name) for name in ("stop", "weights", "direct", "longest")}
    changing = ("contested", "teleported", "value", "shared_weight", "count")
    return Multipliers(**constant, **{name: getattr(multipliers, name).copy() for name in changing})


def part_of(multipliers: Multipliers, distances: Distances, shipments: Int64s, stops: Int32s) -> Multipliers:
    """A copy for `distances`, which has only these shipments and stops."""
    part, shared = multipliers_of(distances), len(multipliers.stop)
    part.value[:] = np.append(multipliers.value[:shared].reshape(-1, 2)[shipments], multipliers.value[shared + stops])
    part.contested[:], part.teleported[:] = multipliers.contested[shipments], multipliers.teleported[shipments]
    own_ends = distances.ends[part.contested].ravel()
    np.subtract.at(part.shared_weight, own_ends, np.repeat(distances.weights[part.contested], 2))
    np.add.at(part.count, own_ends, 1)
    return part


def regroup(multipliers: Multipliers) -> Groups:
    """Find the shipments that have become contested, and group all ends by stop."""
    count_work(SHIPMENTS, 2 * len(multipliers.direct))
    _contest(multipliers)
    first = np.append(0, np.cumsum((multipliers.count + LANES - 1) // LANES * LANES)).astype(np.int32)
    groups = Groups(
        first=first,
        count=np.zeros_like(multipliers.count),
        end=np.empty(first[-1], dtype=np.int32),
        value=np.zeros(first[-1], dtype=np.float32),
        weight=np.zeros(first[-1], dtype=np.float32),
        exact_weight=np.empty(first[-1]),
        reach=empty_reach(len(multipliers.count)),
    )
    _group(multipliers, groups)
    return groups


@kernel
def _contest(multipliers: Multipliers) -> None:
    stop, value, contested, shared = multipliers.stop, multipliers.value, multipliers.contested, len(multipliers.stop)
    for shipment in range(len(contested)):
        start, finish, direct = stop[2 * shipment], stop[2 * shipment + 1], multipliers.direct[shipment]
        both = value[shared + start] + value[shared + finish]
        if both <= direct or contested[shipment]:
            continue
        contested[shipment] = True
        for end in range(2 * shipment, 2 * shipment + 2):
            value[end] = value[shared + stop[end]] * (direct / both)
            multipliers.shared_weight[stop[end]] -= multipliers.weights[shipment]
            multipliers.count[stop[end]] += 1


@kernel
def _group(multipliers: Multipliers, groups: Groups) -> None:
    stop, value, shared = multipliers.stop, multipliers.value, len(multipliers.stop)
    for place in range(len(groups.count)):
        _append(groups, place, shared + place, value[shared + place], multipliers.shared_weight[place])
    paid = 0.0
    for shipment in range(len(multipliers.direct)):
        start, finish = stop[2 * shipment], stop[2 * shipment + 1]
        direct, weight = float(multipliers.direct[shipment]), multipliers.weights[shipment]
        if multipliers.contested[shipment]:
            # What the two claim beyond the direct distance would earn nothing and still raise the sites' profits.
            excess = 0.5 * max(0.0, np.float64(value[2 * shipment]) + value[2 * shipment + 1] - direct)
            here = np.float32(min(max(0.0, value[2 * shipment] - excess), direct))
            there = np.float32(min(max(0.0, value[2 * shipment + 1] - excess), direct))
            _append(groups, start, 2 * shipment, here, weight)
            _append(groups, finish, 2 * shipment + 1, there, weight)
        else:
            here, there = value[shared + start], value[shared + finish]
        paid += weight * min(direct, np.float64(here) + there)
    groups.paid = paid


@kernel
def _append(groups: Groups, stop: int, end: int, value: np.float32, weight: int) -> None:
    slot = np.uint64(groups.first[stop] + groups.count[stop])
    groups.count[stop] += 1
    groups.end[slot], groups.value[slot] = end, value
    groups.weight[slot] = groups.exact_weight[slot] = weight
    if weight:
        groups.reach[stop] = max(groups.reach[stop], value)
        if value >= WHOLE_BELOW:
            groups.blurred += weight * np.float64(value)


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
    multipliers.teleported[:] = at_ends[::2] + at_ends[1::2] < distances.caps
    return multipliers
