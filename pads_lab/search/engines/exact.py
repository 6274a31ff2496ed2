"""The engine that proves its answer optimal, or says that it could not."""

from pads_lab.bounds.prove import require_small
from pads_lab.search.engines.construct import ConstructOnly
from pads_lab.search.engines.search_run import SearchRun


class Exact(ConstructOnly):
    """Solves the mixed integer program from the construction's answer. A model too large to build is refused.

    The run stops as `optimal` only with a proof. Otherwise it has the best answer and the bound that it reached.

    Args:
        construct: Builds the first incumbent.
    """

    def search(self, run: SearchRun) -> None:
        if run.distances.costs.sum() > run.distances.budget:
            require_small(run.distances)  # before the construction takes its time
        run.start()
        run.prove()
