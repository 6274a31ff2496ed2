"""The engine that only constructs."""

from pads_lab.oracles.distances import Distances
from pads_lab.search.binding import require_method
from pads_lab.search.limits import Limits
from pads_lab.search.model import build_model
from pads_lab.search.outcome import Outcome
from pads_lab.search.parts import Construction
from pads_lab.search.run import Run
from pads_lab.search.search import Search


class ConstructOnly:
    """Returns the construction's answer as it is, even on a tiny instance."""

    def __init__(self, construct: Construction) -> None:
        require_method("construct", construct, "build")
        self.construct = construct

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        run = Run(distances, limits, seed, 1)
        if len(distances.sites) and distances.baseline:
            self.solve(run, distances)
        else:
            run.prove(distances.baseline)
        return run.outcome()

    def solve(self, run: Run, distances: Distances) -> None:
        Search(run, build_model(distances)).construct(self.construct)
