"""The files, other than a plug-in's modules, that a variant depends on, and how a worker gets exactly those.

They are programs, what their words name, the local modules of a Python program, and `files`.
"""

import glob
import hashlib
import os
import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.build import build_component
from pads_lab.lab.config.objects import Given
from pads_lab.lab.modules import find
from pads_lab.lab.programs.program import TARGETS, Place, Program, as_paths
from pads_lab.lab.syntax import read_syntax
from pads_lab.native.fingerprint import is_installed

_CARRIED_BYTES = 16 << 20  # of one variant
_MOST_FILES = 10_000
_GENERATED = ("__pycache__", ".git")


class File(NamedTuple):
    """A file as it was when its runs were planned.

    `content` is set for one that travels with a run; others only have to match. One that `is_declared` is opened by a
    path that the lab does not see, so no copy can stand in for it while the original is there.
    """

    digest: str
    content: bytes | None
    is_executable: bool
    is_declared: bool


class Named(NamedTuple):
    """`path` is as the config gives it. An installed program needs its surroundings, and so cannot travel."""

    path: str
    is_declared: bool = False
    is_installed: bool = False


def program_of(node: Any) -> Program | None:
    """The program that a component's config stands for, if it is one. Raises `InputError` if the config is wrong."""
    if not is_program(node):
        return None
    program: Program = build_component(node, "algo")
    return program


def is_program(node: Any) -> bool:
    return isinstance(node, Mapping) and node.get("_target_") in TARGETS


def files_in(node: Any) -> Iterator[Named]:
    """The files of every component in a config."""
    if program := program_of(node):
        executable = program.executable()
        yield Named(executable, is_installed=_is_installed(executable))
        yield from map(Named, program.named_files())
        declared = list(_declared(program.files, strict=True))
        yield from declared
        yield from map(Named, _local_modules(program, [own.path for own in declared]))
    elif isinstance(node, Mapping | list):
        if isinstance(node, Mapping) and "_target_" in node:
            # A plug-in may have an argument or attribute of this name that means something else.
            with suppress(InputError):
                holder = node["_target_"].held if isinstance(node["_target_"], Given) else None
                yield from _declared(as_paths("files", getattr(holder, "files", node.get("files"))), strict=False)
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from files_in(item)


def read_files(names: Iterable[Named]) -> dict[str, File]:
    files: dict[str, File] = {}
    room = _CARRIED_BYTES
    for path, is_declared, stays in names:
        if path in files:
            continue
        try:
            content = None
            if not stays and os.path.getsize(path) <= room:
                with open(path, "rb") as file:
                    content = file.read()
                room -= len(content)
            digest = _digest_of_file(path) if content is None else hashlib.sha256(content).hexdigest()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        files[path] = File(digest, content, os.access(path, os.X_OK), is_declared)
    return files


def changed_files(files: Mapping[str, File], folder: str) -> list[str]:
    """Those of a variant's files that are missing in this folder, or no longer as they were."""
    return [name for name, file in files.items() if _digest_now(os.path.join(folder, name)) != file.digest]


def require_unchanged(changed: list[str]) -> None:
    if changed:
        raise PadsError(
            f"the worker's {changed[0]} is not the file that the run was planned with: it has changed since, or the "
            "worker's machine lacks it"
        )


def copy_files(files: Mapping[str, File], folder: str, changed: list[str], cleanup: ExitStack) -> Place:
    """A temporary folder with a program's files as they were, for a machine that lacks them or after a rebuild."""
    originals = {name: os.path.join(folder, name) for name in files}
    require_unchanged([name for name in changed if files[name].content is None])
    require_unchanged([name for name in changed if files[name].is_declared and os.path.exists(originals[name])])
    root = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pads_lab-", ignore_cleanup_errors=True))
    os.makedirs(root + folder, exist_ok=True)
    moved = {}
    for name, file in files.items():
        copy = Path(root + os.path.normpath(originals[name]))
        copy.parent.mkdir(parents=True, exist_ok=True)
        moved[name] = originals[name] if file.content is None else str(copy)
        if os.path.lexists(copy):  # it has two names
            continue
        if file.content is None:
            copy.symlink_to(originals[name])
        else:
            copy.write_bytes(file.content)
            copy.chmod(0o700 if file.is_executable else 0o600)
    return Place(root + folder, moved)


