"""The contract of an algorithm and its components, as checks that run it on small built-in instances."""

import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pads_lab.errors import PluginError
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.distances import Distances, Oracle
from pads_lab.oracles.reference import ScipyOracle
from pads_lab.oracles.sparse import SparseOracle
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import FULL_SCORE
from pads_lab.search.driver.blame import blaming, is_outside, name_of
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine, Outcome

Runner = Callable[[Engine, Distances, int], Outcome]  # makes a short strict run with this seed, and checks its score
_DRIFT = 50  # points between a search's own objective and the exact one: far more than float32 explains


class Contract:
    """Each check raises `PluginError` with what is wrong.

    Args:
        engine: The algorithm, with its components.
        oracle: The oracle to check and to run on.
        run: Makes one run.
    """

    def __init__(self, engine: Engine, oracle: Oracle, run: Runner) -> None:
        self._engine, self._oracle, self._run = engine, oracle, run
        self._usual = lattice(9, 10)
        self._components: list[object] = getattr(engine, "outside_components", list)()
        self._at_first = [_attributes(component) for component in self._components]

    def checks(self) -> Iterator[tuple[str, Callable[[], None]]]:
        """What each check promises, and the check."""
        if is_outside(self._oracle):
            yield "its distances are exact", self._distances_are_exact
        yield "it gives a feasible answer, by legal moves", lambda: self._is_sound(self._usual, self._oracle)
        yield "it works without a table of distances", lambda: self._is_sound(self._usual, SparseOracle())
        yield "it works with one pad, all pads and existing pads", self._works_at_the_edges
        yield "it keeps nothing between runs", self._forgets
        yield "the seed fixes the run", self._repeats

    def _distances(self, instance: Instance, oracle: Oracle) -> Distances:
        with blaming(oracle):
            return oracle(instance, 1)

    def _distances_are_exact(self) -> None:
        given, plain = self._distances(self._usual, self._oracle), ScipyOracle()(self._usual)
        for sites in ([], [1, 41, 81], [5, 9, 37, 73]):
            if (found := given.evaluate(sites).objective) != (exact := plain.evaluate(sites).objective):
                raise PluginError(f"{name_of(self._oracle)} gives sites {sites} the objective {found}, not {exact}")
        for site, row in enumerate(() if given.table is None else given.table):
            if not np.array_equal(row[: len(given.stops)], given.near(given.places[[site]]).astype(np.float32)):
                raise PluginError(f"{name_of(self._oracle)} has wrong distances in row {site} of its table")

    def _is_sound(self, instance: Instance, oracle: Oracle) -> None:
        distances = self._distances(instance, oracle)
        outcome = self._run(self._engine, distances, 0)
        exact, believed = outcome.solution, outcome.believed
        if believed is not None and abs(believed - exact.objective) * FULL_SCORE > _DRIFT * exact.baseline:
            raise PluginError(
                f"the state had the objective {believed:.0f} for pads that give {exact.objective}: "
                "change the state only through open_pad and close_pad"
            )

    def _works_at_the_edges(self) -> None:
        costs = self._usual.costs
        edges: dict[str, dict[str, Any]] = {
            "a budget for one pad": {"budget": int(costs.min())},
            "a budget for every site": {"budget": int(costs.sum())},
            "two sites": {"sites": self._usual.sites[[0, 40]], "costs": costs[[0, 40]]},
            "existing pads": {"costs": np.where(np.arange(len(costs)) % 20, costs, 0)},
        }
        for what, changes in edges.items():
            try:
                self._is_sound(dataclasses.replace(self._usual, **changes), DenseOracle())
            except PluginError as error:
                raise PluginError(f"with {what}: {error}") from error

    def _forgets(self) -> None:
        for component, old in zip(self._components, self._at_first, strict=True):
            if changed := [name for name, value in _attributes(component).items() if value != old.get(name)]:
                where = "search" if hasattr(component, "search") else "prepare"
                raise PluginError(f"a run changed {name_of(component)}.{changed[0]}: make it in {where}, not __init__")

    def _repeats(self) -> None:
        distances = self._distances(self._usual, self._oracle)
        first = _essence(self._run(self._engine, distances, 5))
        self._run(self._engine, DenseOracle()(lattice(6, 5)), 6)
        if _essence(self._run(self._engine, distances, 5)) != first:
            raise PluginError(
                "two runs with one seed differ: look for a generator that is made without a seed, a use of the clock, "
                "or something that is left over from an earlier run"
            )


def _essence(outcome: Outcome) -> Any:
    """All of an outcome that does not depend on the clock."""
    trace = [tuple(point[1:]) for point in outcome.trace]
    return outcome.solution, outcome.iterations, trace, [stats[:4] for stats in outcome.operators]


def _attributes(component: object) -> dict[str, bytes]:
    """A snapshot of the containers that runs could share."""
    values = getattr(component, "__dict__", {}).items()
    return {name: _snapshot(value) for name, value in values if isinstance(value, np.ndarray | list | dict | set)}


def _snapshot(value: Any) -> bytes:
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()


class Stepwise:
    """A walk that takes each step from Python."""

    def search(self, run: SearchRun) -> None:
        state = run.start()
        while not run.done():
            state.limit = run.limit(state)
            run.move(state)
            run.judge(state)


def rehearse(engine: Engine, oracle: Oracle) -> None:
    """Run an engine briefly on an instance that is enumerated and on one that is searched."""
    for side, pads in ((3, 3), (12, 12)):
        engine.run(oracle(lattice(side, pads)), Limits(iterations=3000))


def lattice(side: int, pads: int) -> Instance:
    """A square of uneven roads with a site at every intersection, and a budget for about this many pads."""
    places = np.arange(side * side, dtype=np.int32)
    roads = np.concatenate([np.column_stack([places[:-step], places[step:]]) for step in (1, side)])
    shipments = np.concatenate([np.column_stack([places, np.roll(places, step)]) for step in (2, side * side // 2)])
    lengths, costs = 10 + np.arange(len(roads)) ** 2 % 17, 10 + places.astype(np.int64) ** 3 % 7
    return Instance(len(places), roads, lengths, places, costs, shipments, np.ones(len(shipments), int), 12 * pads)
