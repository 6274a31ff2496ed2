"""Solving one region of an answer exactly, while the rest stays as it is.

References:
    Taillard and Voss (2002). POPMUSIC: partial optimization metaheuristic under special intensification conditions.
    Essays and Surveys in Metaheuristics.
"""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.bounds.branch import branch_of
from pads_lab.bounds.highs import build_mip, run_highs
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun

SUPPORT, REDUCED_COST = 1e-3, 0.005  # a site takes part if its LP value is above, or its reduced cost's share below
REACH = 1.1  # a stop may drive this many times as far as it does now, or as its multiplier says it would
# Where all sites are equally far, as on a star, a region has them all. Building its model could not be interrupted.
MOST_SITES, MOST_SITES_IN_GRAPH = 600, 120
MOST_VARIABLES, MOST_NODES = 6_000, 50
LEAST_SECONDS = 0.3  # loading HiGHS, and some of its steps, cannot be interrupted
ITERATIONS_PER_REGION = 30_000  # about its cost in proposals


@dataclass
class Regions(Method):
    """Solves the surroundings of one pad after another with HiGHS, while the other pads stay.

    Args:
        pads: How many a region has, on average. It takes no turns unless the answer has half as many again.
    """

    relaxed = alone = True
    turn = 2.0  # a region is begun only in the first half

    pads: int = 40

    def __post_init__(self) -> None:
        require_integer("pads", self.pads, 2, 10**4)

    def suits(self, run: SearchRun) -> bool:
        return run.relaxation().is_quick and len(run.best) >= 1.5 * self.pads

    def search(self, run: SearchRun) -> None:
        homes, _ = run.start().home, run.relaxation()
        while run.progress < 1 / self.turn and not run.stopped_by:
            if not solve_region(run._run, run._services.prover.relaxation, homes, self.pads):
                return


def solve_region(run: Run, relaxation: Relaxation, homes: Int32s, size: int) -> bool:
    """Improve the run's best answer around a pad that the relaxation opens only in part. Other pads may stay.

    Returns whether it tried, which needs time and a small model.
    """
    if not run.counts_iterations and run.seconds_left < LEAST_SECONDS:
        return False
    distances, lp_values = run.distances, relaxation.lp_values
    pads = distances.sites_of(run.best)
    is_pad = np.isin(np.arange(len(lp_values)), pads)
    centre = run.random.choices(pads.tolist(), (1.001 - lp_values[pads]).tolist())[0]
    away = distances.near(distances.places[[centre]])[homes]
    radius = np.append(np.sort(away[pads]), np.inf)[min(int(size * 2 ** run.random.uniform(-1, 1)), len(pads))]
    promising = (lp_values > SUPPORT) | (relaxation.reduced_costs < REDUCED_COST * relaxation.price * distances.costs)
    free = (away <= radius) & np.where(is_pad, lp_values < 1 - SUPPORT, promising)
    if free.sum() > (MOST_SITES_IN_GRAPH if distances.in_graph else MOST_SITES):
        return False
    run.spend(ITERATIONS_PER_REGION)
    branch, cutoff = branch_of(distances, free, is_pad & ~free), run.solution().objective - 1
    if branch is None or not branch.free.any():
        return False
    reach = np.maximum(
        distances.to_pads(distances.places[pads]), relaxation.ascent.groups.reach[: len(distances.stops)]
    )
    model = build_mip(distances, branch, cutoff, np.ceil(REACH * reach).astype(np.int64))
    if len(model.prices) > MOST_VARIABLES:
        return False
    seconds = math.inf if run.counts_iterations else min(run.seconds_until(1), run.seconds_left / 2)
    sites = run_highs(model, cutoff, seconds, MOST_NODES, run.out_of_time)[0]
    if sites is not None and distances.costs[sites].sum() <= branch.budget:
        run.offer_exactly(distances.numbers([*sites, *np.flatnonzero(branch.forced)]))
    return True
