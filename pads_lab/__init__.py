"""Metaheuristic experiments on placing teleport pads in a road graph."""

import importlib
import os
import sys
from typing import TYPE_CHECKING, Any

from pads_lab.imports import IMPORT_TIMES
from pads_lab.moved import Redirect

if TYPE_CHECKING:
    from pads_lab.api.comparing import compare
    from pads_lab.api.features import features
    from pads_lab.api.hunting import hunt
    from pads_lab.api.instances import generate, read, write
    from pads_lab.api.plotting import diagnose, plot, plot_log
    from pads_lab.api.ranking import leaderboard
    from pads_lab.api.results import forget, merge, reproduce, show
    from pads_lab.api.running import run
    from pads_lab.api.solving import bound, evaluate, solve
    from pads_lab.api.tables import from_graph, from_tables, to_tables, write_tables
    from pads_lab.api.tuning import tune
    from pads_lab.api.verifying import verify
    from pads_lab.errors import InfeasibleError, InputError, PadsError, PluginError
    from pads_lab.formats.medians import from_matrix, from_points
    from pads_lab.lab.programs.program import Program
    from pads_lab.oracles.distances import Oracle
    from pads_lab.problem.instance import Instance
    from pads_lab.problem.solution import Solution
    from pads_lab.search.outcome import Engine
    from pads_lab.search.protocols import Construction, Criterion, Operator, Penalty, Selector, SiteSource

__version__ = "0.1.0"

# In a checkout, conf/, generators/ and experiments/ sit beside this package; a wheel holds them inside it.
if not os.path.isdir(os.path.join(__path__[0], "conf")):
    __path__.append(os.path.dirname(__path__[0]))

sys.meta_path.insert(0, IMPORT_TIMES)
sys.meta_path.append(Redirect())

__all__ = [
    "Construction",
    "Criterion",
    "Engine",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Operator",
    "Oracle",
    "PadsError",
    "Penalty",
    "PluginError",
    "Program",
    "Selector",
    "SiteSource",
    "Solution",
    "bound",
    "compare",
    "diagnose",
    "evaluate",
    "features",
    "forget",
    "from_graph",
    "from_matrix",
    "from_points",
    "from_tables",
    "generate",
    "hunt",
    "leaderboard",
    "merge",
    "plot",
    "plot_log",
    "read",
    "reproduce",
    "run",
    "show",
    "solve",
    "to_tables",
    "tune",
    "verify",
    "write",
    "write_tables",
]

# Each name is imported at its first use, so that `import pads_lab` costs nothing.
_HOMES = {
    "api.solving": ("bound", "evaluate", "solve"),
    "api.instances": ("generate", "read", "write"),
    "api.plotting": ("diagnose", "plot", "plot_log"),
    "api.running": ("run",),
    "api.comparing": ("compare",),
    "api.features": ("features",),
    "api.hunting": ("hunt",),
    "api.ranking": ("leaderboard",),
    "api.results": ("forget", "merge", "reproduce", "show"),
    "api.tables": ("from_graph", "from_tables", "to_tables", "write_tables"),
    "api.tuning": ("tune",),
    "api.verifying": ("verify",),
    "lab.programs.program": ("Program",),
    "formats.medians": ("from_matrix", "from_points"),
    "errors": ("InfeasibleError", "InputError", "PadsError", "PluginError"),
    "oracles.distances": ("Oracle",),
    "problem.instance": ("Instance",),
    "problem.solution": ("Solution",),
    "search.outcome": ("Engine",),
    "search.protocols": ("Construction", "Criterion", "Operator", "Penalty", "Selector", "SiteSource"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
