"""The engine that only constructs."""

from pads_lab.oracles.distances import Distances
from pads_lab.search.driver.blame import require_method
from pads_lab.search.driver.model import build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.base import Host
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.protocols import Construction


class ConstructOnly(Host):
    """Returns the construction's answer as it is, even on a tiny instance.

    Args:
        construct: Builds the answer.
    """

    _searches = False

    def __init__(self, construct: Construction) -> None:
        require_method("construct", construct, "build")
        self.construct = construct

    def search(self, run: SearchRun) -> None:
        run.start()

    def _solve(self, run: Run) -> None:
        self.solve(run, run.distances)

    def solve(self, run: Run, distances: Distances) -> None:
        """Subclasses written for earlier releases override this, in place of `search`."""
        self._call_search(run, build_model(distances))
