"""A run of rounds on one core of sites."""

import numpy as np

from pads_lab.bounds.lagrangian.balls import Source, collect, empty_balls, empty_reach
from pads_lab.bounds.lagrangian.blocks import LANE_ENDS, blocks_of, write_back
from pads_lab.bounds.lagrangian.certificate import Certificate
from pads_lab.bounds.lagrangian.multipliers import Groups, Multipliers
from pads_lab.bounds.lagrangian.primal_dual import Core, advance
from pads_lab.native.vectors import LANES
from pads_lab.problem.arrays import Float32s, Int32s

MAX_ENTRIES = 4_000_000  # of the core's lists
WORK_PER_CALL = 500_000  # ends and entries visited, which take a millisecond or two
EXTRA_SITES, THINNING = 150, 30
STEPS_AHEAD = 4  # how far a multiplier may rise in one stage


class Stage:
    """`step_size` is a share of the multipliers' size, and `opening` and `price` are where the sites start.

    `number` counts the stages before this one.
    """

    def __init__(
        self,
        source: Source,
        multipliers: Multipliers,
        groups: Groups,
        priced: Certificate,
        opening: Float32s,
        price: float,
        step_size: float,
        number: int,
    ) -> None:
        self._multipliers, self._groups = multipliers, groups
        reach = groups.reach[: len(groups.count)]
        typical = reach.sum() / max(1, np.count_nonzero(reach))
        step = np.float32(step_size) * (0.6 * reach + np.float32(0.4 * typical + 0.5))
        cap = empty_reach(len(reach))
        cap[: len(reach)] = np.minimum(reach + STEPS_AHEAD * step, np.minimum(multipliers.longest, source.horizon))
        sites = _choose_core(priced, opening, number)
        balls = empty_balls(len(sites), min(MAX_ENTRIES, len(sites) * len(cap)) + len(cap))
        self.sites = sites = sites[: collect(source, sites, cap, balls)]
        balls.first = balls.first[: len(sites) + 1]
        self._blocks = blocks_of(multipliers, groups, balls, cap, step)
        self._first_opening = opening[sites]
        costs, forced = priced.distances.costs[sites], priced.branch.forced[sites]
        sums = ("opening_sum", "profit", "last_profit", "stiffness", "step", "target")
        self.core = Core(
            costs=costs.astype(np.float64),
            least=forced.astype(np.float64),
            opening=np.append(self._first_opening, np.float32(0)),
            scratch=np.empty(np.diff(self._blocks.first_entry).max(), dtype=np.float32),
            crowd=np.empty(LANE_ENDS * LANES, dtype=np.float32),
            budget=float(priced.branch.budget + int(costs[forced].sum())),
            price=price,
            softest=float(step.mean()),
            **{name: np.zeros(len(sites) + 1) for name in sums},
        )

    def run(self, rounds: int) -> int:
        """Do at most this many rounds, and few enough to return soon. Returns how many."""
        rounds = min(rounds, WORK_PER_CALL // (len(self._blocks.end) + len(self._blocks.site)) + 1)
        advance(self._blocks, self.core, rounds)
        return rounds

    def finish(self) -> float:
        """Update the multipliers. Returns how far they moved over how far the openings did, each in its own steps."""
        dual = write_back(self._blocks, self._multipliers, self._groups)
        primal = ((self.core.opening[:-1] - self._first_opening) ** 2 / self.core.step[:-1]).sum()
        return float(np.sqrt((dual + 1e-30) / (primal + 1e-30)))


def _choose_core(priced: Certificate, opening: Float32s, number: int) -> Int32s:
    """The sites that are in use, and then the most profitable for their cost.

    Those that earn more than the sites in use crowd together, and a few from every crowd help more than all of one. So
    half of the places go to a scattered few of them, which differ from stage to stage.
    """
    branch = priced.branch
    rate = np.where(branch.free, priced.profits / priced.distances.costs, -1.0)
    in_use = branch.forced | (branch.free & (opening > 0))
    usual = np.sort(rate[in_use & branch.free])
    level = usual[len(usual) // 2] if len(usual) else priced.price
    rate[in_use] = np.inf
    extra = int(1.5 * opening.sum()) + EXTRA_SITES
    size = int(np.count_nonzero(in_use)) + extra
    rest = np.argsort(-rate, kind="stable")[size - extra // 2 : np.count_nonzero(rate > level)]
    rate[rest] = level + (rate[rest] - level) * ((rest * 0.6180339887 + number * 0.4142135624) % 1) ** THINNING
    return np.argsort(-rate, kind="stable")[: min(size, np.count_nonzero(rate >= 0))].astype(np.int32)
