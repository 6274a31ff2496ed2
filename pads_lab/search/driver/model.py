"""The arrays that a search reads and never changes, and new states over them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pads_lab.native.jit import kernel
from pads_lab.native.vectors import LANES
from pads_lab.native.work import SHIPMENTS, STEPS, WEIGHTS, count_work
from pads_lab.oracles.distances import ROW_ALIGNMENT, Distances
from pads_lab.problem.arrays import Float32s, Int32s, Int64s
from pads_lab.search.state import NEVER, NONE, SLICES, State


@dataclass(frozen=True, eq=False)
class Model:
    """`fields` are those of a `State` that hold the problem, which any number of states can share."""

    distances: Distances
    fields: dict[str, Any]

    def new_state(self, seed: int) -> State:
        """A state with no pads. It needs its hooks before it can be used."""
        sites, stops = self.fields["site_count"], len(self.fields["horizon"])
        state = State(
            **self.fields, random=seed, move=1, stride=1, active=NONE, last_operator=NONE, scale=1.0, target=-1.0
        )
        state.objective = state.saved_objective = state.best_objective = state.baseline
        for names, shape, kind, value in (
            ("pads slot best_pads guide toggled was_open relieved", sites + 1, np.int32, NONE),
            ("marks", sites + 1, np.int32, 0),
            ("loss relief", sites + 1, np.float64, 0),
            ("regret", sites, np.float32, 0),
            ("locked_until site_stamp served_slices", sites + 1, np.int64, 0),
            ("slice_reach", SLICES, np.float32, 0),
            ("near_pad second_pad saved_stops hits hit_pads", stops, np.int32, NONE),
            ("near second stop_loss hit_distances", stops, np.float32, 0),
            ("stop_stamp", stops, np.int64, 0),
            ("saved_pads", (stops, 2), np.int32, 0),
            ("saved_numbers", (stops, 3), np.float32, 0),
        ):
            for name in names.split():
                setattr(state, name, np.full(shape, value, dtype=kind))
        state.slice_width = -(-stops // (SLICES * ROW_ALIGNMENT)) * ROW_ALIGNMENT
        state.slice_of = (np.arange(stops) // state.slice_width).astype(np.uint8)
        state.ceiling, state.tally, state.tally_weights = NEVER, np.zeros_like(WEIGHTS), WEIGHTS
        count_work(STEPS, 200)
        self.clear(state)
        return state

    def clear(self, state: State) -> None:
        """Close every pad at once. The state needs a `refresh` afterwards."""
        state.near[:] = state.second[:] = state.horizon
        state.near_pad[:] = state.second_pad[:] = state.slot[:] = NONE
        state.slice_reach[:] = np.inf
        state.pad_count = state.spent = 0


def build_model(distances: Distances) -> Model:
    """Lay the shipments out by stop, leaving out those that no pads could help."""
    stops, caps = len(distances.stops), distances.steering_caps
    count_work(SHIPMENTS, 8 * len(caps))
    nearest = distances.short_lists if distances.in_graph else distances.nearest(_list_length(distances))
    existing = distances.existing.astype(np.float32)
    closest = np.minimum(nearest.distances[:, 0], existing)
    # The margin is far above float32's rounding, so a shipment that can be helped is never left out.
    least = (closest[distances.ends[:, 0]] + closest[distances.ends[:, 1]]) * (1 - 1e-6)
    helped = caps > least
    ends, weights, direct = distances.ends.compress(helped, axis=0), distances.weights[helped], caps[helped]

    first_end = np.zeros(stops + 1, dtype=np.int32)
    np.cumsum(-(-np.bincount(ends.ravel(), minlength=stops) // LANES) * LANES, out=first_end[1:])
    other_stop = np.zeros(first_end[-1], dtype=np.int32)
    lengths, weight = np.zeros((2, first_end[-1]), dtype=np.float32)
    horizon, mass = np.zeros((2, (stops // ROW_ALIGNMENT + 1) * ROW_ALIGNMENT), dtype=np.float32)
    horizon[:stops] = closest
    _lay_out(ends, weights, direct, closest, first_end.copy(), other_stop, lengths, weight, horizon, mass)
    if distances.in_graph:  # searching it stops at the first stop out of range, so all must have the same range
        horizon[:stops] = caps.max()
    # A stop with no new pad in range is at its horizon, so this is all that a search needs to know of existing pads.
    horizon[:stops] = np.minimum(horizon[:stops], existing)
    without_pads = int(distances.weights @ caps) - distances.offset
    fields = {
        "site_count": len(distances.sites),
        "stop_count": stops,
        "budget": distances.budget,
        "costs": distances.costs.copy(),
        "baseline": without_pads,
        "fixed": without_pads - int(weights @ direct),
        "home": distances.homes,
        "nearest_sites": nearest.sites,
        "nearest_distances": nearest.distances,
        "mass": mass,
        "horizon": horizon,
        "first_end": first_end,
        "other_stop": other_stop,
        "direct": lengths,
        "weight": weight,
        "total_weight": np.cumsum(weight, dtype=np.float64),
    }
    return Model(distances, fields)


def _list_length(distances: Distances) -> int:
    """With many pads, closing one looks for the next in each stop's list, which should then hold a few."""
    sites, pads = len(distances.sites), distances.likely_pads
    return 32 if pads * pads < sites else int(np.clip(4.5 * sites / pads, 16, 128))


@kernel
def _lay_out(
    ends: Int32s,
    weights: Int64s,
    direct: Int64s,
    closest: Float32s,
    cursor: Int32s,
    other_stop: Int32s,
    lengths: Float32s,
    weight: Float32s,
    horizon: Float32s,
    mass: Float32s,
) -> None:
    for shipment in range(len(weights)):
        for side in range(2):
            stop, other = ends[shipment, side], ends[shipment, 1 - side]
            end = cursor[stop]
            cursor[stop] += 1
            other_stop[end], lengths[end], weight[end] = other, direct[shipment], weights[shipment]
            horizon[stop] = max(horizon[stop], direct[shipment] - closest[other])
            mass[stop] += weight[end]
