"""Finds the code that an algorithm runs, by following imports from its `_target_`s."""

import importlib
import os
import sys
import sysconfig
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, NamedTuple

from pads_lab.errors import InputError
from pads_lab.lab.config import objects
from pads_lab.lab.planning.files import File, files_in, read_files
from pads_lab.lab.planning.probe import probe
from pads_lab.lab.planning.syntax import Syntax, digest_of, read_syntax
from pads_lab.moved import MOVED
from pads_lab.native.fingerprint import fingerprint

_ALWAYS = ("pads_lab.oracles.distances", "pads_lab.search.limits")  # they score and stop every run
_BYSTANDERS = ("pads_lab.cli.", "pads_lab.report.", "pads_lab.lab.", "pads_lab.api.")  # they decide no answer
_PACKAGE = Path(__file__).resolve().parents[2]


class Module(NamedTuple):
    """`digest` is of the file, and `behaviour` of what it does.

    `source` is set for the user's own modules, which travel with a run. Installed ones only have to match.
    """

    digest: str
    behaviour: str
    path: str = ""
    is_package: bool = False
    source: bytes | None = None


@dataclass(frozen=True)
class Code:
    """A snapshot of all that a variant runs.

    Attributes:
        modules: Python modules, by name.
        objects: The Python objects in its config, pickled, by key.
        loaded: The behaviours of the Python files that a plug-in loads by their path.
        files: Programs and other files, by path.
        folder: Where those paths start.
    """

    modules: Mapping[str, Module]
    objects: Mapping[str, bytes] = field(default_factory=dict)
    loaded: Sequence[str] = ()
    files: Mapping[str, File] = field(default_factory=dict)
    folder: str = ""

    @cached_property
    def digest(self) -> str:
        behaviours = sorted((name, module.behaviour) for name, module in self.modules.items())
        # The config has the other names already, but for one found in PATH, whose place means nothing.
        files = [(name if file.is_declared else "", file.digest) for name, file in self.files.items()]
        return digest_of(repr([behaviours, sorted(self.loaded), *files]).encode())


def targets_in(node: Any) -> frozenset[str]:
    """The modules that the `_target_`s of a config name, and those that its Python objects use."""
    if isinstance(node, list):
        return frozenset().union(*map(targets_in, node))
    if not isinstance(node, Mapping):
        return frozenset()
    if node.get("_target_") == objects.RECALL:
        return frozenset(fingerprint(objects.recall(node["key"])).modules)
    own = {str(node["_target_"]).rpartition(".")[0]} if "_target_" in node else set()
    return targets_in(list(node.values())) | own


def code_of(algorithm: Mapping[str, Any]) -> Code:
    """What an `algorithm_config` needs: its files, and modules of pads_lab, the user and its targets' own packages."""
    files = read_files(files_in(algorithm))
    importlib.invalidate_caches()  # a notebook may have written a module since its last run
    targets, loaded = targets_in(algorithm), []
    packages = {name.partition(".")[0] for name in targets_in(_without_objects(algorithm))}
    found = _follow(targets, packages, ())
    if dynamic := [name for name, (module, syntax) in found.items() if syntax.is_dynamic and module.source]:
        imported = probe(sorted({*targets, *dynamic}), algorithm)
        found = _follow(targets, packages, imported.path)
        known = {str(Path(module.path).absolute()) for module, _ in found.values()}
        others = [Path(file) for file in imported.files if file not in known and _is_users(Path(file))]
        _warn_of_lost_imports({name: found[name][1] for name in dynamic if name in found}, imported.path)
        loaded = [read_syntax(file.read_bytes(), "").behaviour for file in others]
    pickled = {key: _pickled(key) for key in objects.keys_in(algorithm)}
    return Code({name: module for name, (module, _) in found.items()}, pickled, loaded, files, os.getcwd())


def installed_digest(name: str) -> str | None:
    """The digest of the module that `import name` would load."""
    spec = _find(name, ())
    return digest_of(_content(spec)) if spec else None


