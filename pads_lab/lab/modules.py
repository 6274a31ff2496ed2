"""The modules behind a plug-in: finding their sources, and importing them as those sources are now."""

import importlib
import os
import sys
import sysconfig
import threading
import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from pads_lab.errors import PadsError
from pads_lab.imports import IMPORT_TIMES
from pads_lab.lab.syntax import Syntax, digest_of, read_syntax
from pads_lab.moved import MOVED
from pads_lab.native.fingerprint import is_installed

_BYSTANDERS = ("pads_lab.cli.", "pads_lab.report.", "pads_lab.lab.", "pads_lab.api.")  # they decide no answer
_PACKAGE = Path(__file__).resolve().parents[1]
_ENVIRONMENT = ""  # stands for the environment among the files that an import has read


class Module(NamedTuple):
    """`digest` is of the file, and `syntax.behaviour` of what it does.

    `source` is set for the user's own modules, which travel with a run. Installed ones only have to match.
    """

    digest: str
    syntax: Syntax
    path: str = ""
    is_package: bool = False
    source: bytes | None = None


def follow(names: Iterable[str], packages: Collection[str] = ()) -> dict[str, Module]:
    """These modules and all that they import, each after its imports, read without running any.

    Of the installed libraries, only those in `packages` are followed, and the same goes for pads_lab.
    """
    found: dict[str, Module] = {}
    seen: set[str] = set()

    def visit(name: str) -> None:
        if (name := MOVED.get(name, name)) not in seen:
            seen.add(name)
            if module := _read(name, packages):
                for imported in (*sorted(module.syntax.imports), name.rpartition(".")[0]):
                    visit(imported)
                found[name] = module

    for name in sorted(names):
        visit(name)
    return found


def find(name: str, folders: Sequence[str] | None = None) -> ModuleSpec | None:
    """What `import name` gives, or would give with only `folders` on the path. No parent package is imported."""
    loaded = getattr(sys.modules.get(name), "__spec__", None)
    if folders is None and loaded is not None and os.path.isfile(loaded.origin or ""):
        return loaded
    parent, _, last = name.rpartition(".")
    if not parent:
        finders = [finder for finder in sys.meta_path if hasattr(finder, "find_spec") and finder is not IMPORT_TIMES]
        specs = (finder.find_spec(name, None) for finder in finders)
        return next(filter(None, specs), None) if folders is None else PathFinder.find_spec(name, list(folders))
    above = getattr(sys.modules.get(parent), "__path__", None) if folders is None else None
    if above is None:
        above = (spec := find(parent, folders)) and spec.submodule_search_locations
    # The bare name spares the finder from looking up a parent that has not been imported.
    if not above or not (spec := PathFinder.find_spec(last, list(above))):
        return None
    spec.name = name
    if spec.origin is None:
        spec.submodule_search_locations = [str(Path(folder, last)) for folder in above]
    return spec


@cache  # as with an import, the first reading holds for the life of the process
def _read_ours(name: str) -> Module | None:
    spec = None if name == "pads_lab" or f"{name}.".startswith(_BYSTANDERS) else find(name)
    return Module(digest_of(content := _content(spec)), read_syntax(content, spec.parent or "")) if spec else None


def _read(name: str, packages: Collection[str]) -> Module | None:
    if _top(name) == "pads_lab":
        return _read_ours(name) if "pads_lab" in packages else None
    if _top(name) in ("", "__main__") or _top(name) in sys.stdlib_module_names or not (spec := find(name)):
        return None
    path = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
    if (installed := is_installed(path)) and _top(name) not in packages:
        return None
    content, is_python = _content(spec), spec.origin is None or path.endswith(".py")
    syntax = read_syntax(content, spec.parent or "") if is_python else Syntax(digest_of(content))
    source = content if is_python and not installed else None
    return Module(digest_of(content), syntax, path, spec.submodule_search_locations is not None, source)


