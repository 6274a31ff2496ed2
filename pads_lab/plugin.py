"""The tools with which to write a component or an engine. Those that take a state work compiled and in plain Python."""

from pads_lab.native.jit import kernel
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_integer, require_number, require_positive
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.hooks import draw_site
from pads_lab.search.limits import Limits
from pads_lab.search.moves import close_pad, is_open, open_pad, undo
from pads_lab.search.outcome import Outcome
from pads_lab.search.prices import best_swap, charge, gain_of, loss_of, try_swap, value, weakest_pad, worth_trying
from pads_lab.search.rng import below, closed_site_near, random_pad, random_trip, site_near, uniform
from pads_lab.search.state import NONE, State

__all__ = [
    "NONE",
    "Distances",
    "Limits",
    "Outcome",
    "SearchRun",
    "State",
    "below",
    "best_swap",
    "charge",
    "close_pad",
    "closed_site_near",
    "draw_site",
    "gain_of",
    "is_open",
    "kernel",
    "loss_of",
    "open_pad",
    "random_pad",
    "random_trip",
    "require_integer",
    "require_number",
    "require_positive",
    "site_near",
    "try_swap",
    "undo",
    "uniform",
    "value",
    "weakest_pad",
    "worth_trying",
]
