"""Modules that users' configs and plug-ins may name, and that now live elsewhere. Both names give one module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "pads_lab.lab.dask_executor": "pads_lab.lab.executors.dask",
    "pads_lab.search.chance": "pads_lab.search.rng",
    "pads_lab.search.model": "pads_lab.search.driver.model",
    "pads_lab.search.pace": "pads_lab.search.stepping",
    "pads_lab.search.parts": "pads_lab.search.protocols",
    "pads_lab.search.run": "pads_lab.search.driver.run",
    "pads_lab.search.search": "pads_lab.search.driver.search",
}


class Redirect:
    """An import hook. It goes last in `sys.meta_path`, so only an import that would fail reaches it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])
