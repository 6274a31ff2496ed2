"""An instance's distances, by the oracle that a config names. An outside oracle's are checked against the package's."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pads_lab.errors import PluginError
from pads_lab.lab.build import build_oracle
from pads_lab.native.clock import search_time
from pads_lab.native.fingerprint import fingerprint
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution
from pads_lab.search.driver.blame import blaming, is_outside, name_of

_ROWS_AT_A_TIME = 256


@dataclass(frozen=True)
class Measured:
    """What a run needs of its instance.

    Attributes:
        distances: What the oracle gave. The search uses these.
        exact: What scores come from: the same, or the package's own if the oracle is a user's.
        oracle: The oracle's name.
        seconds: How long it took.
        has_exact_table: False if the table is only approximate. That may steer a search, but it proves nothing.
    """

    distances: Distances
    exact: Distances
    oracle: str = ""
    seconds: float = 0.0
    has_exact_table: bool = True

    @cached_property
    def proving(self) -> Distances:
        """The distances on which a bound can rest."""
        return self.distances if self.has_exact_table else self.exact

    def require_agreement(self, solution: Solution) -> None:
        """Raise `PluginError` if the oracle gives an answer other totals than the exact ones."""
        if self.distances is not self.exact:
            found = self.distances.evaluate(solution.sites).objective
            if found != solution.objective:
                raise PluginError(f"{self.oracle} gives an answer the objective {found}, not {solution.objective}")


def measure(config: Mapping[str, Any], instance: Instance, threads: int, notify: Callable[[str], None]) -> Measured:
    """Ask the `oracle` of a config for an instance's distances.

    Raises:
        PluginError: If an outside oracle fails, or has the shipments or their direct distances wrong.
    """
    require_integer("threads", threads, 1)
    oracle, threads, before = build_oracle(config), min(threads, available_cores()), search_time()
    if not is_outside(oracle):
        distances = oracle(instance, threads)
        return Measured(distances, distances, name_of(oracle), search_time() - before)
    from pads_lab.oracles.dense import DenseOracle
    from pads_lab.oracles.sparse import SparseOracle

    with blaming(oracle):
        distances, name, seconds = oracle(instance, threads), name_of(oracle), search_time() - before
        if not isinstance(distances, Distances):
            raise PluginError(f"{name} returned {type(distances).__name__}, not Distances")
        exact = (DenseOracle() if instance.directed else SparseOracle())(instance, threads)
        if not np.array_equal(_trips(distances), _trips(exact)):
            totals = f"the baseline is {exact.baseline}, and it has {distances.baseline}"
            raise PluginError(f"{name} has wrong shipments or direct distances: {totals}")
        if not (is_exact := _has_exact_table(distances, exact)):
            notify(f"{name} has wrong distances from sites, or leaves sites out, so the search proves no bound")
    return Measured(distances, exact, name, seconds, is_exact)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _nodes(distances: Distances) -> np.ndarray:
    """A number for each stop that is the same for every oracle."""
    return 2 * distances.stops + (0 if distances.arrives is None else distances.arrives)


def _trips(distances: Distances) -> np.ndarray:
    """The ends, the direct distance and the total weight of each route that counts, in a fixed order."""
    counts = (distances.weights > 0) & (distances.direct > 0)
    rows = np.column_stack([np.sort(_nodes(distances)[distances.ends], axis=1), distances.direct])[counts]
    routes, route_of = np.unique(rows, axis=0, return_inverse=True)
    weights = np.zeros(len(routes), dtype=np.int64)
    np.add.at(weights, route_of.ravel(), distances.weights[counts])
    return np.column_stack([routes, weights])


def _has_exact_table(distances: Distances, exact: Distances) -> bool:
    """Without a table, the search finds its rows in the oracle's graph, so that must be the package's."""
    if not np.array_equal(distances.sites, exact.sites):
        return False
    if distances.table is None:
        return fingerprint(distances.graph).own == fingerprint(exact.graph).own
    order = np.argsort(_nodes(exact))
    columns = order[np.searchsorted(_nodes(exact)[order], _nodes(distances)).clip(max=len(order) - 1)]
    for first in range(0, len(exact.sites), _ROWS_AT_A_TIME):
        rows = slice(first, first + _ROWS_AT_A_TIME)
        right = exact.tabulator.rows(exact.places[rows]) if exact.tabulator else np.asarray(exact.table)[rows]
        if not np.array_equal(distances.table[rows, : len(columns)], right[:, columns]):
            return False
    return True
