"""An answer, the rules that make it feasible, and its exact score."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

from pads_lab.errors import InfeasibleError
from pads_lab.problem.instance import Instance

FULL_SCORE = 10**6


def score_of(objective: int, baseline: int) -> int:
    """The share of the baseline that is saved, in millionths. Halves round up."""
    objective, baseline = int(objective), int(baseline)  # the product outgrows int64
    if baseline <= 0:
        return 0
    return max(0, min(FULL_SCORE, (2 * FULL_SCORE * (baseline - objective) + baseline) // (2 * baseline)))


@dataclass(frozen=True)
class Solution:
    """A feasible answer with its exact totals. `sites` counts from 1, in the input's order.

    `objective_bound`, where one is known, is a proven floor under the objective of every answer.
    """

    sites: tuple[int, ...]
    cost: int
    objective: int
    baseline: int
    objective_bound: int | None = None

    @property
    def score(self) -> int:
        return score_of(self.objective, self.baseline)

    @property
    def score_bound(self) -> int | None:
        """No answer scores more than this."""
        return None if self.objective_bound is None else score_of(self.objective_bound, self.baseline)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no answer has a lower objective."""
        return self.objective_bound is not None and self.objective_bound >= self.objective


def feasible_sites(instance: Instance, sites: Iterable[object]) -> tuple[int, ...]:
    """Return the site numbers (from 1) in order, or raise `InfeasibleError` with the rule that they break."""
    seen: set[int] = set()
    for site in sites:
        if isinstance(site, bool) or not isinstance(site, Integral):
            raise InfeasibleError(f"site {site!r} is not a whole number")
        if not 1 <= int(site) <= len(instance.sites):
            raise InfeasibleError(f"site {site} is not from 1 to {len(instance.sites)}")
        if int(site) in seen:
            raise InfeasibleError(f"site {site} is chosen twice")
        seen.add(int(site))
    if (cost := cost_of(instance, seen)) > instance.budget:
        raise InfeasibleError(f"the pads cost {cost}, which is over the budget of {instance.budget}")
    return tuple(sorted(seen))


def cost_of(instance: Instance, sites: Iterable[int]) -> int:
    """What it costs to build these sites (numbered from 1)."""
    return int(instance.costs[[site - 1 for site in sites]].sum())