def _without_objects(node: Any) -> Any:
    if not isinstance(node, Mapping):
        return node
    return {} if node.get("_target_") == objects.RECALL else {key: _without_objects(item) for key, item in node.items()}


def _pickled(key: str) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(objects.recall(key)))
    except Exception as error:
        name = key.rpartition("-")[0]
        raise InputError(f"{name} cannot be sent to a worker process, as it cannot be pickled: {error}") from None


def _follow(targets: frozenset[str], packages: set[str], path: Sequence[str]) -> dict[str, tuple[Module, Syntax]]:
    found = {}
    names = [*_ALWAYS, *sorted(targets)]
    seen = set(names)
    for name in (MOVED.get(name, name) for name in names):
        if entry := _read_ours(name) if name.partition(".")[0] == "pads_lab" else _read(name, packages, path):
            found[name] = entry
            news = {name.rpartition(".")[0], *entry[1].imports} - seen
            seen |= news
            names.extend(news)
    return found


def _warn_of_lost_imports(modules: Mapping[str, Syntax], path: Sequence[str]) -> None:
    for name, syntax in modules.items():
        tops = {imported.partition(".")[0] for imported in syntax.imports} - sys.stdlib_module_names
        if lost := sorted(top for top in tops if top and not _find(top, path)):
            warnings.warn(
                f"{name} imports {lost[0]}, which cannot be found before a run, so editing it will not make a new "
                "variant: change sys.path at the top of the module, or list the file under `files`",
                stacklevel=1,
            )


@cache  # as with an import, the first reading holds for the life of the process
def _read_ours(name: str) -> tuple[Module, Syntax] | None:
    spec = None if name == "pads_lab" or f"{name}.".startswith(_BYSTANDERS) else _find(name, ())
    if spec is None:
        return None
    syntax = read_syntax(content := _content(spec), spec.parent or "")
    return Module(digest_of(content), syntax.behaviour), syntax


def _read(name: str, packages: set[str], folders: Sequence[str]) -> tuple[Module, Syntax] | None:
    top = name.partition(".")[0]
    spec = _find(name, folders) if top and top not in sys.stdlib_module_names and top != "__main__" else None
    if spec is None:
        return None
    is_package = spec.submodule_search_locations is not None
    path = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
    if (installed := _is_installed(Path(path))) and top not in packages:
        return None
    content = _content(spec)
    is_python = spec.origin is None or path.endswith(".py")
    syntax = read_syntax(content, spec.parent or "") if is_python else Syntax(digest_of(content))
    source = content if is_python and not installed else None
    return Module(digest_of(content), syntax.behaviour, path, is_package, source), syntax


def _is_installed(path: Path) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts)


def _is_users(file: Path) -> bool:
    others = (sysconfig.get_path("stdlib"), _PACKAGE, _PACKAGE.with_name("generators"))
    return not _is_installed(file) and not any(file.resolve().is_relative_to(Path(top).resolve()) for top in others)


def _find(name: str, folders: Sequence[str]) -> ModuleSpec | None:
    """Unlike `importlib.util.find_spec`, this imports no parent package. `folders` come before the import path."""
    parent, _, last = name.rpartition(".")
    if not parent:
        specs = (finder.find_spec(name, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
        return PathFinder.find_spec(name, list(folders)) or next((spec for spec in specs if spec), None)
    above = getattr(sys.modules.get(parent), "__path__", None)
    if above is None:
        above = (spec := _find(parent, folders)) and spec.submodule_search_locations
    # The bare name spares the finder from looking up a parent that has not been imported.
    if not above or not (spec := PathFinder.find_spec(last, list(above))):
        return None
    spec.name = name
    if spec.origin is None:
        spec.submodule_search_locations = [str(Path(folder, last)) for folder in above]
    return spec


def _content(spec: ModuleSpec) -> bytes:
    get_data = getattr(spec.loader, "get_data", None)
    return get_data(spec.origin) if get_data and spec.origin else b""
