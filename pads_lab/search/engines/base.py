"""Makes a whole engine of a class that has `search(self, run)`."""

import copy
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from pads_lab.errors import InfeasibleError, InputError, PluginError
from pads_lab.native.seeding import seeded
from pads_lab.native.work import counting
from pads_lab.oracles.distances import Distances
from pads_lab.search.driver.blame import is_outside, name_of, require_method
from pads_lab.search.driver.enumeration import solve_tiny
from pads_lab.search.driver.model import Model, build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Outcome
from pads_lab.search.protocols import Construction, Criterion, Operator, Penalty, Selector, SiteSource


class Host:
    """What surrounds every `search`: the run's limit and work, its seeds, and the exact scoring of its answer."""

    construct: Construction
    components = Components()
    _searches: ClassVar[bool] = True  # otherwise it has one thread, and a tiny instance is not enumerated for it

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        """Make one run, as the protocol `Engine` describes."""
        run, outside = Run(distances, limits, seed, threads if self._searches else 1), self.outside_components()
        with counting(run.tally):
            if (optimum := solve_tiny(distances, limits.enumerate and self._searches)) is not None:
                run.offer_exactly(distances.numbers(optimum))
                run.record_bound(run.solution().objective)
                return replace(run.outcome(), enumerated=self._searches)
            with seeded(seed) if outside else nullcontext():
                self._solve(run)
        run.services = None  # a cycle would keep the oracle's table alive
        try:
            return run.outcome()
        except InfeasibleError as error:  # only a component that writes to the state's fields can cause this
            names = ", ".join(map(name_of, outside))
            raise PluginError(f"{names or name_of(self)} left an infeasible answer: {error}") from None

    def outside_components(self) -> list[object]:
        """Those of the components that are not packaged."""
        chosen = self.components
        singles = (self.construct, chosen.accept, chosen.select, chosen.sites, chosen.penalty)
        return list(filter(is_outside, (*singles, *chosen.operators.values())))

    def _solve(self, run: Run) -> None:
        raise NotImplementedError

    def take_turn(self, run: Run, model: Model) -> None:
        """As one of `default`'s methods, whose model it may use."""
        self._solve(run)

    def owner(self) -> Any:
        """The object whose `search` is called."""
        return self

    def _call_search(self, run: Run, model: Model, begun: Search | None = None) -> None:
        """On a copy, so that nothing is kept between runs."""
        SearchRun(run, model, self.construct, self.components, begun)._host(copy.copy(self.owner()))


@dataclass(eq=False)
class SearchEngine(Host):
    """Solves a tiny instance exactly. On any other, each thread calls `search(self, run)` with a `SearchRun`.

    An engine is a dataclass that adds that method, and its own settings to these.

    Args:
        construct: Builds the first answer.
        operators: The moves, by name.
        accept: Says which moves are kept.
        select: Chooses the next operator.
        sites: Draws the sites that operators try.
        reward: The share of the penalty that unspent budget earns, from 0 to 1.
        penalty: Holds the search to the budget. By default it is `Adaptive()`.

    Raises:
        InputError: If a component lacks the method of its role, or a setting is out of range.
    """

    construct: Construction
    operators: Mapping[str, Operator]
    accept: Criterion | None
    select: Selector
    sites: SiteSource
    reward: float = 0.6
    penalty: Penalty | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        self.components = Components(self.operators, self.accept, self.select, self.sites, self.reward)
        # A subclass may have a setting of its own by that name.
        is_role = self.__dataclass_fields__["penalty"] is SearchEngine.__dataclass_fields__["penalty"]
        if is_role and self.penalty is not None:
            self.components = replace(self.components, penalty=self.penalty)
        require_method("construct", self.construct, "build")
        if not self.operators:
            raise InputError("it needs at least one operator")

    def _solve(self, run: Run) -> None:
        self.solve(run, build_model(run.distances))

    def take_turn(self, run: Run, model: Model) -> None:
        self.solve(run, model)

    def solve(self, run: Run, model: Model) -> None:
        """Give the threads their searches. Only an engine whose threads cooperate, as `default`'s do, overrides it."""
        if (type(self).begin, type(self).improve) == (SearchEngine.begin, SearchEngine.improve):
            run.on_each_thread(lambda branch: self._call_search(branch, model))
        else:
            run.on_each_thread(lambda branch: self.improve(self.begin(branch, model)))

    # Subclasses written for earlier releases override these two halves of `search`.

    def begin(self, run: Run, model: Model) -> Search:
        search = Search(run, model, self.components)
        search.construct(self.construct)
        return search

    def improve(self, search: Search) -> None:
        self._call_search(search.run, search.model, search)
