"""What all engines do before and after they search."""

from abc import ABC, abstractmethod
from dataclasses import replace

from pads_lab.errors import InfeasibleError, InputError, PluginError
from pads_lab.oracles.distances import Distances
from pads_lab.search.binding import name_of, require_method
from pads_lab.search.limits import Limits
from pads_lab.search.model import Model, build_model
from pads_lab.search.outcome import Outcome
from pads_lab.search.parts import Construction
from pads_lab.search.run import Run
from pads_lab.search.search import Parts, Search
from pads_lab.search.tiny import solve_tiny


class SearchEngine(ABC):
    """Solves a tiny instance exactly. On any other, each thread runs `improve` from a construction of its own."""

    def __init__(self, construct: Construction, parts: Parts) -> None:
        require_method("construct", construct, "build")
        if not parts.operators:
            raise InputError("it needs at least one operator")
        self.construct, self.parts = construct, parts

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        run = Run(distances, limits, seed, threads)
        if (optimum := solve_tiny(distances, limits.enumerate)) is not None:
            run.offer_exactly(distances.numbers(optimum))
            run.prove(run.solution().objective)
            return replace(run.outcome(), enumerated=True)
        self.solve(run, build_model(distances))
        try:
            return run.outcome()
        except InfeasibleError as error:  # only a part that writes to the state's fields can cause this
            names = ", ".join(map(name_of, self.outside_components()))
            raise PluginError(f"{names or name_of(self)} left an infeasible answer: {error}") from None

    def outside_components(self) -> list[object]:
        """Those of the components that are not packaged."""
        parts = self.parts
        every = self.construct, parts.accept, parts.select, parts.sites, *parts.operators.values()
        return [one for one in every if one is not None and not name_of(one).startswith("pads_lab.")]

    def solve(self, run: Run, model: Model) -> None:
        run.on_each_thread(lambda branch: self.improve(self.begin(branch, model)))

    def begin(self, run: Run, model: Model) -> Search:
        search = Search(run, model, self.parts)
        search.construct(self.construct)
        return search

    @abstractmethod
    def improve(self, search: Search) -> None: ...
