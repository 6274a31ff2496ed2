"""Makes a worker run exactly the code that a run was planned with."""

import pickle
import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from types import ModuleType

from pads_lab.errors import PadsError
from pads_lab.lab.config import objects
from pads_lab.lab.planning.code import Code, Module, installed_digest


class Snapshots(MetaPathFinder):
    """Imports the user's modules from the sources that came with the runs, whatever this machine's disk holds."""

    def __init__(self) -> None:
        self._modules: dict[str, Module] = {}
        sys.meta_path.insert(0, self)

    def adopt(self, code: Code) -> None:
        for name, module in code.modules.items():
            if name in self._modules:
                continue
            if module.source is None and installed_digest(name) != module.digest:
                raise PadsError(
                    f"the worker's {name} is not the one that the run was planned with: it was edited since, or the "
                    "worker has another version installed"
                )
            self._modules[name] = module
        for key, pickled in code.objects.items():  # afresh for each run, so that none can leave anything in them
            objects.adopt(key, pickle.loads(pickled))

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        module = self._modules.get(name)
        if module is None or module.source is None:
            return None
        folders = [module.path.removesuffix("/__init__.py")] if module.is_package else None
        return spec_from_file_location(name, module.path, loader=_Loader(module), submodule_search_locations=folders)


class _Loader(SourceLoader):
    def __init__(self, module: Module) -> None:
        self._module = module

    def get_filename(self, name: str) -> str:
        return self._module.path

    def get_data(self, path: str) -> bytes:
        if path == self._module.path:
            return self._module.source or b""
        with open(path, "rb") as file:
            return file.read()
