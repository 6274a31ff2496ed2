"""Calls from the compiled loop into the components. `state.active` names the component that raised, if one does."""

from pads_lab.native.calls import call_float, call_int, call_with
from pads_lab.native.jit import kernel
from pads_lab.native.work import LOOKUPS, STOPS
from pads_lab.search.state import ACCEPT, NONE, REACHED, REASSIGN, SITES, State


@kernel
def reached(state: State, site: int) -> int:
    """List in `state.hits` the stops that `site` would serve as their nearest or second pad, and count them."""
    if not 0 <= site < state.site_count:
        raise IndexError("there is no such site")
    count = call_with(state.hooks[REACHED, 0], state.hooks[REACHED, 1], state, site)
    state.work += count + state.stop_count // 64 + 1
    state.tally[LOOKUPS] += 1
    state.tally[STOPS] += count
    return count


@kernel
def reassign(state: State, count: int) -> None:
    """Find a new second pad for each of the first `count` hits, which have just lost one of their two."""
    call_with(state.hooks[REASSIGN, 0], state.hooks[REASSIGN, 1], state, count)


@kernel
def ask(state: State, hook: int, count: int) -> int:
    """A component's choice among `count` things, or NONE."""
    caller, state.active = state.active, hook
    choice = call_int(state.hooks[hook, 0], state.hooks[hook, 1], state)
    if not NONE <= choice < count:
        raise IndexError("it chose a number that is out of range")
    state.active = caller
    return choice


@kernel
def draw_site(state: State) -> int:
    """A closed site from the algorithm's source of promising sites, or NONE if a few draws find none."""
    for _ in range(8):
        site = ask(state, SITES, state.site_count)
        if site != NONE and state.slot[site] == NONE:
            return site
    return NONE


@kernel
def ask_limit(state: State) -> float:
    state.active = ACCEPT
    limit = call_float(state.hooks[ACCEPT, 0], state.hooks[ACCEPT, 1], state)
    if limit != limit:
        raise ValueError("its limit is not a number")
    state.active = NONE
    return limit


@kernel
def operate(state: State, hook: int) -> None:
    state.active = hook
    call_int(state.hooks[hook, 0], state.hooks[hook, 1], state)
    state.active = NONE
