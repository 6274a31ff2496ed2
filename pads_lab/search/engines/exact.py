"""The engine that proves its answer optimal, or says that it could not."""

from pads_lab.bounds.exact import require_small, solve_mip
from pads_lab.oracles.distances import Distances
from pads_lab.search.driver.relax import finish_proof
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.construct import ConstructOnly


class Exact(ConstructOnly):
    """Solves the mixed integer program from the construction's answer. A model too large to build is refused.

    The run stops as `optimal` only with a proof. Otherwise it has the best answer and the bound that it reached.

    Args:
        construct: Builds the first incumbent.
    """

    def solve(self, run: Run, distances: Distances) -> None:
        if distances.costs.sum() > distances.instance.budget:
            require_small(distances)
        super().solve(run, distances)
        finish_proof(run, solve_mip)
