"""The disk cache of compiled kernels.

numba's own cache looks at the kernel's file alone, so a caller would keep a callee that has since changed in another
file. Here the key is the source of the kernel's module and of every module of ours that it imports, however
indirectly. Kernel modules therefore import each other as `from pads_lab.x.y import name`.

Several installations may share a cache. Each leaves its mark in the folders that it uses, and takes it out of those
whose source it no longer has. A folder goes when no recent mark is left.
"""

import contextlib
import hashlib
import os
import re
import shutil
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from (pads_lab\.[\w.]+) import", re.MULTILINE)
_ENTRY = re.compile(r"(pads_lab\.[\w.]+)-([0-9a-f]{12})")  # the folder of one version of a module's kernels
_MARK = f"used-by-{hashlib.sha1(os.fsencode(_PACKAGE)).hexdigest()[:12]}"
_KEPT_SECONDS = 30 * 24 * 3600


@cache
def _source(module: str) -> bytes:
    try:
        return _PACKAGE.joinpath(*module.split(".")[1:]).with_suffix(".py").read_bytes()
    except OSError:
        return b""


@cache
def _imports(module: str) -> tuple[str, ...]:
    return tuple(name.decode() for name in _IMPORT.findall(_source(module)))


@cache
def source_key(module: str) -> str:
    """A digest of `module` and of all that it imports from the package."""
    modules = [module]
    for known in modules:
        modules.extend(name for name in _imports(known) if name not in modules)
    return hashlib.sha1(b"".join([numba.__version__.encode(), *map(_source, modules)])).hexdigest()[:12]


@cache
def cache_folder() -> Path | None:
    """The first usable of: $PADS_LAB_CACHE, the package's folder, the user's cache, a private temporary folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    user = os.getuid() if hasattr(os, "getuid") else None
    for choice in (os.environ.get("PADS_LAB_CACHE"), _PACKAGE / "__pycache__" / "kernels", Path(home, "pads_lab")):
        if choice and _writable(Path(choice)):
            return Path(choice)
    shared = Path(tempfile.gettempdir(), f"pads_lab-{user}")
    # The cache holds machine code, so a folder that somebody else made in a public place is not trusted.
    return shared if _writable(shared, 0o700) and user in (None, shared.lstat().st_uid) else None


def _writable(folder: Path, mode: int = 0o777) -> bool:
    try:
        folder.mkdir(mode, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _mark(entry: str) -> None:
    with contextlib.suppress(OSError):
        Path(entry, _MARK).touch()


@cache
def _prune() -> None:
    """Once in a process that compiles, since only then does the cache grow."""
    for entry in Path(str(cache_folder())).glob("pads_lab.*"):
        if (match := _ENTRY.fullmatch(entry.name)) and match[2] != source_key(match[1]):
            with contextlib.suppress(OSError):  # another process may be pruning too
                marks = list(entry.glob("used-by-*")) or [entry]  # earlier versions left none
                if all(mark.name == _MARK or time.time() - mark.stat().st_mtime > _KEPT_SECONDS for mark in marks):
                    shutil.rmtree(entry)
                else:
                    (entry / _MARK).unlink(missing_ok=True)


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._py_file = function.__code__.co_filename
        self._module = function.__module__

    def get_cache_path(self) -> str:
        return f"{cache_folder()}{os.sep}{self._module}-{source_key(self._module)}"

    def get_source_stamp(self) -> str:
        return source_key(self._module)

    def get_disambiguator(self) -> str:
        return "kernel"

    @classmethod
    def from_function(cls, function: Callable[..., Any], _file: str) -> "_Locator":
        return cls(function)


class _Storage(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    """numba's function cache, in our folder and under our key."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            loaded = super().load_overload(sig, target_context)
        except Exception:  # a damaged entry is compiled again
            self.flush()
            return None
        if loaded:
            _mark(self.cache_path)
        # Two processes that save two signatures of a kernel at once can give both the same file.
        return loaded if loaded and tuple(loaded.signature.args) == tuple(getattr(sig, "args", sig)) else None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:  # a full disk costs the next start some time, and this run nothing
            return
        _mark(self.cache_path)
        _prune()
