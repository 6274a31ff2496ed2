"""The Lagrangian relaxation: a proven lower bound on the objective, and a map of where the good answers are."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from pads_lab.bounds.branch import Branch, Incumbent, branch_of
from pads_lab.bounds.lagrangian.ascent import Ascent
from pads_lab.bounds.lagrangian.balls import source_of
from pads_lab.errors import InputError
from pads_lab.native.work import limit_time
from pads_lab.oracles.distances import SHORT_LIST, Distances
from pads_lab.problem.arrays import Bools, Float64s

FIRST_LISTED, MOST_LISTED = 500_000, 8_000_000  # entries in the lists of nearest sites that stand in for a table


class Relaxation:
    """Starts from `incumbent`, any feasible answer. Sites are indices into `distances.sites`.

    The better the incumbent, the sooner the relaxation converges. With `branch`, all that it says is about
    the answers in that.
    """

    def __init__(self, distances: Distances, incumbent: Iterable[int], branch: Branch | None = None) -> None:
        self._distances = distances
        self.incumbent = Incumbent(distances)
        self.incumbent.offer(incumbent)
        self._listed = SHORT_LIST if distances.short_reach else max(4, FIRST_LISTED // len(distances.stops))
        self._ending_seconds = 0.0
        root = branch or branch_of(distances)
        assert root is not None  # nothing is forced
        self.ascent = Ascent(distances, source_of(distances, self._listed), root, self.incumbent.sites)

    def improve(
        self, seconds: float | None = None, rounds: int | None = None, stop: Callable[[], bool] | None = None
    ) -> int:
        """Go on until the seconds or rounds are spent, `stop()` is true, or the incumbent is proven optimal.

        Returns the number of rounds done.
        """
        if seconds is None and rounds is None and stop is None:
            raise InputError("the relaxation needs seconds, rounds or a stopping rule")
        ascent, allowed, done = self.ascent, 2**62 if rounds is None else rounds, 0
        deadline = math.inf if seconds is None else limit_time() + seconds
        while done < allowed and not self.solved and (now := limit_time()) < deadline - self._ending_seconds:
            if stop is not None and stop():
                return done
            stages = ascent.stages
            done += ascent.run(allowed - done)
            if ascent.stages > stages:
                self._ending_seconds = min(limit_time() - now, 0.2 * (deadline - now))
                self._lengthen_lists()
        # Rounds show in the results only once their stage has ended.
        if ascent.stage_progress >= 0.3:
            ascent.end_stage()
        self._ending_seconds = 0.0
        return done

    def offer(self, sites: Iterable[int]) -> None:
        """Tell of another answer, so that `improve` ends as soon as the best one is proven optimal."""
        self.incumbent.offer(sites)

    @property
    def solved(self) -> bool:
        """Whether the incumbent is proven optimal. Cheap unless it nearly is."""
        objective = self.incumbent.objective
        doubt = 0.0 if self.ascent.best.exact else 1e-7 * (objective + self._distances.offset)
        return self.estimate + doubt > objective - 1 and self.bound() >= objective

    @property
    def estimate(self) -> float:
        """The lower bound on the objective so far, with rounding errors of about a millionth."""
        return self.ascent.best.lower_bound - self._distances.offset

    @property
    def lp_values(self) -> Float64s:
        """How much of each site the relaxation opens, averaged over the recent rounds.

        A site that it never opens gets up to a millionth, by its profit for its cost, so that all sites are ranked.
        """
        rate = self.ascent.best.profits / self._distances.costs
        return np.clip(self.ascent.mean_lp_values, 1e-6 * rate / (rate + self.price + 1e-300), 1.0)

    @property
    def reduced_costs(self) -> Float64s:
        """By site: if positive, what the bound rises by when it must open; if negative, when it must stay shut."""
        return self.ascent.best.reduced_costs

    @property
    def price(self) -> float:
        """What one more unit of budget would take off the bound."""
        return self.ascent.best.price

    def bound(self) -> int:
        """No answer has a lower `Solution.objective`."""
        return self.ascent.proof().bound

    def fixed(self, objective: int) -> tuple[Bools, Bools]:
        """Masks of the sites that are open, and of those that are shut, in every answer at least as good as this."""
        return self.ascent.proof().fixed(objective)

    def _lengthen_lists(self) -> None:
        """Without a table, multipliers stop at the end of their lists. List more sites when that holds many back."""
        ascent, stops = self.ascent, len(self._distances.stops)
        cut_short = ascent.source.horizon < self._distances.longest_drive
        held_back = np.count_nonzero(cut_short & (ascent.groups.reach[:stops] >= np.maximum(ascent.source.horizon, 1)))
        longer = min(3 * self._listed, MOST_LISTED // stops)
        if held_back > 0.002 * stops and longer > self._listed and ascent.stages % 2 == 0:
            self._listed = longer
            ascent.source = source_of(self._distances, longer)