def _digest_now(path: str) -> str | None:
    with suppress(OSError):
        status = os.stat(path)
        return _remembered(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return None


@lru_cache(maxsize=1 << 14)
def _remembered(path: str, *_stamp: int) -> str:
    return _digest_of_file(path)


def _digest_of_file(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _local_modules(program: Program, declared: list[str]) -> Iterator[str]:
    """What a Python program imports from beside its script, or with `-m` and `-c` from here, or from PYTHONPATH."""
    words, executable = program.words.fixed(), program.executable()
    scripts = [path for path in (executable, *program.named_files(), *declared) if _is_python(path)]
    starts = [
        (os.path.dirname(os.path.realpath(path)), read_syntax(Path(path).read_bytes(), "").imports) for path in scripts
    ]
    if any(re.fullmatch(r"(python|pypy)[\d.]*", os.path.basename(word)) for word in words):
        for word, following in zip(words, [*words[1:], ""], strict=True):
            if match := re.fullmatch(r"-[BEIOPSbdqsuv]*([mc])(.*)", word, re.DOTALL):
                given = match[2] or following
                modules = {given, f"{given}.__main__"} if match[1] == "m" else read_syntax(given.encode(), "").imports
                starts.append((os.getcwd(), frozenset(modules)))
            elif os.path.isfile(os.path.join(word, "__main__.py")):
                starts.append((os.path.abspath(word), frozenset(["__main__"])))
    for folder, imports in starts:
        folders, names = [folder, *filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))], sorted(imports)
        for name in names:
            spec = find(name, folders) if name and name.partition(".")[0] != "pads_lab" else None
            if spec and spec.origin and os.path.isfile(spec.origin) and not is_installed(spec.origin):
                yield os.path.relpath(spec.origin) if spec.origin.startswith(os.getcwd() + os.sep) else spec.origin
                found = read_syntax(Path(spec.origin).read_bytes(), spec.parent or "").imports
                names.extend(sorted(found.difference(names)))
            names.extend({name.rpartition(".")[0]}.difference(names))


def _is_python(path: str) -> bool:
    with suppress(OSError), open(path, "rb") as file:
        return path.endswith(".py") or re.match(rb"#!.*(python|pypy|uv run)", file.readline(200)) is not None
    return False


def _is_installed(executable: str) -> bool:
    path = os.path.realpath(executable)
    is_here = os.path.commonpath([path, os.getcwd()]) == os.getcwd()
    return os.path.basename(os.path.dirname(executable)) in ("bin", "sbin") and not is_here


def _declared(patterns: list[str], strict: bool) -> Iterator[Named]:
    for pattern in map(os.path.expanduser, patterns):
        found: list[str] = []
        for path in _matches(pattern):
            found.append(path)
            if len(found) > _MOST_FILES:
                raise InputError(f"files: {pattern} holds more than {_MOST_FILES:,} files: name those that matter")
        if not found and strict:
            raise InputError(f"files: there is no file {pattern} in {os.getcwd()}")
        if not found:
            warnings.warn(f"files: there is no file {pattern}, so it is no part of the variant", stacklevel=1)
        yield from (Named(path, is_declared=True) for path in sorted(found))


def _matches(pattern: str) -> Iterator[str]:
    for path in [pattern] if os.path.exists(pattern) else glob.iglob(pattern, recursive=True):
        if os.path.isfile(path):
            yield path
        for folder, below, names in os.walk(path):
            below[:] = [name for name in below if name not in _GENERATED]
            yield from filter(os.path.isfile, (os.path.join(folder, name) for name in names))
