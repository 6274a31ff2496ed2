"""Exact solving of small instances, and of the sites that are left after fixing."""

from collections.abc import Callable, Iterable

from pads_lab.bounds.mip.model import model_size
from pads_lab.bounds.prove import Proof, prove
from pads_lab.bounds.space.branch import branch_of
from pads_lab.errors import InputError
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Bools

MAX_MODEL_SIZE = 20_000_000


def require_small(distances: Distances, site_count: int | None = None) -> None:
    """Refuse a model, of all sites or of this many, that is too large. Takes no time."""
    if (size := model_size(distances, site_count)) > MAX_MODEL_SIZE:
        raise InputError(
            f"the exact model is too large: it could have {size:,} variables, and the limit is {MAX_MODEL_SIZE:,}. "
            "Use fewer sites or shipments, or use `bound` for a proven gap at any size"
        )


def solve_mip(
    distances: Distances,
    incumbent: Iterable[int],
    seconds: float | None,
    stop: Callable[[], bool] | None = None,
    allowed: Bools | None = None,
    forced: Bools | None = None,
    nodes: int | None = None,
) -> Proof:
    """Solve the mixed integer program, starting from any feasible answer. Sites are indices into `distances.sites`.

    The relaxation fixes sites, HiGHS solves what is left, and exact branching takes over where that model is large or
    needs more precision than HiGHS has. The search and its bound cover the answers that open every `forced` site and
    otherwise only `allowed` ones; the incumbent comes back if none of those is better. Under `nodes` without `seconds`,
    the result is repeatable.
    """
    branch = branch_of(distances, allowed, forced)
    if branch is None:
        raise InputError("the forced sites cost more than the budget")
    if distances.costs[branch.free].sum() > branch.budget:  # otherwise there is nothing to choose
        require_small(distances, int(branch.free.sum()))
    return prove(distances, incumbent, seconds, stop, nodes, branch, highs_after=0)
