"""Everything that a compiled search knows, in one struct."""

from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray

from pads_lab.native.struct import Struct
from pads_lab.problem.arrays import Float32s, Float64s, Int32s, Int64s

NONE = -1  # no site, no pad, no operator
NEVER = 2**62  # beyond every count and every cost
SLICES = 64  # runs of neighbouring stops, so that one word can say which of them a site may concern

# Rows of `State.hooks`. The operators follow the fixed ones.
REACHED, REASSIGN, SITES, ACCEPT, SELECT, PENALTY, OPERATORS = range(7)


class State(Struct):
    """A set of open pads, with what is needed to price and make moves quickly.

    Sites are the affordable ones, numbered from 0. Existing pads are not among them, so every cost is above 0. A stop
    is a place where shipments end. Components read the fields, and change the pads only through `open_pad` and
    `close_pad`. Distances here are float32: they steer the search, and nothing that is reported comes from them.
    """

    # The problem.
    site_count: int
    stop_count: int
    budget: int
    costs: Int64s
    baseline: float
    fixed: float  # what the shipments that no pad can help add to the objective
    home: Int32s  # for each site, its nearest stop
    nearest_sites: Annotated[Int32s, 2]  # for each stop, nearest first
    nearest_distances: Annotated[Float32s, 2]
    mass: Float32s  # for each stop, the weight of its shipments
    horizon: Float32s  # for each stop, the distance from which a new pad is of no use to it
    # The shipment ends at stop v are first_end[v] to first_end[v + 1], padded to whole vectors with weight 0.
    first_end: Int32s
    other_stop: Int32s
    direct: Float32s
    weight: Float32s
    total_weight: Float64s  # running sum over the ends, for drawing one

    # The pads.
    pads: Int32s  # the first `pad_count` are open
    pad_count: int
    slot: Int32s  # for each site, its place in `pads`, or NONE
    spent: int
    objective: float
    near: Float32s  # for each stop, the distance to its nearest pad, capped at the horizon
    near_pad: Int32s
    second: Float32s
    second_pad: Int32s
    stop_loss: Float32s  # what each stop would lose without its nearest pad
    loss: Float64s  # the same summed for each pad; one more item absorbs NONE
    staleness: int  # stops that moved since the losses were last exact
    slice_width: int
    slice_of: NDArray[np.uint8]  # for each stop
    slice_reach: Float32s  # no stop in the slice has a second pad that is further
    served_slices: Int64s  # for each pad, a bit for each slice in which it may be a stop's nearest or second
    locked_until: Int64s  # no move that closes a pad before this iteration is offered by pricing, or passes judgement

    # The search.
    scale: float  # the median loss of closing a pad at the start: the unit of temperatures
    temperature: float  # the criterion's, if it has one; only the log reads it
    fine: float  # the penalty for a unit of overspending; the penalty component steers this and the next three
    reward: float  # the share of `fine` that a unit left unspent takes off
    stiffness: float  # how much dearer each unit of spending is than the one before
    ceiling: int  # no move that spends more is kept
    current: float  # the value before the move
    limit: float  # the highest value that will be accepted
    candidate: float  # the value of the last move, or its price if it was not made; infinite if there was none
    best_objective: float  # of the best answer within the budget
    best_pads: Int32s
    best_count: int
    guide: Int32s  # the answer that path relinking walks towards, if not the best
    guide_count: int
    regret: Float32s  # for each site, how far from worth opening it has lately been
    random: int
    work: int  # stops visited, by which selectors compare operators
    tally: Int64s  # the run's work by kind, as in `native.work`; its states on one thread share it
    tally_weights: Int64s
    last_operator: int
    last_gain: float
    last_work: int
    operator_weights: Float64s
    calls: Int64s
    accepted: Int64s
    gains: Float64s
    seconds: Float64s
    objective_gains: Float64s
    best_gains: Float64s
    record: float  # the objective of the run's best answer

    # Progress and stopping.
    iteration: int
    stride: int  # the iterations that one pass of the loop counts as
    progress: float  # from 0 to 1
    progress_step: float  # what the last iteration added to it
    first_iteration: int
    last_iteration: int
    progress_per_second: float  # 0 unless the clock limits the run
    first_picosecond: int  # of work
    last_picosecond: int  # 0 unless work limits the run
    clock: float
    pause_at: float
    pause_iteration: int
    best_iteration: int
    best_clock: float
    patience: int
    target: float
    halted: int

    # Plug-ins: the address of each method and of its `self`, and the one that is running.
    hooks: Annotated[Int64s, 2]
    active: int
    strict: int  # whether opening an open site, or closing a closed one, is an error

    # The run's log, as in `sampling`. It has no rows unless it was asked for.
    log: Annotated[Float64s, 2]
    log_counts: Int64s
    log_shares: Int64s  # each operator's column
    log_origin: float  # what `clock` read when the run began
    logged: Annotated[Int64s, 2]  # for each number of a compiled component: its column, its address, and 1 for a float

    # The journal of the current move.
    move: int
    stop_stamp: Int64s
    saved_stops: Int32s
    saved_pads: Annotated[Int32s, 2]
    saved_numbers: Annotated[Float32s, 2]
    saved_count: int
    saved_objective: float
    saved_staleness: int
    site_stamp: Int64s
    toggled: Int32s  # the sites that this move opened or closed
    was_open: Int32s
    toggled_count: int

    # Work space.
    hits: Int32s
    hit_distances: Float32s
    hit_pads: Int32s
    relief: Float64s
    relieved: Int32s
    relieved_count: int
    marks: Int32s  # all 0 between uses

    if TYPE_CHECKING:  # for Python code only
        search: Any  # the `Search` that this state belongs to, which `search_of` gives with its type
        hooked: dict[int, object]  # what owns the addresses in `hooks`