def _content(spec: ModuleSpec) -> bytes:
    with suppress(OSError):  # a module need not come from a plain file
        return Path(spec.origin or "").read_bytes()
    get_data = getattr(spec.loader, "get_data", None)
    return get_data(spec.origin) if get_data and spec.origin else b""


def _top(name: str) -> str:
    return name.partition(".")[0]


class Importer:
    """Imports the user's modules, and imports them again once they or what they read have changed.

    In a worker, `pin` makes it serve the sources that came with the runs instead, whatever that machine's disk holds.
    """

    def __init__(self) -> None:
        self._pinned: dict[str, Module] = {}
        self._stamps: dict[str, tuple[ModuleSpec | None, dict[str, object]]] = {}  # what each was imported from
        self._opened: set[str] | None = None  # the user's files that the import under way has read
        self._thread: int | None = None
        self._guard = threading.RLock()

    def load(self, name: str) -> ModuleType:
        """`importlib.import_module`, but never an outdated module."""
        with self._guard:
            if self._pinned or _top(name) in ("pads_lab", "__main__") or _top(name) in sys.stdlib_module_names:
                return importlib.import_module(name)
            if name in self._stamps and name in sys.modules and not (self._has_moved(name) or self.is_outdated(name)):
                return sys.modules[name]
            importlib.invalidate_caches()  # a notebook may have written a module since its last run
            self._forget_moved(name)
            with self.importing():
                # Those that only running the importer finds come first.
                for own in [own for own in (*self._hidden(name), *_users(follow([name]))) if self.is_outdated(own)]:
                    self._reload(own)
                module = importlib.import_module(name)
            for own in _users(follow([name])).keys() & sys.modules.keys():
                self._stamp(own, ())
            return module

    def is_outdated(self, name: str) -> bool:
        """Whether a module in memory is older than its file, or than a file that it has imported or read."""
        if self._pinned or (module := sys.modules.get(name)) is None:
            return False
        spec, stamps = self._stamps.get(name, (None, {}))
        if spec is not None and spec is module.__spec__:
            return any(_stamp_of(path) != stamp for path, stamp in stamps.items())
        paths = filter(os.path.isfile, (own.path for own in _users(follow([name])).values()))
        return any(IMPORT_TIMES.of(name) < os.path.getmtime(path) <= time.time() for path in paths)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """While this lasts, the user's modules come from their sources, and what they read is noted."""
        with self._guard:
            if self._thread is not None or self._pinned:
                yield
                return
            self._install()
            before = {name: getattr(module, "__spec__", None) for name, module in list(sys.modules.items())}
            self._thread, self._opened = threading.get_ident(), (opened := set[str]())
            try:
                yield
            finally:
                self._thread = self._opened = None
                for name, module in list(sys.modules.items()):
                    spec = getattr(module, "__spec__", None)
                    if spec is not before.get(name) and isinstance(getattr(spec, "loader", None), _Loader):
                        self._stamp(name, opened)

    def pin(self, modules: Mapping[str, Module]) -> None:
        """Raises `PadsError` if an installed module is not the one that the run was planned with."""
        self._install()
        for name, module in modules.items():
            if name not in self._pinned:
                if module.source is None and not ((spec := find(name)) and digest_of(_content(spec)) == module.digest):
                    raise PadsError(
                        f"the worker's {name} is not the one that the run was planned with: it was edited since, or "
                        "the worker has another version installed"
                    )
                self._pinned[name] = module

    def run_by_path(self, names: Iterable[str]) -> set[str]:
        """The Python files that importing these modules has run, but under no name that can be imported."""
        paths = {path for name in names for path in self._stamps.get(name, (None, {}))[1] if path.endswith(".py")}
        return paths - {spec.origin for spec, _ in self._stamps.values() if spec}

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        """The import hook."""
        if (module := self._pinned.get(name)) and module.source is not None:
            folders = [module.path.removesuffix("/__init__.py")] if module.is_package else None
            loader = _Loader(name, module.path, module.source)
            return spec_from_file_location(name, module.path, loader=loader, submodule_search_locations=folders)
        if self._thread == threading.get_ident() and _top(name) != "pads_lab":
            spec = PathFinder.find_spec(name, path)
            if spec and type(spec.loader) is SourceFileLoader and _is_users(str(spec.origin)):
                spec.loader = _Loader(name, str(spec.origin))
                return spec
        return None

    def _install(self) -> None:
        if self not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
            sys.addaudithook(self._note)

    def _note(self, event: str, given: tuple[Any, ...]) -> None:
        if self._opened is None or event not in ("open", "exec") or self._thread != threading.get_ident():
            return
        path = getattr(given[0], "co_filename", None) if event == "exec" else given[0]
        if isinstance(path, str | os.PathLike) and (event == "exec" or not given[2] & (os.O_WRONLY | os.O_RDWR)):
            self._opened.add(os.path.abspath(path))

    def _stamp(self, name: str, opened: Iterable[str]) -> None:
        spec = sys.modules[name].__spec__
        if spec is None or self._stamps.get(name, (None,))[0] is spec:
            return
        modules = _users(follow([name])).values()
        dynamic = any(module.syntax.is_dynamic for module in modules)
        paths = [path for path in opened if (dynamic or not path.endswith(".py")) and _is_users(path)]
        paths += [module.path for module in modules]
        paths += [_ENVIRONMENT] * any(module.syntax.reads_environment for module in modules)
        self._stamps[name] = spec, {path: _stamp_of(path) for path in paths}

    def _hidden(self, name: str) -> list[str]:
        """The modules that a module's import has loaded, although no import statement names them."""
        paths = self._stamps.get(name, (None, {}))[1].keys() - {module.path for module in follow([name]).values()}
        return [own for own in list(self._stamps) if getattr(sys.modules.get(own), "__file__", None) in paths]

    @staticmethod
    def _reload(name: str) -> None:
        try:
            importlib.reload(sys.modules[name])
        except BaseException:
            sys.modules.pop(name, None)  # it is half old and half new
            raise

    def _forget_moved(self, name: str) -> None:
        """After a change of folder, the names of the modules that the lab imported may stand for other files."""
        for own in filter(self._has_moved, list(self._stamps)) if self._has_moved(name) else ():
            del sys.modules[own]
            if getattr(sys.modules.get(parent := own.rpartition(".")[0]), "__file__", "") is None:
                del sys.modules[parent]  # a folder without __init__.py

    def _has_moved(self, name: str) -> bool:
        spec = getattr(sys.modules.get(name), "__spec__", None)
        is_ours = spec is not None and isinstance(spec.loader, _Loader)
        return is_ours and getattr(find(name, sys.path), "origin", None) != getattr(spec, "origin", None)


