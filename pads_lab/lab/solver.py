"""One instance, one answer, under a time limit that covers set-up too: what `solve` does, as a verb or a function."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from pads_lab.errors import InfeasibleError, PadsError, PluginError
from pads_lab.lab.build import build_engine, build_limits, build_oracle
from pads_lab.native.clock import process_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution

_MOST_THREADS = 1024
_SECONDS_A_ROW = 3e-7  # exact scoring and freeing memory grow with the roads and shipments
# Once the limit is lost, a little more time buys an answer worth having.
_LATE_SECONDS = 0.1
_LATE_SHARE = 0.1


class Solver:
    """Built from `config_cache.solve_settings`, so that a wrong setting is refused before any input is read."""

    def __init__(self, settings: dict[str, Any]) -> None:
        require_integer("seed", settings["seed"], 0, 2**63 - 1)
        self._settings = settings
        self._limits = build_limits(settings)
        self._engine = build_engine(settings)

    def search(
        self,
        distances: Distances,
        started: float,
        notify: Callable[[str], None],
        reserve: float = 0.0,
        interrupt: threading.Event | None = None,
    ) -> Solution:
        """Search until `reserve` seconds before the limit, which began at `started` on `process_time`."""
        limits = replace(self._limits, interrupt=interrupt or threading.Event())
        instance, allowed, spent = distances.instance, limits.time_limit, process_time() - started
        if allowed is not None and spent >= allowed:
            notify(f"set-up took {spent:.2f} s, more than time_limit={allowed:g}, so the search is cut very short")
            limits = replace(limits, time_limit=max(_LATE_SECONDS, _LATE_SHARE * spent))
        elif allowed is not None:
            reserve += _SECONDS_A_ROW * (len(instance.roads) + len(instance.shipments))
            limits = replace(limits, deadline=started + max(allowed - reserve, (spent + allowed) / 2))
        with _blaming(target := self._settings["algo"]["_target_"]):
            solution = self._engine.run(distances, limits, self._settings["seed"], self._settings["threads"]).solution
            if target.startswith("pads_lab."):
                return solution
            # An outside engine's totals are not taken on trust.
            return replace(distances.evaluate(solution.sites), objective_bound=solution.objective_bound)


def find_distances(settings: dict[str, Any], instance: Instance) -> Distances:
    """The distances of an instance, by the oracle that the settings name."""
    require_integer("threads", settings["threads"], 1, _MOST_THREADS)
    with _blaming(settings["oracle"]["_target_"]):
        return build_oracle(settings)(instance, settings["threads"])


@contextmanager
def _blaming(target: str) -> Iterator[None]:
    """Name an outside part in what it raises."""
    try:
        yield
    except InfeasibleError as error:
        raise PluginError(f"{target} gave an infeasible answer: {error}") from error
    except Exception as error:
        if isinstance(error, PadsError | MemoryError) or target.startswith("pads_lab."):
            raise
        raise PluginError(f"{target} raised {type(error).__name__}: {error}") from error
