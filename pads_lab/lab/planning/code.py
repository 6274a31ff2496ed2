"""Finds the code that an algorithm runs, by following imports from its `_target_`s without executing anything."""

import ast
import hashlib
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any, NamedTuple

_ALWAYS = ("pads_lab.oracles.distances", "pads_lab.search.limits")  # they score and stop every run
_BYSTANDERS = ("pads_lab.cli.", "pads_lab.report.", "pads_lab.lab.", "pads_lab.api.")  # they decide no answer
_IMPORTERS = ("import_module", "__import__")


class Module(NamedTuple):
    """`source` is set for the user's own modules, which travel with a run. Installed ones only have to match."""

    digest: str
    path: str = ""
    is_package: bool = False
    source: bytes | None = None


@dataclass(frozen=True)
class Code:
    """A snapshot of modules, by name."""

    modules: Mapping[str, Module]

    @cached_property
    def digest(self) -> str:
        return digest_of(repr(sorted((name, module.digest) for name, module in self.modules.items())).encode())


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def targets_in(node: Any) -> frozenset[str]:
    """The modules that the `_target_`s of a config name."""
    if isinstance(node, list):
        return frozenset().union(*map(targets_in, node))
    if not isinstance(node, Mapping):
        return frozenset()
    own = {str(node["_target_"]).rpartition(".")[0]} if "_target_" in node else set()
    return targets_in(list(node.values())) | own


def snapshot(targets: frozenset[str]) -> Code:
    """These modules and all that they import from pads_lab, from their own packages and from the user's folders."""
    packages = {name.partition(".")[0] for name in targets} | {"pads_lab"}
    modules: dict[str, Module] = {}
    names = [*_ALWAYS, *sorted(targets)]
    seen = set(names)
    for name in names:
        found = _read_ours(name) if name.partition(".")[0] == "pads_lab" else _read(name, packages)
        if found is not None:
            modules[name] = found[0]
            news = {name.rpartition(".")[0], *found[1]} - seen
            seen |= news
            names.extend(news)
    return Code(modules)


def installed_digest(name: str) -> str | None:
    """The digest of the module that `import name` would load."""
    spec = _find(name)
    return digest_of(_content(spec)) if spec else None


@cache  # as with an import, the first reading holds for the life of the process
def _read_ours(name: str) -> tuple[Module, frozenset[str]] | None:
    spec = None if name == "pads_lab" or f"{name}.".startswith(_BYSTANDERS) else _find(name)
    if spec is None:
        return None
    content = _content(spec)
    return Module(digest_of(content)), _imports(content, spec.parent or "")


def _read(name: str, packages: set[str]) -> tuple[Module, frozenset[str]] | None:
    top = name.partition(".")[0]
    spec = _find(name) if top and top not in sys.stdlib_module_names else None
    if spec is None:
        return None
    is_package = spec.submodule_search_locations is not None
    path = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
    installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(path).parts)
    if installed and top not in packages:
        return None
    content = _content(spec)
    is_python = spec.origin is None or path.endswith(".py")
    module = Module(digest_of(content), path, is_package, content if is_python and not installed else None)
    return module, _imports(content, spec.parent or "") if is_python else frozenset()


def _find(name: str) -> ModuleSpec | None:
    """Unlike `importlib.util.find_spec`, this imports no parent package."""
    parent, _, last = name.rpartition(".")
    if not parent:
        specs = (finder.find_spec(name, None) for finder in sys.meta_path if hasattr(finder, "find_spec"))
        return next((spec for spec in specs if spec), None)
    above = getattr(sys.modules.get(parent), "__path__", None)
    if above is None:
        above = (spec := _find(parent)) and spec.submodule_search_locations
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


@lru_cache(maxsize=1024)
def _imports(source: bytes, package: str) -> frozenset[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # the worker that imports it will say what is wrong
        return frozenset()
    return frozenset(name for node in ast.walk(tree) for name in _imported_by(node, package))


def _imported_by(node: ast.AST, package: str) -> Iterator[str]:
    """Names that may be modules."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        above = package.rsplit(".", node.level - 1)[0] if node.level else ""
        base = ".".join(part for part in (above, node.module) if part)
        yield base
        yield from (f"{base}.{alias.name}" for alias in node.names)
    elif isinstance(node, ast.Call) and getattr(node.func, "attr", getattr(node.func, "id", None)) in _IMPORTERS:
        yield from (str(name.value) for name in node.args[:1] if isinstance(name, ast.Constant))
