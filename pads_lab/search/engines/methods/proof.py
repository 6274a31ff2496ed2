"""More of the proof."""

from pads_lab.search.driver.relax import continue_proof
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun


class Proof(Method):
    """Tightens the relaxation and then branches, which also finds answers. The run ends once its answer is proven."""

    relaxed = alone = True

    def search(self, run: SearchRun) -> None:
        run.start()
        run.relaxation()
        continue_proof(run._run, run._services.prover, 1.0)