class _Loader(SourceFileLoader):
    """Uses no bytecode: Python trusts it if the source has the same size and second, and so misses a quick edit."""

    def __init__(self, name: str, path: str, source: bytes | None = None) -> None:
        super().__init__(name, path)
        self._source = source

    def path_stats(self, path: str) -> Mapping[str, Any]:
        raise OSError

    def get_data(self, path: str) -> bytes:
        return self._source if path == self.path and self._source is not None else super().get_data(path)


def _users(modules: Mapping[str, Module]) -> dict[str, Module]:
    return {name: module for name, module in modules.items() if module.source is not None}


def _is_users(path: str) -> bool:
    others = (sysconfig.get_path("stdlib"), _PACKAGE, _PACKAGE.with_name("generators"), "/proc", "/sys")
    is_other = is_installed(path) or "__pycache__" in path or any(Path(path).is_relative_to(str(top)) for top in others)
    return not is_other and os.path.isfile(path)


def _stamp_of(path: str) -> object:
    if path == _ENVIRONMENT:
        return dict(os.environ)
    with suppress(OSError):
        if path.endswith(".py"):
            return read_syntax(Path(path).read_bytes(), "").behaviour
        if os.path.isfile(path):
            return (status := os.stat(path)).st_size, status.st_mtime_ns, status.st_ctime_ns
    return None


IMPORTER = Importer()
