"""The engine that only constructs."""

from contextlib import nullcontext

from pads_lab.native.seeding import seeded
from pads_lab.oracles.distances import Distances
from pads_lab.search.driver.blame import is_outside, require_method
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Search
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Outcome
from pads_lab.search.protocols import Construction


class ConstructOnly:
    """Returns the construction's answer as it is, even on a tiny instance.

    Args:
        construct: Builds the answer.
    """

    def __init__(self, construct: Construction) -> None:
        require_method("construct", construct, "build")
        self.construct = construct

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        run = Run(distances, limits, seed, 1)
        if len(distances.sites) and distances.baseline:
            with seeded(seed) if self.outside_components() else nullcontext():
                self.solve(run, distances)
        else:
            run.prove(run.solution().objective)
        return run.outcome()

    def outside_components(self) -> list[object]:
        """The construction, unless it is packaged."""
        return [self.construct] if is_outside(self.construct) else []

    def solve(self, run: Run, distances: Distances) -> None:
        Search(run, build_model(distances)).construct(self.construct)
