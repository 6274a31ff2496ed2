"""What all engines do before and after they search."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace

from pads_lab.errors import InfeasibleError, InputError, PluginError
from pads_lab.native.seeding import seeded
from pads_lab.oracles.distances import Distances
from pads_lab.search.driver.blame import is_outside, name_of, require_method
from pads_lab.search.driver.enumeration import solve_tiny
from pads_lab.search.driver.model import Model, build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Outcome
from pads_lab.search.protocols import Construction, Criterion, Operator, Selector, SiteSource


@dataclass(eq=False)
class SearchEngine:
    """Solves a tiny instance exactly. On any other, each thread runs `improve` from a construction of its own.

    An engine is a dataclass that adds its own settings to these.

    Args:
        construct: Builds the first answer.
        operators: The moves, by name.
        accept: Says which moves are kept.
        select: Chooses the next operator.
        sites: Draws the sites that operators try.
        reward: The share of the fine that unspent budget earns, from 0 to 1.

    Raises:
        InputError: If a component lacks the method of its role, or a setting is out of range.
    """

    construct: Construction
    operators: Mapping[str, Operator]
    accept: Criterion | None
    select: Selector
    sites: SiteSource
    reward: float = 0.6

    def __post_init__(self) -> None:
        self.components = Components(self.operators, self.accept, self.select, self.sites, self.reward)
        require_method("construct", self.construct, "build")
        if not self.operators:
            raise InputError("it needs at least one operator")

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        """Make one run, as the protocol `Engine` describes."""
        run, outside = Run(distances, limits, seed, threads), self.outside_components()
        if (optimum := solve_tiny(distances, limits.enumerate)) is not None:
            run.offer_exactly(distances.numbers(optimum))
            run.prove(run.solution().objective)
            return replace(run.outcome(), enumerated=True)
        with seeded(seed) if outside else nullcontext():
            self.solve(run, build_model(distances))
        try:
            return run.outcome()
        except InfeasibleError as error:  # only a component that writes to the state's fields can cause this
            names = ", ".join(map(name_of, outside))
            raise PluginError(f"{names or name_of(self)} left an infeasible answer: {error}") from None

    def outside_components(self) -> list[object]:
        """Those of the components that are not packaged."""
        return list(
            filter(is_outside, (self.construct, self.accept, self.select, self.sites, *self.operators.values()))
        )

    def solve(self, run: Run, model: Model) -> None:
        """Search on every thread, and leave the best answer in `run`."""
        run.on_each_thread(lambda branch: self.improve(self.begin(branch, model)))

    def begin(self, run: Run, model: Model) -> Search:
        """A search that stands on the construction's answer."""
        search = Search(run, model, self.components)
        search.construct(self.construct)
        return search

    def improve(self, search: Search) -> None:
        """Spend the run's limit on one search. An engine has either this or a `solve` of its own."""
        raise NotImplementedError
