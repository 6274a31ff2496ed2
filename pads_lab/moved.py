"""Modules that users' configs and plug-ins may name, and that now live elsewhere. Both names give one module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "pads_lab.lab.dask_executor": "pads_lab.lab.executors.dask",
    "pads_lab.oracles.outline": "pads_lab.oracles.preparation",
    "pads_lab.search.binding": "pads_lab.search.driver.binding",
    "pads_lab.search.chance": "pads_lab.search.rng",
    "pads_lab.search.engines.crossover": "pads_lab.search.construct.crossover",
    "pads_lab.search.engines.elite": "pads_lab.search.engines.methods",
    "pads_lab.search.model": "pads_lab.search.driver.model",
    "pads_lab.search.pace": "pads_lab.search.stepping",
    "pads_lab.search.parts": "pads_lab.search.protocols",
    "pads_lab.search.reach.scan": "pads_lab.search.scan",
    "pads_lab.search.relax": "pads_lab.search.driver.relax",
    "pads_lab.search.run": "pads_lab.search.driver.run",
    "pads_lab.search.search": "pads_lab.search.driver.search",
    "pads_lab.search.tiny": "pads_lab.search.driver.enumeration",
    "pads_lab.search.warmup": "pads_lab.search.checks.rehearsal",
}
# Old names, which a module gains when it is imported by its old path. An outside oracle starts from this one.
RENAMED = {"pads_lab.oracles.outline": {"outline_of": "prepare", "Outline": "Prepared"}}


class Redirect:
    """An import hook. It goes last in `sys.meta_path`, so only an import that would fail reaches it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = moved = importlib.import_module(MOVED[module.__name__])
        for old, new in RENAMED.get(module.__name__, {}).items():
            setattr(moved, old, getattr(moved, new))
