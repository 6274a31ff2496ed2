"""The tools with which to write a component or an engine. Those from `tools` work only in plain Python."""

from pads_lab.native.jit import kernel
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.batches import decode_keys, objectives_of
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.hooks import draw_site
from pads_lab.search.limits import Limits
from pads_lab.search.moves import close_pad, is_open, lock_pad, open_pad, undo
from pads_lab.search.outcome import Outcome
from pads_lab.search.prices import best_swap, charge, gain_of, loss_of, try_swap, value, weakest_pad, worth_trying
from pads_lab.search.rng import below, closed_site_near, random_pad, random_trip, site_near, uniform
from pads_lab.search.state import NONE, State
from pads_lab.search.stepping import spend
from pads_lab.search.tools import (
    anneal_by_flips,
    distances_of,
    fill_by_sampling,
    first_fit,
    open_pads,
    out_of_time,
    ranked_by_relaxation,
    rebuild,
)

__all__ = [
    "NONE",
    "Distances",
    "Limits",
    "Method",
    "Outcome",
    "SearchRun",
    "State",
    "anneal_by_flips",
    "below",
    "best_swap",
    "charge",
    "close_pad",
    "closed_site_near",
    "decode_keys",
    "distances_of",
    "draw_site",
    "fill_by_sampling",
    "first_fit",
    "gain_of",
    "is_open",
    "kernel",
    "lock_pad",
    "loss_of",
    "objectives_of",
    "open_pad",
    "open_pads",
    "out_of_time",
    "random_pad",
    "random_trip",
    "ranked_by_relaxation",
    "rebuild",
    "require_integer",
    "require_number",
    "require_positive",
    "site_near",
    "spend",
    "try_swap",
    "undo",
    "uniform",
    "value",
    "weakest_pad",
    "worth_trying",
]
